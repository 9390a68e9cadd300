"""The symmetry group: turns and mirrors of the cell, each perhaps with a change of the sign of u, and shifts of u."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..domains.cell import TURN, Cell
from ..fields.field import Field
from ..units import Units
from .overlaps import overlaps

_ROUND_ANGLES = 720  # to the turn: the half degrees, which hold every common mirror line
_NEARLY_ROUND = 1e-6  # of a half degree. Angles come from Newton's method, and are far better than this.
_SAME_ANGLE = 1e-4  # radians: far above the error of an axis, and far below the angle between two mirror lines
_KEYS_TO_A_TURN = 2**20  # a power of two, so that no simple fraction of a turn lies halfway between two keys
_TIE = 1e-9  # of a period. A mean that is half a period from its target is always shifted upwards, despite rounding.


class GroupElement(NamedTuple):
    """A turn of the cell by `angle`, or its mirror in the line at half that angle.

    If `sign` is −1, it also reflects u about the group's centre. With `flip`, it also turns a cylinder upside down.
    """

    angle: float
    mirror: bool = False
    sign: int = 1
    flip: bool = False

    @property
    def is_turn(self) -> bool:
        return not (self.mirror or self.flip)

    @property
    def key(self) -> "GroupElement":
        """The same with its angle rounded, so that two computed copies of one element are equal."""
        steps = round(self.angle / TURN * _KEYS_TO_A_TURN) % _KEYS_TO_A_TURN
        return GroupElement(steps * TURN / _KEYS_TO_A_TURN, self.mirror, self.sign, self.flip)

    def is_like(self, other: "GroupElement", up_to_a_turn: bool = False) -> bool:
        """Whether the two are the same element, to the accuracy of an axis that is read off a solution."""
        has_same_angle = up_to_a_turn or abs(math.remainder(self.angle - other.angle, TURN)) < _SAME_ANGLE
        return has_same_angle and self[1:] == other[1:]

    def preimage(self, theta: Array) -> Array:
        """The direction from the middle of the cell that this element takes to `theta`."""
        return self.angle - theta if self.mirror else theta - self.angle

    def apply(self, field: Field) -> Field:
        """The linear action, which reflects u about 0. It suits differences of solutions, such as eigenfunctions."""
        return (field.flipped() if self.flip else field).mapped(self.angle, self.mirror) * self.sign

    def after(self, first: "GroupElement") -> "GroupElement":
        angle = self.angle - first.angle if self.mirror else self.angle + first.angle
        return GroupElement(angle, self.mirror != first.mirror, self.sign * first.sign, self.flip != first.flip)

    def seen_from(self, other: "GroupElement") -> "GroupElement":
        """The conjugate other⁻¹·self·other. A turn by α moves a mirror's angle by 2α. A mirror reverses all angles."""
        angle = self.angle - 2 * other.angle if self.mirror else self.angle
        return self._replace(angle=-angle if other.mirror else angle)

    def after_turning_back(self, line: float) -> "GroupElement":
        """This mirror in the x axis, or this identity, after the turn that lays the direction `line` on that axis."""
        return self._replace(angle=line if self.mirror else -line)


IDENTITY, NEGATION = GroupElement(0.0), GroupElement(0.0, sign=-1)


def tidy_angle(angle: float) -> float:
    """The angle in [0, 2π), and exactly a round one if it is that but for rounding."""
    steps = float(angle) * _ROUND_ANGLES / TURN
    if abs(steps - round(steps)) < _NEARLY_ROUND:
        return round(steps) % _ROUND_ANGLES * TURN / _ROUND_ANGLES
    return float(angle) % TURN


class Alignment(NamedTuple):
    """An element, and the distance from its image of one function to another."""

    distance: float
    element: GroupElement


