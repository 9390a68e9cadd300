from iaobdm.datasets.files import read_dataset
from iaobdm.pipeline.job import logged
from iaobdm.plots.diagram import diagram
from iaobdm.plots.style import render

with logged(snakemake.log[0]):
    render(lambda: diagram(snakemake.wildcards.problem, read_dataset(snakemake.input.data)), snakemake.output)
