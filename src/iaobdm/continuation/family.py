"""A family of problems along one parameter, and the normalised parameter τ, which runs from 0 to 1."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from ..core.domains.diffusion import DIFFUSION
from ..core.problem import Problem, common_group
from ..core.solutions.solution import Solution
from ..core.symmetry.group import Group
from ..core.units import Units

_TYPICAL = 1 / math.e  # the τ of a member that is not special, as one at a round value may be
_INCREMENT = 1e-6  # of τ, for difference quotients. They only steer Newton's method, so six digits are plenty.
_SMALL_STEP = 2e-3  # of τ: a broken symmetry is felt there well above the residual, and is still linear


class Family:
    """The problems from `problem` to the one whose parameter has the value `end`.

    Parameters
    ----------
    output_values
        Those at which every branch must have a solution.
    power
        τ is linear in this power of the parameter.

    Attributes
    ----------
    outputs
        The τ of each output value, in order, with that value.
    """

    def __init__(
        self, problem: Problem, parameter: str, end: float, output_values: Iterable[float], power: float = 1
    ) -> None:
        self.problem, self.parameter, self.power = problem, parameter, power
        self.start, self.end = problem.value_of(parameter), end
        self.outputs = dict(sorted((self.tau(value), value) for value in output_values))
        self._output_taus = list(self.outputs)
        self.at_tau = lru_cache(maxsize=16)(self._at_tau)

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    def value(self, tau: float) -> float:
        first, last = self.start**self.power, self.end**self.power
        return float((first + tau * (last - first)) ** (1 / self.power))

    def tau(self, value: float) -> float:
        first, last = self.start**self.power, self.end**self.power
        return float((value**self.power - first) / (last - first or 1)) + 0.0  # adding zero turns −0 into 0

    def tau_of(self, member: Solution | Problem) -> float:
        return self.tau(member.value_of(self.parameter))

    def at(self, value: float) -> Problem:
        return self.problem.with_parameter(self.parameter, float(value)).with_units(self.units)

    @cached_property
    def units(self) -> Units:
        """Those of all its members. The unit is not the first member's, whose f may vanish with the parameter."""
        typical = self.problem.with_parameter(self.parameter, self.value(_TYPICAL))
        return Units(self.problem.units.origin, typical.units.unit)

    def _at_tau(self, tau: float) -> Problem:
        """At an output, it has exactly the output value."""
        return self.at(self.outputs.get(tau, self.value(tau)))

    def increment(self, tau: float) -> float:
        """A step in τ for a difference quotient. A diffusion may run over decades, and must change only a little."""
        if self.parameter == DIFFUSION and self.power == 1:
            return _INCREMENT * min(1.0, abs(self.value(tau)) / self.length)
        return _INCREMENT

    # Outputs

    @property
    def output_values(self) -> list[float]:
        """In increasing order."""
        return sorted(self.outputs.values())

    def nearest_output_value(self, value: float) -> float:
        return min(self.output_values, key=lambda each: abs(each - value))

    def outputs_between(self, first: float, second: float) -> list[float]:
        """The τ of those that lie strictly between two values of τ, from the first on."""
        low, high = sorted((first, second))
        between = self._output_taus[bisect_right(self._output_taus, low) : bisect_left(self._output_taus, high)]
        return between if first < second else between[::-1]

    def output_near(self, tau: float, within: float) -> float | None:
        return next(iter(self.outputs_between(tau - within, tau + within)), None)

    @cached_property
    def small_step(self) -> float:
        """A step in τ that passes no output."""
        return min(_SMALL_STEP, float(np.diff(self._output_taus).min(initial=1)) / 2)

    # Symmetry

    @cached_property
    def group(self) -> Group:
        """The symmetries of the whole family: those of both ends, and of a typical member."""
        return common_group([self.at(self.value(tau)) for tau in (0.0, _TYPICAL, 1.0)])

    def breaks_rotation(self, member: Problem) -> bool:
        """Whether the solutions of this member turn freely, and those of the others do not."""
        return not self.group.continuous and member.group.continuous
