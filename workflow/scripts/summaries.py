import json

from iaobdm.datasets.files import read_dataset, write_csv, write_dataset
from iaobdm.datasets.tables import energies_dataset, energies_table, events_table
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]):
    problems = dict(zip(snakemake.params.problems, map(read_dataset, snakemake.input.branches), strict=True))
    energies = energies_table(problems)
    settings = {name: json.loads(data.attrs["settings"]) for name, data in problems.items()}
    write_dataset(energies_dataset(energies, settings), snakemake.output.dataset)
    write_csv(energies, snakemake.output.energies)
    write_csv(events_table(problems), snakemake.output.events)
