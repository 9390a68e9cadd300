rule eigenvalues:
    """Tabulate Laplace eigenvalues on ellipses."""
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
        code=fingerprint("eigenvalues"),
    script:
        "../scripts/eigenvalues.py"


rule scout:
    """Do one job's share of the search of one problem."""
    output:
        "data/{problem}/parts/search-job{job}.nc",
    log:
        "logs/{problem}/search-job{job}.log",
    benchmark:
        "logs/benchmarks/{problem}/search-job{job}.tsv"
    priority: urgency
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=search_minutes,
    params:
        settings=discovery_settings,
        jobs=lambda wildcards: CONFIG.problems[wildcards.problem].search.jobs,
        code=fingerprint("scout"),
    script:
        "../scripts/scout.py"


rule discover:
    """Find and verify the solutions of one problem, going on from its partial searches if it has any."""
    input:
        partial=partial_searches,
    output:
        "data/{problem}/solutions.nc",
    log:
        "logs/{problem}/discover.log",
    benchmark:
        "logs/benchmarks/{problem}/discover.tsv"
    priority: urgency
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=search_minutes,
    params:
        settings=discovery_settings,
        code=fingerprint("discover"),
    script:
        "../scripts/discover.py"
