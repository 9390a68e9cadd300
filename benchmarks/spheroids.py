"""Searches in a spheroid, beside searches that find as many orbits on the ellipse with the same b.

Each problem has a strength k, with which the number of its orbits grows. The ellipse gets the least strength, in steps
of 5%, at which it has at least as many as the spheroid. So it has the easiest such problem.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

import iaobdm
from iaobdm import Ellipse, Problem, Spheroid
from iaobdm.core.domains.domain import Domain

from .timing import in_turns

SEEDS, STEP, STEPS_DOWN = 7, 1.05, 30

Family = Callable[[Domain, float], tuple[Problem, float | None]]  # each problem comes with its cap on J


def lane_emden(domain: Domain, k: float) -> tuple[Problem, float | None]:
    return Problem("u^3", domain=domain), k


def sine_gordon(domain: Domain, k: float) -> tuple[Problem, float | None]:
    return Problem("k*sin(u)", {"k": k}, domain=domain), None


def allen_cahn(boundary: str, domain: Domain, k: float) -> tuple[Problem, float | None]:
    return Problem("k*(u - u^3)", {"k": k}, boundary, domain=domain), None


# The first four are those of tests/reference/spheroids.csv. Each has its b, and its strength in the spheroid.
CASES: dict[str, tuple[Family, float, float]] = {
    "lane_emden_ball": (lane_emden, 1, 250),
    "lane_emden_oblate": (lane_emden, 0.7, 250),
    "sine_gordon_prolate": (sine_gordon, 1.5, 36),
    "allen_cahn_oblate": (partial(allen_cahn, "neumann"), 0.75, 25),
    "crowded": (partial(allen_cahn, "dirichlet"), 1.25, 90),
}


def orbits(problem: Problem, cap: float | None, seeds: "count[int]") -> int:
    return len(iaobdm.discover(problem, cap, next(seeds)))


def main() -> None:
    for name, (family, b, strength) in CASES.items():
        solid = family(Spheroid(b), strength)
        wanted = orbits(*solid, count())
        strengths = (strength * STEP**step for step in count(-STEPS_DOWN))
        least = next(k for k in strengths if orbits(*family(Ellipse(b), k), count()) >= wanted)
        pair = {"spheroid": solid, "ellipse": family(Ellipse(b), least)}
        times = in_turns({kind: partial(orbits, *each, count()) for kind, each in pair.items()}, SEEDS, repeats=1)
        report = "; ".join(f"{kind} {timing}, {timing.result} orbits" for kind, timing in times.items())
        print(f"{name}: {report} at k = {least:.4g}; ratio {times['spheroid'].median / times['ellipse'].median:.2f}")
