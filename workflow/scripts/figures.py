from iaobdm_workflow.job import logged

import gc
from functools import partial
from itertools import islice

from iaobdm.results.plots.output import render
from iaobdm_paper.figures.recipes import FIGURES, LEAST_WIDTH_MM

with logged(snakemake.log[0]):
    sources, size = iter(snakemake.input), snakemake.params.size
    for name in snakemake.params.names:
        gc.collect()  # the page before may hold hundreds of megabytes in cycles
        own = list(islice(sources, len(FIGURES[name].sources)))
        paths = [path for path in snakemake.output if path.startswith(f"figures/{name}.")]
        render(partial(FIGURES[name].draw, own), paths, max(size["width_mm"], LEAST_WIDTH_MM), size["height_mm"])
