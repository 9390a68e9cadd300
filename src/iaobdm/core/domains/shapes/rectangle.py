"""The rectangle, with x linear in t, and y in s."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ....errors import InputError
from ...arrays import Array
from ...formulas.reading import read_parameters
from ..cell import SQUARE, Cell, Side
from ..domain import BEYOND_LIMITS, EQUAL_LENGTHS, MAX_ASPECT, Domain, Proportions, argument
from .interval import Span, read_span


@dataclass(frozen=True)
class Rectangle(Domain):
    """A rectangle along the axes. Its sides are "left", "right", "bottom" and "top".

    Parameters
    ----------
    x, y : pair of float or str, default (0, 1)
        The bounds. Each may be a formula in `parameters`.
    parameters : mapping of str to float, optional
        Each can be continued.

    Examples
    --------
    >>> square = iaobdm.Rectangle(x=(0, "pi"), y=(0, "pi"))
    >>> iaobdm.eigenvalues(square, "dirichlet", count=4).round(9).tolist()
    [2.0, 5.0, 5.0, 8.0]
    """

    name = "rectangle"
    sides: ClassVar = {"left": Side(0, 0), "right": Side(0, 1), "bottom": Side(1, 0), "top": Side(1, 1)}
    x: Any = argument("", default=(0.0, 1.0))
    y: Any = argument("The bounds in y, likewise.", default=(0.0, 1.0))
    parameters: Mapping[str, float] = argument("", default_factory=dict, hash=False)
    _x: Span = field(init=False, repr=False, compare=False)
    _y: Span = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        parameters = read_parameters(self.parameters)
        x, y = read_span("x", self.x, parameters), read_span("y", self.y, parameters)
        if max(x.length / y.length, y.length / x.length) > (1 + BEYOND_LIMITS) * MAX_ASPECT:
            raise InputError(
                f"the rectangle's sides differ by a factor of more than {MAX_ASPECT:g}, which is the limit"
            )
        self.set_checked(parameters=parameters, x=x.given, y=y.given, _x=x, _y=y)

    @property
    def cell(self) -> Cell:
        return SQUARE

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        position = self._x.low + self._x.length * t + 1j * (self._y.low + self._y.length * s)
        return position, np.full(t.shape, 1j * self._y.length), np.full(t.shape, self._x.length + 0j)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        return (position.imag - self._y.low) / self._y.length, (position.real - self._x.low) / self._x.length

    def uses(self, name: str) -> bool:
        return name in self._x.names | self._y.names

    @property
    def proportions(self) -> Proportions:
        return Proportions(self._x.length / self._y.length, self._x.length * self._y.length)

    @property
    def middle(self) -> complex:
        return complex(self._x.low + self._x.length / 2, self._y.low + self._y.length / 2)

    @property
    def representative(self) -> "Rectangle":
        is_square = abs(self.proportions.stretch - 1) < EQUAL_LENGTHS
        return Rectangle() if is_square else Rectangle(y=(0, 2))
