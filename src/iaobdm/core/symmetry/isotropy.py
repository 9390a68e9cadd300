"""An isotropy subgroup, which also stands for its fixed-point subspace: the functions that it keeps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count

import numpy as np

from ..domains.cell import TURN, Cell
from ..fields.field import Field
from . import flips
from .flips import FlipWith
from .group import Group, GroupElement, tidy_angle

EVEN, ODD, NO_MIRROR = 1, -1, 0
NO_SYMMETRY = "none"  # the label of a function that only the identity keeps


@dataclass(frozen=True)
class Isotropy:
    """A cyclic or dihedral subgroup, or that of all turns. Its elements may change the sign of u − offset.

    Attributes
    ----------
    order
        The turn by 2π/order keeps u. The order 0 stands for every turn.
    alternating
        That turn changes the sign of u − offset instead.
    mirror
        Whether u − offset is EVEN or ODD about the axis, or there is NO_MIRROR.
    axis
        The direction of a mirror line.
    offset
        The value about which u changes its sign.
    harmonic
        For a block of J″ in a ball: the degree of the spherical harmonic that multiplies the radial function.
    flip, flip_with
        On a cylinder, whether u − offset is EVEN or ODD under a flip, and what goes with that. flips.py explains.
    """

    order: int = 1
    alternating: bool = False
    mirror: int = NO_MIRROR
    axis: float = 0.0
    offset: float = 0.0
    harmonic: int = 0
    flip: int = NO_MIRROR
    flip_with: FlipWith = FlipWith.NOTHING

    @staticmethod
    def from_elements(elements: Sequence[GroupElement]) -> "Isotropy":
        """The finite subgroup with these elements. Its axis is the first even mirror line, if there is one."""
        return _from_elements(tuple(elements))

    @cached_property
    def elements(self) -> list[GroupElement]:
        """The turns, then the mirrors, and then any flips. The list is empty for the subgroup of all turns."""
        sign_of_turn = -1 if self.alternating else 1
        turns = [GroupElement(k * TURN / self.order, False, sign_of_turn**k) for k in range(self.order)]
        mirrors = [GroupElement(2 * self.axis + turn.angle, True, self.mirror * turn.sign) for turn in turns]
        unflipped = turns + mirrors if self.mirror else turns
        return unflipped + [self.flipping.after(each) for each in unflipped] if self.flip else unflipped

    @property
    def flipping(self) -> GroupElement:
        """The g of flips.py, if it has a `flip`."""
        if self.flip_with is FlipWith.MIRROR:
            return GroupElement(2 * self.axis, True, self.flip, True)
        return GroupElement(np.pi / self.order if self.flip_with is FlipWith.SHIFT else 0.0, False, self.flip, True)

    @property
    def is_radial(self) -> bool:
        return self.order == 0

    @property
    def size(self) -> float:
        """The number of its elements."""
        return math.inf if self.is_radial else len(self.elements)

    @property
    def sectors(self) -> int:
        """Into how many equal sectors its turns and mirrors divide t. A function's values in one give the rest."""
        return (2 if self.mirror else 1) * self.order or 1

    @property
    def changes_sign(self) -> bool:
        """Whether some element changes the sign of u − offset."""
        return self.alternating or ODD in (self.mirror, self.flip)

    @property
    def mirror_lines(self) -> list[float]:
        """The directions of its mirror lines, all the way round."""
        return [self.axis + k * np.pi / self.order for k in range(2 * self.order)] if self.mirror else []

    @property
    def reverses_t(self) -> bool:
        """Whether it has a mirror, with a flip or without. A function cannot then turn within its subspace."""
        return bool(self.mirror) or self.flip_with is FlipWith.MIRROR

    @property
    def reversing_lines(self) -> list[float]:
        """Its mirror lines, and those of its mirrors with a flip."""
        count = 4 * self.order if self.flip_with is FlipWith.SHIFT else 2 * self.order
        return [self.axis + k * TURN / count for k in range(count)] if self.reverses_t else []

    @property
    def kind(self) -> tuple[int, ...]:
        """What is the same for all its turned copies. If it is alternating, its mirrors are even and odd in turn."""
        mirror = abs(self.mirror) if self.alternating else self.mirror
        return self.order, self.alternating, mirror, self.flip, self.flip_with

    def turns_freely(self, group: Group) -> bool:
        """Whether a solution with this isotropy lies on a circle of turned copies, which gives J″ a zero eigenvalue."""
        return group.continuous and not self.is_radial

    def project(self, field: Field) -> Field:
        """The part of a function in the fixed-point subspace, under the linear action: the mean of its images."""
        if self.is_radial:
            radial = field.truncated((0, field.resolution[1]))
            return (radial + self.flipping.apply(radial)) * (1 / 2) if self.flip else radial
        return sum((element.apply(field) for element in self.elements[1:]), field) * (1 / len(self.elements))

    # The blocks of J″

    def blocks(self, cell: Cell) -> Iterator["Isotropy"]:
        """Subspaces that span the whole space, and that J″ at a solution with this isotropy does not couple.

        In the plane they are the functions that are even or odd under the half turn, and under the mirror, as far as
        the solution has those. In a ball they go by spherical harmonics and never end, and J″ grows from each to the
        next.
        """
        if cell.spherical:
            degrees = count() if cell.pole > 1 else range(2)  # in one dimension there are only even and odd
            return (Isotropy(harmonic=degree) for degree in degrees)
        has_half_turn = self.order % 2 == 0
        turns = [(2, False), (2, True)] if has_half_turn else [(1, False)]
        mirrors = [EVEN, ODD] if self.mirror or self.is_radial else [NO_MIRROR]
        return (Isotropy(order, alternating, mirror, self.axis) for order, alternating in turns for mirror in mirrors)

    @property
    def own_block(self) -> int:
        """The position among `blocks` of the one that holds this subspace."""
        half_turn_changes_sign = self.alternating and self.order % 4 == 2
        blocks_of_each_turn = 2 if self.mirror else 1
        first = blocks_of_each_turn if half_turn_changes_sign else 0
        return first + 1 if self.mirror == ODD else first

    def multiplicity(self, cell: Cell) -> int:
        """How often each eigenvalue of this block occurs in the whole space: the number of its spherical harmonics."""
        degree, dimension = self.harmonic, cell.pole
        if degree == 0 or dimension == 1:
            return 1
        return math.comb(degree + dimension - 1, degree) - math.comb(degree + dimension - 3, dimension - 1)

    # Words for users

    @property
    def name(self) -> str:
        if self.is_radial:
            return "radial"
        if self.order == 1 and not self.mirror:
            return NO_SYMMETRY
        name = f"D{self.order}" if self.mirror else f"C{self.order}"
        if self.alternating:
            return f"{name} alternating"
        return f"{name} odd" if self.mirror == ODD else name

    def label(self, group: Group) -> str:
        """The name, with the axis where that tells two subgroups of the group apart."""
        if group.cell.spherical:
            return "radial"
        if not group.cell.has_t:
            return {EVEN: "even", ODD: "odd", NO_MIRROR: NO_SYMMETRY}[self.mirror]
        if group.cell.straight:
            return self._label_if_straight(group)
        degrees = round(float(np.degrees(self.axis)), 1)
        along_diagonals = self.order == 2 and degrees % 90 != 0 and not group.cell.periodic
        axis_matters = self.order == 1 or self.alternating or along_diagonals
        if group.continuous or not (self.mirror and axis_matters):
            return self.name
        axis = {0.0: "x", 90.0: "y"}.get(degrees, f"{degrees:g} deg")
        return f"{self.name}, axis {axis}"

    def _label_if_straight(self, group: Group) -> str:
        words = []
        if self.is_radial:
            words.append("uniform in x")
        elif self.order > 1 or self.mirror:
            words.append(self.name)
        if self.flip:
            words.append(flips.in_words(self.flip, self.flip_with))
        if self.reverses_t and not group.continuous:
            words.append(f"axis at {self.axis / TURN:.3g} of the period")
        return ", ".join(words) or NO_SYMMETRY


