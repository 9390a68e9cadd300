from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.solutions import collection_dataset
from iaobdm.paper.experiments import around_second_eigenvalue
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]):
    seed = snakemake.params.seed
    write_dataset(collection_dataset(around_second_eigenvalue(seed), {"seed": seed}), snakemake.output[0])
