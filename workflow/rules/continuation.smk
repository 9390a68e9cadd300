rule trace:
    """Trace one job's share of one generation of branches. Level 0 starts at the catalogue."""
    input:
        solutions="data/{problem}/solutions.nc",
        earlier=lambda wildcards: parts_below(wildcards.problem, int(wildcards.level)),
        code=CONTINUATION_CODE,
    output:
        "data/{problem}/parts/level{level}-job{job}.nc",
    log:
        "logs/{problem}/trace-level{level}-job{job}.log",
    benchmark:
        "logs/benchmarks/{problem}/trace-level{level}-job{job}.tsv"
    priority: 5
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=240,
    params:
        settings=continuation_settings,
        jobs=lambda wildcards: CONFIG.problems[wildcards.problem].continuation.jobs,
    script:
        "../scripts/trace.py"


rule branches:
    """Join the parts in a fixed order."""
    input:
        parts=lambda wildcards: parts_below(
            wildcards.problem, CONFIG.problems[wildcards.problem].continuation.depth + 1
        ),
    output:
        "data/{problem}/branches.nc",
    log:
        "logs/{problem}/branches.log",
    benchmark:
        "logs/benchmarks/{problem}/branches.tsv"
    priority: 5
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=continuation_settings,
    script:
        "../scripts/branches.py"


rule summaries:
    """Tabulate the energies and the events of all problems."""
    input:
        branches=expand("data/{problem}/branches.nc", problem=CONTINUED),
        code=SOLVER_CODE,
    output:
        dataset="data/energies.nc",
        energies=report("data/energies.csv", caption="../report/energies.rst", category="Tables"),
        events=report("data/events.csv", caption="../report/events.rst", category="Tables"),
    log:
        "logs/summaries.log",
    benchmark:
        "logs/benchmarks/summaries.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        problems=CONTINUED,
    script:
        "../scripts/summaries.py"
