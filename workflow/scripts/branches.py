from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.parts import resumed
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]) as meter:
    survey = resumed(
        snakemake.params.settings, snakemake.input.solutions, snakemake.input.earlier, snakemake.params.jobs, meter
    )
    write_dataset(survey.finished().to_xarray(), snakemake.output[0])
