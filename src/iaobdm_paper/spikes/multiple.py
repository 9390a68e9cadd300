"""Neumann solutions on the disk with several peaks, placed where symmetry or a balance of forces holds them."""

import logging
from typing import NamedTuple

import numpy as np

from iaobdm import Problem, Solution, SolveError
from iaobdm.toolkit import (
    Accuracy,
    Field,
    FoundBy,
    Newton,
    converge,
    dihedral,
    ground_state,
    refine,
    require_resolved,
    root_between,
)

log = logging.getLogger(__name__)

# The first resolution, for each decay length in the radius. Legendre's points crowd at the boundary by themselves.
_MODES, _DEGREES_AT_BOUNDARY, _DEGREES_INSIDE, _SPARE_DEGREES = 8, 2, 4, 20
_MAX_RESOLUTION = (640, 256)  # symmetry leaves only every few modes, so many are affordable
_NEWTON = Newton(max_forcing=1e-5)  # a ring's radius is held only by exponentially small forces
_RING_RADII = (0.05, 0.99)  # between which those forces balance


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
    degrees = _DEGREES_AT_BOUNDARY if pattern.on_boundary else _DEGREES_INSIDE
    resolution = int(_MODES / profile.length), int(degrees / profile.length) + _SPARE_DEGREES
    field = Field.sampled(
        problem.domain.cell,
        lambda r, theta: np.sum([profile(abs(r * np.exp(1j * theta) - top)) for top in tops], axis=0),
        resolution,
    )
    solution = converge(problem, field, dihedral(pattern.peaks), method=_NEWTON)
    accuracy = Accuracy(tolerance, _MAX_RESOLUTION)
    solution = require_resolved(refine(solution, accuracy, _NEWTON), accuracy)
    solution.found_by = FoundBy.SPIKE
    return solution


def multi_spikes(problem: Problem) -> list[Solution]:
    """One for each pattern that leads to a solution at all."""
    found = []
    for pattern in PATTERNS:
        try:
            found.append(multi_spike(problem, pattern))
        except SolveError as error:
            log.warning("%s gave no solution at delta = %g: %s", pattern, problem.typical_diffusion, error)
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

    return root_between(imbalance, *_RING_RADII)
