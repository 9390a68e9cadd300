from iaobdm.pipeline.figures import PAPER_FIGURES, SPIKE_FIGURES


rule gallery:
    """Draw every solution of a problem."""
    input:
        data="data/{problem}/solutions.nc",
    output:
        report(
            "figures/gallery_{problem}.png",
            caption="../report/gallery.rst",
            category="Problems",
            subcategory="{problem}",
            labels={"figure": "gallery"},
        ),
        "figures/gallery_{problem}.pdf",
    log:
        "logs/{problem}/gallery.log",
    benchmark:
        "logs/benchmarks/{problem}/gallery.tsv"
    priority: 20
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=fingerprint("gallery"),
    script:
        "../scripts/gallery.py"


rule diagram:
    """Draw the branches of a problem as one picture."""
    input:
        data="data/{problem}/branches.nc",
    output:
        report(
            "figures/diagram_{problem}.png",
            caption="../report/diagram.rst",
            category="Problems",
            subcategory="{problem}",
            labels={"figure": "diagram"},
        ),
        "figures/diagram_{problem}.pdf",
    log:
        "logs/{problem}/diagram.log",
    benchmark:
        "logs/benchmarks/{problem}/diagram.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        ordinate=lambda wildcards: CONFIG.problems[wildcards.problem].continuation.ordinate,
        code=fingerprint("diagram"),
    script:
        "../scripts/diagram.py"


rule strips:
    """Draw solutions along the branches of a problem."""
    input:
        data="data/{problem}/branches.nc",
    output:
        report(
            "figures/strips_{problem}.png",
            caption="../report/strips.rst",
            category="Problems",
            subcategory="{problem}",
            labels={"figure": "strips"},
        ),
        "figures/strips_{problem}.pdf",
    log:
        "logs/{problem}/strips.log",
    benchmark:
        "logs/benchmarks/{problem}/strips.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        code=fingerprint("strips"),
    script:
        "../scripts/strips.py"


rule spike_figure:
    """Draw one figure of the spike stage."""
    input:
        data=lambda wildcards: expand("data/{source}", source=SPIKE_FIGURES[wildcards.figure].sources),
    output:
        report(
            "figures/spikes/{figure}.png",
            caption="../report/figure.rst",
            category="Spikes",
            labels={"figure": "{figure}"},
        ),
        "figures/spikes/{figure}.pdf",
    log:
        "logs/figures/spikes-{figure}.log",
    benchmark:
        "logs/benchmarks/figures/spikes-{figure}.tsv"
    wildcard_constraints:
        figure="|".join(SPIKE_FIGURES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        caption=lambda wildcards: SPIKE_FIGURES[wildcards.figure].caption,
        code=lambda wildcards: fingerprint("figure", SPIKE_FIGURES[wildcards.figure].module),
    script:
        "../scripts/figure.py"


rule paper_figure:
    """Draw the counterpart of one figure of the paper."""
    input:
        data=paper_inputs,
    output:
        report(
            "figures/paper/{figure}.png",
            caption="../report/figure.rst",
            category="Paper",
            labels={"figure": "{figure}"},
        ),
        "figures/paper/{figure}.pdf",
    log:
        "logs/figures/paper-{figure}.log",
    benchmark:
        "logs/benchmarks/figures/paper-{figure}.tsv"
    wildcard_constraints:
        figure="|".join(PAPER_FIGURES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        caption=lambda wildcards: PAPER_FIGURES[wildcards.figure].caption,
        code=lambda wildcards: fingerprint("figure", PAPER_FIGURES[wildcards.figure].module),
    script:
        "../scripts/figure.py"


rule atlas:
    """Build the one-file atlas of all solutions and branches."""
    input:
        solutions=expand("data/{problem}/solutions.nc", problem=CONFIG.problems),
        branches=expand("data/{problem}/branches.nc", problem=CONTINUED),
    output:
        report("figures/atlas.html", caption="../report/atlas.rst", category="Atlas"),
    log:
        "logs/atlas.log",
    benchmark:
        "logs/benchmarks/atlas.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        folder=CONFIG.folder or "",
        code=fingerprint("atlas"),
    script:
        "../scripts/atlas.py"
