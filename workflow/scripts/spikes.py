from iaobdm import Ellipse, spike
from iaobdm.datasets.files import write_csv, write_dataset
from iaobdm.datasets.spikes import spikes_dataset, spikes_table
from iaobdm.pipeline.job import logged
from iaobdm.spikes.single import cases

with logged(snakemake.log[0]) as log:
    settings, spikes = snakemake.params.settings, []
    for b, boundary, position in cases(settings["b"]):
        for delta in settings["delta"]:
            spikes.append((position, spike(delta, boundary, position, Ellipse(b), f=settings["f"])))
            log.info("b = %g, %s, %s, delta = %g: %r", b, boundary, position, delta, spikes[-1][1])
    dataset = spikes_dataset(spikes, settings)
    write_dataset(dataset, snakemake.output.dataset)
    write_csv(spikes_table(dataset), snakemake.output.table)
