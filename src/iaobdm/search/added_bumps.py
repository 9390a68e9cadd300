"""A strategy that builds solutions up peak by peak: it adds random bumps to a *ground*, a known solution or a constant.

The start keeps some part of the ground's symmetry, and the bumps are given that part. So one can become several peaks.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.axes.fourier import TURN
from ..core.discretisation.operator import Operator
from ..core.fields.cell import Cell, Resolution
from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.subgroups import subgroups_beside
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
    labels, share = (FoundBy.ADDED_BUMP,), 4.0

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
            origin = bench.problem.units.flat(bench.problem.domain.cell)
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
        x = base = self.spaces.coordinates(*ground)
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
        return self.bench.problem.units.times(math.exp(self.random.uniform(*_LOG_HEIGHTS)))


# Random Gaussian bumps, from which starts with several peaks are built.

# Widths are relative to the domain's radius, and even in their logarithm. The narrowest is this number over the highest
# mode, which is about what a coarse space can hold.
_NARROWEST, _WIDEST = 4.5, 0.9
_OUTLINE_POINTS = 14  # on which that radius is measured
_OFF_FIXED_SIDES = 0.85  # of the way out. A peak cannot sit nearer to a side where u is fixed.
_INSIDE, _AT_THE_MIDDLE, _ON_A_FREE_SIDE = 5, 1, 5  # the odds for its place
_ON_A_MIRROR_LINE = 0.7  # the chance for its direction
# It falls to zero over about the last tenth of the domain's width. A high degree allows a thinner rim, and has this
# much to spare for the bump itself.
_FADING_POWER, _DEGREES_PER_POWER = 12, 3
_CANCELLED = 1e-3  # a bump on a line about which u is odd leaves no more than this of its height


class Bumps:
    """Draws their widths and places, for one problem."""

    def __init__(self, bench: Workbench) -> None:
        self.bench, self.random, self.domain = bench, bench.random, bench.problem.domain
        self.radius = float(self.domain.reach(np.linspace(0, TURN, _OUTLINE_POINTS)).mean())
        self._grids: dict[Resolution, tuple[Array, Array]] = {}

    def width(self) -> float:
        modes, degree = self.bench.spaces.resolution
        narrowest = _NARROWEST / (modes or 2 * degree)
        return self.radius * narrowest * (max(_WIDEST, narrowest) / narrowest) ** self.random.random()

    def bump(self, operator: Operator, width: float) -> Array:
        """The coordinates of a bump of height ±1, with its images under the subgroup. They are 0 if those cancel."""
        space, centre = operator.space, self._centre(operator, width)
        position, fading = self._grid(space.cell, space.resolution)
        values = fading * np.exp(-((self.domain.distance(position, centre) / width) ** 2))
        x = space.from_field(Field.sampled(space.cell, lambda s, t: values, space.resolution))
        height = abs(space.values(x)).max()
        return self.bench.pick([1, -1]) * x / height if height > _CANCELLED else 0 * x

    def _centre(self, operator: Operator, width: float) -> Array:
        """Even in area, but often where peaks tend to sit: in the middle, on a free side, on a mirror line or axis."""
        cell, isotropy = self.domain.cell, operator.space.isotropy
        inside = self.random.random() ** (1 / cell.variables)
        if len(self.bench.problem.conditions.fixed) < len(self.domain.sides):
            places, odds = [inside, 0.0, 1.0], [_INSIDE, _AT_THE_MIDDLE, _ON_A_FREE_SIDE]
        else:
            places, odds = [inside * max(_OFF_FIXED_SIDES, 1 - width / self.radius), 0.0], [_INSIDE, _AT_THE_MIDDLE]
        fraction = self.bench.pick_weighted(places, odds) * self.bench.pick([1, -1])
        lines = [*isotropy.mirror_lines, *cell.poles]
        if lines and cell.across.length and self.random.random() < _ON_A_MIRROR_LINE:
            angle = self.bench.pick(lines)
        else:
            angle = self.random.uniform(0, TURN)
        return self.domain.position(*cell.from_middle(fraction, angle))

    def _grid(self, cell: Cell, resolution: Resolution) -> tuple[Array, Array]:
        """The positions at which a field is sampled, and the factor that takes a bump to zero on the fixed sides."""
        if resolution not in self._grids:
            s, t = Field.sample_points(cell, resolution)
            fading = np.ones(1)
            for side in self.bench.problem.conditions.fixed:
                widths = self.domain.cell.axes[side.axis].widths
                power = widths * max(_FADING_POWER, resolution[side.axis] / _DEGREES_PER_POWER)
                fading = fading * (1 - abs((s if side.axis else t) - (1 - side.end)) ** power)
            self._grids[resolution] = self.domain.position(s, t), fading
        return self._grids[resolution]
