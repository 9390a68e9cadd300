from iaobdm.datasets.store import load
from iaobdm.pipeline.job import logged
from iaobdm.plots.diagram import diagram
from iaobdm.plots.style import render

with logged(snakemake.log[0]):
    whole = load(snakemake.input.data)
    render(lambda: diagram(snakemake.wildcards.problem, whole, snakemake.params.ordinate), snakemake.output)
