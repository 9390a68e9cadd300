"""The symmetries that a reference cell can have. They all lie in one group, whatever the cell."""

import math
from typing import NamedTuple

from ..arrays import Array
from ..axes.fourier import TURN
from ..precision import SYMMETRIC

_ROUND_ANGLES = 720  # to the turn: the half degrees, which hold every common mirror line
_NEARLY_ROUND = 1e-6  # of a half degree. Angles come from Newton's method, and are far better than this.
_KEYS_TO_A_TURN = 2**20  # a power of two, so that no simple fraction of a turn lies halfway between two keys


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
        has_same_angle = up_to_a_turn or abs(math.remainder(self.angle - other.angle, TURN)) < 10 * SYMMETRIC
        return has_same_angle and self[1:] == other[1:]

    def preimage(self, theta: Array) -> Array:
        """The direction from the middle of the cell that this element takes to `theta`."""
        return self.angle - theta if self.mirror else theta - self.angle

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
