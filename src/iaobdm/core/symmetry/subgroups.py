"""The isotropy subgroup of a function, and the isotropy subgroups that a group has, up to conjugacy."""

from collections.abc import Hashable, Iterator
from functools import lru_cache

import numpy as np

from ..axes.fourier import TURN
from ..fields.elements import NEGATION, GroupElement
from ..fields.field import Field
from ..precision import SYMMETRIC
from .group import Group
from .isotropy import RADIAL, TRIVIAL, Isotropy, from_elements, generated_by, radial

HIGHEST_ORDER = 24  # of the turns in any subgroup that is searched or counted
_MAIN_MODES = 0.05  # an eigenfunction's order of symmetry is read off the modes that hold all but this of its gradient


def isotropy_of(group: Group, field: Field, tolerance: float = SYMMETRIC) -> Isotropy:
    """The subgroup that keeps a function, to this fraction of its variation. A constant's never changes the sign."""
    limit = tolerance * field.variation
    if field.is_constant:
        keeping = [each for each in group.elements if each.sign > 0]
        return radial(keeping) if group.continuous else from_elements(keeping) or TRIVIAL
    if group.continuous and is_radial(field, tolerance):
        isotropy = radial(g for g in group.elements if g.flip and (group.image(field, g) - field).size <= limit)
    else:
        near = [each for each in group.alignments(field, field) if each.distance <= limit]
        keeping = [each.element for each in sorted(near)]
        # Some elements of a larger group may have just passed the limit while others have not, so the worst give way.
        subgroups = (from_elements(keeping[:count]) for count in range(len(keeping), 1, -1))
        isotropy = next(filter(None, subgroups), TRIVIAL)
    offset = group.centre
    if group.period:  # a reflection and a shift make a reflection about a value that is half a period further on
        half = group.period / 2
        offset += half * round((field.mean - group.centre) / half)
    return isotropy.about(offset)


def is_radial(field: Field, tolerance: float = SYMMETRIC) -> bool:
    """Whether it is free of t, to this fraction of its variation."""
    return field.is_constant or bool(np.linalg.norm(field.coefficients[1:]) <= tolerance * field.variation)


def free_turns(group: Group, isotropy: Isotropy, field: Field) -> int:
    """The dimension of a solution's orbit, and so the number of zero eigenvalues that symmetry gives J″.

    It is 1 for a circle of turned copies. In a ball, the axis of a solution can point anywhere on a sphere, so it is 2.
    """
    return 2 if group.tilts and not is_radial(field) else int(isotropy.turns_freely(group))


def stabiliser(group: Group, field: Field) -> Group:
    """All that keeps a function, as a group of its own. Unlike its isotropy, a constant's may change the sign of u."""
    if field.is_constant:
        limit = group.units.error_of_a_constant(field.mean)
        keeping = tuple(each for each in group.elements if abs(group.image(field, each).mean - field.mean) <= limit)
        return Group(group.cell, keeping, group.units, group.continuous, centre=field.mean)
    own = isotropy_of(group, field)
    return Group(group.cell, own.elements, group.units, own.is_radial, centre=own.offset)


def highest_order_in(mode: Field) -> int:
    """The highest order of a turn that can keep an eigenfunction, or a branch that leaves along it."""
    return mode.sufficient_resolution(_MAIN_MODES)[0]


def main_order_of(mode: Field) -> int:
    """The m of an eigenfunction that has the factor cos(mt + phase), as those of a radial function have."""
    return int(np.linalg.norm(mode.coefficients, axis=1).argmax())


@lru_cache(maxsize=256)
def isotropy_subgroups(group: Group, highest_order: int) -> list[Isotropy]:
    """One of each conjugacy class. A continuous group has infinitely many, and is listed up to `highest_order`.

    The side branches at a multiple branch point are lettered in this order, so it must not change.
    """
    generated = _of_continuous_group(group, highest_order) if group.continuous else _of_finite_group(group)
    plain = [each for each in generated if NEGATION not in each]  # which only a constant has
    with_flips = (larger for each in plain for larger in _with_a_flip(group, each) if NEGATION not in larger)
    by_class = {conjugacy_class(group, each): each for each in [*plain, *with_flips]}
    offsets = [group.centre, group.centre + group.period / 2] if group.period else [group.centre]
    return list(dict.fromkeys(each.about(offset) for each in by_class.values() for offset in offsets))


def _of_continuous_group(group: Group, highest_order: int) -> Iterator[Isotropy]:
    """Those with no flip. Every mirror line can be turned onto the x axis."""
    even, odd = GroupElement(0.0, True), GroupElement(0.0, True, -1)
    yield RADIAL
    for n in range(1, highest_order + 1):
        turn, alternating = GroupElement(TURN / n), GroupElement(np.pi / n, False, -1)
        yield from (generated_by(turn, even), generated_by(turn))
        if group.has_negation:
            yield from (generated_by(alternating, even), generated_by(turn, odd), generated_by(alternating))


def _of_finite_group(group: Group) -> Iterator[Isotropy]:
    """Those with no flip. Each is generated by one turn, and at most one mirror."""
    mirrors = [each for each in group.elements if each.mirror and not each.flip]
    for turn in (each for each in group.elements if each.is_turn):
        yield generated_by(turn)
        yield from (generated_by(turn, mirror) for mirror in mirrors)


def _with_a_flip(group: Group, subgroup: Isotropy) -> Iterator[Isotropy]:
    """The subgroups whose elements with no flip are just these."""
    flips = [each for each in group.elements if each.flip]
    if subgroup.is_radial:
        yield from (radial([flip]) for flip in flips)
        return
    if group.continuous:  # the square of a flip must lie in the subgroup, which leaves a glide as the only further one
        flips += [each._replace(angle=np.pi / subgroup.order) for each in flips if not each.mirror]
    yield from filter(None, (from_elements([*subgroup.elements, *map(g.after, subgroup.elements)]) for g in flips))


def subgroups_beside(group: Group, field: Field, highest_order: int) -> list[Isotropy]:
    """Those that a branch can have as it leaves this solution: the subgroups of its own, from the largest down."""
    return sorted(isotropy_subgroups(stabiliser(group, field), highest_order), key=lambda subgroup: -subgroup.size)


def conjugacy_class(group: Group, isotropy: Isotropy) -> Hashable:
    """A key that is the same for subgroups that the group maps onto each other: the kind, and the least axis."""
    if group.continuous or not isotropy.mirrors:
        return isotropy.kind, 0.0
    mirror, repeats = isotropy.mirrors[0], len(isotropy.lines_like_axis) // 2  # such a mirror recurs so often in a turn
    angles = (repeats * mirror.seen_from(each).angle for each in group.elements)
    return isotropy.kind, min(GroupElement(angle).key.angle for angle in angles)
