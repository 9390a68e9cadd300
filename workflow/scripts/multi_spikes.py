from iaobdm import Problem
from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.spikes import multi_spikes_dataset
from iaobdm.pipeline.job import logged
from iaobdm.spikes.multiple import PATTERNS, multi_spike

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    problem = Problem(settings["f"], boundary="neumann", diffusion=settings["delta"])
    solutions = [multi_spike(problem, pattern) for pattern in PATTERNS]
    write_dataset(multi_spikes_dataset(solutions, settings), snakemake.output[0])
