# Snakemake reads this on every run. With it, a run that was killed resumes on the same command.
rerun-incomplete: true
# The workflow holds a lock of its own, which the system releases when the process dies.
nolock: true
# Every job takes one core, so there is nothing for the default scheduler, a linear program, to gain by its delay.
scheduler: greedy
# Snakemake would judge a script by its date, and cannot see what it imports. Each rule has a parameter `code` instead.
rerun-triggers: [mtime, params, input]
