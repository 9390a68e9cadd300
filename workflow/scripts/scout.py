from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.solutions import catalogue_dataset
from iaobdm.pipeline.job import logged
from iaobdm.search.shares import scout

with logged(snakemake.log[0]) as meter:
    found = scout(snakemake.params.settings, int(snakemake.wildcards.job), snakemake.params.jobs, meter)
    write_dataset(catalogue_dataset(found, with_grid=False), snakemake.output[0])
