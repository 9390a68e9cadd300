"""A strategy for the solutions of Morse index 0 and 1, which descent in J reaches however small their basins are."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import TRIVIAL, Isotropy
from .minimax import local_minimax, local_minimum
from .projected import Projected
from .starts import FromEachSolution, Proposal, Start, Workbench

_MULTIPLES = 4  # of the first eigenfunction, from which descents start: two of each sign
_OFF_THE_SADDLE = 0.1  # of the solution's length
_ON_THE_CHORD = np.arange(1, 6) / 6
_NOISE = 2  # times the variation of a stable solution. That is enough to take any part of it to another phase.


class Descents(FromEachSolution):
    """It descends once in each subspace, then once from each solution, and then at random from the stable ones."""

    found_by, share = FoundBy.DESCENT, 3.0

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._uncovered = bench.own_subgroups()
        self._stable: list[Solution] = []

    @property
    def is_unfinished(self) -> bool:
        return bool(self._uncovered) or super().is_unfinished

    def turn(self) -> Iterator[Proposal]:
        if self._uncovered:
            yield from self._in_subspace(self._uncovered.pop(0))
        elif self.is_unfinished:
            yield from super().turn()
        elif self._stable:
            yield self._down_from_noise(self.bench.pick(self._stable))

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        if solution.morse_index == 1:
            yield from self._down_from_saddle(solution)
        elif solution.morse_index == 0 and not solution.is_constant:
            if not self._stable:
                yield from self._down_from_extremes(solution)
            for other in self._stable:
                yield from self._between(solution, other)
            self._stable.append(solution)

    def _in_subspace(self, isotropy: Isotropy) -> Iterator[Start | None]:
        """From each multiple of the first eigenfunction: to a mountain pass if J peaks there, else to a minimum."""
        operator, shape = self.spaces.operator(isotropy), self.spaces.eigenfunctions(isotropy)[0]
        alphas = Projected(operator, shape[None]).rough_roots(np.empty(0), self.spaces.heights)[:_MULTIPLES].tolist()
        if self.bench.group.has_negation:
            alphas = [alpha for alpha in alphas if alpha > 0]
        for alpha in alphas or [0.0]:
            top = local_minimax(operator, alpha * shape) if alpha else None
            yield _down_from(operator, alpha * shape) if top is None else Start(operator, top)

    def _down_from_saddle(self, saddle: Solution) -> Iterator[Start | None]:
        """On both sides. Saddles of index 1 join the minima."""
        unstable = min((block[0] for block in self.bench.soft_modes(saddle)), key=lambda pair: pair.value)
        operator, base, step = self.bench.line(saddle, unstable.mode)
        return (_down_from(operator, base + way * step) for way in (_OFF_THE_SADDLE, -_OFF_THE_SADDLE))

    def _down_from_extremes(self, stable: Solution) -> Iterator[Start | None]:
        """From a constant above it and one below. The heat flow would take those to the outermost stable solutions."""
        operator = self.spaces.operator(TRIVIAL)
        for level in (stable.maximum, stable.minimum):
            yield _down_from(operator, operator.coordinates(Field.constant(stable.field.cell, level)))

    def _between(self, stable: Solution, other: Solution) -> Iterator[Start]:
        """Two minima have a mountain pass between them. If they differ in one place only, it lies near their chord."""
        operator = self.spaces.operator(TRIVIAL)
        first = operator.coordinates(stable.field)
        second = operator.coordinates(self.bench.group.nearest_image(other.field, stable.field))
        return (Start(operator, first + fraction * (second - first)) for fraction in _ON_THE_CHORD)

    def _down_from_noise(self, stable: Solution) -> Start | None:
        """Where f allows two phases, each small region may be in either, and no eigenvector of J″ shows that."""
        operator, shapes = self.spaces.operator(TRIVIAL), self.spaces.eigenfunctions(TRIVIAL)
        sizes = [operator.space.to_field(shape).size for shape in shapes]
        noise = self.random.standard_normal(len(shapes)) / sizes @ shapes / np.sqrt(len(shapes))
        return _down_from(operator, operator.coordinates(stable.field) + _NOISE * stable.field.variation * noise)


def _down_from(operator: Operator, x: Array) -> Start | None:
    end = local_minimum(operator, x)
    return None if end is None else Start(operator, end)
