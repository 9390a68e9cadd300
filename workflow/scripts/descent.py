from iaobdm_workflow.job import logged

from iaobdm.core.domains.shapes.ellipses import Ellipse
from iaobdm.core.problem import Problem
from iaobdm.results.files import write_dataset
from iaobdm_paper.spikes.datasets import descent_dataset
from iaobdm_paper.spikes.descent import descend

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    problem = Problem(settings["f"], boundary="neumann", diffusion=settings["delta"], domain=Ellipse(settings["b"]))
    write_dataset(descent_dataset(*descend(problem, settings["start_angle"]), settings), snakemake.output[0])
