"""Where a side branch runs into its parent, which has more symmetry or is a constant.

At a pitchfork, the part of u that breaks the parent's symmetry g, which is u − g·u, passes through zero and changes its
sign. The point is singular for the side branch, but regular for the parent within its own subspace. So it is recognised
on the one, and located on the other.
"""

from typing import NamedTuple

import numpy as np

from ..core.fields.elements import GroupElement
from ..core.fields.field import Field
from ..core.precision import SYMMETRIC
from ..core.solutions.constants import nearest_constant
from ..core.symmetry.group import Alignment
from .arc import Arc

# If the step passes a point that g keeps, u − g·u in its middle is at most twice the change of u over the step.
_WITHIN_REACH = 2.5
_THROUGH_ZERO = 0.05  # the line from its first value to its last must pass zero this nearly, relative to their sizes
_NEARLY_FLAT = 0.03  # of the change of u over the step: what the cubic leaves of the variation, at a constant
_ALL_BUT_GONE = 0.2  # of the variation, in one step. A step that is a third longer then passes the constant.
NEARLY_SYMMETRIC = 1e-3  # the mean of u and g·u has only g exactly. The parent's other symmetries hold to this.


class Parent(NamedTuple):
    """The fraction of a step at which it meets a parent, and the function there, roughly."""

    fraction: float
    field: Field


def _change_over(arc: Arc) -> float:
    return (arc.field(1.0) - arc.field(0.0)).size


def ends_beside_constant(arc: Arc) -> bool:
    """Whether a step has all but ended on a constant, where the corrector cannot tell the two branches apart."""
    before, after = arc.first.solution.field, arc.second.solution.field
    return after.variation < _ALL_BUT_GONE * before.variation


def symmetric_point(arc: Arc) -> Parent | None:
    """If u − g·u changes its sign in this step for some g, the function there, which g keeps."""
    group, isotropy = arc.curve.family.group, arc.curve.space.isotropy
    first, middle, last, change = arc.field(0.0), arc.field(1 / 2), arc.field(1.0), _change_over(arc)
    candidates = group.alignments(middle, middle)
    if isotropy.turns_freely(group):
        # Near a radial function, the turn that reverses the rest is the worst alignment and not one of the best.
        turn = GroupElement(np.pi / isotropy.order)
        candidates.append(Alignment((middle - group.image(middle, turn)).size, turn))
    for distance, g in candidates:
        if not distance < _WITHIN_REACH * change or g in isotropy:
            continue
        before, after = first - group.image(first, g), last - group.image(last, g)
        total = before.size + after.size
        if _are_opposite(before, after) and min(before.size, after.size) > SYMMETRIC * change:
            fraction = before.size / total
            there = arc.field(fraction)
            image = group.image(there, g)
            if (there - image).size < _THROUGH_ZERO * total:
                return Parent(fraction, (there + image) * (1 / 2))
    return None


def constant_point(arc: Arc) -> Parent | None:
    """The same, if it is u less its mean that changes its sign. That needs no symmetry of the group."""
    before, after = (field - field.mean for field in (arc.field(0.0), arc.field(1.0)))
    if not _are_opposite(before, after) or min(before.size, after.size) <= SYMMETRIC * _change_over(arc):
        return None
    fraction = before.size / (before.size + after.size)
    return Parent(fraction, arc.field(fraction))


def _are_opposite(before: Field, after: Field) -> bool:
    return (before + after).size < _THROUGH_ZERO * (before.size + after.size) + abs(before.size - after.size)


def turning_point(arc: Arc) -> Parent:
    """The same for any other hidden symmetry. The side branch turns back just where it meets its parent."""
    fraction = arc.turning_fraction()
    return Parent(fraction, arc.field(fraction))


def constant_near(arc: Arc, parent: Parent) -> Parent | None:
    """The constant solution that a function of this step stands for, if it does."""
    (fraction, field), change = parent, _change_over(arc)
    if field.variation > _NEARLY_FLAT * change:
        return None
    value = nearest_constant(arc.curve.problem(arc(fraction)), field.mean)
    if value is None or abs(value - field.mean) > change:
        return None
    return Parent(fraction, Field.constant(field.cell, value))
