"""Neumann solutions on the disk with several peaks, placed where symmetry or a balance of forces holds them."""

import logging
from typing import NamedTuple

import numpy as np

from iaobdm.errors import SolveError
from iaobdm.fields.field import Field
from iaobdm.problem import Problem
from iaobdm.solutions.accuracy import Accuracy
from iaobdm.solutions.measures import FoundBy
from iaobdm.solutions.refinement import converge, refine, require_resolved
from iaobdm.solutions.solution import Solution
from iaobdm.solvers.newton import Newton
from iaobdm.solvers.scalar import root_between
from iaobdm.spikes.ground_state import ground_state
from iaobdm.symmetry.isotropy import Isotropy

log = logging.getLogger(__name__)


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
    """The solution that a start with this pattern leads to. Its peaks may have merged or vanished on the way."""
    profile = ground_state(problem)
    radius = 1.0 if pattern.on_boundary else _ring_radius(pattern.peaks, profile.length)
    tops = [*(radius * np.exp(2j * np.pi * np.arange(pattern.peaks) / pattern.peaks)), *[0j] * pattern.centre]
    resolution = (int(8 / profile.length), int((2 if pattern.on_boundary else 4) / profile.length) + 20)
    field = Field.sampled(
        problem.domain.cell,
        lambda r, theta: np.sum([profile(abs(r * np.exp(1j * theta) - top)) for top in tops], axis=0),
        resolution,
    )
    method = Newton(max_forcing=1e-5)  # a ring's radius is held only by exponentially small forces
    solution = converge(problem, field, Isotropy(pattern.peaks, mirror=1), method=method)
    accuracy = Accuracy(tolerance, (640, 256))
    solution = require_resolved(refine(solution, accuracy, method), accuracy)
    solution.found_by = FoundBy.SPIKE
    return solution


def multi_spikes(problem: Problem) -> list[Solution]:
    """One for each pattern that leads to a solution at all."""
    found = []
    for pattern in PATTERNS:
        try:
            found.append(multi_spike(problem, pattern))
        except SolveError as error:
            log.warning("%s gave no solution at delta = %g: %s", pattern, problem.diffusion, error)
    return found


def _ring_radius(count: int, length: float) -> float:
    """Where the inward pull of a peak's two neighbours equals the pull of its own image in the concave boundary."""
    half_chord = np.sin(np.pi / count)

    def log_pull(distance: float) -> float:
        return float(-distance / length - np.log(distance) / 2)

    def imbalance(radius: float) -> float:
        return (
            float(np.log(2 * half_chord * radius**0.5)) + log_pull(2 * radius * half_chord) - log_pull(2 - 2 * radius)
        )

    return root_between(imbalance, 0.05, 0.99)
