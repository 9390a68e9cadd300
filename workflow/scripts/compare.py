from iaobdm import load
from iaobdm.datasets.files import write_csv
from iaobdm.paper.comparison import orbit_counts
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]):
    counts = orbit_counts(load(snakemake.input.solutions), snakemake.params.budget)
    counts.insert(0, "problem", snakemake.wildcards.problem)
    write_csv(counts, snakemake.output[0])
