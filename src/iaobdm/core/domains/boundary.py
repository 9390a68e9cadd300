"""Boundary conditions: on each side, u = value, or ∂ₙu + robin·u = flux."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..arrays import Array, rounded
from ..formulas.formula import COORDINATES, Formula, coordinates
from .cell import TURN, Side
from .domain import Domain

ZERO = Formula(0.0)

_SAMPLES = 240  # on each side. The number has many divisors, so the samples keep the common symmetries.
# Two values are equal if they agree to this fraction of the size of the data, which is also taken at a few inner
# places.
_SAME_VALUE, _PLACES_INSIDE = 1e-9, 3
_ROUNDING = 1e-13  # of the data
# To find a jump, the steepest of some steps is divided again, and again. That narrows it down to 3e-12 of the side. A
# continuous function's step has long shrunk below the given fraction of the first by then.
_STEPS, _ZOOMS, _UNSHRUNK = 199, 5, 0.2
_OFF_THE_SEAM = 0.1  # a round side is searched from this angle on, so that a jump at theta = 0 lies inside
_INFINITE = "every solution has infinite energy. Make the values continuous"


@dataclass(frozen=True)
class Condition:
    """The condition on one side. If it is `fixed`, `datum` is the value of u. Otherwise it is the flux."""

    fixed: bool
    datum: Formula = ZERO
    robin: Formula = ZERO

    @property
    def plain(self) -> bool:
        """Whether it is u = 0 or ∂ₙu = 0."""
        return self.datum == ZERO == self.robin

    def at(self, position: Array, parameters: Mapping[str, float]) -> tuple[Array, Array]:
        """The datum and the Robin coefficient."""
        values, zeros = {**parameters, **coordinates(position)}, np.zeros(position.shape)
        return self.datum.evaluate(values) + zeros, self.robin.evaluate(values) + zeros


class SideSamples(NamedTuple):
    """A condition at even steps along its side."""

    fixed: bool
    datum: Array
    robin: Array

    @property
    def factor_of_u(self) -> Array:
        """A constant u meets the condition if factor_of_u·u = datum."""
        return self.robin + self.fixed


@dataclass(frozen=True)
class Boundary:
    """The conditions on all the sides of a domain."""

    conditions: tuple[tuple[Side, Condition], ...]

    def __iter__(self) -> Iterator[tuple[Side, Condition]]:
        return iter(self.conditions)

    @cached_property
    def plain(self) -> bool:
        return all(condition.plain for _, condition in self)

    @cached_property
    def fixed(self) -> tuple[Side, ...]:
        """The sides on which u itself is given."""
        return tuple(side for side, condition in self if condition.fixed)

    @cached_property
    def loaded(self) -> tuple[Side, ...]:
        """The sides with a flux or a Robin term, which add an integral to the energy."""
        return tuple(side for side, condition in self if not (condition.fixed or condition.plain))

    @cached_property
    def names(self) -> frozenset[str]:
        """The coordinates and parameters that the conditions use."""
        return frozenset(name for _, condition in self for name in condition.datum.names | condition.robin.names)

    @cached_property
    def depend_on_position(self) -> bool:
        return not self.names.isdisjoint(COORDINATES)

    def samples(self, domain: Domain, parameters: Mapping[str, float]) -> list[SideSamples]:
        along = (np.arange(_SAMPLES) + 1 / 2) / _SAMPLES * (TURN if domain.cell.periodic else 1)
        return [
            SideSamples(condition.fixed, *condition.at(domain.position(*domain.cell.on_side(side, along)), parameters))
            for side, condition in self
        ]

    def robin_range(self, domain: Domain, parameters: Mapping[str, float]) -> tuple[float, float]:
        """The least and the greatest Robin coefficient."""
        if not self.loaded:
            return 0.0, 0.0
        robin = np.concatenate([side.robin for side in self.samples(domain, parameters)])
        return float(robin.min()), float(robin.max())

    def level(self, domain: Domain, parameters: Mapping[str, float]) -> float | None:
        """The constant that meets the conditions best, in the sense of least squares; None if all do equally well.

        Fixed sides decide, if there are any.
        """
        if self.plain:
            return 0.0 if self.fixed else None
        datum, factor = _end_to_end([side for side in self.samples(domain, parameters) if side.fixed or not self.fixed])
        if not factor.any():
            return None
        level = rounded(math.fsum(datum * factor) / math.fsum(factor * factor))
        return level if abs(level * factor).max() > _ROUNDING * abs(datum).max() else 0.0

    def is_met_by(self, value: float, domain: Domain, parameters: Mapping[str, float]) -> bool:
        """Whether this constant meets the conditions."""
        if self.plain:
            return value == 0 or not self.fixed
        datum, factor = _end_to_end(self.samples(domain, parameters))
        return bool(abs(datum - factor * value).max() <= _ROUNDING * abs(datum).max())

    @np.errstate(all="ignore")
    def check(self, domain: Domain, parameters: Mapping[str, float]) -> None:
        """Refuse data that are not finite, and values that jump along a side or at a corner."""
        names = {side: name for name, side in domain.sides.items()}
        largest, inside = 0.0, domain.position(*domain.cell.scattered(_PLACES_INSIDE))
        for (side, condition), samples in zip(self, self.samples(domain, parameters), strict=True):
            if not np.isfinite(samples.datum + samples.robin).all():
                raise InputError(f"the boundary condition is not finite everywhere on the {names[side]} side")
            if condition.fixed:  # its formula may be zero on the side but for rounding, and still has a size inside
                values = np.append(samples.datum, condition.at(inside, parameters)[0])
                largest = max(largest, abs(values[np.isfinite(values)]).max())
        negligible = _SAME_VALUE * largest
        for side, condition in self:
            if condition.fixed and domain.cell.planar:
                _check_continuous(condition, domain, side, parameters, negligible)

        def at_corner(side: Side, other: Side) -> float:
            position = domain.position(*domain.cell.on_side(side, np.array([other.end])))
            return float(dict(self.conditions)[side].at(position, parameters)[0][0])

        for upright, level in product(self.fixed, repeat=2):
            if upright.axis < level.axis:
                first, second = at_corner(upright, level), at_corner(level, upright)
                if not abs(first - second) <= negligible:
                    raise InputError(
                        f"the boundary value jumps from {first:g} on the {names[upright]} side to {second:g} on "
                        f"the {names[level]} side, at their corner, so {_INFINITE}"
                    )


def _end_to_end(sides: list[SideSamples]) -> tuple[Array, Array]:
    """The datum and the factor of u, along all these sides."""
    return np.concatenate([side.datum for side in sides]), np.concatenate([side.factor_of_u for side in sides])


def _check_continuous(
    condition: Condition, domain: Domain, side: Side, parameters: Mapping[str, float], negligible: float
) -> None:
    low, high = (_OFF_THE_SEAM, _OFF_THE_SEAM + TURN) if domain.cell.periodic else (0.0, 1.0)
    steepest_steps = []
    for _ in range(_ZOOMS):
        along = np.linspace(low, high, _STEPS + 1)
        position = domain.position(*domain.cell.on_side(side, along))
        values = condition.at(position, parameters)[0]
        k = int(abs(np.diff(values)).argmax())
        low, high = along[k : k + 2]
        steepest_steps.append(abs(values[k + 1] - values[k]))
    if steepest_steps[-1] > _UNSHRUNK * steepest_steps[0] + negligible:
        x, y = (round(part, 6) + 0.0 for part in (position[k].real, position[k].imag))
        raise InputError(f"the boundary value jumps at ({x:.4g}, {y:.4g}), so {_INFINITE}")
