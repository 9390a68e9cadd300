from iaobdm_workflow.job import logged

from iaobdm.results.files import write_dataset
from iaobdm.results.store import load
from iaobdm_paper.spikes.datasets import boundary_dataset

with logged(snakemake.log[0]):
    write_dataset(boundary_dataset(load(snakemake.input.solutions)), snakemake.output[0])
