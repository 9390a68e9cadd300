import sys
from pathlib import PurePosixPath


def refuse(error):
    print(f"error: {error}", file=sys.stderr, flush=True)
    sys.exit(1)


def everything():
    targets = expand("figures/gallery_{problem}.png", problem=CONFIG.problems)
    targets += expand("figures/{kind}_{problem}.png", kind=["diagram", "strips"], problem=CONTINUED)
    if CONFIG.problems:
        targets += ["data/energies.nc", "data/events.csv", "figures/atlas.html"]
    if CONFIG.eigenvalues:
        targets += ["data/eigenvalues.nc"]
    if CONFIG.spikes:
        targets += ["data/spikes.csv"] + expand("figures/spikes/{figure}.png", figure=SPIKE_FIGURES)
    if CONFIG.paper:
        targets += ["data/comparison.csv", "data/claims.csv"] + expand(
            "figures/paper/{figure}.png", figure=PAPER_FIGURES
        )
    return targets


def discovery_settings(wildcards):
    """Only what the search depends on, so that a change to the continuation does not repeat it."""
    problem = CONFIG.problems[wildcards.problem]
    search = problem.search.model_dump() | problem.model_dump(include={"max_energy", "tolerance", "max_resolution"})
    search["seed"] = CONFIG.seed if problem.search.seed is None else problem.search.seed
    return {"problem": problem.build().describe(), "search": search}


def continuation_settings(wildcards):
    problem = CONFIG.problems[wildcards.problem]
    if not (plan := problem.plan()):
        refuse(f"problems.{wildcards.problem} has no continuation, so it has no branches")
    return plan.describe() | {"depth": problem.continuation.depth, "max_energy": problem.max_energy}


def parts_below(problem, level):
    jobs = range(CONFIG.problems[problem].continuation.jobs)
    return expand("data/{problem}/parts/level{level}-job{job}.nc", problem=problem, level=range(level), job=jobs)


def example_file(example, name):
    if not EXAMPLES:
        refuse("this target needs the section 'paper' of the configuration")
    return f"data/{EXAMPLES[example]}/{name}"


def of_examples(name, examples=("example1_dirichlet", "example1_neumann", "example2", "example3")):
    return lambda wildcards: [example_file(example, name) for example in examples]


def paper_inputs(wildcards):
    sources = map(PurePosixPath, PAPER_FIGURES[wildcards.figure].sources)
    return [example_file(*source.parts) if source.parent.name else f"data/{source}" for source in sources]
