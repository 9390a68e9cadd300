EXAMPLES = CONFIG.paper.examples if CONFIG.paper else {}


rule compare:
    """Give every method the same budget on one problem."""
    input:
        solutions="data/{problem}/solutions.nc",
        code=PAPER_CODE,
    output:
        "data/{problem}/comparison.csv",
    log:
        "logs/{problem}/compare.log",
    benchmark:
        "logs/benchmarks/{problem}/compare.tsv"
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        budget=(CONFIG.paper or PaperSettings.model_construct()).comparison_budget,
    script:
        "../scripts/compare.py"


rule comparison:
    """Run the paper's residual experiment, and write both tables."""
    input:
        counts=of_examples("comparison.csv"),
        solutions=of_examples("solutions.nc", ["example1_dirichlet", "example1_neumann"]),
        code=PAPER_CODE,
    output:
        counts=report("data/comparison.csv", caption="../report/comparison.rst", category="Tables"),
        residuals="data/comparison_residuals.csv",
        markdown=report("data/comparison.md", caption="../report/comparison.rst", category="Tables"),
        latex="data/comparison.tex",
    log:
        "logs/comparison.log",
    benchmark:
        "logs/benchmarks/comparison.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/comparison.py"


rule thresholds:
    """Search on both sides of the second eigenvalue."""
    input:
        code=PAPER_CODE,
    output:
        "data/thresholds.nc",
    log:
        "logs/thresholds.log",
    benchmark:
        "logs/benchmarks/thresholds.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        seed=CONFIG.seed,
    script:
        "../scripts/thresholds.py"


rule claims:
    """Judge each statement of the paper."""
    input:
        eigenvalues="data/eigenvalues.nc",
        solutions=of_examples("solutions.nc"),
        branches=of_examples("branches.nc"),
        boundary=of_examples("boundary.nc", ["example3"]),
        thresholds="data/thresholds.nc",
        spikes="data/spikes.nc",
        multi_spikes="data/multi_spikes.nc",
        descent="data/descent.nc",
        counts="data/comparison.csv",
        residuals="data/comparison_residuals.csv",
        code=PAPER_CODE,
    output:
        report("data/claims.csv", caption="../report/claims.rst", category="Claims"),
    log:
        "logs/claims.log",
    benchmark:
        "logs/benchmarks/claims.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        examples=list(EXAMPLES),
    script:
        "../scripts/claims.py"
