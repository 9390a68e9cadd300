from iaobdm.datasets.files import write_csv
from iaobdm.paper.comparison import orbit_counts
from iaobdm.paper.methods import NON_POLYNOMIAL
from iaobdm.pipeline.job import logged
from iaobdm.problem.problem import Problem
from iaobdm.search.discover import discover

with logged(snakemake.log[0]) as meter:
    catalogue = discover(Problem(snakemake.params.f), seed=snakemake.params.seeds[0])
    write_csv(
        orbit_counts(NON_POLYNOMIAL, catalogue, snakemake.params.budget, snakemake.params.seeds, meter),
        snakemake.output[0],
    )
