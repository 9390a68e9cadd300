from iaobdm_workflow.job import logged

from iaobdm.results.files import write_csv, write_dataset
from iaobdm.results.loci import paths_table
from iaobdm.results.phases import phase_dataset
from iaobdm_workflow.surveys import resumed

with logged(snakemake.log[0]) as counter:
    settings, jobs = snakemake.params.settings, snakemake.params.jobs
    whole = resumed(settings, snakemake.input.solutions, snakemake.input.earlier, jobs, counter).finish()
    write_dataset(phase_dataset(whole), snakemake.output.dataset)
    write_csv(paths_table(whole.paths), snakemake.output.table)
