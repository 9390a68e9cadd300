from iaobdm_workflow.job import logged

from iaobdm.results.files import write_dataset
from iaobdm.results.solutions import collection_dataset
from iaobdm_paper.claims.experiments import around_second_eigenvalue

with logged(snakemake.log[0]):
    seed = snakemake.params.seed
    write_dataset(collection_dataset(around_second_eigenvalue(seed), {"seed": seed}), snakemake.output[0])
