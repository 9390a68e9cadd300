"""An isotropy subgroup: its elements, and the projector on its fixed-point subspace, the functions that it keeps."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from ..axes.fourier import TURN
from ..fields.elements import IDENTITY, GroupElement, tidy_angle
from ..fields.field import Field
from .group import Group

# The angles of the elements that keep a rough function are this uneven, in radians after as many repeats as the
# subgroup has turns. Those that form no group are far more so.
_UNEVEN = 0.1


@dataclass(frozen=True, eq=False)
class Isotropy:
    """A subgroup. Make one with `generated_by` or `from_elements`. All else here is read off its elements.

    Attributes
    ----------
    elements
        The identity comes first. If the subgroup `is_radial` it holds every turn, and each element stands for itself
        followed by any turn.
    offset
        The value about which an element with the sign −1 reflects u.
    """

    elements: tuple[GroupElement, ...]
    is_radial: bool = False
    offset: float = 0.0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Isotropy) and self._as_tuple == other._as_tuple

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _as_tuple(self) -> tuple[Hashable, ...]:
        return self.elements, self.is_radial, self.offset

    @cached_property
    def _hash(self) -> int:
        """It is kept, since spaces and operators are looked up by their subgroup all the time."""
        return hash(self._as_tuple)

    def __contains__(self, element: GroupElement) -> bool:
        return any(element.is_like(own, up_to_a_turn=self.is_radial) for own in self.elements)

    def project(self, field: Field) -> Field:
        """The part of a function in the fixed-point subspace, under the linear action: the mean of its images."""
        if self.is_radial:
            field = field.truncated((0, field.resolution[1]))
        return sum((field.mapped(element) for element in self.elements[1:]), field) * (1 / len(self.elements))

    def share_of(self, field: Field) -> float:
        """The fraction of a function's square that this part has."""
        return (self.project(field).size / field.size) ** 2

    @property
    def size(self) -> float:
        """The number of its elements."""
        return math.inf if self.is_radial else len(self.elements)

    @cached_property
    def changes_sign(self) -> bool:
        """Whether some element changes the sign of u − offset."""
        return any(element.sign < 0 for element in self.elements)

    def about(self, offset: float) -> "Isotropy":
        """The same subgroup, with its changes of sign about this value."""
        return replace(self, offset=offset) if self.changes_sign else self

    # Its turns

    @cached_property
    def order(self) -> int:
        """The number of its turns, of which the least is by 2π/order. The order 0 stands for every turn."""
        return 0 if self.is_radial else sum(element.is_turn for element in self.elements)

    @cached_property
    def alternating(self) -> bool:
        """Whether its least turn changes the sign of u − offset."""
        return any(element.is_turn and element.sign < 0 for element in self.elements)

    def turns_freely(self, group: Group) -> bool:
        """Whether a solution with this isotropy lies on a circle of turned copies, which gives J″ a zero eigenvalue."""
        return group.continuous and not self.is_radial

    def with_finite_order(self, order: int) -> "Isotropy":
        """The part of a radial subgroup whose turns have this order."""
        return generated_by(GroupElement(TURN / order), *self.elements)

    # Its mirrors

    @cached_property
    def mirrors(self) -> list[GroupElement]:
        """The elements that reverse t. If there is one, a function cannot turn within the subspace."""
        return [element for element in self.elements if element.mirror]

    @property
    def without_mirrors(self) -> "Isotropy":
        return generated_by(*(each for each in self.elements if not each.mirror)).about(self.offset)

    @property
    def axis(self) -> float:
        """The direction of the line of its first mirror, which is an even one if there is one. Without any, 0."""
        return self.mirrors[0].angle / 2 if self.mirrors else 0.0

    @cached_property
    def mirror_lines(self) -> list[float]:
        """The directions of the lines of all its mirrors, all the way round."""
        return self._lines_of(self.mirrors)

    @cached_property
    def lines_like_axis(self) -> list[float]:
        """Those of the mirrors that differ from the first only in their angle."""
        return self._lines_of([each for each in self.mirrors if each.is_like(self.mirrors[0], up_to_a_turn=True)])

    def _lines_of(self, mirrors: list[GroupElement]) -> list[float]:
        count = len({mirror.key.angle for mirror in mirrors})
        return [self.axis + k * np.pi / count for k in range(2 * count)]

    @cached_property
    def kind(self) -> Hashable:
        """What is the same for all its turned copies: its elements, but for the angles of the mirrors."""
        elements = frozenset(each._replace(angle=0.0) if each.mirror else each.key for each in self.elements)
        return self.is_radial, elements

    # The blocks of J″

    @cached_property
    def blocks(self) -> list["Isotropy"]:
        """Subspaces that span the whole space, and that J″ at a solution with this isotropy does not couple.

        They are the functions that are even or odd under the half turn, and under the mirror in the axis, as far as the
        solution has those. J″ does not see whether they change the sign of the solution itself.
        """
        own = [
            [each, each._replace(sign=-1)]
            for each in (GroupElement(np.pi), GroupElement(2 * self.axis, mirror=True))
            if each in self or each._replace(sign=-1) in self
        ]
        return [generated_by(*generators) for generators in product(*own)]

    @cached_property
    def own_block(self) -> int:
        """The position among `blocks` of the one that holds this subspace."""
        return next(k for k, block in enumerate(self.blocks) if all(each in self for each in block.elements))


