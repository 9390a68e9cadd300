"""Default searches on every problem of recall_problems.py, beside those of the last release and the paper's method.

The versions run at the same time on two cores, so that a busy machine slows both alike.
PROBLEMS is a pattern for their names.
"""

import os
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .recall_problems import CASES, lacking, listed
from .versions import LAST_RELEASE, both, side_by_side

SEEDS = range(5)


def spread(counts: list[int]) -> str:
    return str(min(counts)) if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"


def recalled(name: str, by: str, runs: list[tuple[float, list[float]]]) -> str:
    for energy in {energy for _, found in runs for energy in lacking(listed(name), found)}:
        print(f"{name}: {by} gives J = {energy:.11g} more often than it is listed")
    return spread([len(listed(name)) - len(lacking(found, listed(name))) for _, found in runs])


def main() -> None:
    names = [name for name in CASES if re.search(os.environ.get("PROBLEMS", ""), name)]
    totals = np.zeros(2)
    print("| Problem | Orbits | Found | By IAOBDM alone | Seconds | Found by the last release | Its seconds |")
    with both(LAST_RELEASE) as (old, new), ThreadPoolExecutor(2) as pool:
        side_by_side(pool, (old, new), "recall", "henon", 0)  # which compiles the kernels
        for name in names:
            before, now = zip(*(side_by_side(pool, (old, new), "recall", name, seed) for seed in SEEDS), strict=True)
            alone = [new.run("recall_of_iaobdm", name, 0)]
            seconds = np.array([np.mean([run[0] for run in runs]) for runs in (now, before)])
            totals += seconds
            cells = [
                f"`{name}`",
                f"{len(listed(name))}{'' if CASES[name].complete else '+'}",
                recalled(name, "the full search", list(now)),
                recalled(name, "IAOBDM alone", alone),
                f"{seconds[0]:.1f}",
                recalled(name, LAST_RELEASE, list(before)),
                f"{seconds[1]:.1f}",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)
    print(f"All problems take {totals[0]:.0f} s for one seed, and {totals[1]:.0f} s in {LAST_RELEASE}.")
