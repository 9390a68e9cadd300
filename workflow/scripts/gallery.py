from iaobdm.results.plots.gallery import gallery
from iaobdm.results.plots.style import render
from iaobdm.results.store import load
from iaobdm_workflow.job import logged

with logged(snakemake.log[0]):
    render(lambda: gallery(snakemake.wildcards.problem, load(snakemake.input.data)), snakemake.output)
