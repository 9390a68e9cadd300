"""Boundary conditions: on each side, u = value, or ∂ₙu + robin·u = flux."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..arguments import one_of
from ..arrays import Array
from ..errors import InputError
from ..formulas.formula import Formula, coordinates
from ..formulas.reading import as_text, read_formula
from ..wording import suggestion
from .cell import Side
from .domain import Domain

BOUNDARIES = ("dirichlet", "neumann")
KEYS = ("value", "flux", "robin")
_ZERO = Formula(0.0)


@dataclass(frozen=True)
class Condition:
    fixed: bool  # whether u itself is given
    datum: Formula = _ZERO  # the value, or the flux
    robin: Formula = _ZERO

    @property
    def plain(self) -> bool:
        """Whether it is u = 0 or ∂ₙu = 0."""
        return self.datum == _ZERO == self.robin

    def at(self, position: Array, parameters: Mapping[str, float]) -> tuple[Array, Array]:
        """The datum and the Robin coefficient."""
        values, zeros = {**parameters, **coordinates(position)}, np.zeros(position.shape)
        return self.datum.evaluate(values) + zeros, self.robin.evaluate(values) + zeros


class Settings(Mapping[str, Any]):
    """A boundary condition as it was given, which cannot be edited."""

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
        return Settings(given)
    text = as_text(label, given)
    return given if type(given) in (int, float) else text


def plain_data(given: Any) -> Any:
    return {key: plain_data(value) for key, value in given.items()} if isinstance(given, Mapping) else given


@dataclass(frozen=True)
class Boundary:
    conditions: tuple[tuple[Side, Condition], ...]

    def __iter__(self) -> Iterator[tuple[Side, Condition]]:
        return iter(self.conditions)

    @cached_property
    def plain(self) -> bool:
        return all(condition.plain for _, condition in self)

    @cached_property
    def fixed(self) -> tuple[Side, ...]:
        return tuple(side for side, condition in self if condition.fixed)

    @cached_property
    def loaded(self) -> tuple[Side, ...]:
        """The sides that add a term to the energy."""
        return tuple(side for side, condition in self if not (condition.fixed or condition.plain))

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(name for _, condition in self for name in condition.datum.names | condition.robin.names)

    def samples(self, domain: Domain, parameters: Mapping[str, float]) -> list[tuple[Condition, Array, Array]]:
        """Each condition, with its datum and its Robin coefficient at even steps along its side."""
        along = (np.arange(240) + 0.5) / 240 * (2 * np.pi if domain.cell.periodic else 1)
        return [(c, *c.at(domain.position(*domain.cell.on_side(side, along)), parameters)) for side, c in self]

    def check(self, domain: Domain, parameters: Mapping[str, float]) -> None:
        names = {side: name for name, side in domain.sides.items()}
        for (side, condition), (_, datum, robin) in zip(self, self.samples(domain, parameters), strict=True):
            if not np.isfinite(datum + robin).all():
                raise InputError(f"the boundary condition is not finite everywhere on the {names[side]} side")
            if condition.fixed and domain.cell.planar and (place := _jump(condition, domain, side, parameters)):
                raise InputError(f"the boundary value jumps at {place}, so {_INFINITE}")
        fixed = {side: condition for side, condition in self if condition.fixed}
        for upright, level in ((a, b) for a in fixed for b in fixed if a.axis < b.axis):
            near = [
                domain.position(*domain.cell.on_side(a, np.array([b.end, 0.5])))
                for a, b in ((upright, level), (level, upright))
            ]
            first, second = (fixed[side].at(z, parameters)[0] for side, z in zip((upright, level), near, strict=True))
            if not abs(first[0] - second[0]) <= 1e-9 * max(*abs(first), *abs(second), 1e-3):
                raise InputError(
                    f"the boundary value jumps from {first[0]:g} on the {names[upright]} side to {second[0]:g} on the "
                    f"{names[level]} side, at their corner, so {_INFINITE}"
                )


_INFINITE = "every solution has infinite energy. Make the values continuous"


def _jump(condition: Condition, domain: Domain, side: Side, parameters: Mapping[str, float]) -> str:
    """Where the value jumps along a side, if it does: its steepest step is closed in on, and does not shrink."""
    low, high = (0.1, 0.1 + 2 * np.pi) if domain.cell.periodic else (0.0, 1.0)
    sizes = []
    for _ in range(5):
        along = np.linspace(low, high, 200)
        position = domain.position(*domain.cell.on_side(side, along))
        values = condition.at(position, parameters)[0]
        k = int(abs(np.diff(values)).argmax())
        low, high = along[k : k + 2]
        sizes.append(abs(values[k + 1] - values[k]))
    jumps = sizes[-1] > 0.2 * sizes[0] + 1e-9 * (1 + abs(values[k]))
    return f"({round(position[k].real, 6) + 0.0:.4g}, {round(position[k].imag, 6) + 0.0:.4g})" if jumps else ""


def read_boundary(given: Any, domain: Domain, parameters: Iterable[str]) -> tuple[str | Settings, Boundary]:
    """The condition in its tidy written form, and as formulas."""
    if not isinstance(given, Mapping):
        given = BOUNDARIES[not _condition("boundary", str(given).strip(), ()).fixed]
    written = given if isinstance(given, str | Settings) else Settings(given)
    return written, _read(written, tuple(domain.sides.items()), (*domain.coordinates, *parameters))


@lru_cache(maxsize=64)
def _read(written: str | Settings, sides: tuple[tuple[str, Side], ...], allowed: tuple[str, ...]) -> Boundary:
    names = [name for name, _ in sides]
    if isinstance(written, str) or written.keys() <= set(KEYS):
        return Boundary(tuple((side, _condition("boundary", written, allowed)) for _, side in sides))
    for key in sorted(written.keys() - names):
        if key in KEYS and not written.keys() - {*KEYS, *names}:
            raise InputError(f"boundary mixes '{key}' with sides. Put it under a side: {{{names[0]}: {{{key}: ...}}}}")
        if key not in KEYS:
            raise InputError(f"boundary has no key '{key}' on this domain. {suggestion(key, [*KEYS, *names])}")
    if missing := [name for name in names if name not in written]:
        raise InputError(
            f"boundary has no condition for {' and '.join(missing)}. Add {missing[0]}: dirichlet, or another"
        )
    return Boundary(tuple((side, _condition(f"boundary.{name}", written[name], allowed)) for name, side in sides))


def _condition(label: str, written: Any, allowed: tuple[str, ...]) -> Condition:
    if not isinstance(written, Mapping):
        if not str(written).isalpha():
            raise InputError(f"{label} is {written!r:.60}. For a value of u, write {{value: {written}}}")
        return Condition(one_of(label, written, BOUNDARIES) == "dirichlet")
    for key in sorted(written.keys() - KEYS):
        raise InputError(f"{label} has no key '{key}'. {suggestion(key, KEYS)}")
    if not written or ("value" in written and len(written) > 1):
        raise InputError(f"{label} needs either a value, or a flux and a robin coefficient")
    formulas = {key: read_formula(f"{label}.{key}", text, allowed) for key, text in written.items()}
    return Condition(
        "value" in formulas, formulas.get("value", formulas.get("flux", _ZERO)), formulas.get("robin", _ZERO)
    )
