from iaobdm_workflow.job import logged

from iaobdm.results.files import read_dataset, write_dataset
from iaobdm.results.solutions import catalogue_dataset, catalogue_from
from iaobdm.search.discover import final_search

with logged(snakemake.log[0]) as counter:
    partial = [catalogue_from(read_dataset(path)) for path in snakemake.input.partial]
    write_dataset(catalogue_dataset(final_search(snakemake.params.settings, partial, counter)), snakemake.output[0])
