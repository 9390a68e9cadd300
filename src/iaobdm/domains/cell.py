"""The reference cell, of which every domain is an image. Its coordinates are (s, t), and s runs from 0 to 1."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..arrays import Array

TURN = 2 * np.pi


class Across(Enum):
    """What t is."""

    PERIODIC = auto()  # an angle
    BOUNDED = auto()  # from 0 to 1
    ABSENT = auto()


class Side(NamedTuple):
    axis: int  # 0 where t is fixed, 1 where s is
    end: int  # the value that it is fixed at


class Move(NamedTuple):
    """A turn of the cell by `angle`, or its mirror in the line at half that angle.

    A negative sign also reflects u about the group's centre.
    """

    angle: float
    mirror: bool
    sign: int

    def source(self, theta: Array) -> Array:
        """The direction from the middle of the cell that this move takes to `theta`."""
        return self.angle - theta if self.mirror else theta - self.angle


@dataclass(frozen=True)
class Cell:
    across: Across
    pole: int = 0  # if s = 0 is a centre and no side: the dimension of the space around it

    @property
    def periodic(self) -> bool:
        return self.across is Across.PERIODIC

    @property
    def planar(self) -> bool:
        return self.across is not Across.ABSENT

    @property
    def spherical(self) -> bool:
        """Whether its functions are the radial ones of a ball, whose other functions are left out."""
        return bool(self.pole) and not self.planar

    @property
    def width(self) -> float:
        """The measure of all t: for a ball, the area of the unit sphere."""
        if self.pole:
            return 2 * math.pi ** (self.pole / 2) / math.gamma(self.pole / 2)
        return TURN if self.periodic else 1.0

    @property
    def finite_moves(self) -> list[tuple[float, bool]]:
        """The angle and the kind of each move that maps a cell with no period onto itself."""
        if self.planar:
            return [(k * TURN / 4, mirror) for mirror in (False, True) for k in range(4)]
        return [(0.0, False)] if self.pole else [(0.0, False), (0.0, True)]

    def point(self, rho: Array | float, theta: Array | float) -> tuple[Array, Array]:
        """(s, t) at a share `rho` of the way out from the middle, in the direction `theta`, on which moves act."""
        rho, theta = np.broadcast_arrays(rho, theta)
        if self.periodic or self.pole:
            return rho, theta * self.periodic
        cos, sin = np.cos(theta) * self.planar, np.sin(theta)
        reach = rho / np.maximum(np.maximum(abs(cos), abs(sin)), 1e-300)
        return (1 + reach * sin) / 2, (1 + reach * cos) / 2 * self.planar

    def scattered(self, count: int) -> tuple[Array, Array]:
        """Points that fill the cell, more densely near its sides, and lie on no grid."""
        s = np.sin(np.pi / 2 * (np.arange(count) + 1.5) / (count + 2)) ** 2
        share = (np.arange(count) * 0.3819660112501051 + 0.21) % 1
        return s, TURN * share if self.periodic else (0.01 + 0.98 * np.sin(np.pi / 2 * share) ** 2) * self.planar

    def grid(self, along: int, across: int) -> tuple[Array, Array]:
        """Lines of s and of t that include the sides, and crowd towards them. An angle has both 0 and 2π."""
        s, t = (np.sin(np.linspace(0, np.pi / 2, count)) ** 2 for count in (along, across))
        return s, np.linspace(0, TURN, across) if self.periodic else t if self.planar else np.zeros(1)

    def on_side(self, side: Side, along: Array) -> tuple[Array, Array]:
        """(s, t) on a side, given the coordinate that varies along it."""
        fixed = np.full(along.shape, float(side.end))
        return (fixed, along) if side.axis else (along, fixed)

    def holds(self, s: Array, t: Array) -> Array:
        margin = 1e-9  # so that rounding puts no point of the boundary outside
        return (abs(s - 0.5) <= 0.5 + margin) & (self.periodic | (abs(t - 0.5) <= 0.5 + margin))


DISK, RING, SQUARE, SEGMENT = Cell(Across.PERIODIC, 2), Cell(Across.PERIODIC), Cell(Across.BOUNDED), Cell(Across.ABSENT)
