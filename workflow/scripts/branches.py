from iaobdm_workflow.job import logged

from iaobdm.results.files import write_dataset
from iaobdm_workflow.parts import resumed

with logged(snakemake.log[0]) as counter:
    driver = resumed(
        snakemake.params.settings, snakemake.input.solutions, snakemake.input.earlier, snakemake.params.jobs, counter
    )
    write_dataset(driver.finish().to_xarray(), snakemake.output[0])
