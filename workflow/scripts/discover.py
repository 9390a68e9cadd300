from iaobdm import Problem, discover, save
from iaobdm.pipeline.job import logged

with logged(snakemake.log[0]) as log:
    settings = snakemake.params.settings
    catalogue = discover(Problem.from_description(settings["problem"]), **settings["search"])
    save(catalogue, snakemake.output[0])
    if not catalogue or catalogue.report.stopped != "ran dry" or not all(u.resolved for u in catalogue):
        log.warning("%s: %s", snakemake.wildcards.problem, catalogue.summary)
