from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.spikes import boundary_dataset
from iaobdm.datasets.store import load
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]):
    write_dataset(boundary_dataset(load(snakemake.input.solutions)), snakemake.output[0])
