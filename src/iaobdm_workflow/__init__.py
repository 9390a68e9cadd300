"""What the Snakemake rules in workflow/ need: the configuration, the `iaobdm` command, and the running of jobs."""
