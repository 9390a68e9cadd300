"""A strategy for balls: a solution shrunk towards the centre, inside a shell. No eigenfunction has so sharp a core."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from ..core.arrays import Array
from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from .adaptive_basis import by_bisection, scaled
from .starts import FromEachSolution, Proposal, Start

_CORE_RADII = (0.2, 0.35, 0.5, 0.7, 0.8)  # a solution with k zeros has its last at about 1 − 1/k


class Nestings(FromEachSolution):
    found_by = FoundBy.NESTING

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        if solution.field.cell.variables < self.bench.problem.domain.dimensions and not solution.is_constant:
            for radius in _CORE_RADII:
                yield from self._nested(solution, radius)

    def _nested(self, solution: Solution, radius: float) -> Iterator[Start]:
        """The shrunk copy lies on top of the solution itself, or else inside a shell of either sign."""
        operator, field = self.spaces.operator(solution.symmetry_class), solution.field

        def sampled(function: Callable[[Array, Array], Array]) -> Field:
            return Field.sampled(field.cell, function, operator.space.resolution)

        def multiples(shape: Field) -> list[Array]:
            return scaled(operator, operator.space.from_field(shape), by_bisection(self.spaces.heights))

        core = sampled(lambda s, t: field.at(np.minimum(s / radius, 1), t) - field.at(1 + 0 * s, t))
        yield Start(operator, operator.coordinates(core + sampled(lambda s, t: field.at(np.maximum(s, radius), t))))
        shell = sampled(lambda s, t: np.maximum(1 - radius / s, 0) * (1 - s))
        for inner, outer, sign in product(multiples(core), multiples(shell), (1, -1)):
            yield Start(operator, inner + sign * outer)
