from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.spikes import descent_dataset
from iaobdm.pipeline.job import logged
from iaobdm.problem.problem import Problem
from iaobdm.problem.shapes.ellipse import Ellipse
from iaobdm.spikes.descent import descend

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    problem = Problem(settings["f"], boundary="neumann", diffusion=settings["delta"], domain=Ellipse(settings["b"]))
    write_dataset(descent_dataset(*descend(problem, settings["start_angle"]), settings), snakemake.output[0])
