from iaobdm_workflow.job import logged

import pandas as pd

from iaobdm.results.files import read_csv, write_csv, write_text
from iaobdm.results.store import load
from iaobdm_paper.comparison.experiments import residual_histories
from iaobdm_paper.comparison.tables import comparison_tables, latex, markdown

with logged(snakemake.log[0]):
    paths = [*dict.fromkeys(snakemake.input.counts), snakemake.input.further]
    counts = pd.concat([read_csv(path) for path in paths], ignore_index=True)
    problems = [load(path).problem for path in snakemake.input.solutions]
    residuals = pd.concat(
        [residual_histories(problem).assign(boundary=problem.boundary) for problem in problems], ignore_index=True
    )
    tables = comparison_tables(residuals, counts)
    write_csv(counts, snakemake.output.counts)
    write_csv(residuals, snakemake.output.residuals)
    write_text(markdown(tables), snakemake.output.markdown)
    write_text(latex(tables), snakemake.output.latex)
