"""A family of problems in two parameters. The first is an event's own, and the event is followed along the second."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..continuation.family import TYPICAL, Family, Settings
from ..core.arrays import Array
from ..core.problem import Problem, common_group
from ..core.solutions.accuracy import Accuracy
from ..errors import InputError

_FARTHEST = 1e6  # in lengths of the range in which an event was found. A curve that gets there runs off to infinity.


class Unbounded(Family):
    """A parameter that may go anywhere. τ is linear in it within the length of a family, and logarithmic far away."""

    limits = -math.asinh(_FARTHEST), math.asinh(_FARTHEST)

    def value(self, tau: float) -> float:
        return super().value(math.sinh(tau))

    def tau(self, value: float) -> float:
        return math.asinh(super().tau(value))

    def rate(self, tau: float) -> float:
        return self.length * math.cosh(tau)


class Plane(Family):
    """As a `Family` it runs along the second parameter, over the range of `along`.

    Its `problem` has the first parameter at the start of its range.
    """

    dimensions = 2

    def __init__(self, first: Family, along: Family) -> None:
        super().__init__(along.problem, along.parameter, along.end, along.outputs.values(), along.start)
        self.first, self.units = first, first.units
        # The group is that of the corners and of typical members, as far as those exist.
        members, places = [along.problem.with_units(self.units)], (0.0, TYPICAL, 1.0)
        for taus in [*((tau, tau) for tau in places), (0.0, 1.0), (1.0, 0.0), (TYPICAL, TYPICAL**2)]:
            with suppress(InputError):
                members.append(self.member(taus))
        self.group = common_group(members)

    @property
    def axes(self) -> list[Family]:
        return [self.first, self]

    @property
    def names(self) -> tuple[str, str]:
        return self.first.parameter, self.parameter

    def values(self, taus: Iterable[float]) -> dict[str, float]:
        return {axis.parameter: axis.exact_value(float(tau)) for axis, tau in zip(self.axes, taus, strict=True)}

    def taus(self, values: Iterable[float]) -> Array:
        return np.array([axis.tau(value) for axis, value in zip(self.axes, values, strict=True)])

    def member(self, taus: Sequence[float]) -> Problem:
        return _member_at(self, *taus)

    def section(self, problem: Problem, number: int, start: float, end: float) -> Family:
        """The family through one member along one of the parameters, with the units and the group of the plane."""
        family = Family(problem, self.names[number], end, [], start)
        family.units, family.group = self.units, self.group
        return family


@lru_cache(maxsize=32)
def _member_at(plane: Plane, *taus: float) -> Problem:
    return plane.problem.with_parameters(plane.values(taus)).with_units(plane.units)


def in_words(names: Iterable[str], values: Iterable[float], digits: int = 8) -> str:
    return ", ".join(f"{name} = {value:.{digits}g}" for name, value in zip(names, values, strict=True))


def described(settings: Settings) -> dict[str, Any]:
    """Plain data: those of a branch along the first parameter, and the range of the second."""
    plane = settings.family
    second = {"parameter": plane.parameter, "from": plane.start, "to": plane.end}
    return replace(settings, family=plane.axes[0], report_every=None).describe() | {"second": second}


def settings_in(stored: Mapping[str, Any], outputs: Sequence[float] = ()) -> Settings:
    """The inverse of that. The second parameter has these outputs, and its ends."""
    problem, own, second = Problem.from_description(stored["problem"]), stored["continuation"], stored["second"]
    first = Family(problem, own["parameter"], own["to"], [problem.value_of(own["parameter"]), own["to"]])
    along = Family(problem, second["parameter"], second["to"], {second["from"], second["to"], *outputs}, second["from"])
    return Settings(Plane(first, along), own["step"], Accuracy.stored_in(own))
