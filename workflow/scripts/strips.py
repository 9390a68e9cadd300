from iaobdm_workflow.job import logged

from iaobdm.results.plots.output import render
from iaobdm.results.plots.strips import strips
from iaobdm.results.plots.view import View
from iaobdm.results.store import load

with logged(snakemake.log[0]):
    whole, view = load(snakemake.input.data), View.read(**snakemake.params.view)
    render(lambda: strips(snakemake.wildcards.problem, whole, view), snakemake.output, **snakemake.params.size)
