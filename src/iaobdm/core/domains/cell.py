"""The reference cell, of which every domain is an image. Its coordinates are (s, t), and s runs from 0 to 1.

| Cell     | t           | s = 0 is | Domains                           |
|----------|-------------|----------|-----------------------------------|
| DISK     | an angle    | a pole   | ellipses, stars                   |
| RING     | an angle    | a side   | annuli                            |
| CYLINDER | an angle    | a side   | rectangles that are periodic in x |
| CIRCLE   | an angle    | absent   | periodic intervals                |
| SQUARE   | from 0 to 1 | a side   | rectangles                        |
| SEGMENT  | absent      | a side   | intervals                         |
|          | absent      | a pole   | the radius of a ball              |

Throughout the package, "along" means in s, and "across" means in t.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array

TURN = 2 * np.pi
GOLDEN_FRACTION = 0.3819660112501051  # (3 − √5)/2. Its multiples fill [0, 1) evenly, and lie on no regular grid.

_MARGIN = 1e-9  # so that rounding puts no point of the boundary outside
_FIRST_SCATTERED, _OFF_THE_SIDES = 0.21, 0.01  # scattered points start on no mirror line, and keep off the corners


class Across(Enum):
    """What t is."""

    PERIODIC = auto()
    BOUNDED = auto()
    ABSENT = auto()


class Side(NamedTuple):
    """A side of the cell, on which one coordinate is fixed."""

    axis: int  # which one: 0 for t, and 1 for s, as in the arrays of values
    end: int  # its value, 0 or 1

    def lines(self, along: Array) -> tuple[Array, Array]:
        """The lines of s and of t whose grid is these points of the side."""
        fixed = np.full(1, float(self.end))
        return (fixed, along) if self.axis else (along, fixed)


@dataclass(frozen=True)
class Cell:
    """If s = 0 is one point, `pole` is the dimension of the space round it. If s = 0 is a side, `pole` is 0.

    A periodic cell is `straight` if its angle stands for x, and not for a direction in the plane.
    """

    across: Across
    pole: int = 0
    straight: bool = False
    has_s: bool = True

    @property
    def periodic(self) -> bool:
        return self.across is Across.PERIODIC

    @property
    def round(self) -> bool:
        """Whether t goes round the middle of the domain."""
        return self.periodic and not self.straight

    @property
    def has_t(self) -> bool:
        return self.across is not Across.ABSENT

    @property
    def planar(self) -> bool:
        return self.has_t and self.has_s

    def held(self, resolution: Sequence[int]) -> tuple[int, int]:
        """A resolution in t and in s, with 0 for a coordinate that is absent."""
        modes = resolution[0] if self.has_t else 0
        degree = resolution[1] if self.has_s else 0
        return modes, degree

    @property
    def spherical(self) -> bool:
        """Whether its functions are the radial ones of a ball, whose other functions are left out."""
        return bool(self.pole) and not self.planar

    def harmonics(self) -> Iterable[int]:
        """The degrees of the spherical harmonics that multiply its functions. In one dimension those are 1 and x."""
        if not self.spherical:
            return range(1)
        return itertools.count() if self.pole > 1 else range(2)

    @property
    def t_range(self) -> float:
        """t runs from 0 to this."""
        if self.periodic:
            return TURN
        return 1.0 if self.planar else 0.0

    @property
    def width(self) -> float:
        """The weight of all t together, in an integral. For a ball, it is the area of the unit sphere."""
        if self.pole:
            return 2 * math.pi ** (self.pole / 2) / math.gamma(self.pole / 2)
        return TURN if self.periodic else 1.0

    def point(self, rho: Array | float, theta: Array | float) -> tuple[Array, Array]:
        """(s, t) at the fraction `rho` of the way out from the middle of the cell, in the direction `theta`.

        Symmetries act on that direction alone. A segment lies along theta = ±π/2.
        """
        rho, theta = np.broadcast_arrays(rho, theta)
        if self.periodic:
            return rho, theta
        if self.pole:
            return rho, np.zeros(theta.shape)
        cos, sin = np.cos(theta) * self.t_range, np.sin(theta)
        reach = rho / np.maximum(np.maximum(abs(cos), abs(sin)), TINY)
        return (1 + reach * sin) / 2, (1 + reach * cos) / 2 * self.t_range

    def polar(self, s: Array, t: Array) -> tuple[Array, Array]:
        """The inverse of `point`."""
        if self.periodic or self.pole:
            return s, t
        sin, cos = 2 * s - 1, (2 * t - 1) * self.t_range
        return np.maximum(abs(sin), abs(cos)), np.arctan2(sin, cos)

    def scattered(self, count: int) -> tuple[Array, Array]:
        """Points that fill the cell, more densely near its sides, and lie on no grid."""
        s = _crowded((np.arange(count) + 3 / 2) / (count + 2))
        spread = (np.arange(count) * GOLDEN_FRACTION + _FIRST_SCATTERED) % 1
        if not self.periodic:
            spread = _OFF_THE_SIDES + (1 - 2 * _OFF_THE_SIDES) * _crowded(spread)
        return s, self.t_range * spread

    def grid(self, along: int, across: int) -> tuple[Array, Array]:
        """Lines of s and of t that include the sides, and crowd towards them. An angle has both 0 and 2π.

        A circle has the larger of the two counts.
        """
        if not self.has_s:
            return np.zeros(1), np.linspace(0, TURN, max(along, across))
        s = _crowded(np.linspace(0, 1, along))
        if self.periodic:
            return s, np.linspace(0, TURN, across)
        return s, _crowded(np.linspace(0, 1, across)) if self.planar else np.zeros(1)

    def on_side(self, side: Side, along: Array) -> tuple[Array, Array]:
        """(s, t) on a side, given the coordinate that varies along it."""
        fixed = np.full(along.shape, float(side.end))
        return (fixed, along) if side.axis else (along, fixed)

    def contains(self, s: Array, t: Array) -> Array:
        return (abs(s - 1 / 2) <= 1 / 2 + _MARGIN) & (self.periodic | (abs(t - 1 / 2) <= 1 / 2 + _MARGIN))


def _crowded(even: Array) -> Array:
    """Even points of [0, 1] become Chebyshev's, which crowd towards the ends as the zeros of polynomials do."""
    return np.sin(np.pi / 2 * even) ** 2


DISK = Cell(Across.PERIODIC, pole=2)
RING = Cell(Across.PERIODIC)
CYLINDER = Cell(Across.PERIODIC, straight=True)
CIRCLE = Cell(Across.PERIODIC, straight=True, has_s=False)
SQUARE = Cell(Across.BOUNDED)
SEGMENT = Cell(Across.ABSENT)
