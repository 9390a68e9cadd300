"""Boundary conditions: on each side, u = value, or ∂ₙu + robin·u = flux."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ..arguments import one_of
from ..arrays import Array, rounded
from ..axes.fourier import TURN
from ..fields.cell import Side
from ..formulas.formula import COORDINATES, Formula, as_text, coordinates, read_formula
from ..precision import NOISE, SOLVED
from ..wording import suggestion
from .domain import Domain
from .shapes.boxes import can_be_periodic, with_sides_joined

ZERO = Formula(0.0)

_SAMPLES = 240  # on each side. The number has many divisors, so the samples keep the common symmetries.
_PLACES_INSIDE = 3  # at which the size of the data is taken too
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
    def insulated(self) -> tuple[Side, ...]:
        """The sides with ∂ₙu = 0."""
        return tuple(side for side, condition in self if condition.plain and not condition.fixed)

    @cached_property
    def names(self) -> frozenset[str]:
        """The coordinates and parameters that the conditions use."""
        return frozenset(name for _, condition in self for name in condition.datum.names | condition.robin.names)

    @cached_property
    def depend_on_position(self) -> bool:
        return not self.names.isdisjoint(COORDINATES)

    def samples(self, domain: Domain, parameters: Mapping[str, float]) -> list[SideSamples]:
        found = []
        for side, condition in self:
            along = (np.arange(_SAMPLES) + 1 / 2) / _SAMPLES * domain.cell.axes[1 - side.axis].length
            found.append(SideSamples(condition.fixed, *condition.at(domain.position(*side.points(along)), parameters)))
        return found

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
        return level if abs(level * factor).max() > NOISE * abs(datum).max() else 0.0

    def is_met_by(self, value: float, domain: Domain, parameters: Mapping[str, float]) -> bool:
        """Whether this constant meets the conditions."""
        if self.plain:
            return value == 0 or not self.fixed
        datum, factor = _end_to_end(self.samples(domain, parameters))
        return bool(abs(datum - factor * value).max() <= NOISE * abs(datum).max())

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
        negligible = SOLVED * largest
        for side, condition in self:
            if condition.fixed and domain.cell.variables == 2:
                _check_continuous(condition, domain, side, parameters, negligible)

        def at_corner(side: Side, other: Side) -> float:
            position = domain.position(*side.points(np.array([other.end])))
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
    low, high = (_OFF_THE_SEAM, _OFF_THE_SEAM + TURN) if domain.cell.across.is_periodic else (0.0, 1.0)
    steepest_steps = []
    for _ in range(_ZOOMS):
        along = np.linspace(low, high, _STEPS + 1)
        position = domain.position(*side.points(along))
        values = condition.at(position, parameters)[0]
        k = int(abs(np.diff(values)).argmax())
        low, high = along[k : k + 2]
        steepest_steps.append(abs(values[k + 1] - values[k]))
    if steepest_steps[-1] > _UNSHRUNK * steepest_steps[0] + negligible:
        x, y = (round(part, 6) + 0.0 for part in (position[k].real, position[k].imag))
        raise InputError(f"the boundary value jumps at ({x:.4g}, {y:.4g}), so {_INFINITE}")


# Boundary conditions as users write them: a word, a mapping of formulas, or one of those for each side.

DIRICHLET, NEUMANN = BOUNDARIES = ("dirichlet", "neumann")
PERIODIC, _JOINED_SIDES = "periodic", ("left", "right")
KEYS = ("value", "flux", "robin")


class WrittenBoundary(Mapping[str, Any]):
    """A mapping as it was given, with its keys tidied. It cannot be edited, so its problem can be hashed."""

    def __init__(self, given: Mapping[Any, Any]) -> None:
        self._items = {str(key).strip().lower(): _tidied(f"boundary.{key}", value) for key, value in given.items()}

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __repr__(self) -> str:
        return repr(self._items)


def _tidied(label: str, given: Any) -> Any:
    if isinstance(given, Mapping):
        return WrittenBoundary(given)
    return given if type(given) in (int, float) else as_text(label, given)


def read_boundary(
    given: Any, domain: Domain, parameters: Iterable[str]
) -> tuple[str | WrittenBoundary, Boundary, Domain]:
    """The conditions in their tidy written form and as formulas, and the domain with any periodic sides joined."""
    written: str | WrittenBoundary
    if isinstance(given, Mapping):
        written = given if isinstance(given, WrittenBoundary) else WrittenBoundary(given)
    elif _is_periodic(given):
        written = PERIODIC
    else:
        written = DIRICHLET if _condition("boundary", str(given).strip(), ()).fixed else NEUMANN
    domain = with_sides_joined(domain, _joins_sides(written, domain))
    return written, _boundary(written, tuple(domain.sides.items()), (*domain.coordinates, *parameters)), domain


def _is_periodic(written: Any) -> bool:
    return isinstance(written, str) and written.strip().lower() == PERIODIC


def _joins_sides(written: str | WrittenBoundary, domain: Domain) -> bool:
    if isinstance(written, str):
        sides = set(with_sides_joined(domain, False).sides) if written == PERIODIC else set()
    else:
        sides = {key for key, each in written.items() if _is_periodic(each) and key not in KEYS}
    if sides and not can_be_periodic(domain):
        raise InputError("only an interval, or a rectangle in x, can be periodic")
    if sides and sides != set(_JOINED_SIDES):
        others = ", bottom: neumann, top: neumann" if domain.cell.variables == 2 else ""
        raise InputError(
            "the sides that are periodic must be left and right, and no others, as in "
            f"{{left: periodic, right: periodic{others}}}"
        )
    return bool(sides)


@lru_cache(maxsize=64)  # continuation makes a new problem at every step
def _boundary(
    written: str | WrittenBoundary, sides: tuple[tuple[str, Side], ...], allowed: tuple[str, ...]
) -> Boundary:
    if isinstance(written, str) or written.keys() <= set(KEYS):
        return Boundary(tuple((side, _condition("boundary", written, allowed)) for _, side in sides))
    names = [name for name, _ in sides]
    joined = [name for name in _JOINED_SIDES if _is_periodic(written.get(name))]
    if unknown := written.keys() - {*KEYS, *names, *joined}:
        key = min(unknown)
        raise InputError(f"boundary has no key '{key}' on this domain. {suggestion(key, [*KEYS, *names])}")
    if misplaced := written.keys() & KEYS:
        key = min(misplaced)
        raise InputError(
            f"boundary mixes '{key}' with sides. Put it under a side: {{{[*names, *joined][0]}: {{{key}: ...}}}}"
        )
    if missing := [name for name in names if name not in written]:
        raise InputError(
            f"boundary has no condition for {' and '.join(missing)}. Add {missing[0]}: dirichlet, or another"
        )
    return Boundary(tuple((side, _condition(f"boundary.{name}", written[name], allowed)) for name, side in sides))


def _condition(label: str, written: Any, allowed: tuple[str, ...]) -> Condition:
    if not isinstance(written, Mapping):
        if not str(written).isalpha():
            raise InputError(f"{label} is {written!r:.60}. For a value of u, write {{value: {written}}}")
        return Condition(fixed=one_of(label, written, (*BOUNDARIES, PERIODIC)) == DIRICHLET)
    if unknown := written.keys() - KEYS:
        raise InputError(f"{label} has no key '{min(unknown)}'. {suggestion(min(unknown), KEYS)}")
    if not written or ("value" in written and len(written) > 1):
        raise InputError(f"{label} needs either a value, or a flux and a robin coefficient")
    formulas = {key: read_formula(f"{label}.{key}", text, allowed) for key, text in written.items()}
    if "value" in formulas:
        return Condition(fixed=True, datum=formulas["value"])
    return Condition(fixed=False, datum=formulas.get("flux", ZERO), robin=formulas.get("robin", ZERO))
