"""A start, and what all the strategies that make starts have to work with. None knows any particular equation."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..fields.field import Field
from ..solutions.measures import FoundBy
from ..solutions.solution import Solution
from ..solutions.spectrum import spectrum
from ..symmetry.isotropy import TRIVIAL, Isotropy
from ..symmetry.subgroups import HIGHEST_ORDER, isotropy_of, isotropy_subgroups
from .coarse import CoarseSpaces
from .collector import Collector

T = TypeVar("T")

_LEAST_ORDER, _FURTHER_ORDERS = 6, 3  # turns are tried up to this order, and this far beyond any that has been found
# The symmetry that two functions share is read off their sum. The weight is irregular, so that the sum has no symmetry
# by accident. The tolerance is loose, since eigenfunctions are rough, and the terms beyond the spaces hardly count.
_WEIGHT, _ROUGHLY_SYMMETRIC, _FURTHER_TERMS = 0.37, 1e-2, 8
_BEYOND_THE_KNOWN, _FIRST_REACH = 1.4, 5.0  # of the largest solution's length, and of the unit while none is known


class Start(NamedTuple):
    """Coordinates in a coarse space.

    Attributes
    ----------
    parent
        The known solution that it was made from, to which it need not be followed back.
    is_aimed
        Whether it is meant to lie near a solution already, so that it is tried whatever its energy.
    """

    operator: Operator
    x: Array
    found_by: FoundBy
    parent: Array | None = None
    is_aimed: bool = False


class Eigenpair(NamedTuple):
    value: float
    mode: Field


class Line(NamedTuple):
    """The line from a solution in some direction, within the subspace that holds both. The two have the same length."""

    operator: Operator
    base: Array
    step: Array


class Workbench:
    """The coarse spaces, the orbits so far, and the search's one stream of random numbers."""

    def __init__(self, spaces: CoarseSpaces, collector: Collector, random: np.random.Generator) -> None:
        self.problem, self.group = spaces.problem, collector.group
        self.spaces, self.collector, self.random = spaces, collector, random
        self._soft_modes: dict[Solution, list[list[Eigenpair]]] = {}
        self._lengths: list[float] = []

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.random.random() * len(options))]

    def pick_weighted(self, options: Sequence[T], weights: Sequence[float]) -> T:
        totals = list(accumulate(weights))
        return options[bisect_left(totals, self.random.random() * totals[-1])]

    def subgroups(self) -> list[Isotropy]:
        """All in which starts are made, up to somewhat more symmetry than any known solution has."""
        known = [u.symmetry_class for u in self.collector.admitted]
        highest = max((each.order // 2 if each.alternating else each.order for each in known), default=0)
        order = min(max(_LEAST_ORDER, highest + _FURTHER_ORDERS), HIGHEST_ORDER)
        return [each for each in isotropy_subgroups(self.group, order) if self.spaces.has_room_for(each)]

    def soft_modes(self, solution: Solution) -> list[list[Eigenpair]]:
        """For each block, the eigenpairs of J″ up to the first positive ones, roughly."""
        if solution not in self._soft_modes:
            isotropy = solution.symmetry_class
            coarse = solution.field.truncated(self.spaces.resolution_for(isotropy))
            blocks = spectrum(self.problem, coarse, isotropy, self.collector.counter, rough=True).solvable_blocks
            self._soft_modes[solution] = [list(map(Eigenpair, block.values.tolist(), block.modes)) for block in blocks]
        return self._soft_modes[solution]

    def shared_isotropy(self, first: Field, second: Field) -> Isotropy:
        first, second = (
            each.truncated([n + _FURTHER_TERMS for n in self.spaces.resolution]) for each in (first, second)
        )
        weight = _WEIGHT * (first.variation or 1) / (second.variation or 1)
        return isotropy_of(self.group, first + second * weight, _ROUGHLY_SYMMETRIC)

    def line(self, solution: Solution, direction: Field) -> Line:
        operator = self.spaces.operator(self.shared_isotropy(solution.field, direction))
        base, step = operator.coordinates(solution.field), operator.space.from_field(direction)
        return Line(operator, base, step * (norm(base) or operator.unit_length / 2) / (norm(step) or 1.0))

    @property
    def reach(self) -> float:
        """A length of coordinates that is well beyond those of the known solutions."""
        for solution in self.collector.admitted[len(self._lengths) :]:
            self._lengths.append(norm(self.spaces.operator(solution.symmetry_class).coordinates(solution.field)))
        return (
            _BEYOND_THE_KNOWN * max(self._lengths, default=0.0)
            or _FIRST_REACH * self.spaces.operator(TRIVIAL).unit_length
        )