@dataclass(frozen=True)
class Group:
    """The symmetries of a problem.

    Attributes
    ----------
    elements
        All of them but for shifts of u. If the group is `continuous`, each stands for itself followed by any turn.
    units
        Those of the problem, in which two constants are compared.
    centre
        The c of the reflection u → 2c − u.
    period
        The p of the shifts u → u + p, if those are symmetries.
    """

    cell: Cell
    elements: tuple[GroupElement, ...]
    units: Units
    continuous: bool = False
    centre: float = 0.0
    period: float | None = None

    def __contains__(self, element: GroupElement) -> bool:
        return any(element.is_like(own, up_to_a_turn=self.continuous) for own in self.elements)

    @property
    def changes_sign(self) -> bool:
        """Whether some element reflects u."""
        return any(element.sign < 0 for element in self.elements)

    @property
    def has_negation(self) -> bool:
        """Whether u may be reflected with no turn or mirror."""
        return NEGATION in self.elements

    def __str__(self) -> str:
        unflipped = [element for element in self.elements if not element.flip]
        if self.cell.spherical:
            parts = [f"O({self.cell.pole}), radial solutions only"]
        elif self.continuous:
            parts = ["O(2)"]
        else:
            turns = len({round(element.angle, 8) for element in unflipped if not element.mirror})
            parts = [f"D{turns}" if any(element.mirror for element in unflipped) else f"C{turns}"]
        if len(unflipped) < len(self.elements):
            has_plain_flip = GroupElement(0.0, flip=True) in self.elements
            parts.append("the mirror in y" if has_plain_flip else "the mirror in y together with a further move")
        if self.changes_sign:
            reflection = f"u -> {2 * self.centre:g} - u" if self.centre else "u -> -u"
            parts.append(reflection if self.has_negation else f"{reflection} together with some of its moves")
        if self.period:
            parts.append(f"u -> u + {self.period:.6g}")
        return "; ".join(parts)

    def image(self, field: Field, element: GroupElement, near: float | None = None) -> Field:
        """The image of a solution, shifted by whole periods so that its mean is closest to `near`, or to its own."""
        mean = self._mean_of_image(field.mean, element.sign, field.mean if near is None else near)
        return element.apply(field).with_mean(mean)

    def _mean_of_image(self, mean: float, sign: int, near: float) -> float:
        if sign < 0:
            mean = 2 * self.centre - mean
        if self.period:
            mean += self.period * math.floor((near - mean) / self.period + 1 / 2 + _TIE)
        return mean

    def alignments(self, field: Field, target: Field) -> list[Alignment]:
        """The distance from each image of `field` to `target`. Of a continuous group, each local minimum is listed.

        No image is formed. Apart from the means, ‖g·u − v‖² = ‖u‖² + ‖v‖² − 2·(g·u, v).
        """
        gap_of_means = {sign: self._mean_of_image(field.mean, sign, target.mean) - target.mean for sign in (1, -1)}
        squares = field.variation * field.variation + target.variation * target.variation
        found = []
        for twice_product, element in self._overlaps(field, target):
            gap = gap_of_means[element.sign]
            found.append(Alignment(math.sqrt(max(squares - twice_product + gap * gap, 0.0)), element))
        return found

    def _overlaps(self, field: Field, target: Field) -> list[tuple[float, GroupElement]]:
        """Twice the covariance of each image of `field` with `target`, and the element that gives it."""
        if self.cell.periodic:
            found = overlaps(field.coefficients, target.coefficients, self._as_table, self.continuous)
            return [(value, self.elements[k]._replace(angle=angle)) for k, angle, value in found]
        varying_part = target - target.mean
        maps = {(element.angle, element.mirror) for element in self.elements}
        unsigned = {each: 2 * field.mapped(*each).dot(varying_part) for each in maps}
        return [(element.sign * unsigned[element.angle, element.mirror], element) for element in self.elements]

    @cached_property
    def _as_table(self) -> Array:
        return np.array(self.elements, float)

    def distance(self, first: Field, second: Field) -> float:
        """The distance between two orbits, in the root mean square."""
        return min(each.distance for each in self.alignments(first, second))

    def nearest_image(self, field: Field, target: Field) -> Field:
        best = min(self.alignments(field, target), key=lambda each: each.distance)
        return self.image(field, best.element, target.mean)
