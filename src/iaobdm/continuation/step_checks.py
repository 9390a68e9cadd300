"""Signs that a step has left its branch. Each raises SolveError, which asks for a shorter step."""

import numpy as np

from ..errors import SolveError
from .arc import Arc

_MAX_BEND = 0.35  # radians between successive tangents. Up to 20°, the cubic follows a circle to 1e-4 of its radius.
# The trapezoid rule's own error is below these fractions of two terms: the change of dJ/dτ times the way that τ went,
# and the change of J itself. The errors of the two energies, and their rounding, come on top.
_OF_THE_CURVATURE, _OF_THE_CHANGE = 0.35, 2e-3
_TOLERANCES, _ROUNDING = 10, 1e-12


def check_bend(arc: Arc) -> None:
    if arc.first.tangent @ arc.second.tangent < np.cos(_MAX_BEND):
        raise SolveError("the branch bends too sharply")


def check_energy(arc: Arc) -> None:
    """The change in J must be the integral of dJ/dτ, which is known at both ends."""
    first, second = arc.first, arc.second
    by_trapezoid_rule = (first.energy_slope + second.energy_slope) / 2 * (second.tau - first.tau)
    mismatch = second.solution.excess_energy - first.solution.excess_energy - by_trapezoid_rule

    # The way that τ went. At a fold that is more than its change.
    way = arc.length * (abs(first.speed) + abs(second.speed)) / 2
    change = max(abs(point.energy_slope * point.speed * arc.length) for point in (first, second))
    of_the_rule = _OF_THE_CURVATURE * abs(second.energy_slope - first.energy_slope) * way + _OF_THE_CHANGE * change
    of_the_energies = _TOLERANCES * arc.curve.settings.accuracy.tolerance * abs(first.solution.excess_energy)
    if (
        abs(mismatch)
        > of_the_rule + of_the_energies + _ROUNDING * first.solution.problem.typical_diffusion * arc.curve.scale**2
    ):
        raise SolveError("the energy does not follow its known derivative, so the step jumped to another branch")
