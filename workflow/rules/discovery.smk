rule eigenvalues:
    """Tabulate Laplace eigenvalues on ellipses."""
    input:
        code=SOLVER_CODE,
    output:
        "data/eigenvalues.nc",
    log:
        "logs/eigenvalues.log",
    benchmark:
        "logs/benchmarks/eigenvalues.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings=(CONFIG.eigenvalues or EigenvalueSettings()).model_dump(),
    script:
        "../scripts/eigenvalues.py"


rule discover:
    """Find and verify the solutions of one problem."""
    input:
        code=SOLVER_CODE,
    output:
        "data/{problem}/solutions.nc",
    log:
        "logs/{problem}/discover.log",
    benchmark:
        "logs/benchmarks/{problem}/discover.tsv"
    priority: lambda wildcards: 11 - list(CONFIG.problems).index(wildcards.problem) / len(CONFIG.problems)  # as listed
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=discovery_settings,
    script:
        "../scripts/discover.py"