RADIAL = Isotropy(order=0)
TRIVIAL = Isotropy()  # its fixed-point subspace is the whole space


@lru_cache(maxsize=256)
def _from_elements(elements: tuple[GroupElement, ...]) -> Isotropy:
    unflipped = _without_flips([element for element in elements if not element.flip])
    if not (flipping := [element for element in elements if element.flip]):
        return unflipped
    g, kind = flips.generator_among(flipping, unflipped.order)
    if kind not in flips.kinds_beside(unflipped.order, unflipped.alternating, bool(unflipped.mirror)):
        return unflipped  # the elements of a rough function may form no group
    return replace(unflipped, axis=tidy_angle(g.angle) / 2 if g.mirror else unflipped.axis, flip=g.sign, flip_with=kind)


def _without_flips(elements: list[GroupElement]) -> Isotropy:
    turns = [element for element in elements if not element.mirror]
    alternating = len(turns) % 2 == 0 and any(turn.sign < 0 for turn in turns)
    mirrors = [element for element in elements if element.mirror]
    if not mirrors:
        return Isotropy(len(turns), alternating)
    first = min(mirrors, key=lambda mirror: (-mirror.sign, tidy_angle(mirror.angle)))
    return Isotropy(len(turns), alternating, first.sign, tidy_angle(first.angle) / 2)
