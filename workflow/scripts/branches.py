from iaobdm import load
from iaobdm.continuation.network import in_order
from iaobdm.datasets.branches import branches_dataset
from iaobdm.datasets.files import write_dataset
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]) as log:
    settings = snakemake.params.settings
    branches = in_order(branch for path in snakemake.input.parts for branch in load(path))
    write_dataset(branches_dataset(branches, settings["continuation"]["parameter"], settings), snakemake.output[0])
    for branch in branches:
        if branch.status == "stalled":
            log.warning("%s: branch %s stalled: %s", snakemake.wildcards.problem, branch.name, branch.events[-1].note)
