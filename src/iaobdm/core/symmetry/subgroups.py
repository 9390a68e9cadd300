"""The isotropy subgroup of a function, and the isotropy subgroups that a group has, up to conjugacy."""

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..domains.cell import TURN
from ..fields.field import Field
from .flips import FlipWith, kinds_beside
from .group import Group, GroupElement
from .isotropy import EVEN, NO_MIRROR, ODD, RADIAL, Isotropy

HIGHEST_ORDER = 24  # of the turns in any subgroup that is searched or counted
# An element keeps a solution if it changes it by less than this fraction. That is the residual of a solve, divided by
# the least eigenvalue of J″ that is not taken for zero.
SYMMETRIC = 1e-5
_MAIN_MODES = 0.05  # an eigenfunction's order of symmetry is read off the modes that hold all but this of its gradient
# Two constants are equal to this fraction of their size, or of so many units.
_SAME_CONSTANT, _LEAST_CONSTANT = 1e-9, 1e-3
_ORDERS_OF_A_TURN = range(1, 721)  # more than the detection of symmetries can find
_WHOLE_TURN = 1e-6  # a multiple of an angle is a whole turn if it comes this near
_EVENLY_SPACED = 0.1  # radians. The turns that keep a rough function are that uneven, and those of no group far more.
_AXIS_DIGITS, _OVER_THE_SEAM = 5, 1e-7  # axes are compared to these digits, and one just below a period counts as 0


def isotropy_of(group: Group, field: Field, tolerance: float = SYMMETRIC) -> Isotropy:
    """The subgroup that keeps a function, to this fraction of its variation. A constant's never changes the sign."""
    limit = tolerance * field.variation
    if field.is_constant:
        keeping = [each for each in group.elements if each.sign > 0]
        return _radial(keeping) if group.continuous else Isotropy.from_elements(keeping)
    if group.continuous and np.linalg.norm(field.coefficients[1:]) <= limit:
        isotropy = _radial([g for g in group.elements if g.flip and (group.image(field, g) - field).size <= limit])
    else:
        keeping = [each.element for each in sorted(group.alignments(field, field)) if each.distance <= limit]
        while len(keeping) > 1 and not _is_group(keeping):
            keeping.pop()  # some elements of a larger group have just passed the limit, and others have not
        isotropy = Isotropy.from_elements(keeping)
    if not isotropy.changes_sign:
        return isotropy
    offset = group.centre
    if group.period:  # a reflection and a shift make a reflection about a value that is half a period further on
        half = group.period / 2
        offset += half * round((field.mean - group.centre) / half)
    return replace(isotropy, offset=offset)


def _radial(keeping: list[GroupElement]) -> Isotropy:
    """The subgroup of all turns, with the flip among these elements if there is one."""
    return next((replace(RADIAL, flip=each.sign) for each in keeping if each.flip), RADIAL)


def _is_group(elements: list[GroupElement]) -> bool:
    """Whether they are the n turns by multiples of 2π/n, with no mirror or with n, and perhaps as many flips again."""
    unflipped = [each for each in elements if not each.flip]
    turns = [each.angle for each in unflipped if not each.mirror]
    are_even = all(abs(math.remainder(len(turns) * angle, TURN)) < _EVENLY_SPACED for angle in turns)
    has_mirrors_to_match = len(unflipped) in (len(turns), 2 * len(turns))
    return are_even and has_mirrors_to_match and len(elements) in (len(unflipped), 2 * len(unflipped))


def stabiliser(group: Group, field: Field) -> list[GroupElement]:
    """All the elements that keep a function, a constant too. For a radial one, each stands for itself and any turn."""
    if field.is_constant:
        limit = _SAME_CONSTANT * max(abs(field.mean), _LEAST_CONSTANT * group.units.unit)
        return [each for each in group.elements if abs(group.image(field, each).mean - field.mean) <= limit]
    isotropy = isotropy_of(group, field)
    if not isotropy.is_radial:
        return isotropy.elements
    return [each for each in group.elements if each.sign == (isotropy.flip if each.flip else 1)]


def highest_order_in(mode: Field) -> int:
    """The highest order of a turn that can keep an eigenfunction, or a branch that leaves along it."""
    return mode.sufficient_resolution(_MAIN_MODES)[0]


