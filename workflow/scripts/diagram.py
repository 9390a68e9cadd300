from iaobdm_workflow.job import logged

from iaobdm.results.plots.diagram import diagram
from iaobdm.results.plots.style import render
from iaobdm.results.store import load

with logged(snakemake.log[0]):
    whole = load(snakemake.input.data)
    render(lambda: diagram(snakemake.wildcards.problem, whole, snakemake.params.ordinate), snakemake.output)
