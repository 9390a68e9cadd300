"""The reference cell, of which every domain is an image. It is a product of two axes, with the coordinates t and s.

| Cell     | t      | s      | Domains                           |
|----------|--------|--------|-----------------------------------|
| DISK     | Angle  | Radius | ellipses, stars                   |
| RING     | Angle  | Line   | annuli                            |
| CYLINDER | Angle  | Line   | rectangles that are periodic in x |
| CIRCLE   | Angle  | Absent | periodic intervals                |
| SQUARE   | Line   | Line   | rectangles                        |
| SEGMENT  | Absent | Line   | intervals                         |
| MERIDIAN | Polar  | Radius | spheroids                         |
| `Radial` | Sphere | Radius | balls                             |

A problem whose data jump or have a kink cuts the axes of its domain's cell into `Pieces`.

What a cell adds to its axes is how a symmetry moves them. Throughout the package, "along" means in s, and "across"
means in t. Resolutions, and the indices of arrays, have t first. Functions of a point take s first.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import GOLDEN_FRACTION, TINY, Array
from ..axes.absent import Absent
from ..axes.axis import Axis, Move
from ..axes.fourier import TURN, Angle
from ..axes.pieces import Pieces
from ..axes.polar import Polar
from ..axes.polynomial import Line, Radius
from .elements import IDENTITY, GroupElement

Resolution = tuple[int, int]  # the highest term M in t, and N in s

_TERMS = np.arange(24)  # that choose among the images of a function
_FIRST_SCATTERED = 0.21  # of the way across, so that scattered points start on no mirror line


class Side(NamedTuple):
    """A side of the cell, on which one coordinate is fixed."""

    axis: int  # which one: 0 for t, and 1 for s, as in the arrays of values
    end: int  # its value, 0 or 1

    def lines(self, along: Array) -> tuple[Array, Array]:
        """The lines of s and of t whose grid is these points of the side."""
        fixed = np.full(1, float(self.end))
        return (fixed, along) if self.axis else (along, fixed)

    def points(self, along: Array) -> tuple[Array, Array]:
        """(s, t) on the side, given the coordinate that varies along it."""
        fixed = np.full(along.shape, float(self.end))
        return (fixed, along) if self.axis else (along, fixed)


def distance_from(sides: Sequence[Side], s: Array, t: Array) -> Array:
    """A smooth stand-in for the distance to the nearest of these sides, from 0 to 1. It is 1 if there are none."""
    product = np.ones(np.broadcast(s, t).shape)
    for side in sides:
        has_opposite = Side(side.axis, 1 - side.end) in sides
        product = product * abs((s if side.axis else t) - side.end) * (2 if has_opposite else 1)
    return product


class Action(NamedTuple):
    """What a symmetry does to a cell: it may swap the two axes, and then it moves each."""

    swaps: bool
    moves: tuple[Move, Move]


@dataclass(frozen=True)
class Cell:
    """What is said here of symmetry holds for a round cell, whose t is the direction from its middle.

    Attributes
    ----------
    preference
        Weights for the first coefficients of a function. Of its images, the one with the greatest weighted sum stands
        for its orbit. They are irregular, so that images seldom tie, and they prefer a positive u with its weight
        towards the front. Stored solutions and the names of branches depend on them.
    front
        The direction t that a picture shows best.
    poles
        The directions of its axis of revolution, if it has one. Every function is even about that line.
    """

    across: Axis
    along: Axis
    preference: ClassVar[Array] = np.outer(0.9**_TERMS * np.exp(-0.01j * _TERMS), [1, -0.11, 0.013])
    front: ClassVar = 0.0
    poles: ClassVar[tuple[float, ...]] = ()

    @cached_property
    def axes(self) -> tuple[Axis, Axis]:
        return self.across, self.along

    @cached_property
    def variables(self) -> int:
        """The number of coordinates on which a function depends."""
        return sum(axis.length > 0 for axis in self.axes)

    def held(self, resolution: Sequence[int]) -> Resolution:
        """The resolution that a function has when this one is asked for. It is 0 for a coordinate that is absent."""
        return self.across.held(resolution[0]), self.along.held(resolution[1])

    # Pieces

    @cached_property
    def whole(self) -> "Cell":
        """The same cell with no axis cut into pieces, as a domain has it."""
        is_whole = all(axis.whole is axis for axis in self.axes)
        return self if is_whole else self.with_axes(self.across.whole, self.along.whole)

    def with_axes(self, across: Axis, along: Axis) -> "Cell":
        return type(self)(across, along)

    @cached_property
    def pieces(self) -> str:
        """The knots and the paces of each axis that is cut, as JSON. It is empty if none is."""
        axes = zip("ts", self.axes, strict=True)
        cut = {name: {"knots": axis.knots, "paces": axis.paces} for name, axis in axes if isinstance(axis, Pieces)}
        return json.dumps(cut) if cut else ""

    def with_pieces(self, pieces: str) -> "Cell":
        """The same cell, cut as `pieces` says."""
        cut, axes = json.loads(pieces or "{}"), dict(zip("ts", self.whole.axes, strict=True))
        for name, each in cut.items():
            axes[name] = Pieces(axes[name], tuple(each["knots"]), tuple(each["paces"]))
        return self.with_axes(*axes.values()) if cut else self.whole

    def can_be_cut(self, axis: int) -> bool:
        """The direction from the middle of a round cell cannot, since the functions round its pole need their modes."""
        return axis == 1

    # Points

    def scattered(self, count: int) -> tuple[Array, Array]:
        """Points (s, t) that fill the cell, more densely near its sides, and lie on no grid."""
        s = self.along.scattered((np.arange(count) + 3 / 2) / (count + 2))
        return s, self.across.scattered((np.arange(count) * GOLDEN_FRACTION + _FIRST_SCATTERED) % 1)

    def grid(self, along: int, across: int) -> tuple[Array, Array]:
        """Lines of s and of t that include the sides. A single variable has the larger of the two counts."""
        if self.variables == 1:
            along = across = max(along, across)
        return self.along.line(along), self.across.line(across)

    def contains(self, s: Array, t: Array) -> Array:
        return self.along.contains(s) & self.across.contains(t)

    def folded(self, s: Array, t: Array) -> tuple[Array, Array]:
        """Points that have passed a side are reflected in it."""
        return self.along.folded(s), self.across.folded(t)

    # Symmetry

    @property
    def symmetries(self) -> list[GroupElement]:
        """All that keep the sign of u. If t is periodic, each stands for itself followed by any turn."""
        return [IDENTITY, GroupElement(0.0, mirror=True)]

    def action(self, element: GroupElement) -> Action:
        return Action(False, (Move(element.mirror, element.angle), Move(element.flip)))

    def point(self, rho: Array | float, theta: Array | float) -> tuple[Array, Array]:
        """(s, t) in polar coordinates of the cell, in which turns and mirrors act on the direction `theta` alone."""
        rho, theta = np.broadcast_arrays(rho, theta)
        return rho, theta

    def polar(self, s: Array, t: Array) -> tuple[Array, Array]:
        """The inverse of `point`."""
        return s, t

    def from_middle(self, fraction: float, theta: float) -> tuple[Array, Array]:
        """(s, t) at this fraction of the way from the middle to the boundary. The fraction may have either sign."""
        return self.point(abs(fraction), theta)


class Tube(Cell):
    """Its angle stands for x, between periodic sides. So its turns are shifts, and its middle is the line s = 1/2."""

    preference, front = Cell.preference * (-1.0) ** _TERMS[:, None], np.pi  # the middle of the period

    def can_be_cut(self, axis: int) -> bool:
        return self.axes[axis].length > 0

    @property
    def symmetries(self) -> list[GroupElement]:
        flips = (False, True) if self.along.length else (False,)
        return [GroupElement(0.0, mirror, flip=flip) for flip in flips for mirror in (False, True)]

    def from_middle(self, fraction: float, theta: float) -> tuple[Array, Array]:
        return self.point((1 + fraction) / 2, theta)


class Box(Cell):
    """A square, which turns by right angles about its middle. A segment is its middle line, along theta = ±π/2."""

    preference = np.outer(0.61**_TERMS, 0.37**_TERMS)

    def can_be_cut(self, axis: int) -> bool:
        return self.axes[axis].length > 0

    @property
    def symmetries(self) -> list[GroupElement]:
        turns = 4 if self.across.length else 1
        return [GroupElement(k * TURN / turns, mirror) for mirror in (False, True) for k in range(turns)]

    def action(self, element: GroupElement) -> Action:
        return _action_on_square(element.angle, element.mirror)

    def point(self, rho: Array | float, theta: Array | float) -> tuple[Array, Array]:
        rho, theta = np.broadcast_arrays(rho, theta)
        cos, sin = np.cos(theta) * self.across.length, np.sin(theta)
        reach = rho / np.maximum(np.maximum(abs(cos), abs(sin)), TINY)
        return (1 + reach * sin) / 2, (1 + reach * cos) / 2 * self.across.length

    def polar(self, s: Array, t: Array) -> tuple[Array, Array]:
        sin, cos = 2 * s - 1, (2 * t - 1) * self.across.length
        return np.maximum(abs(sin), abs(cos)), np.arctan2(sin, cos)


@lru_cache(maxsize=64)
def _action_on_square(angle: float, mirror: bool) -> Action:
    """As a matrix on (t − 1/2, s − 1/2), the element has one entry ±1 in each row."""
    cos, sin = round(math.cos(angle)), round(math.sin(angle))
    determinant = -1 if mirror else 1
    in_t, in_s = (-determinant * sin, sin) if sin else (cos, determinant * cos)
    return Action(bool(sin), (Move(in_t < 0), Move(in_s < 0)))


class Meridian(Cell):
    """Half of a disk, which is turned about its straight side. The direction theta = 0 is that of the equator.

    Its one symmetry is the mirror in the equator. A turn would tilt the axis, and no function of the cell is the image.
    """

    preference = np.outer(0.61**_TERMS, [1, -0.11, 0.013])  # for a positive north
    poles = (np.pi / 2, -np.pi / 2)

    def action(self, element: GroupElement) -> Action:
        return Action(False, (Move(element.mirror), Move()))

    def point(self, rho: Array | float, theta: Array | float) -> tuple[Array, Array]:
        """The directions of the other half of the disk give their mirror images."""
        return super().point(rho, 1 / 2 + np.arctan2(np.sin(theta), abs(np.cos(theta))) / np.pi)

    def polar(self, s: Array, t: Array) -> tuple[Array, Array]:
        return s, np.pi * (t - 1 / 2)


class Radial(Cell):
    """The radius of a ball. Its functions have every turn and mirror already, so none of those counts."""

    preference = np.outer(0.61**_TERMS, (-0.95) ** _TERMS)  # for a positive centre

    @property
    def symmetries(self) -> list[GroupElement]:
        return [IDENTITY]

    def point(self, rho: Array | float, theta: Array | float) -> tuple[Array, Array]:
        return super().point(rho, np.zeros(np.shape(theta)))


DISK, RING = Cell(Angle(), Radius(2)), Cell(Angle(), Line())
CYLINDER, CIRCLE = Tube(Angle(), Line()), Tube(Angle(), Absent())
SQUARE, SEGMENT = Box(Line(), Line()), Box(Absent(), Line())
MERIDIAN = Meridian(Polar(), Radius(3))
