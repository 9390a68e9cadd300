from iaobdm_workflow.job import logged

from iaobdm.problem import Problem
from iaobdm.results.files import write_csv
from iaobdm.search.discover import discover
from iaobdm_paper.comparison.experiments import orbit_counts
from iaobdm_paper.comparison.names import NON_POLYNOMIAL

with logged(snakemake.log[0]) as counter:
    catalogue = discover(Problem(snakemake.params.f), seed=snakemake.params.seeds[0])
    write_csv(
        orbit_counts(NON_POLYNOMIAL, catalogue, snakemake.params.budget, snakemake.params.seeds, counter),
        snakemake.output[0],
    )
