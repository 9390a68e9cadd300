from iaobdm_workflow.job import logged

from iaobdm.results.plots.strips import strips
from iaobdm.results.plots.style import render
from iaobdm.results.store import load

with logged(snakemake.log[0]):
    render(lambda: strips(load(snakemake.input.data), snakemake.wildcards.problem), snakemake.output)
