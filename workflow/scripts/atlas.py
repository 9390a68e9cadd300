from iaobdm.datasets.files import write_text
from iaobdm.pipeline.job import logged
from iaobdm.plots.atlas import atlas_page

with logged(snakemake.log[0]):
    write_text(
        atlas_page(snakemake.input.solutions, snakemake.input.branches, snakemake.params.folder), snakemake.output[0]
    )
