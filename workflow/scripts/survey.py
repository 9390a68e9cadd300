from iaobdm_workflow.job import logged

from iaobdm.core.work import Job
from iaobdm.results.files import write_dataset
from iaobdm_workflow.surveys import part_dataset, resumed

with logged(snakemake.log[0]) as counter:
    jobs = snakemake.params.jobs
    survey = resumed(snakemake.params.settings, snakemake.input.solutions, snakemake.input.earlier, jobs, counter)
    write_dataset(part_dataset(survey.work(Job(int(snakemake.wildcards.job), jobs)), survey), snakemake.output[0])
