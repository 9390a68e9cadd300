# Snakemake reads this on every run. With it, a run that was killed resumes on the same command.
rerun-incomplete: true
# The workflow holds a lock of its own, which the system releases when the process dies.
nolock: true
