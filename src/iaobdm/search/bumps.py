"""Random Gaussian bumps, from which starts with several peaks are built."""

import math

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.operator import Operator
from ..core.domains.cell import TURN
from ..core.fields.field import Field, Resolution
from .starts import Workbench

# Widths are relative to the domain's radius, and even in their logarithm. The narrowest is this number over the highest
# mode, which is about what a coarse space can hold.
_NARROWEST, _WIDEST = 4.5, 0.9
_OUTLINE_POINTS = 14  # on which that radius is measured
_OFF_FIXED_SIDES = 0.85  # of the way out. A peak cannot sit nearer to a side where u is fixed.
_INSIDE, _AT_THE_MIDDLE, _ON_A_FREE_SIDE = 5, 1, 5  # the odds for its place
_ON_A_MIRROR_LINE = 0.7  # the chance for its direction
_FADING_POWER, _FADING_POWER_ROUND_A_POLE = 12, 6  # it falls to zero over about the last tenth of the domain's width
_DEGREES_PER_POWER = 3  # a line has the degree for a thinner rim, with this much to spare for the bump itself
_CANCELLED = 1e-3  # a bump on a line about which u is odd leaves no more than this of its height


class Bumps:
    """Draws their widths and places, for one problem."""

    def __init__(self, bench: Workbench) -> None:
        self.bench, self.random, self.domain = bench, bench.random, bench.problem.domain
        self.radius = float(self.domain.reach(np.linspace(0, TURN, _OUTLINE_POINTS)).mean())
        self._grids: dict[Resolution, tuple[Array, Array | int]] = {}

    def width(self) -> float:
        modes, degree = self.bench.spaces.resolution
        narrowest = _NARROWEST / (modes if self.domain.cell.has_t else 2 * degree)
        return self.radius * narrowest * (max(_WIDEST, narrowest) / narrowest) ** self.random.random()

    def bump(self, operator: Operator, width: float) -> Array:
        """The coordinates of a bump of height ±1, with its images under the subgroup. They are 0 if those cancel."""
        space, centre = operator.space, self._centre(operator, width)
        position, fading = self._grid(space.resolution)
        values = fading * np.exp(-((self.domain.distance(position, centre) / width) ** 2))
        x = space.from_field(Field.sampled(space.cell, lambda s, t: values, space.resolution))
        height = abs(space.values(x)).max()
        return self.bench.pick([1, -1]) * x / height if height > _CANCELLED else 0 * x

    def _centre(self, operator: Operator, width: float) -> Array:
        """Even in area, but often where peaks tend to sit: in the middle, on a free side, or on a mirror line."""
        cell, isotropy = self.domain.cell, operator.space.isotropy
        inside = self.random.random() ** (1 / 2 if cell.planar and not cell.straight else 1)
        if len(self.bench.problem.conditions.fixed) < len(self.domain.sides):
            places, odds = [inside, 0.0, 1.0], [_INSIDE, _AT_THE_MIDDLE, _ON_A_FREE_SIDE]
        else:
            places, odds = [inside * max(_OFF_FIXED_SIDES, 1 - width / self.radius), 0.0], [_INSIDE, _AT_THE_MIDDLE]
        rho = self.bench.pick_weighted(places, odds)
        if cell.straight:  # its middle is the line s = 1/2
            rho = (1 + self.bench.pick([1, -1]) * rho) / 2
        if isotropy.mirror and cell.has_t and self.random.random() < _ON_A_MIRROR_LINE:
            angle = self.bench.pick(isotropy.mirror_lines)
        else:
            angle = self.random.uniform(0, TURN)
        return self.domain.position(*cell.point(rho, angle))

    def _grid(self, resolution: Resolution) -> tuple[Array, Array | int]:
        """The positions at which a field is sampled, and the factor that takes a bump to zero on the fixed sides."""
        if resolution not in self._grids:
            s, t = Field.sample_points(self.domain.cell, resolution)
            power = _FADING_POWER_ROUND_A_POLE if self.domain.cell.pole else _FADING_POWER
            if not (self.domain.cell.pole or self.domain.cell.planar):
                power = max(power, resolution[1] // _DEGREES_PER_POWER)
            distances = [abs((s if side.axis else t) - side.end) for side in self.bench.problem.conditions.fixed]
            self._grids[resolution] = self.domain.position(s, t), math.prod(1 - (1 - d) ** power for d in distances)
        return self._grids[resolution]