def isotropy_subgroups(group: Group, highest_order: int) -> list[Isotropy]:
    """One of each conjugacy class. A continuous group has infinitely many, and is listed up to `highest_order`."""
    subgroups = _of_continuous_group(group, highest_order) if group.continuous else _of_finite_group(group)
    offsets = [group.centre, group.centre + group.period / 2] if group.period else [group.centre]
    found = []
    for subgroup in subgroups:
        found += [replace(subgroup, offset=offset) for offset in offsets] if subgroup.changes_sign else [subgroup]
    return found


def _of_continuous_group(group: Group, highest_order: int) -> list[Isotropy]:
    subgroups = [RADIAL]
    for n in range(1, highest_order + 1):
        subgroups += [Isotropy(n, False, EVEN), Isotropy(n, False, NO_MIRROR)]
        if group.has_negation:
            subgroups += [Isotropy(2 * n, True, EVEN), Isotropy(n, False, ODD), Isotropy(2 * n, True, NO_MIRROR)]
    signs = [each.sign for each in group.elements if each.flip and not each.mirror]
    return subgroups + [
        replace(each, flip=sign, flip_with=kind)
        for each in subgroups
        for kind in kinds_beside(each.order, each.alternating, bool(each.mirror))
        for sign in signs
        if not (each.alternating and kind is FlipWith.MIRROR and sign < 0)  # that is a turned copy of the even one
    ]


def _of_finite_group(group: Group) -> list[Isotropy]:
    """Each is generated by one turn, at most one mirror, and at most one flip."""
    turns = [element for element in group.elements if not (element.mirror or element.flip)]
    mirrors = [element for element in group.elements if element.mirror and not element.flip]
    flips = [element for element in group.elements if element.flip]
    by_class = {}
    for turn in turns:
        order = next(k for k in _ORDERS_OF_A_TURN if abs(np.exp(1j * k * turn.angle) - 1) < _WHOLE_TURN)
        if turn.sign**order < 0:  # then it generates the negation, which only a constant has
            continue
        cyclic = [GroupElement(k * turn.angle, False, turn.sign**k) for k in range(order)]
        generated = [cyclic]
        for mirror in mirrors:
            coset = [GroupElement(mirror.angle + each.angle, True, mirror.sign * each.sign) for each in cyclic]
            generated.append(cyclic + coset)
        with_flips = ([*elements, *map(flip.after, elements)] for elements in generated for flip in flips)
        for subgroup in map(Isotropy.from_elements, [*generated, *filter(_is_closed, with_flips)]):
            by_class[conjugacy_class(group, subgroup)] = subgroup
    return list(by_class.values())


def _is_closed(elements: list[GroupElement]) -> bool:
    """Whether a subgroup, followed by a flip times each of its elements, is again a subgroup."""
    members, flip = {each._replace(angle=_rounded(each.angle)) for each in elements}, elements[-1]
    products = (each.after(flip) for each in elements)
    return all(each._replace(angle=_rounded(each.angle)) in members for each in products)


def _rounded(angle: float, period: float = TURN) -> float:
    return round((angle + _OVER_THE_SEAM) % period, _AXIS_DIGITS)


def subgroups_beside(group: Group, field: Field, highest_order: int) -> list[Isotropy]:
    """Those that a branch can have as it leaves this solution: the subgroups of its own, from the largest down."""
    own = isotropy_of(group, field)
    centre = field.mean if field.is_constant else own.offset
    own_group = Group(group.cell, tuple(stabiliser(group, field)), group.units, continuous=own.is_radial, centre=centre)
    return sorted(isotropy_subgroups(own_group, highest_order), key=lambda subgroup: -subgroup.size)


def conjugacy_class(group: Group, isotropy: Isotropy) -> Hashable:
    """A key that is the same for subgroups that the group maps onto each other: the kind, and the least axis."""
    if group.continuous or not isotropy.reverses_t:
        return isotropy.kind, 0.0
    between_like_axes = (TURN if isotropy.alternating else np.pi) / isotropy.order
    axes = [each.angle - isotropy.axis if each.mirror else each.angle + isotropy.axis for each in group.elements]
    return isotropy.kind, min(_rounded(axis, between_like_axes) for axis in axes)
