"""Whole runs: the default one against the last release, and one crowded problem on one core and on two."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from .versions import LAST_RELEASE, ROOT, Version, both

# Compiling happens once after installing, and is not timed here.
COMPILE = """
import iaobdm
problem = iaobdm.Problem("30*sin(u)")
iaobdm.solve(problem, "3 - 3*r", model="exact")
iaobdm.discover(problem, max_solutions=4)
"""
CROWDED = """
problems:
  crowded: {f: 160*(u - u**3), domain: {b: 0.8}, search: {jobs: 2}, continuation: {to: 0.7, jobs: 2}}
"""


def run(version: Version, cores: int, config: str | None = None) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        version.python(folder, "-c", "from iaobdm.pipeline.cli import main; main(['init', '.'])")
        if config:
            (folder / "config.yaml").write_text(config)
        started = time.time()
        version.python(folder, "-m", "snakemake", "--cores", str(cores), "--benchmark-extended")
        seconds = time.time() - started
        first_gallery = min(path.stat().st_mtime for path in folder.glob("figures/gallery_*.png")) - started
        jobs = pd.concat(pd.read_csv(path, sep="\t") for path in folder.glob("logs/benchmarks/**/*.tsv"))
        rules = jobs.groupby("rule_name").agg(jobs=("s", "size"), seconds=("s", "sum"), megabytes=("max_rss", "max"))
        print(f"{version.name}, {cores} core(s): {seconds:.0f} s, with the first gallery after {first_gallery:.0f} s")
        print(rules.round(), flush=True)
        return seconds


def ratio(first: Callable[[], float], second: Callable[[], float]) -> float:
    """Each runs twice, in the order first, second, second, first, which cancels a drift in the machine's speed."""
    times = [task() for task in (first, second, second, first)]
    return (times[0] + times[3]) / (times[1] + times[2])


def main() -> None:
    with both(LAST_RELEASE) as (old, new):
        for version in (old, new):
            version.python(ROOT, "-c", COMPILE)
        print(f"default run: {ratio(partial(run, new, 2), partial(run, old, 2)):.2f} of the time of {old.name}")
        gain = ratio(partial(run, new, 1, CROWDED), partial(run, new, 2, CROWDED))
        print(f"crowded problem: {gain:.2f} times as fast on two cores")
