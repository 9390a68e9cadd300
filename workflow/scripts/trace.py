from iaobdm import load
from iaobdm.continuation.network import deal, in_order, next_seeds, trace_seeds
from iaobdm.continuation.plan import Plan
from iaobdm.continuation.seeds import primary_seeds
from iaobdm.datasets.branches import branches_dataset
from iaobdm.datasets.files import write_dataset
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]):
    settings, level = snakemake.params.settings, int(snakemake.wildcards.level)
    catalogue = load(snakemake.input.solutions)
    plan = Plan(catalogue.problem, **settings["continuation"])
    earlier = in_order(branch for path in snakemake.input.earlier for branch in load(path))
    seeds = next_seeds(plan, earlier, level, settings["max_energy"]) if level else primary_seeds(plan, catalogue)
    branches = trace_seeds(plan, deal(plan, seeds, snakemake.params.jobs)[int(snakemake.wildcards.job)], earlier)
    write_dataset(branches_dataset(branches, plan.parameter, settings), snakemake.output[0])
