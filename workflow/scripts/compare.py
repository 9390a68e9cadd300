from iaobdm.datasets.files import write_csv
from iaobdm.datasets.store import load
from iaobdm.paper.comparison import orbit_counts
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]) as meter:
    name, catalogue = snakemake.wildcards.problem, load(snakemake.input.solutions)
    write_csv(
        orbit_counts(name, catalogue, snakemake.params.budget, snakemake.params.seeds, meter), snakemake.output[0]
    )
