"""Checks that a step has stayed on its branch. Each raises SolveError, which asks for a shorter step."""

import numpy as np

from ..errors import SolveError
from .curve import Arc

_MAX_BEND = 0.35  # radians between consecutive tangents


def check_bend(arc: Arc) -> None:
    if arc.first.tangent @ arc.second.tangent < np.cos(_MAX_BEND):
        raise SolveError("the branch bends too sharply")


def check_energy(arc: Arc) -> None:
    """The change in J must be the integral of its known derivative along the step, or the step has left the branch."""
    first, second = arc.first, arc.second
    rates = [point.energy_slope * point.tangent[-1] * arc.length for point in (first, second)]
    mean_slope = (first.energy_slope + second.energy_slope) / 2
    mismatch = second.solution.energy - first.solution.energy - mean_slope * (second.progress - first.progress)
    # The trapezoid rule's own error is a small part of the change in slope times the way that the parameter went.
    way = arc.length * (abs(first.tangent[-1]) + abs(second.tangent[-1])) / 2
    allowed = 0.35 * abs(second.energy_slope - first.energy_slope) * way + 2e-3 * max(map(abs, rates))
    if (
        abs(mismatch)
        > allowed + 10 * arc.curve.plan.accuracy.tolerance * abs(first.solution.energy) + 1e-12 * arc.curve.scale**2
    ):
        raise SolveError("the energy does not follow its known derivative, so the step jumped to another branch")
