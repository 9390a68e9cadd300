from iaobdm_workflow.job import logged

from iaobdm.results.plots.output import render
from iaobdm.results.plots.phases import phase_plate
from iaobdm.results.store import load

with logged(snakemake.log[0]):
    whole = load(snakemake.input.data)
    render(lambda: phase_plate(snakemake.wildcards.problem, whole), snakemake.output, **snakemake.params.size)
