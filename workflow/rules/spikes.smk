SPIKES = CONFIG.spikes or SpikeSettings()


rule spikes:
    """Compute single spikes for every delta, ellipse and position."""
    output:
        dataset="data/spikes.nc",
        table=report("data/spikes.csv", caption="../report/spikes.rst", category="Tables"),
    log:
        "logs/spikes.log",
    benchmark:
        "logs/benchmarks/spikes.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        settings=SPIKES.model_dump(include={"f", "delta", "b"}),
        code=fingerprint("spikes"),
    script:
        "../scripts/spikes.py"


rule multi_spikes:
    """Compute solutions with several peaks."""
    output:
        "data/multi_spikes.nc",
    log:
        "logs/multi_spikes.log",
    benchmark:
        "logs/benchmarks/multi_spikes.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        settings={"f": SPIKES.f, "delta": SPIKES.multi_peak_delta},
        code=fingerprint("multi_spikes"),
    script:
        "../scripts/multi_spikes.py"


rule descent:
    """Descend to the least-energy spike from a start that is off the axes."""
    output:
        "data/descent.nc",
    log:
        "logs/descent.log",
    benchmark:
        "logs/benchmarks/descent.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings={"f": SPIKES.f, "delta": SPIKES.descent_delta, "b": SPIKES.descent_b, "start_angle": 1.0},
        code=fingerprint("descent"),
    script:
        "../scripts/descent.py"


rule boundary_profiles:
    """Tabulate u, the mean curvature of its graph and the boundary's curvature along the boundary."""
    input:
        solutions="data/{problem}/solutions.nc",
    output:
        "data/{problem}/boundary.nc",
    log:
        "logs/{problem}/boundary.log",
    benchmark:
        "logs/benchmarks/{problem}/boundary.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=fingerprint("boundary_profiles"),
    script:
        "../scripts/boundary_profiles.py"
