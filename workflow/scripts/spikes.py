from iaobdm_workflow.job import logged

from iaobdm.core.domains.shapes.ellipses import Ellipse
from iaobdm.results.files import write_csv, write_dataset
from iaobdm.spikes import spike
from iaobdm_paper.spikes.datasets import cases, spikes_dataset, spikes_table

with logged(snakemake.log[0]) as counter:
    settings, spikes = snakemake.params.settings, []
    for b, boundary, position in cases(settings["b"]):
        for delta in settings["delta"]:
            spikes.append((position, spike(delta, boundary, position, Ellipse(b), f=settings["f"])))
            counter.report_progress(0, f"{len(spikes)} spikes, the last at b = {b:g} and delta = {delta:g}")
    dataset = spikes_dataset(spikes, settings)
    write_dataset(dataset, snakemake.output.dataset)
    write_csv(spikes_table(dataset), snakemake.output.table)
