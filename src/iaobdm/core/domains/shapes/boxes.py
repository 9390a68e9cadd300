"""The interval, with x linear in s, and the rectangle, with x linear in t and y in s. Each may be periodic in x."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ....errors import InputError
from ...arrays import Array
from ...axes.fourier import TURN
from ...fields.cell import CIRCLE, CYLINDER, SEGMENT, SQUARE, Cell, Side
from ...fields.elements import GroupElement
from ...formulas.formula import as_text, read_formula, read_parameters
from ...formulas.typed import with_its_text
from ...precision import NOISE
from ..domain import BEYOND_LIMITS, MAX_ASPECT, Domain, Proportions, argument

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
        as_text(axis, bound) if formula.names else with_its_text(value, _exactly(axis, bound))
        for bound, formula, value in zip(bounds, formulas, (low, high), strict=True)
    ]
    return Span(tuple(given), low, high - low, formulas[0].names | formulas[1].names)


def _exactly(axis: str, bound: Any) -> Any:
    """A double stands for itself. Anything else, such as an expression of SymPy, is kept as its text."""
    return bound if isinstance(bound, float) else as_text(axis, bound)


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
    continues_in_b = False  # it may call a bound b, which is no semi-axis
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
    continues_in_b = False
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
        is_square = abs(self.proportions.stretch - 1) < NOISE
        return Rectangle() if is_square else Rectangle(y=(0, 2))


# Periodic sides. The left and the right are joined, and the angle t runs once round as x runs across.
#
# A user gives the plain shape, and the boundary condition "periodic". The problem then takes the shape's twin.


class _Joined:
    """What the two twins share. Each is its plain shape, under another map."""

    has_periodic_sides: ClassVar = True
    _x: Span
    preimage: Any
    position: Any

    @property
    def _radius(self) -> float:
        return self._x.length / TURN

    def _x_at(self, t: Array) -> Array:
        """Both t = 0 and t = 2π are kept, so that a picture has both of its edges."""
        return self._x.low + self._radius * np.where((t < 0) | (t > TURN), t % TURN, t)

    def _t_at(self, position: Array) -> Array:
        return (position.real - self._x.low) / self._radius % TURN

    def outlines(self, count: int = 361) -> list[Array]:
        return with_sides_joined(self, False).outlines(count)  # type: ignore[arg-type]

    def moved(self, position: Array, element: GroupElement) -> Array:
        s, t = self.preimage(position)
        if element.flip:
            s = 1 - s
        if element.mirror:
            t = -t
        return self.position(s, element.angle + t)

    def distance(self, first: Array, second: Array) -> Array:
        return abs(first - second - self._x.length * np.round((first - second).real / self._x.length))

    def reach(self, theta: Array) -> Array:
        return np.full(theta.shape, self._radius)


class PeriodicInterval(_Joined, Interval):
    sides: ClassVar = {}

    @property
    def cell(self) -> Cell:
        return CIRCLE

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        return self._x_at(t) + 0j * s, np.full(t.shape, 1j), np.full(t.shape, self._radius + 0j)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        return np.zeros(position.shape), self._t_at(position)

    @property
    def proportions(self) -> Proportions:
        return Proportions(self._radius, self._radius, length_in_t=self._x.length / 2)  # as for half a period alone


class PeriodicRectangle(_Joined, Rectangle):
    sides: ClassVar = {"bottom": Side(1, 0), "top": Side(1, 1)}

    @property
    def cell(self) -> Cell:
        return CYLINDER

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        position = self._x_at(t) + 1j * (self._y.low + self._y.length * s)
        return position, np.full(t.shape, 1j * self._y.length), np.full(t.shape, self._radius + 0j)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        return (position.imag - self._y.low) / self._y.length, self._t_at(position)

    @property
    def proportions(self) -> Proportions:
        return Proportions(self._radius / self._y.length, self._radius * self._y.length)

    @property
    def representative(self) -> "PeriodicRectangle":
        return PeriodicRectangle()


_TWINS = {Interval: PeriodicInterval, Rectangle: PeriodicRectangle}


def can_be_periodic(domain: Domain) -> bool:
    return isinstance(domain, tuple(_TWINS))


def with_sides_joined(domain: Domain, joined: bool) -> Domain:
    """The periodic twin of a shape, or the plain one. The two share their `parameters`, which a user may edit."""
    if domain.has_periodic_sides == joined:
        return domain
    plain = next(each for each in _TWINS if isinstance(domain, each))
    kind: Any = _TWINS[plain] if joined else plain
    twin: Domain = object.__new__(kind)
    vars(twin).update(vars(domain))
    return twin
