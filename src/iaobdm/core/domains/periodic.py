"""An interval or a rectangle whose left and right sides are joined. Its angle t runs once round as x runs across.

A user gives the plain shape, and the boundary condition "periodic". The problem then takes the shape's twin from here.
"""

from typing import Any, ClassVar

import numpy as np

from ..arrays import Array
from .cell import CIRCLE, CYLINDER, TURN, Cell, Side
from .domain import Domain, Proportions
from .shapes.interval import Interval, Span
from .shapes.rectangle import Rectangle


class _Joined:
    """What the two twins share. Each is its plain shape, under another map."""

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

    def moved(self, position: Array, angle: float, mirror: bool, flip: bool) -> Array:
        s, t = self.preimage(position)
        if flip:
            s = 1 - s
        if mirror:
            t = -t
        return self.position(s, angle + t)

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
    if domain.cell.straight == joined:
        return domain
    plain = next(each for each in _TWINS if isinstance(domain, each))
    kind: Any = _TWINS[plain] if joined else plain
    twin: Domain = object.__new__(kind)
    vars(twin).update(vars(domain))
    return twin
