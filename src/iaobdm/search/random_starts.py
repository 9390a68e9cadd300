"""The random strategies: changes to a known solution, and new functions made of bumps or of eigenfunctions.

The chances and ranges in this file decide only how soon an orbit is found, and never whether a find is accepted.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..domains.cell import TURN
from ..fields.field import combination
from ..solutions.measures import FoundBy
from ..solutions.solution import Solution
from ..solvers.trust_region import TrustRegion
from ..symmetry.group import GroupElement
from ..symmetry.isotropy import EVEN, ODD, TRIVIAL, Isotropy
from .bumps import Bumps
from .projected import Projected
from .starts import Start, Workbench
from .systematic_starts import turned_start

# One uniform random number chooses the strategy, by the first of these that it lies below. Above the last,
# eigenfunctions are mixed. Adding a bump has the largest part: on the paper's examples it finds the most orbits that
# the eigenfunctions miss.
_TURN, _SUPERPOSE, _PERTURB, _ADD_BUMP, _BUMPS = 0.03, 0.14, 0.24, 0.68, 0.83
# Subspaces with few turns hold the most solutions, so each is chosen in inverse proportion to its order. The radial one
# counts as this order. Few solutions have no mirror line, so such a subspace has only this weight.
_ORDER_OF_RADIAL, _WITHOUT_MIRROR = 4, 0.3

_IN_THE_MIXTURE = 0.6  # the chance of each eigenfunction
_NUMBERS_OF_BUMPS = (1, 2, 2, 3, 3, 4, 5)
_HEIGHTS = TrustRegion(max_iterations=12, stall_iterations=4).to_residual(1e-2)  # gives each bump its own, roughly
_SURVIVES = 0.2  # that is kept only if each bump keeps this much of the common height
_ON_A_BACKGROUND = 0.4  # the chance that a new function is added to a constant solution, and not to 0
_FIRST_ROOTS = 4  # of the projected equation, among which the height is chosen
# If that has no root, the height is up to four times the variation of a known solution, or else about 0.1 to 10 units.
_OVER_VARIATION, _OF_THAT_HEIGHT, _LOG_HEIGHTS = 4, (0.3, 1), (-2, 2.5)

_WITHIN_ONE_BLOCK, _SOFTEST = 0.9, 4  # a perturbation mostly mixes the last modes of one block, and keeps its symmetry
_LOG_PERTURBATIONS, _SUPERPOSED = (-1.2, 0.4), (0.4, 1.3)  # the length of what is added, relative to the solution's
_RESCALED = 0.5  # the chance that the sum is then scaled to solve its projected equation


class RandomStarts:
    """Each call of `start` draws one strategy, and makes one start by it."""

    def __init__(self, bench: Workbench) -> None:
        self.bench, self.random, self.spaces, self.known = bench, bench.random, bench.spaces, bench.collector.known
        self.bumps = Bumps(bench)

    def start(self, subgroups: Sequence[Isotropy], wanted: Sequence[Isotropy] = ()) -> Start | None:
        """A start in the subspace of any of the subgroups. If some are `wanted`, it is made in one of those."""
        varying, choice = [u for u in self.known if not u.is_constant], self.random.random()
        if varying and choice < _ADD_BUMP:
            # Orbits that are seldom reached lie in the least explored regions.
            solution = self.bench.pick_weighted(varying, [(1 + self.known[u].count) ** (-1 / 2) for u in varying])
            start = self._changed(solution, varying, choice)
            return self._projected(start, self.bench.pick(wanted)) if start and wanted else start
        options = wanted or subgroups
        isotropy = self.bench.pick_weighted(options, list(map(_weight_of, options)))
        return self._of_eigenfunctions(isotropy) if choice > _BUMPS else self._of_bumps(isotropy)

    def _projected(self, start: Start, isotropy: Isotropy) -> Start:
        """The part of a start in a subspace, unless that is the lesser part of it."""
        operator = self.spaces.operator(isotropy)
        part = operator.coordinates(start.operator.field(start.x))
        return Start(operator, part, start.found_by) if norm(part) > norm(start.x) / 2 else start

    # Changes to a known solution

    def _changed(self, solution: Solution, varying: list[Solution], choice: float) -> Start | None:
        if choice < _TURN and solution.field.cell.planar and not self.bench.group.continuous:
            return turned_start(self.bench, solution, self.random.uniform(0, TURN))
        if choice < _SUPERPOSE:
            return self._superposed(solution, self.bench.pick(varying))
        if choice < _PERTURB:
            return self._perturbed(solution)
        return self._with_bump(solution)

    def _with_bump(self, solution: Solution) -> Start | None:
        """The bump has all the solution's symmetry, or none, or three times as often just one of its mirrors."""
        own = solution.symmetry_class
        mirrors = [_one_mirror(own, EVEN if own.is_radial else own.mirror, own.axis)]
        if own.mirror and own.order > 1:
            mirrors.append(_one_mirror(own, -own.mirror if own.alternating else own.mirror, own.mirror_lines[1]))
        operator = self.spaces.operator(self.bench.pick([own, *mirrors, *mirrors, *mirrors, TRIVIAL]))
        base = operator.coordinates(solution.field)
        start = self._scaled(operator, base, self.bumps.bump(operator, self.bumps.width()), FoundBy.ADDED_BUMP)
        return start and start._replace(parent=base)

    def _perturbed(self, solution: Solution) -> Start | None:
        """Along a mixture of soft modes. Cubing the weights lets one or two of them dominate."""
        blocks = [[pair.mode for pair in block] for block in self.bench.soft_modes(solution)]
        if self.random.random() < _WITHIN_ONE_BLOCK:
            modes = self.bench.pick(blocks)[-_SOFTEST:]
        else:
            modes = [block[-1] for block in blocks]
        direction = combination(self.random.standard_normal(len(modes)) ** 3, modes)
        operator, base, step = self.bench.line(solution, direction)
        x = base + step * np.exp(self.random.uniform(*_LOG_PERTURBATIONS))
        return self._perhaps_rescaled(Start(operator, x, FoundBy.HESSIAN, base))

    def _superposed(self, solution: Solution, other: Solution) -> Start | None:
        """With an image of another solution. On the disk, that is turned by a multiple of a quarter of its period."""
        group, quarter = self.bench.group, np.pi / 2 / (other.symmetry_class.order or 1)
        origin = group.units.origin
        turn = GroupElement(self.bench.pick(range(4)) * quarter, False, self.bench.pick([1, -1]))
        element = self.bench.pick([turn] if group.continuous else group.elements)
        operator, base, step = self.bench.line(solution, group.image(other.field, element, near=origin) - origin)
        x = base + step * self.random.uniform(*_SUPERPOSED)
        return self._perhaps_rescaled(Start(operator, x, FoundBy.SUPERPOSITION, base))

    def _perhaps_rescaled(self, start: Start) -> Start | None:
        if self.random.random() < 1 - _RESCALED:
            return start
        scaled = self._scaled(start.operator, 0 * start.x, start.x, start.found_by)
        return scaled and scaled._replace(parent=start.parent)

    # New functions

    def _of_eigenfunctions(self, isotropy: Isotropy) -> Start | None:
        shapes, operator = self.spaces.eigenfunctions(isotropy), self.spaces.operator(isotropy)
        weights = self.random.standard_normal(len(shapes)) * (self.random.random(len(shapes)) < _IN_THE_MIXTURE)
        weights[self.random.integers(2, len(shapes) + 2) :] = 0  # so the low ones appear most often
        return self._scaled(operator, self._background(operator), weights @ shapes, FoundBy.MODE_MIX)

    def _of_bumps(self, isotropy: Isotropy) -> Start | None:
        operator, width = self.spaces.operator(isotropy), self.bumps.width()
        bumps = np.array([self.bumps.bump(operator, width) for _ in range(self.bench.pick(_NUMBERS_OF_BUMPS))])
        bumps, background = bumps[bumps.any(axis=1)], self._background(operator)
        total = bumps.sum(axis=0)
        start = self._scaled(operator, background, total, FoundBy.BUMPS)
        if start and len(bumps) > 1 and not background.any():
            common = np.full(len(bumps), start.x @ total / norm(total) ** 2)
            with operator.counter.attempt("projected system"):
                heights = _HEIGHTS.solve(Projected(operator, bumps), common)  # as in step 6 of Algorithm 3
                if (heights / common > _SURVIVES).all():
                    return start._replace(x=heights @ bumps)
        return start

    def _background(self, operator: Operator) -> Array:
        """The origin, a constant solution, or the lowest solution if none is constant."""
        grounds = [u for u in self.known if u.is_constant] or sorted(self.known, key=lambda u: u.excess_energy)[:1]
        if grounds and self.random.random() < _ON_A_BACKGROUND:
            return operator.coordinates(self.bench.pick(grounds).field)
        return np.zeros(operator.space.size)

    def _scaled(self, operator: Operator, base: Array, shape: Array, found_by: FoundBy) -> Start | None:
        """base + α·shape, at one of the roots of the equation projected on the shape."""
        if not shape.any():
            return None
        projected = Projected(operator, np.array([base, shape]))
        if roots := projected.rough_roots(np.ones(1), self.spaces.heights)[:_FIRST_ROOTS].tolist():
            return Start(operator, base + self.bench.pick(roots) * shape, found_by)
        if varying := [u for u in self.known if not u.is_constant]:
            height = _OVER_VARIATION * self.bench.pick(varying).field.variation * self.random.uniform(*_OF_THAT_HEIGHT)
        else:
            height = self.bench.problem.units.unit * np.exp(self.random.uniform(*_LOG_HEIGHTS))
        return Start(operator, base + height / abs(projected.values[-1]).max() * shape, found_by)


def _weight_of(isotropy: Isotropy) -> float:
    if isotropy.is_radial:
        return 1 / _ORDER_OF_RADIAL
    return (1.0 if isotropy.mirror else _WITHOUT_MIRROR) / isotropy.order


def _one_mirror(own: Isotropy, mirror: int, axis: float) -> Isotropy:
    return Isotropy(1, False, mirror, axis, own.offset if mirror == ODD else 0.0)
