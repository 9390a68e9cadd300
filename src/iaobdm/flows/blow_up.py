"""Whether a peak of u is on its way to infinity in a finite time. This is an estimate, and no proof.

At a peak that blows up, diffusion matters less and less beside f. So u follows the equation u′ = f(x, u) there, and has
the time ∫du/f left, from its height to infinity, or to a pole of f.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.discretisation.operator import Operator
from ..core.problem import Problem
from ..core.solutions.singularities import poles_anywhere
from .stepping import Step

_FURTHER = np.append(0, np.geomspace(1e-6, 1e12, 361))  # values beyond a peak, in its heights: 20 to the decade
_LED_BY_F = 1 / 2  # the part of f that diffusion must leave to the peak
# The time left, in times that the peak needs to double at its present rate. For uᵖ it is 1/(p − 1), so p ≥ 1.4 passes.
# An f that flattens on the way gives diffusion time to stop the peak.
_DOUBLINGS = 2.5


class BlowUp(NamedTuple):
    """The time that is `left`, and whether u goes up (1) or down (−1)."""

    left: float = math.inf
    sign: int = 0


class Peaks:
    """The test, for one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.poles = problem, np.array(poles_anywhere(problem, problem.formula))

    def blow_up(self, operator: Operator, step: Step, signs: Iterable[int] = (1, -1)) -> BlowUp:
        """That of the highest (1) or the lowest (−1) point of u, whichever is sooner, from the middle of a step."""
        u, rates = operator.values(step.after - step.change / 2), operator.space.values(step.change / step.length)
        positions, found = np.broadcast_to(operator.position, u.shape), BlowUp()
        for sign in signs:
            peak = (sign * u).argmax()
            left = self._time_left(positions.flat[peak], u.flat[peak], sign, rates.flat[peak])
            found = min(found, BlowUp(left, sign)) if left < math.inf else found
        return found

    def _time_left(self, position: complex, value: float, sign: int, rate: float) -> float:
        f, height = self.problem.nonlinearity(np.array(position)), self.problem.units.distance(value)
        at_peak = sign * float(f(np.array([value]))[0])
        if not (height > 0 and sign * rate >= _LED_BY_F * at_peak > 0):
            return math.inf
        to_poles, distances = sign * (self.poles - value), height * _FURTHER
        distances = distances[distances < to_poles[to_poles > 0].min(initial=math.inf)]
        speeds = sign * f(value + sign * distances)
        speeds[np.logical_or.accumulate(speeds == math.inf)] = math.inf  # beyond an overflow it may be NaN
        left = float(np.trapezoid(1 / speeds, distances)) if (speeds > 0).all() else math.inf
        return left if left <= _DOUBLINGS * height / at_peak else math.inf
