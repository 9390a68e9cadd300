"""The paper's method as a strategy: one pass of Algorithm 3 after another, each in one fixed-point subspace."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.operator import Operator
from ..core.solutions.measures import FoundBy
from ..core.symmetry.isotropy import Isotropy
from .adaptive_basis import by_bisection, iaobdm, mixtures
from .projected import Projected
from .starts import Proposal, Start, Strategy, Workbench

_SHAPES, _WIDTH = 4, 4  # of one pass. Its work grows with their product, and short passes reach more subspaces.
_FAR_ABOVE = 3  # times the cap. A smooth shape can have twice the energy of the sharp solution that it leads to.


class Passes(Strategy):
    """The shapes for steps 1 and 3 are the Laplace eigenfunctions of the subspace in order, and then their mixtures."""

    labels, share = (FoundBy.ADAPTIVE_BASIS,), 3.0

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._shapes_used = Counter[Isotropy]()

    def opening(self) -> Iterator[Proposal]:
        """One pass in each subspace. The radial and the alternating ones hold the simplest patterns, and go first."""
        for isotropy in sorted(self.bench.own_subgroups(), key=lambda each: not (each.is_radial or each.alternating)):
            yield from self._pass(isotropy)

    def turn(self) -> Iterator[Proposal]:
        subgroups = self.bench.subgroups()
        uncovered = [each for each in self.bench.own_subgroups() if not self._shapes_used[each]]
        yield from self._pass(
            uncovered[0] if uncovered else self.bench.pick_weighted(subgroups, list(map(self.bench.odds_of, subgroups)))
        )

    def _pass(self, isotropy: Isotropy) -> Iterator[Proposal]:
        operator = self.spaces.operator(isotropy)
        shapes = np.array(
            [shape for shape in self._next_shapes(isotropy) if not self._is_far_too_high(operator, shape)]
        )
        for x in iaobdm(operator, shapes, by_bisection(self.spaces.heights), _WIDTH):
            yield self.bench.unless_too_high(Start(operator, x))
        yield None  # so that a pass which reaches nothing still counts as a try

    def _is_far_too_high(self, operator: Operator, shape: Array) -> bool:
        if not 0 < (cap := self.collector.max_excess) < np.inf:
            return False
        alphas = Projected(operator, shape[None]).rough_roots(np.empty(0), self.spaces.heights)
        positive = alphas[alphas > 0]
        return len(positive) > 0 and operator.energy(positive[0] * shape) > _FAR_ABOVE * cap

    def _next_shapes(self, isotropy: Isotropy) -> Array:
        """Unless f is odd, an eigenfunction and its negative lead to different solutions."""
        eigenfunctions, group = self.spaces.eigenfunctions(isotropy), self.bench.group
        signs = (1,) if group.has_negation and not group.units.distance(group.centre) else (1, -1)
        singles = [sign * each for each in eigenfunctions for sign in signs][self._shapes_used[isotropy] :]
        self._shapes_used[isotropy] += _SHAPES
        return np.array(list(islice(chain(singles, mixtures(eigenfunctions, self.random)), _SHAPES)))
