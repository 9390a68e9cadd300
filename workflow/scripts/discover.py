from iaobdm.results.files import read_dataset, write_dataset
from iaobdm.results.solutions import catalogue_dataset, catalogue_from
from iaobdm.search.jobs import pooled
from iaobdm_workflow.job import logged

with logged(snakemake.log[0]) as counter:
    scouted = [catalogue_from(read_dataset(path)) for path in snakemake.input.scouts]
    write_dataset(catalogue_dataset(pooled(snakemake.params.settings, scouted, counter)), snakemake.output[0])
