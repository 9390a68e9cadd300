"""How cost grows: one solve without symmetry as the resolution rises, and one branch as more values are reported."""

import tracemalloc
from functools import partial

import numpy as np

import iaobdm

from .tasks import GUESS, without_symmetry
from .timing import timed


def main() -> None:
    rows = []
    for n in (32, 64, 128, 192, 256, 320):
        tracemalloc.start()
        without_symmetry(n)  # the first solve of a size, so that the tables count towards the memory
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        timing = timed(partial(without_symmetry, n), 3)
        rows.append((2 * n * (n - 1) + n, timing.median, peak))
        print(f"M = N = {n}: {timing}, {peak / 1e6:.1f} MB")
    unknowns, *costs = np.log(rows[1:]).T  # the first solve also loads the kernels
    powers = [np.polyfit(unknowns, cost, 1)[0] for cost in costs]
    print(f"powers of the unknowns: time {powers[0]:.2f}, memory {powers[1]:.2f}")
    start = iaobdm.solve(iaobdm.Problem("u**3", domain=iaobdm.Ellipse(0.7)), GUESS)
    few, many = (timed(partial(iaobdm.trace, start, "b", 0.5, report_every=0.2 / (n - 1)), 2) for n in (200, 2000))
    print(f"200 reported values: {few}; 2,000: {many}; ratio {many.median / few.median:.1f}")
