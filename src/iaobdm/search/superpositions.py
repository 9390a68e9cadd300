"""A strategy that adds two known solutions. If their peaks lie apart, the sum is nearly a solution already."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import TRIVIAL
from .starts import STARTS_IN_A_TURN, Proposal, Start, Strategy, Workbench

_DIGITS = 4  # of the distance between the two, which tells one way of placing them from another
_DRAWS = 20  # of a pair, in the search for a good one. Peaks can cancel, so the last is taken whatever its energy.
_FACTORS = (0.8, 1.1)  # of the second solution, so that no two starts are the same
_MOST_TRIES = 3  # of one pair. Its starts differ only by that factor, so further ones would end as these did.


class _Pair(NamedTuple):
    """A solution and an image of another. Pairs that a symmetry relates have the same key."""

    solution: Solution
    image: Field
    key: Hashable


class Superpositions(Strategy):
    found_by, share = FoundBy.SUPERPOSITION, 5.0

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._tries = Counter[Hashable]()

    def turn(self) -> Iterator[Proposal]:
        if varying := self.bench.varying():
            for _ in range(STARTS_IN_A_TURN):
                yield self._start(*self._pair(varying))

    def _pair(self, varying: list[Solution]) -> _Pair:
        """If it can, one that is new, and whose energies fit under the cap together."""
        for draws_left in reversed(range(_DRAWS)):
            first, second = self.bench.pick(varying), self.bench.pick(varying)
            if draws_left and first.excess_energy + second.excess_energy > self.bench.ceiling():
                continue
            image = self._random_image(second)
            key = frozenset((first, second)), f"{(image - first.field).size:.{_DIGITS}g}"
            if not self._tries[key]:
                break
        return _Pair(first, image, key)

    def _start(self, solution: Solution, image: Field, key: Hashable) -> Start | None:
        if self._tries[key] == _MOST_TRIES:
            return None
        added = image - self.bench.problem.units.origin
        isotropy = self.bench.shared_isotropy(solution.field, added)
        if isotropy.size == 1 and self.random.random() >= self.bench.odds_of(isotropy):
            return None
        operator = self.spaces.operator(isotropy)
        self._tries[key] += 1
        base = operator.coordinates(solution.field)
        total = base + self.random.uniform(*_FACTORS) * operator.space.from_field(added)
        return self.bench.unless_too_high(Start(operator, total, parent=base))

    def _random_image(self, solution: Solution) -> Field:
        """On the disk it is turned by quarters of its period, which keeps a mirror line in common."""
        group, origin = self.bench.group, self.bench.problem.units.origin
        element = self.bench.pick(group.elements)
        if group.continuous:
            element = element._replace(
                angle=self.bench.pick(range(4)) * np.pi / 2 / (solution.symmetry_class.order or 1)
            )
        return group.image(solution.field.truncated(self.spaces.resolution_for(TRIVIAL)), element, near=origin)
