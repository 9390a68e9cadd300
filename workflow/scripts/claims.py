from iaobdm_workflow.job import logged

from iaobdm.results.files import read_csv, read_dataset, write_csv
from iaobdm.results.store import load
from iaobdm_paper.claims.evidence import Evidence
from iaobdm_paper.claims.statements import judge

with logged(snakemake.log[0]):
    files, examples = snakemake.input, snakemake.params.examples
    evidence = Evidence(
        eigenvalues=read_dataset(files.eigenvalues),
        catalogues=dict(zip(examples, map(load, files.solutions), strict=True)),
        branches=dict(zip(examples, map(load, files.branches), strict=True)),
        thresholds=load(files.thresholds),
        ranges=load(files.ranges),
        as_printed=load(files.as_printed),
        narrowing=load(files.narrowing)[0],
        spikes=read_dataset(files.spikes),
        multi_spikes=read_dataset(files.multi_spikes),
        descent=read_dataset(files.descent),
        boundary=read_dataset(files.boundary[0]),
        residuals=read_csv(files.residuals),
        counts=read_csv(files.counts),
        proofs=dict(zip(snakemake.params.proved, map(read_csv, files.proofs), strict=True)),
    )
    write_csv(judge(evidence), snakemake.output[0])
