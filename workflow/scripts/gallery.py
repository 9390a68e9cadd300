from iaobdm.datasets.store import load
from iaobdm.pipeline.job import logged
from iaobdm.plots.sheets import gallery
from iaobdm.plots.style import render

with logged(snakemake.log[0]):
    render(lambda: gallery(snakemake.wildcards.problem, load(snakemake.input.data)), snakemake.output)
