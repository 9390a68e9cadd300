from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...formulas.reading import as_text, read_formula, read_parameters
from ..cell import SEGMENT, Cell, Side
from ..domain import Domain, Proportions, argument


class Span(NamedTuple):
    given: tuple[float | str, ...]  # the two bounds, as numbers or as formulas
    low: float
    length: float
    names: frozenset[str]


def read_span(axis: str, bounds: Any, parameters: Mapping[str, float]) -> Span:
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        raise InputError(f"{axis} must be a pair of bounds, such as [0, 1], not {bounds!r:.60}")
    formulas = [read_formula(f"a bound of {axis}", bound, parameters) for bound in bounds]
    low, high = (float(formula.evaluate(parameters)) for formula in formulas)
    if not 1e-9 * max(abs(low), abs(high), 1e-3) < high - low < 1e12:
        raise InputError(f"{axis} must run from a lower bound to a higher one, not from {low:g} to {high:g}")
    given = [as_text(axis, b) if f.names else v for b, f, v in zip(bounds, formulas, (low, high), strict=True)]
    return Span(tuple(given), low, high - low, formulas[0].names | formulas[1].names)


@dataclass(frozen=True)
class Interval(Domain):
    """An interval of the x axis. A bound may be a formula in `parameters`."""

    name = "interval"
    sides: ClassVar = {"left": Side(1, 0), "right": Side(1, 1)}
    coordinates, arguments = ("x", "r"), ("x",)
    x: Any = argument("The bounds in x. Each is a number, or a formula in `parameters`.", default=(-1.0, 1.0))
    parameters: Mapping[str, float] = argument(
        "Named numbers in the shape's formulas.", default_factory=dict, hash=False
    )
    _x: Span = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        parameters = read_parameters(self.parameters)
        span = read_span("x", self.x, parameters)
        self.remember(parameters=parameters, x=span.given, _x=span)

    @property
    def cell(self) -> Cell:
        return SEGMENT

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        return self._x.low + self._x.length * s + 0j * t, np.full(t.shape, self._x.length + 0j), np.full(t.shape, 1j)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        return (position.real - self._x.low) / self._x.length, np.zeros(position.shape)

    def uses(self, name: str) -> bool:
        return name in self._x.names

    @property
    def proportions(self) -> Proportions:
        return Proportions(1 / self._x.length, self._x.length)

    @property
    def middle(self) -> complex:
        return complex(self._x.low + self._x.length / 2)
