"""A strategy that builds starts out of copies of known solutions: turned, shrunk, or added to each other.

turned   A pattern often has a solution in each orientation that lays one of its mirror lines on one of the domain's.
         The others have higher energies and indices than the first that is found, and random starts seldom reach them.
shrunk   In a ball, a solution lies at the core of the next one. No eigenfunction has so sharp a core.
added    If the peaks of two solutions lie apart, their sum is nearly a solution already.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.fields.elements import GroupElement
from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.solvers.sliding import SOFT
from ..core.symmetry.isotropy import TRIVIAL, Isotropy
from ..core.symmetry.subgroups import isotropy_of
from .adaptive_basis import by_bisection, scaled
from .starts import STARTS_IN_A_TURN, FromEachSolution, Proposal, Start, Workbench

_ANGLES = (np.pi / 2, np.pi / 4)  # one of them exchanges the two kinds of mirror line, for any order below 8
_NEARLY_SYMMETRIC = 0.3  # a turned copy is put in the subspace that it lies this near
_CORE_RADII = (0.2, 0.35, 0.5, 0.7, 0.8)  # a solution with k zeros has its last at about 1 − 1/k

_DIGITS = 4  # of the distance between the two, which tells one way of placing them from another
_DRAWS = 20  # of a pair, in the search for a good one. Peaks can cancel, so the last is taken whatever its energy.
_FACTORS = (0.8, 1.1)  # of the second solution, so that no two starts are the same
_MOST_TRIES = 3  # of one pair. Its starts differ only by that factor, so further ones would end as these did.


class _Pair(NamedTuple):
    """A solution, and the image of another under some element."""

    first: Solution
    second: Solution
    element: GroupElement


class Recombinations(FromEachSolution):
    """Each turn of it copies one more solution in the first two ways, and then adds some random pairs."""

    labels, share = (FoundBy.SUPERPOSITION, FoundBy.ROTATION, FoundBy.NESTING), 5.0

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._tries = Counter[Hashable]()
        self._added: dict[_Pair, tuple[Field, Isotropy]] = {}  # what each adds, and the symmetry of its sum
        self._keys: dict[_Pair, Hashable] = {}
        self._images: dict[Hashable, Field] = {}

    def turn(self) -> Iterator[Proposal]:
        yield from super().turn()
        if varying := sorted(self.bench.varying(), key=lambda u: u.excess_energy):
            energies = [u.excess_energy for u in varying]
            for _ in range(STARTS_IN_A_TURN):
                pair = self._pair(varying, energies)
                if self._tries[self._key(pair)] < _MOST_TRIES:
                    yield self._sum(pair)
                elif not self.bench.count_modes_below(SOFT):
                    yield None  # an empty try uses up patience, all of which peaks that slide would need

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        if solution.is_constant:
            return
        if self.bench.group.breaks_turns:
            yield from self._turned(solution)
        if solution.field.cell.variables < self.bench.problem.domain.dimensions:
            for radius in _CORE_RADII:
                yield from self._shrunk(solution, radius)

    def _turned(self, solution: Solution) -> Iterator[Start]:
        for angle in _ANGLES:
            turned = solution.field.truncated(self.spaces.resolution).mapped(GroupElement(angle))
            if (isotropy := isotropy_of(self.bench.group, turned, _NEARLY_SYMMETRIC)).size > 1:
                operator = self.spaces.operator(isotropy)
                yield Start(operator, operator.coordinates(turned), found_by=FoundBy.ROTATION)

    def _shrunk(self, solution: Solution, radius: float) -> Iterator[Start]:
        """The shrunk copy lies on top of the solution itself, or else inside a shell of either sign."""
        operator, field = self.spaces.operator(solution.symmetry_class), solution.field

        def sampled(function: Callable[[Array, Array], Array]) -> Field:
            return Field.sampled(field.cell, function, operator.space.resolution)

        def multiples(shape: Field) -> list[Array]:
            return scaled(operator, operator.space.from_field(shape), by_bisection(self.spaces.heights))

        core = sampled(lambda s, t: field.at(np.minimum(s / radius, 1), t) - field.at(1 + 0 * s, t))
        on_top = core + sampled(lambda s, t: field.at(np.maximum(s, radius), t))
        yield Start(operator, operator.coordinates(on_top), found_by=FoundBy.NESTING)
        shell = sampled(lambda s, t: np.maximum(1 - radius / s, 0) * (1 - s))
        for inner, outer, sign in product(multiples(core), multiples(shell), (1, -1)):
            yield Start(operator, inner + sign * outer, found_by=FoundBy.NESTING)

    def _pair(self, varying: list[Solution], energies: list[float]) -> _Pair:
        """If it can, one that is new, and whose energies fit under the cap together. Both lists are in order.

        The second is drawn from those that fit with the first. Most solutions lie near the cap, so if both were drawn
        freely, the many pairs that are unlikely to fit would crowd out the few that do.
        """
        for draws_left in reversed(range(_DRAWS)):
            first = self.bench.pick(varying)
            room = self.bench.ceiling() - first.excess_energy if draws_left else math.inf
            if not (fitting := varying[: bisect_right(energies, room)]):
                continue
            second = self.bench.pick(fitting)
            pair = _Pair(first, second, self._random_element(second))
            if not self._tries[self._key(pair)]:
                break
        return pair

    def _key(self, pair: _Pair) -> Hashable:
        """It is the same for pairs that a symmetry relates."""
        if pair not in self._keys:
            distance = (self._image(pair) - pair.first.field).size
            self._keys[pair] = frozenset((pair.first, pair.second)), f"{distance:.{_DIGITS}g}"
        return self._keys[pair]

    def _sum(self, pair: _Pair) -> Start | None:
        if pair not in self._added:
            added = self.bench.problem.units.departure(self._image(pair))
            self._added[pair] = added, self.bench.shared_isotropy(pair.first.field, added)
        added, isotropy = self._added[pair]
        if isotropy.size == 1 and self.random.random() >= self.bench.odds_of(isotropy):
            return None
        operator = self.spaces.operator(isotropy)
        self._tries[self._key(pair)] += 1
        base = self.spaces.coordinates(pair.first.field, isotropy)
        total = base + self.random.uniform(*_FACTORS) * operator.space.from_field(added)
        return self.bench.unless_too_high(Start(operator, total, parent=base))

    def _random_element(self, solution: Solution) -> GroupElement:
        """On the disk it turns the solution by quarters of its period, which keeps a mirror line in common."""
        element = self.bench.pick(self.bench.group.elements)
        if not self.bench.group.continuous:
            return element
        return element._replace(angle=self.bench.pick(range(4)) * np.pi / 2 / (solution.symmetry_class.order or 1))

    def _image(self, pair: _Pair) -> Field:
        """That of the second solution. Many pairs share it."""
        group, resolution = self.bench.group, self.spaces.resolution_for(TRIVIAL)
        key = pair.second, pair.element, resolution
        if key not in self._images:
            coarse = pair.second.field.truncated(resolution)
            self._images[key] = group.image(coarse, pair.element, near=group.units.value(0.0))
        return self._images[key]
