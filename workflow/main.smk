from iaobdm.errors import InputError
from iaobdm.pipeline.config import EigenvalueSettings, PaperSettings, SpikeSettings
from iaobdm.pipeline.loading import load_config
from iaobdm.pipeline.study import TEMPLATE, call_python_by_name, code_files, lock_folder


include: "rules/common.smk"


# There is no `configfile:` directive. It would merge the paper's problems into a user's --configfile, and Snakemake's
# reader accepts duplicate keys and fails on UTF-16.
try:
    CONFIG = load_config(workflow.config_settings.configfiles, workflow.config_settings.config)
except InputError as error:
    refuse(error)

call_python_by_name()

CONTINUED = [name for name, problem in CONFIG.problems.items() if problem.plan()]
ENVIRONMENT = str(TEMPLATE / "environment.yml")

# Snakemake does not see imported code, so each rule lists the parts of the package that shape its output.
SOLVER_CODE = code_files("arrays.py", "problem", "discretisation", "solvers", "search", "datasets")
CONTINUATION_CODE = SOLVER_CODE + code_files("continuation")
SPIKE_CODE = SOLVER_CODE + code_files("spikes")
PAPER_CODE = SOLVER_CODE + code_files("paper")
PLOT_CODE = code_files("plots")
FIGURE_CODE = PLOT_CODE + code_files("pipeline/figures.py")


report: "report/workflow.rst"


wildcard_constraints:
    problem="|".join(CONFIG.problems) or "-",
    level=r"\d+",
    job=r"\d+",


onstart:
    try:
        lock_folder()
    except InputError as error:
        refuse(error)


include: "rules/discovery.smk"
include: "rules/continuation.smk"
include: "rules/spikes.smk"
include: "rules/paper.smk"
include: "rules/figures.smk"
