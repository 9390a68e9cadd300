from iaobdm_workflow.job import logged

from iaobdm.core.problem import Problem
from iaobdm.results.files import write_dataset
from iaobdm_paper.spikes.datasets import multi_spikes_dataset
from iaobdm_paper.spikes.multiple import multi_spikes

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    problem = Problem(settings["f"], boundary="neumann", diffusion=settings["delta"])
    write_dataset(multi_spikes_dataset(multi_spikes(problem), settings), snakemake.output[0])
