from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.parts import part_dataset, resumed
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]) as meter:
    settings, jobs = snakemake.params.settings, snakemake.params.jobs
    survey = resumed(settings, snakemake.input.solutions, snakemake.input.earlier, jobs, meter)
    write_dataset(part_dataset(survey.work(int(snakemake.wildcards.job), jobs), settings), snakemake.output[0])
