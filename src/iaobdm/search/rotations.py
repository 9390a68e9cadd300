"""A strategy that turns a known solution, where t is periodic and not every turn is a symmetry.

A pattern often has a solution in each orientation that lays one of its mirror lines on one of the domain's. The others
have higher energies and indices than the first that is found, and random starts seldom reach them.
"""

from collections.abc import Iterator

import numpy as np

from ..core.fields.elements import GroupElement
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.subgroups import isotropy_of
from .starts import FromEachSolution, Proposal, Start

_ANGLES = (np.pi / 2, np.pi / 4)  # one of them exchanges the two kinds of mirror line, for any order below 8
_NEARLY_SYMMETRIC = 0.3  # a turned function is put in the subspace that it lies this near


class Rotations(FromEachSolution):
    found_by = FoundBy.ROTATION

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        group = self.bench.group
        if solution.is_constant or not group.breaks_turns:
            return
        for angle in _ANGLES:
            turned = solution.field.truncated(self.spaces.resolution).mapped(GroupElement(angle))
            if (isotropy := isotropy_of(group, turned, _NEARLY_SYMMETRIC)).size > 1:
                operator = self.spaces.operator(isotropy)
                yield Start(operator, operator.coordinates(turned))
