from iaobdm.datasets.store import load
from iaobdm.pipeline.job import logged
from iaobdm.plots.sheets import strips
from iaobdm.plots.style import render

with logged(snakemake.log[0]):
    render(lambda: strips(load(snakemake.input.data), snakemake.wildcards.problem), snakemake.output)
