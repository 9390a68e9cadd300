"""The interval, with x linear in s."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ....errors import InputError
from ...arrays import Array
from ...formulas.reading import as_text, read_formula, read_parameters
from ..cell import SEGMENT, Cell, Side
from ..domain import Domain, Proportions, argument

# The length must leave x seven digits beside the bounds, or beside the least size, and must not be absurd itself.
_SHORTEST, _LEAST_SIZE, _LONGEST = 1e-9, 1e-3, 1e12


class Span(NamedTuple):
    """The range of one coordinate."""

    given: tuple[float | str, ...]  # the two bounds, as numbers or as formulas
    low: float
    length: float
    names: frozenset[str]  # of the parameters that the bounds use


def read_span(axis: str, bounds: Any, parameters: Mapping[str, float]) -> Span:
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        raise InputError(f"{axis} must be a pair of bounds, such as [0, 1], not {bounds!r:.60}")
    formulas = [read_formula(f"a bound of {axis}", bound, parameters) for bound in bounds]
    low, high = (float(formula.evaluate(parameters)) for formula in formulas)
    if not _SHORTEST * max(abs(low), abs(high), _LEAST_SIZE) < high - low < _LONGEST:
        raise InputError(f"{axis} must run from a lower bound to a higher one, not from {low:g} to {high:g}")
    given = [
        as_text(axis, bound) if formula.names else value
        for bound, formula, value in zip(bounds, formulas, (low, high), strict=True)
    ]
    return Span(tuple(given), low, high - low, formulas[0].names | formulas[1].names)


@dataclass(frozen=True)
class Interval(Domain):
    """An interval of the x axis. Its sides are "left" and "right".

    Parameters
    ----------
    x : pair of float or str, default (-1, 1)
        The bounds. Each may be a formula in `parameters`.
    parameters : mapping of str to float, optional
        Each can be continued.

    Examples
    --------
    >>> line = iaobdm.Interval(x=(0, "k*pi"), parameters={"k": 1})
    >>> iaobdm.eigenvalues(line, "dirichlet", count=3).round(9).tolist()
    [1.0, 4.0, 9.0]
    """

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
        self.set_checked(parameters=parameters, x=span.given, _x=span)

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
