"""The time of a phase diagram beside that of a diagram, and its counts beside those of searches at random places."""

from functools import partial

import numpy as np

import iaobdm
from iaobdm import Ellipse, Interval, Problem, Rectangle

from .timing import in_turns

PLACES = 20
SINE_GORDON, BOX = Problem("lam*sin(u)", {"lam": 30}), {"b": (0.4, 1), "lam": (2, 30)}
# Each has its box, and its cap on J.
PLANES = {
    "saturating, on a rectangle": (
        Problem("lam*u/(1 + u^2) + c", {"lam": 20, "c": 1}, domain=Rectangle((0, 1), (0, 0.6))),
        {"lam": (20, 130), "c": (0.5, 12)},
        None,
    ),
    "tilted, on an ellipse": (
        Problem("lam*tanh(u) + h*x", {"lam": 20, "h": 1}, domain=Ellipse(0.75)),
        {"lam": (5, 32), "h": (-2, 9)},
        None,
    ),
    "Robin pendulum": (
        Problem("lam*sin(u) + 0.5", {"lam": 5, "k": 1}, {"flux": 0, "robin": "k"}, domain=Interval()),
        {"lam": (1, 14), "k": (0.5, 6)},
        None,
    ),
    "Brezis–Nirenberg, J ≤ 120": (Problem("u^3 + lam*u", {"lam": 1}), {"b": (0.5, 1), "lam": (-4, 12)}, 120),
}


def main() -> None:
    tasks = {"plane": partial(iaobdm.phase_diagram, SINE_GORDON, BOX), "diagram": partial(iaobdm.diagram, SINE_GORDON)}
    times = in_turns(tasks, turns=5, repeats=1)
    ratio = times["plane"].median / times["diagram"].median
    print(f"sine-Gordon: plane {times['plane']}; diagram in b {times['diagram']}; ratio {ratio:.1f}")

    for name, (problem, box, cap) in PLANES.items():
        plane, random, agreed = iaobdm.phase_diagram(problem, box, cap), np.random.default_rng(0), 0
        for seed in range(PLACES):
            values = {parameter: random.uniform(*ends) for parameter, ends in box.items()}
            found = iaobdm.discover(problem.with_parameters(values), cap, seed)
            stable = sum(u.morse_index == 0 for u in found)
            agreed += (plane.count(**values), plane.count_stable(**values)) == (len(found), stable)
        print(f"{name}: {plane.headline}, {len(plane.warnings)} warnings; {agreed} of {PLACES} places agree")
