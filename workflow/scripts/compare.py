from iaobdm_workflow.job import logged

from iaobdm.results.files import write_csv
from iaobdm.results.store import load
from iaobdm_paper.comparison.experiments import orbit_counts

with logged(snakemake.log[0]) as counter:
    name, catalogue = snakemake.wildcards.problem, load(snakemake.input.solutions)
    write_csv(
        orbit_counts(name, catalogue, snakemake.params.budget, snakemake.params.seeds, counter), snakemake.output[0]
    )
