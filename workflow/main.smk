from iaobdm.errors import InputError
from iaobdm_workflow import terminal
from iaobdm_workflow.code import fingerprint
from iaobdm_workflow.config import EigenvalueSettings, PaperSettings, SpikeSettings
from iaobdm_workflow.loading import load_config
from iaobdm_workflow.run import begin_run
from iaobdm_workflow.study import call_python_by_name, rule_environment


include: "rules/common.smk"


# There is no `configfile:` directive. It would merge the paper's problems into a user's --configfile, and Snakemake's
# reader accepts duplicate keys and fails on UTF-16.
try:
    CONFIG = load_config(workflow.config_settings.configfiles, workflow.config_settings.config)
except InputError as error:
    refuse(error)

call_python_by_name()
enter_folder()

CONTINUED = [name for name, problem in CONFIG.problems.items() if problem.continuation_settings()]
PROVED = [name for name, problem in CONFIG.problems.items() if problem.prove]
ENVIRONMENT = rule_environment(any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method))


report: "report/workflow.rst"


wildcard_constraints:
    problem="|".join(CONFIG.problems) or "-",
    level=r"\d+",
    job=r"\d+",


onstart:
    try:
        begin_run()
    except InputError as error:
        refuse(error)
    if not workflow.output_settings.verbose:
        terminal.quieten()


onsuccess:
    terminal.end_with(terminal.summary(CONFIG, (path for job in workflow.dag.jobs for path in job.output)))


onerror:
    terminal.end_with(terminal.failure(CONFIG, log))


include: "rules/discovery.smk"
include: "rules/continuation.smk"
include: "rules/proofs.smk"
include: "rules/spikes.smk"
include: "rules/paper.smk"
include: "rules/figures.smk"
