"""A strategy that builds solutions up peak by peak: it adds random bumps to a *ground*, a known solution or a constant.

The start keeps some part of the ground's symmetry, and the bumps are given that part. So one can become several peaks.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.subgroups import subgroups_beside
from .bumps import Bumps
from .projected import Projected
from .starts import STARTS_IN_A_TURN, Proposal, Start, Strategy, Workbench

# The odds of a ground go by the room that it leaves below the cap, as a fraction of the cap. Even one with none has
# this much, since a bump can also take a peak away.
_LEAST_ROOM = 0.15
_YOUNG = 500  # starts, after which a solution has had about ten made from it
_ONE_MORE, _ONE_MORE_ON_A_CONSTANT = 0.3, 0.6  # the chance that another bump follows
_FIRST_ROOTS = 4  # of the projected equation, among which a bump's height is chosen: two of each sign
# If that has no root, the height is up to four times the variation of a known solution, or else about 0.1 to 10 units.
_OVER_VARIATION, _LOG_HEIGHTS = (1.2, 4), (-2, 2.5)


class _Ground(NamedTuple):
    field: Field
    isotropy: Isotropy  # the part of its symmetry that the start keeps


class AddedBumps(Strategy):
    found_by, share = FoundBy.ADDED_BUMP, 4.0

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bumps = Bumps(bench)
        self._subgroups: dict[tuple[Solution, int], list[Isotropy]] = {}

    def turn(self) -> Iterator[Proposal]:
        grounds, odds = zip(*self._grounds(), strict=True)
        for _ in range(STARTS_IN_A_TURN):
            yield self._start(self.bench.pick_weighted(grounds, odds))

    def _grounds(self) -> Iterator[tuple[_Ground, float]]:
        """All of them, with their odds. Where no constant is a solution, the origin stands in for one."""
        bench, cap, order = self.bench, self.collector.max_excess, self.bench.highest_order
        for u in self.collector.known:
            room = max(1 - u.excess_energy / cap, 0) + _LEAST_ROOM if cap > 0 else 1.0
            odds = room * (1.0 if u.is_constant else self._novelty(u))
            yield from ((_Ground(u.field, each), odds * bench.odds_of(each)) for each in self._subgroups_of(u, order))
        if not any(u.is_constant for u in self.collector.known):
            origin = Field.constant(bench.problem.domain.cell, bench.problem.units.origin)
            yield from ((_Ground(origin, each), bench.odds_of(each)) for each in bench.subgroups())

    def _novelty(self, solution: Solution) -> float:
        """A factor of its odds. It falls from 1 with its age, so that a late find catches up."""
        return 1 / (1 + (self.collector.report.starts - self.collector.known[solution]) / _YOUNG)

    def _subgroups_of(self, solution: Solution, order: int) -> list[Isotropy]:
        if (solution, order) not in self._subgroups:
            subgroups = subgroups_beside(self.bench.group, solution.field, order)
            self._subgroups[solution, order] = list(filter(self.spaces.has_room_for, subgroups))
        return self._subgroups[solution, order]

    def _start(self, ground: _Ground) -> Start | None:
        """Bumps of one width are added in turn, as long as the energy allows."""
        operator, width, ceiling = self.spaces.operator(ground.isotropy), self._bumps.width(), self.bench.ceiling()
        x = base = operator.coordinates(ground.field)
        chance = _ONE_MORE_ON_A_CONSTANT if ground.field.is_constant else _ONE_MORE
        while (bump := self._bumps.bump(operator, width)).any():
            with_bump = x + self._height(operator, x, bump) * bump
            if ceiling < math.inf and not operator.energy(with_bump) <= ceiling:
                break
            x = with_bump
            if self.random.random() > chance:
                break
        return None if x is base else Start(operator, x, parent=base)

    def _height(self, operator: Operator, x: Array, bump: Array) -> float:
        """One at which x + height·bump solves the equation projected on the bump, if there is one."""
        roots = Projected(operator, np.array([x, bump])).rough_roots(np.ones(1), self.spaces.heights)
        if len(roots):
            return float(self.bench.pick(roots[:_FIRST_ROOTS].tolist()))
        if varying := self.bench.varying():
            return self.bench.pick(varying).field.variation * self.random.uniform(*_OVER_VARIATION)
        return self.bench.problem.units.unit * math.exp(self.random.uniform(*_LOG_HEIGHTS))
