"""Time, operator applications and memory of one solve, as the resolution grows. The equation has no symmetry."""

import tracemalloc
from functools import partial

import numpy as np
from iaobdm.discretisation.radial import radial_basis

import iaobdm
from iaobdm.discretisation.operator import TALLY

from .timing import timed


def main() -> None:
    problem, rows = iaobdm.Problem("u**3 + x/20 + y/10", domain=iaobdm.Ellipse(0.7)), []
    for n in (32, 64, 128, 192, 256, 320):
        task = partial(iaobdm.solve, problem, "22*x*(1 - x**2 - y**2/0.49)**2", (n, n))
        timing, before = timed(task, 3), TALLY.applications
        radial_basis.cache_clear()  # so that the tables count towards the memory
        tracemalloc.start()
        task()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append((2 * n * (n - 1) + n, timing.median, peak))
        print(f"M = N = {n}: {timing}, {TALLY.applications - before} applications, {peak / 1e6:.1f} MB")
    unknowns, *costs = np.log(rows).T
    powers = [np.polyfit(unknowns, cost, 1)[0] for cost in costs]
    print(f"powers of the unknowns: time {powers[0]:.2f}, memory {powers[1]:.2f}")
