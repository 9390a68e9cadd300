from iaobdm_workflow.job import logged

import gc
from functools import partial
from itertools import islice

from iaobdm.results.plots.style import render
from iaobdm_paper.figures.recipes import FIGURES

with logged(snakemake.log[0]):
    sources = iter(snakemake.input)
    for name in snakemake.params.names:
        gc.collect()  # the page before may hold hundreds of megabytes in cycles
        own = list(islice(sources, len(FIGURES[name].sources)))
        render(partial(FIGURES[name].draw, own), [f"figures/{name}.png", f"figures/{name}.pdf"])
