# snakemake --profile workflow/profiles/slurm
# Needs the extra `slurm`. Threads, memory and run time come from the rules.
executor: slurm
jobs: 100
latency-wait: 60
# default-resources:
#   slurm_partition: compute
#   slurm_account: my_account