@lru_cache(maxsize=4096)
def generated_by(*generators: GroupElement) -> Isotropy:
    """The least subgroup that holds these elements, which must have a finite order."""
    elements = {IDENTITY.key: IDENTITY}
    pending = [IDENTITY]
    while pending:
        for each in map(pending.pop().after, generators):
            if each.key not in elements:
                elements[each.key] = each
                pending.append(each)
    subgroup = from_elements(list(elements.values()))
    assert subgroup
    return subgroup


def from_elements(elements: Sequence[GroupElement], is_radial: bool = False) -> Isotropy | None:
    """The subgroup with these elements, whose angles may be rough. None if they form no group.

    If n of them are no mirrors, then by Lagrange's theorem their angles are multiples of 2π/n. Two mirrors differ by
    such a multiple too. So each element has a whole number of steps for its angle, and those are exact.
    """
    return _from_elements(tuple(elements), is_radial)


@lru_cache(maxsize=1024)
def _from_elements(elements: tuple[GroupElement, ...], is_radial: bool) -> Isotropy | None:
    mirrors = sorted((each.flip, -each.sign, tidy_angle(each.angle)) for each in elements if each.mirror)
    count, first_mirror = len(elements) - len(mirrors), mirrors[0][2] if mirrors else 0.0
    in_steps = set()
    for each in elements:
        angle = count * (each.angle - first_mirror * each.mirror)
        if not count or abs(math.remainder(angle, TURN)) > _UNEVEN:
            return None
        in_steps.add(each._replace(angle=round(angle / TURN) % count))
    return _from_steps(frozenset(in_steps), count, first_mirror, is_radial) if len(in_steps) == len(elements) else None


@lru_cache(maxsize=1024)
def _from_steps(in_steps: frozenset[GroupElement], count: int, first_mirror: float, is_radial: bool) -> Isotropy | None:
    if not _is_closed(in_steps, count):
        return None
    in_order = sorted(in_steps, key=lambda each: (each.flip, each.mirror, each.angle, -each.sign))
    elements = [each._replace(angle=each.angle * TURN / count + first_mirror * each.mirror) for each in in_order]
    return Isotropy(tuple(elements), is_radial)


@lru_cache(maxsize=1024)
def _is_closed(in_steps: frozenset[GroupElement], count: int) -> bool:
    products = (first.after(second) for first in in_steps for second in in_steps)
    return all(each._replace(angle=each.angle % count) in in_steps for each in products)


def radial(elements: Iterable[GroupElement] = ()) -> Isotropy:
    """The subgroup of all turns and mirrors, with these further elements."""
    further = (each._replace(angle=0.0) for each in elements)
    return replace(generated_by(GroupElement(0.0, mirror=True), *further), is_radial=True)


def dihedral(order: int) -> Isotropy:
    """That of the turns by 2π/order and the mirror in the x axis."""
    return generated_by(GroupElement(TURN / order), GroupElement(0.0, mirror=True))


TRIVIAL = generated_by()  # its fixed-point subspace is the whole space
RADIAL = radial()
