EXAMPLES = CONFIG.paper.examples if CONFIG.paper else {}
PAPER = CONFIG.paper or PaperSettings.model_construct()
COMPARISON_MINUTES = 10 + PAPER.comparison_budget * PAPER.comparison_seeds // 10_000


rule compare:
    """Give every method, with every inner solver and seed, the same budget on one problem."""
    input:
        solutions="data/{problem}/solutions.nc",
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
        runtime=COMPARISON_MINUTES,
    params:
        budget=PAPER.comparison_budget,
        seeds=[CONFIG.seed + k for k in range(PAPER.comparison_seeds)],
        code=fingerprint("compare"),
    script:
        "../scripts/compare.py"


rule compare_non_polynomial:
    """The same on problems whose f is far from a polynomial."""
    output:
        "data/comparison_non_polynomial.csv",
    log:
        "logs/compare_non_polynomial.log",
    benchmark:
        "logs/benchmarks/compare_non_polynomial.tsv"
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=COMPARISON_MINUTES * len(PAPER.non_polynomial),
    params:
        formulas=PAPER.non_polynomial,
        budget=PAPER.comparison_budget,
        seeds=[CONFIG.seed + k for k in range(PAPER.comparison_seeds)],
        code=fingerprint("compare_non_polynomial"),
    script:
        "../scripts/compare_non_polynomial.py"


rule comparison:
    """Run the paper's residual experiment, and write both tables."""
    input:
        counts=of_examples("comparison.csv"),
        further="data/comparison_non_polynomial.csv",
        solutions=of_examples("solutions.nc", ["example1_dirichlet", "example1_neumann"]),
    output:
        counts=report("data/comparison.csv", caption="../report/comparison.rst", category="Tables"),
        residuals="data/comparison_residuals.csv",
        markdown=report("data/comparison.md", caption="../report/comparison.rst", category="Tables"),
        latex="data/comparison.tex",
    log:
        "logs/comparison.log",
    benchmark:
        "logs/benchmarks/comparison.tsv"
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=fingerprint("comparison"),
    script:
        "../scripts/comparison.py"


rule thresholds:
    """Search on both sides of the second eigenvalue."""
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
        code=fingerprint("thresholds"),
    script:
        "../scripts/thresholds.py"


rule experiments:
    """Follow sine-Gordon along lambda, and Example 3 under the Dirichlet condition along delta."""
    input:
        solutions=of_examples("solutions.nc", ["example3"]),
    output:
        ranges="data/experiment_ranges.nc",
        as_printed="data/experiment_dirichlet.nc",
        narrowing="data/experiment_narrowing.nc",
    log:
        "logs/experiments.log",
    benchmark:
        "logs/benchmarks/experiments.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        seed=CONFIG.seed,
        to=PAPER.theorems_to,
        delta=min(SPIKES.delta),
        code=fingerprint("experiments"),
    script:
        "../scripts/experiments.py"


rule claims:
    """Judge each statement of the paper."""
    input:
        eigenvalues="data/eigenvalues.nc",
        solutions=of_examples("solutions.nc"),
        branches=of_examples("branches.nc"),
        proofs=proofs_of(EXAMPLES.values()),
        boundary=of_examples("boundary.nc", ["example3"]),
        thresholds="data/thresholds.nc",
        ranges="data/experiment_ranges.nc",
        as_printed="data/experiment_dirichlet.nc",
        narrowing="data/experiment_narrowing.nc",
        spikes="data/spikes.nc",
        multi_spikes="data/multi_spikes.nc",
        descent="data/descent.nc",
        counts="data/comparison.csv",
        residuals="data/comparison_residuals.csv",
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
        proved=[example for example, name in EXAMPLES.items() if name in PROVED],
        code=fingerprint("claims"),
    script:
        "../scripts/claims.py"
