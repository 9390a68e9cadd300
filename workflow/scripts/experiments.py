from iaobdm_workflow.job import logged

from iaobdm.results.store import load, save
from iaobdm_paper.claims.experiments import as_printed, narrowing, over_a_range

with logged(snakemake.log[0]):
    save(list(over_a_range(snakemake.params.to)), snakemake.output.ranges)
    found = as_printed(load(snakemake.input.solutions[0]).problem, snakemake.params.seed)
    save(found, snakemake.output.as_printed)
    save(narrowing(found, snakemake.params.delta), snakemake.output.narrowing)
