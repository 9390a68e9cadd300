"""The sum of (−1)^(Morse index) over all solutions in a symmetry class, which degree theory often knows beforehand.

A wrong sum proves that a solution is missing. A right one proves nothing: the two solutions from a fold cancel.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..domains.cell import TURN
from ..errors import SolveError
from ..solutions.solution import Solution
from ..solutions.spectrum import null_level
from ..symmetry.group import Group, GroupElement
from ..symmetry.isotropy import Isotropy
from ..symmetry.subgroups import HIGHEST_ORDER, isotropy_of, isotropy_subgroups, stabiliser
from ..wording import Word
from .characters import Character


class CountCheck(Word):
    HOLDS = "holds"
    FAILS = "fails"
    NOT_APPLICABLE = "not applicable"


class ClassSum(NamedTuple):
    symmetry: Isotropy
    found: int
    expected: int


@dataclass
class Count:
    check: CountCheck
    reason: str  # a sentence for the user
    sums: list[ClassSum] = field(default_factory=list)

    @property
    def failing(self) -> list[Isotropy]:
        return [each.symmetry for each in self.sums if each.found != each.expected]


class Orbit:
    """What the copies of one solution add to the sum of each class. SolveError if its index is not sure."""

    def __init__(self, group: Group, solution: Solution) -> None:
        low, null = solution.spectrum(), null_level(solution.error_estimate)
        if solution.measures.morse_index is None:
            solution.count_eigenvalues(low)
        if low.nullity(null) > low.turns_freely:
            raise SolveError(f"the solution with J = {solution.energy:.6g} is degenerate")
        blocks = [block for block in low.blocks if not block.space.isotropy.harmonic]
        unstable = [block.modes[k] for block in blocks for k in np.flatnonzero(block.values < -null)]
        self.group, self.character = group, Character(unstable)
        self.own, self.keeping = isotropy_of(group, solution.field), stabiliser(group, solution.field)
        self.offset = solution.field.mean if solution.is_constant else self.own.offset
        # Solutions that branch off a radial one have the symmetry of an unstable mode.
        self.highest = self.own.order or max((mode.sufficient_resolution(0.05)[0] for mode in unstable), default=0)
        self._turns = 1 + max((mode.resolution[0] for mode in unstable), default=0)
        self._shares: dict[Isotropy, int] = {}

    def share(self, symmetry: Isotropy) -> int:
        if symmetry not in self._shares:
            self._shares[symmetry] = self._share(symmetry)
        return self._shares[symmetry]

    def _share(self, symmetry: Isotropy) -> int:
        group, placings = self.group, list(self.group.elements)
        if symmetry.changes_sign and group.period and round(2 * (self.offset - symmetry.offset) / group.period) % 2:
            return 0
        if group.continuous and self.own.order:
            if not (symmetry.mirror and self.own.order % symmetry.order == 0):
                return 0  # a circle of turned copies adds nothing, unless a mirror picks single ones out of it
            placings = [
                move._replace(angle=line if move.mirror else -line)
                for move in placings
                for line in self.own.mirror_lines
            ]
        total = 0
        for placing in placings:
            # The copy lies in the class if the class's moves, taken back through the placing, keep the solution.
            moves = [_taken_back(move, placing) for move in symmetry.elements or Isotropy(self._turns).elements]
            if all(map(self._is_kept_by, moves)):
                total += (-1) ** self.character.dimension(moves)
        return round(total / len(self.keeping))

    def _is_kept_by(self, move: GroupElement) -> bool:
        return any(
            move[1:] == own[1:] and (not self.own.order or abs((move.angle - own.angle + np.pi) % TURN - np.pi) < 1e-4)
            for own in self.keeping
        )


def _taken_back(move: GroupElement, placing: GroupElement) -> GroupElement:
    angle = move.angle - 2 * placing.angle * move.mirror
    return move._replace(angle=-angle if placing.mirror else angle)


def counted_classes(group: Group, orbits: Sequence[Orbit]) -> list[Isotropy]:
    return isotropy_subgroups(group, min(max((orbit.highest for orbit in orbits), default=0) + 1, HIGHEST_ORDER))
