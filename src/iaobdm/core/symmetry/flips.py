"""The subgroups that turn a cylinder upside down. That *flip*, s → 1 − s, commutes with every turn and every mirror.

Half of the elements of such a subgroup do not flip, and they form a subgroup K. The other half is g·K for one element
g, whose square lies in K. So g can be taken to be one of three kinds.
"""

import math
from collections.abc import Sequence
from enum import IntEnum

from ..domains.cell import TURN
from .group import GroupElement, tidy_angle


class FlipWith(IntEnum):
    """What g does besides the flip. Files store these numbers."""

    NOTHING = 0  # the mirror in the middle line of the cylinder
    SHIFT = 1  # a glide: the turn by half of the least turn of K. That least turn must keep the sign of u.
    MIRROR = 2  # a half turn of the cylinder about a point. If K had a mirror, g could be of another kind.


def kinds_beside(order: int, alternating: bool, has_mirror: bool) -> list[FlipWith]:
    """Those that can join a subgroup K with these turns. The order 0 stands for every turn."""
    kinds = [FlipWith.NOTHING]
    if order and not alternating:
        kinds.append(FlipWith.SHIFT)
    if order and not has_mirror:
        kinds.append(FlipWith.MIRROR)
    return kinds


def generator_among(flips: Sequence[GroupElement], order: int) -> tuple[GroupElement, FlipWith]:
    """The g among the flips of a finite subgroup, whose K has turns of this order. Their angles may be rough."""
    if turns := [each for each in flips if not each.mirror]:
        least = min(turns, key=lambda each: abs(math.remainder(each.angle, TURN)))
        is_glide = abs(math.remainder(least.angle, TURN)) > TURN / order / 4
        return least, FlipWith.SHIFT if is_glide else FlipWith.NOTHING
    return min(flips, key=lambda each: (-each.sign, tidy_angle(each.angle))), FlipWith.MIRROR


def in_words(sign: int, kind: FlipWith) -> str:
    parity = "even" if sign > 0 else "odd"
    return {
        FlipWith.NOTHING: f"{parity} in y",
        FlipWith.SHIFT: f"{parity} glide",
        FlipWith.MIRROR: f"{parity} about a point",
    }[kind]
