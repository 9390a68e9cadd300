"""A subgroup as users read it, and as files store it: by a turn, a mirror and a flip that generate it."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..axes.fourier import TURN
from ..fields.cell import SEGMENT, SQUARE, Radial, Tube
from ..fields.elements import GroupElement
from .group import Group
from .isotropy import Isotropy, generated_by, radial

EVEN, ODD, NEITHER = 1, -1, 0
NO_SYMMETRY = "none"  # the label of a function that only the identity keeps


class FlipWith(IntEnum):
    """What an element that turns a cylinder upside down does besides. Files store these numbers.

    The flips of a subgroup are g·K, where K is the subgroup of its other elements. The square of g lies in K, so g can
    be taken to be one of three kinds.
    """

    NOTHING = 0  # the mirror in the middle line of the cylinder
    SHIFT = 1  # a glide: the turn by half of the least turn of K
    MIRROR = 2  # a half turn of the cylinder about a point


class Generators(NamedTuple):
    """Those of a subgroup.

    Attributes
    ----------
    order, alternating, axis, offset
        As for `Isotropy`.
    mirror
        Whether u − offset is EVEN or ODD about the axis, or NEITHER. A radial subgroup does not name its mirrors.
    flip, flip_with
        The same under g, and its kind.
    """

    order: int
    alternating: bool
    mirror: int
    axis: float
    offset: float
    flip: int = NEITHER
    flip_with: int = FlipWith.NOTHING

    @staticmethod
    def of(subgroup: Isotropy) -> "Generators":
        mirror = next((each.sign for each in subgroup.mirrors if not (each.flip or subgroup.is_radial)), NEITHER)
        without_flip = Generators(subgroup.order, subgroup.alternating, mirror, subgroup.axis, subgroup.offset)
        g = next((each for each in subgroup.elements if each.flip), None)  # the order of the elements puts it first
        if g is None:
            return without_flip
        if g.mirror:
            return without_flip._replace(flip=g.sign, flip_with=FlipWith.MIRROR)
        return without_flip._replace(flip=g.sign, flip_with=FlipWith.SHIFT if g.angle else FlipWith.NOTHING)

    @property
    def subgroup(self) -> Isotropy:
        elements = []
        if self.mirror:
            elements.append(GroupElement(2 * self.axis, True, self.mirror))
        if self.flip and self.flip_with == FlipWith.MIRROR:
            elements.append(GroupElement(2 * self.axis, True, self.flip, flip=True))
        elif self.flip:
            angle = np.pi / self.order if self.flip_with == FlipWith.SHIFT else 0.0
            elements.append(GroupElement(angle, False, self.flip, flip=True))
        if self.order == 0:
            return radial(elements).about(self.offset)
        turn = GroupElement(TURN / self.order, False, -1 if self.alternating else 1)
        return generated_by(turn, *elements).about(self.offset)

    @property
    def name(self) -> str:
        """That of its turns and mirrors in the plane."""
        if self.order == 0:
            return "radial"
        if self.order == 1 and not self.mirror:
            return NO_SYMMETRY
        name = f"D{self.order}" if self.mirror else f"C{self.order}"
        if self.alternating:
            return f"{name} alternating"
        return f"{name} odd" if self.mirror == ODD else name


def label(subgroup: Isotropy, group: Group) -> str:
    """The name, with the axis where that tells two subgroups of the group apart."""
    own = Generators.of(subgroup)
    if isinstance(group.cell, Radial):
        return "radial"
    if group.cell == SEGMENT:
        return {EVEN: "even", ODD: "odd", NEITHER: NO_SYMMETRY}[own.mirror]
    if group.cell.poles:
        return {EVEN: "even in z", ODD: "odd in z", NEITHER: "axisymmetric"}[own.mirror]
    if isinstance(group.cell, Tube):
        return _label_with_periodic_sides(own, has_axis=bool(subgroup.mirrors) and not group.continuous)
    degrees = round(math.degrees(own.axis), 1)
    along_diagonals = own.order == 2 and degrees % 90 != 0 and group.cell == SQUARE
    axis_matters = own.order == 1 or own.alternating or along_diagonals
    if group.continuous or not (own.mirror and axis_matters):
        return own.name
    axis = {0.0: "x", 90.0: "y"}.get(degrees, f"{degrees:g} deg")
    return f"{own.name}, axis {axis}"


def _label_with_periodic_sides(own: Generators, has_axis: bool) -> str:
    words = []
    if own.order == 0:
        words.append("uniform in x")
    elif own.order > 1 or own.mirror:
        words.append(own.name)
    if own.flip:
        kind = {FlipWith.NOTHING: "in y", FlipWith.SHIFT: "glide", FlipWith.MIRROR: "about a point"}
        words.append(f"{'even' if own.flip == EVEN else 'odd'} {kind[FlipWith(own.flip_with)]}")
    if has_axis:
        words.append(f"axis at {own.axis / TURN:.3g} of the period")
    return ", ".join(words) or NO_SYMMETRY
