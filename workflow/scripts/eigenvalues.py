from iaobdm_workflow.job import logged

from iaobdm.results.files import write_dataset
from iaobdm_paper.eigenvalues import eigenvalues_dataset

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    write_dataset(eigenvalues_dataset(settings["b"], settings["count"]), snakemake.output[0])
