"""A symmetry class: the functions that a subgroup of the problem's group leaves in place."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ..domains.cell import TURN, Cell, Move
from .detection import Group


@dataclass(frozen=True)
class SymmetryClass:
    order: int = 1  # a turn by 2π/order keeps u; 0 stands for every turn
    alternating: bool = False  # that turn changes the sign of u − offset instead
    mirror: int = 0  # u − offset is even (1) or odd (−1) about the axis, or neither (0)
    axis: float = 0.0
    offset: float = 0.0
    harmonic: int = 0  # in a ball, the degree of the spherical harmonic that multiplies the radial function

    @cached_property
    def moves(self) -> list[Move]:
        """The subgroup, unless it holds every turn."""
        turns = [Move(k * TURN / self.order, False, -1 if self.alternating and k % 2 else 1) for k in range(self.order)]
        return turns + [
            Move(2 * self.axis + turn.angle, True, self.mirror * turn.sign) for turn in turns if self.mirror
        ]

    @property
    def reflects(self) -> bool:
        """Whether some move changes the sign of u − offset."""
        return self.alternating or self.mirror < 0

    def blocks(self, cell: Cell) -> Iterator["SymmetryClass"]:
        """Classes that span the whole space, and that J″ at a member of this class does not couple.

        Those of a ball never end, and J″ grows from each to the next.
        """
        if cell.spherical:
            return (SymmetryClass(harmonic=degree) for degree in (count() if cell.pole > 1 else range(2)))
        order = 1 if self.order % 2 else 2
        mirrors = (1, -1) if self.mirror or self.order == 0 else (0,)
        return (SymmetryClass(order, turn, m, self.axis) for turn in (False, True)[:order] for m in mirrors)

    @property
    def own_block(self) -> int:
        """Which of `blocks` holds this class."""
        odd_modes = self.alternating and self.order % 4 == 2
        return odd_modes * (2 if self.mirror else 1) + (self.mirror < 0)

    def copies(self, cell: Cell) -> int:
        """How often each eigenvalue of this block occurs in the whole space."""
        if not self.harmonic or cell.pole == 1:
            return 1
        return math.comb(self.harmonic + cell.pole - 1, self.harmonic) - math.comb(
            self.harmonic + cell.pole - 3, cell.pole - 1
        )

    @property
    def name(self) -> str:
        if self.order == 0:
            return "radial"
        if self.order == 1 and not self.mirror:
            return "none"
        sign = " alternating" if self.alternating else " odd" if self.mirror < 0 else ""
        return f"{'D' if self.mirror else 'C'}{self.order}{sign}"

    def label(self, group: Group) -> str:
        """The name as users see it, with the mirror line where that tells two classes apart."""
        if not group.cell.planar:
            return "radial" if group.cell.spherical else {1: "even", -1: "odd", 0: "none"}[self.mirror]
        degrees = round(float(np.degrees(self.axis)), 1)
        diagonal = self.order == 2 and degrees % 90 != 0 and not group.cell.periodic
        if not self.mirror or group.continuous or (self.order > 1 and not self.alternating and not diagonal):
            return self.name
        return f"{self.name}, axis { {0.0: 'x', 90.0: 'y'}.get(degrees, f'{degrees:g} deg') }"


RADIAL, WHOLE = SymmetryClass(order=0), SymmetryClass()
