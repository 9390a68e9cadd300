from iaobdm_workflow.job import logged

from iaobdm.core.work import Job
from iaobdm.results.files import write_dataset
from iaobdm.results.solutions import catalogue_dataset
from iaobdm.search.discover import partial_search

with logged(snakemake.log[0]) as counter:
    found = partial_search(snakemake.params.settings, Job(int(snakemake.wildcards.job), snakemake.params.jobs), counter)
    write_dataset(catalogue_dataset(found, with_grid=False), snakemake.output[0])
