from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.spikes import multi_spikes_dataset
from iaobdm.pipeline.job import logged
from iaobdm.problem.problem import Problem
from iaobdm.spikes.multiple import multi_spikes

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    problem = Problem(settings["f"], boundary="neumann", diffusion=settings["delta"])
    write_dataset(multi_spikes_dataset(multi_spikes(problem), settings), snakemake.output[0])
