from iaobdm_workflow.job import logged

from iaobdm.results.files import write_csv
from iaobdm_paper.comparison.experiments import non_polynomial_counts

with logged(snakemake.log[0]) as counter:
    settings = snakemake.params
    write_csv(non_polynomial_counts(settings.formulas, settings.budget, settings.seeds, counter), snakemake.output[0])
