from iaobdm.pipeline.figures import PAPER_FIGURES, SPIKE_FIGURES
from iaobdm.pipeline.job import logged
from iaobdm.plots.style import render

with logged(snakemake.log[0]):
    recipe = (PAPER_FIGURES | SPIKE_FIGURES)[snakemake.wildcards.figure]
    render(lambda: recipe.draw(snakemake.input.data), snakemake.output)
