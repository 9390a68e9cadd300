"""`jobs=2` against `jobs=1`, from Python. Each task runs with two jobs, twice with one, and with two again."""

import time
from collections.abc import Callable, Sized
from functools import partial

import iaobdm

from .recall_problems import CASES

TASKS: dict[str, Callable[..., Sized]] = {
    **{
        f"`discover`, `{name}`": partial(iaobdm.discover, CASES[name].problem, CASES[name].cap)
        for name in ("lane_emden", "crowded", "peaks")
    },
    **{
        f"`diagram`, `{name}`": partial(iaobdm.diagram, CASES[name].problem, max_energy=CASES[name].cap)
        for name in ("sine_gordon_neumann", "lane_emden", "ginzburg_landau")
    },
    "`phase_diagram`, λ·sin u in b and λ": lambda jobs: (
        iaobdm.phase_diagram(iaobdm.Problem("lam*sin(u)", {"lam": 30}), {"b": (0.4, 1), "lam": (2, 30)}, jobs=jobs).loci
    ),
}


def main() -> None:
    iaobdm.discover(CASES["henon"].problem, 400, patience=1)  # which loads the kernels
    print("| Task | Seconds with one job | With two | Times as fast | Orbits, branches or curves |")
    for name, task in TASKS.items():
        seconds, sizes = {1: 0.0, 2: 0.0}, set()
        for jobs in (2, 1, 1, 2):
            started = time.perf_counter()
            sizes.add(len(task(jobs=jobs)))
            seconds[jobs] += (time.perf_counter() - started) / 2
        ratio = seconds[1] / seconds[2]
        print(f"| {name} | {seconds[1]:.1f} | {seconds[2]:.1f} | {ratio:.2f} | {sorted(sizes)} |", flush=True)
