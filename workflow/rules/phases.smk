rule survey:
    """Do one job's share of one round of a phase diagram."""
    input:
        solutions="data/{problem}/solutions.nc",
        earlier=lambda wildcards: survey_parts(wildcards, int(wildcards.level)),
    output:
        "data/{problem}/parts/survey{level}-job{job}.nc",
    log:
        "logs/{problem}/survey{level}-job{job}.log",
    benchmark:
        "logs/benchmarks/{problem}/survey{level}-job{job}.tsv"
    priority: urgency
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=3000,
        runtime=diagram_minutes,
    params:
        settings=phase_settings,
        jobs=phase_jobs,
        code=fingerprint("survey"),
    script:
        "../scripts/survey.py"


rule phases:
    """Finish a phase diagram: whatever the dealt rounds have left, or all of it if it has one job."""
    input:
        solutions="data/{problem}/solutions.nc",
        earlier=lambda wildcards: survey_parts(wildcards, SURVEY_ROUNDS if phase_jobs(wildcards) > 1 else 0),
    output:
        dataset="data/{problem}/phase_diagram.nc",
        table=report(
            "data/{problem}/phase_diagram.csv",
            caption="../report/loci.rst",
            category="Problems",
            subcategory="{problem}",
        ),
    log:
        "logs/{problem}/phases.log",
    benchmark:
        "logs/benchmarks/{problem}/phases.tsv"
    priority: urgency
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=3000,
        runtime=diagram_minutes,
    params:
        settings=phase_settings,
        jobs=phase_jobs,
        code=fingerprint("phases"),
    script:
        "../scripts/phases.py"


rule phase_figure:
    """Draw the phase diagram of a problem."""
    input:
        data="data/{problem}/phase_diagram.nc",
    output:
        report(
            "figures/phase_diagram_{problem}.png",
            caption="../report/phase_diagram.rst",
            category="Problems",
            subcategory="{problem}",
            labels={"figure": "phase diagram"},
        ),
        "figures/phase_diagram_{problem}.pdf",
        "figures/phase_diagram_{problem}.txt",
    log:
        "logs/{problem}/phase_figure.log",
    benchmark:
        "logs/benchmarks/{problem}/phase_figure.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        size=PAGE_SIZE,
        code=fingerprint("phase_figure"),
    script:
        "../scripts/phase_figure.py"
