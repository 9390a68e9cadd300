from iaobdm_workflow.job import logged

from iaobdm.results.files import write_csv
from iaobdm.results.proving import proofs_table
from iaobdm.results.store import load

with logged(snakemake.log[0]):
    write_csv(proofs_table(load(snakemake.input.solutions)), snakemake.output[0])
