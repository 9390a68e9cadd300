from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.tables import eigenvalues_dataset
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    write_dataset(eigenvalues_dataset(settings["b"], settings["count"]), snakemake.output[0])
