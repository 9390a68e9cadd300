from iaobdm_workflow.job import logged

from iaobdm.core.work import Job
from iaobdm.results.files import write_dataset
from iaobdm_workflow.parts import part_dataset, resumed

with logged(snakemake.log[0]) as counter:
    settings, jobs = snakemake.params.settings, snakemake.params.jobs
    driver = resumed(settings, snakemake.input.solutions, snakemake.input.earlier, jobs, counter)
    write_dataset(part_dataset(driver.work(Job(int(snakemake.wildcards.job), jobs)), settings), snakemake.output[0])
