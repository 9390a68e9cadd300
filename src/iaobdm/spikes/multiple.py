"""Neumann solutions on the disk with several peaks, placed where symmetry or a balance of forces holds them."""

from typing import NamedTuple

import numpy as np

from ..discretisation.modes import SymmetryClass
from ..discretisation.series import from_function
from ..errors import SolveError
from ..problem.problem import Problem
from ..solvers.bisection import dekker
from ..solvers.newton import Newton
from ..solvers.solution import Solution
from ..solvers.solve import converge, refine, require_resolved
from .ground_state import ground_state
from .peaks import peaks


class Pattern(NamedTuple):
    peaks: int  # equally spaced
    on_boundary: bool = True  # or on a ring inside
    centre: bool = False  # one more at the centre


PATTERNS = (
    Pattern(2),
    Pattern(3),
    Pattern(5),
    Pattern(2, centre=True),
    Pattern(4, centre=True),
    Pattern(10, on_boundary=False),
    Pattern(12, on_boundary=False, centre=True),
)


def multi_spike(problem: Problem, pattern: Pattern, tolerance: float = 1e-9) -> Solution:
    profile = ground_state(problem)
    radius = 1.0 if pattern.on_boundary else _ring_radius(pattern.peaks, profile.length)
    tops = [*(radius * np.exp(2j * np.pi * np.arange(pattern.peaks) / pattern.peaks)), *[0j] * pattern.centre]
    resolution = (int(8 / profile.length), int((2 if pattern.on_boundary else 4) / profile.length) + 20)
    series = from_function(
        lambda r, theta: np.sum([profile(abs(r * np.exp(1j * theta) - top)) for top in tops], axis=0), resolution
    )
    method = Newton(forcing=1e-5)  # a ring's radius is held only by exponentially small forces
    solution = converge(problem, series, SymmetryClass(pattern.peaks, mirror=1), method=method)
    solution = require_resolved(refine(solution, tolerance, (640, 256), method), tolerance)
    if len(peaks(solution)) != len(tops):
        raise SolveError(
            f"the peaks of {pattern} merge or vanish at delta = {problem.diffusion:g}. Use a smaller delta"
        )
    solution.found_by = "spike"
    return solution


def _ring_radius(count: int, length: float) -> float:
    """Where the inward pull of a peak's two neighbours equals the pull of its own image in the concave boundary."""
    half_chord = np.sin(np.pi / count)

    def log_pull(distance: float) -> float:
        return float(-distance / length - np.log(distance) / 2)

    def imbalance(radius: float) -> float:
        return (
            float(np.log(2 * half_chord * radius**0.5)) + log_pull(2 * radius * half_chord) - log_pull(2 - 2 * radius)
        )

    return dekker(imbalance, 0.05, 0.99, 1e-10)
