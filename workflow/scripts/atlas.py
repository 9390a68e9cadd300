from iaobdm_workflow.job import logged

from iaobdm.results.files import write_text
from iaobdm.results.plots.atlas import atlas_page

with logged(snakemake.log[0]):
    files = snakemake.input
    write_text(atlas_page(files.solutions, files.branches, snakemake.params.folder, files.proofs), snakemake.output[0])
