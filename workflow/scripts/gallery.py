from iaobdm_workflow.job import logged

from iaobdm.results.plots.gallery import gallery
from iaobdm.results.plots.output import render
from iaobdm.results.proved import read_proofs
from iaobdm.results.store import load

with logged(snakemake.log[0]):
    catalogue = load(snakemake.input.data)
    proofs = [row for path in snakemake.input.proofs for row in read_proofs(path)]
    render(lambda: gallery(snakemake.wildcards.problem, catalogue, proofs), snakemake.output, **snakemake.params.size)
