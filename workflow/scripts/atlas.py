from iaobdm.results.files import write_text
from iaobdm.results.plots.atlas import atlas_page
from iaobdm_workflow.job import logged

with logged(snakemake.log[0]):
    write_text(
        atlas_page(snakemake.input.solutions, snakemake.input.branches, snakemake.params.folder), snakemake.output[0]
    )
