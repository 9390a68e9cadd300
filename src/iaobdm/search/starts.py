"""A start, a strategy that makes starts, and what all strategies have to work with. None knows any particular equation.

The chances and ranges in the strategies decide only how soon an orbit is found, and never whether a find is accepted.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from ..core.arrays import Array, norm
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import spectrum
from ..core.symmetry.isotropy import RADIAL, TRIVIAL, Isotropy
from ..core.symmetry.orbits import same_orbit
from ..core.symmetry.subgroups import HIGHEST_ORDER, isotropy_of, isotropy_subgroups
from ..core.work import ONLY_JOB, Job
from .coarse import CoarseSpaces
from .collector import Collector

T = TypeVar("T")

GENTLE = 0.25  # an eigenvalue of J″ below this moves a peak or a layer. Those that deform one are larger.
STARTS_IN_A_TURN = 10  # of a random strategy

_LEAST_ORDER, _FURTHER_ORDERS = 6, 3  # turns are tried up to this order, and this far beyond any that has been found
# Small subgroups have the most solutions, so the odds of each are 2 over its size. The radial one counts as this size.
# Few solutions have no mirror line, and their starts cost most, so they have only the second number over their size.
_SIZE_OF_RADIAL, _WITHOUT_MIRROR = 8, 0.35
_IF_COUNT_FAILS = 5  # times its odds, for a subspace that is known to hold a missing solution
# The symmetry that two functions share is read off their sum. The weight is irregular, so that the sum has no symmetry
# by accident. The tolerance is loose, since eigenfunctions are rough, and the terms beyond the spaces hardly count.
_WEIGHT, _ROUGHLY_SYMMETRIC, _FURTHER_TERMS = 0.37, 1e-2, 8
# A start that solves its projected equation has about the energy of the solution that it leads to. One that is k times
# the cap is tried with the chance k to the minus this: one in eight at 1.5 times the cap, and one in 32 at twice.
_ABOVE_THE_CAP = 5
_A_SHORT_WAY, _SAME_WAY = 0.2, 1e-2  # two ways from a solution are compared this far out, to the error of a rough mode
_PUSHED, _MANY = 2e-3, 5  # a mode with this eigenvalue yields to the error of the first coarse spaces
# The chance of a start with no symmetry is this many times the part of the known orbits that have none, but never zero.
_OVER_THEIR_PART, _LEAST_CHANCE = 3, 0.1


class Start(NamedTuple):
    """Coordinates in a coarse space.

    If they were made from a known solution, that is their `parent`. `found_by` is for a strategy with several labels.
    """

    operator: Operator
    x: Array
    parent: Array | None = None
    found_by: FoundBy | None = None


# What a strategy gives: a start, a rough solution that only needs refining, or None for a try that led to neither.
Proposal = Start | Solution | None


class Strategy(ABC):
    """One way of making starts.

    Attributes
    ----------
    labels
        Those of the orbits that it reaches first. A start has the first of them, unless it names another.
    share
        Its part of the work while it finds nothing, relative to the others. The shares are empirical, from the recall
        benchmark. A strategy with a finite list of starts can have a large one, since it soon has nothing left to do.
    """

    labels: ClassVar[tuple[FoundBy, ...]]
    share = 1.0

    def __init__(self, bench: "Workbench") -> None:
        self.bench, self.spaces, self.collector, self.random = bench, bench.spaces, bench.collector, bench.random

    def opening(self) -> Iterator[Proposal]:
        """What it does before the strategies begin to take turns."""
        return iter(())

    @abstractmethod
    def turn(self) -> Iterator[Proposal]:
        """Its next few proposals. There are none while it has nothing to do."""

    @property
    def is_unfinished(self) -> bool:
        """Whether it has systematic starts left. However little patience a search has, it makes those."""
        return False


class FromEachSolution(Strategy):
    """A strategy that makes some starts once from each known solution. The most symmetric cost least, and go first.

    One that `needs_all` takes the solutions of other jobs too.
    """

    needs_all = False

    def __init__(self, bench: "Workbench") -> None:
        super().__init__(bench)
        self._done = set[Solution](() if bench.duties.explores_supplied else self.collector.known)

    @abstractmethod
    def starts_from(self, solution: Solution) -> Iterator[Proposal]: ...

    def turn(self) -> Iterator[Proposal]:
        if left := self._left:
            self._done.add(solution := min(left, key=lambda u: (-u.symmetry_class.size, u.excess_energy)))
            yield from self.starts_from(solution)

    @property
    def is_unfinished(self) -> bool:
        return bool(self._left)

    @property
    def _left(self) -> list[Solution]:
        of_others = () if self.needs_all else self.collector.of_other_jobs
        return [u for u in self.collector.known if u not in self._done and u not in of_others]


@dataclass(frozen=True)
class Duties:
    """What a search does itself, where others work on the same problem.

    Attributes
    ----------
    job
        It has this job's part of the subspaces, and this job's stream of random numbers.
    covers_subspaces
        Whether it makes the starts that are made once in each subspace.
    explores_supplied
        Whether it makes those that are made once from each solution, also from the solutions that it was given.
    """

    job: Job = ONLY_JOB
    covers_subspaces: bool = True
    explores_supplied: bool = True


RANDOM_STARTS_ONLY = Duties(covers_subspaces=False, explores_supplied=False)


class Eigenpair(NamedTuple):
    value: float
    mode: Field


class Ray(NamedTuple):
    """The line from a solution in some direction, within the subspace that holds both. The two have the same length."""

    operator: Operator
    base: Array
    step: Array


class Workbench:
    """The coarse spaces, the orbits so far, and the search's one stream of random numbers.

    Attributes
    ----------
    failing
        The subgroups whose signed count was wrong when it was last taken.
    last_root
        The coordinates at which the last start has reached an orbit, known or new, if it has.
    """

    def __init__(
        self,
        spaces: CoarseSpaces,
        collector: Collector,
        duties: Duties,
        random: np.random.Generator,
    ) -> None:
        self.problem, self.group = spaces.problem, collector.group
        self.spaces, self.collector, self.random = spaces, collector, random
        self.duties = duties
        self.failing: list[Isotropy] = []
        self.last_root: Array | None = None
        self._soft_modes: dict[Solution, list[list[Eigenpair]]] = {}
        self._subgroups: dict[int, list[Isotropy]] = {}

    # Chance

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.random.random() * len(options))]

    def pick_weighted(self, options: Sequence[T], weights: Sequence[float]) -> T:
        totals = list(accumulate(weights))
        return options[bisect_left(totals, self.random.random() * totals[-1])]

    def ceiling(self) -> float:
        """A random excess energy, above which a start is not worth trying."""
        cap = self.collector.max_excess
        return cap * (1 - self.random.random()) ** (-1 / _ABOVE_THE_CAP) if cap > 0 else math.inf

    def unless_too_high(self, start: Start) -> Start | None:
        ceiling = self.ceiling()
        return start if ceiling == math.inf or start.operator.energy(start.x) <= ceiling else None

    @property
    def chance_without_symmetry(self) -> float:
        """That such a start is tried. It costs several symmetric ones, and many problems have no solution like it."""
        known = self.collector.known
        without = sum(u.symmetry_class.size == 1 for u in known)
        return min(max(_OVER_THEIR_PART * (without + 1) / (len(known) + 1), _LEAST_CHANCE), 1.0)

    def odds_of(self, isotropy: Isotropy) -> float:
        """The odds that a random start is made in this subspace."""
        if isotropy.is_radial:
            odds = 2 / _SIZE_OF_RADIAL
        elif isotropy.size == 1:
            odds = self.chance_without_symmetry
        else:
            odds = (2 if isotropy.mirrors else _WITHOUT_MIRROR) / isotropy.size
        return odds * _IF_COUNT_FAILS if any(each.kind == isotropy.kind for each in self.failing) else odds

    # Subspaces

    @property
    def highest_order(self) -> int:
        """That of the turns in which starts are made: somewhat more than any known solution has."""
        known = [u.symmetry_class for u in self.collector.admitted]
        highest = max((each.order // 2 if each.alternating else each.order for each in known), default=0)
        return min(max(_LEAST_ORDER, highest + _FURTHER_ORDERS), HIGHEST_ORDER)

    def subgroups(self) -> list[Isotropy]:
        """All in which starts are made."""
        if (order := self.highest_order) not in self._subgroups:
            self._subgroups[order] = list(filter(self.spaces.has_room_for, isotropy_subgroups(self.group, order)))
        return self._subgroups[order]

    def own_subgroups(self) -> list[Isotropy]:
        """Those that it goes through one by one: of each order, the least subgroups that have a mirror.

        Larger ones lie within those, and those with turns alone hold little.
        """
        if not self.duties.covers_subspaces:
            return []
        least = [h for h in self.subgroups() if h in (TRIVIAL, RADIAL) or (h.mirrors and h.size == 2 * h.order)]
        return self.duties.job.part_of(least)

    # Round a solution

    def varying(self) -> list[Solution]:
        """The known solutions that are not constant."""
        return [u for u in self.collector.known if not u.is_constant]

    def soft_modes(self, solution: Solution) -> list[list[Eigenpair]]:
        """For each block, the eigenpairs of J″ up to the first positive ones, roughly."""
        if solution not in self._soft_modes:
            isotropy, known = solution.symmetry_class, self.collector.spectra.get(solution)
            resolution = self.spaces.resolution_for(isotropy)
            if known is None or any(block.values[-1] < GENTLE for block in known.solvable_blocks):
                coarse, counter = solution.field.truncated(resolution), self.collector.counter
                known = spectrum(self.problem, coarse, isotropy, counter, known, rough=True, beyond=GENTLE)
            self._soft_modes[solution] = [
                list(map(Eigenpair, block.values.tolist(), block.modes)) for block in known.solvable_blocks
            ]
        return self._soft_modes[solution]

    def update_spaces(self) -> None:
        """Let the coarse spaces grow to hold the orbits so far, and their soft modes if those are many."""
        self.spaces.accommodate(self.collector.admitted, self.count_modes_below(_PUSHED) >= _MANY)

    def count_modes_below(self, size: float) -> int:
        """Of all the `soft_modes` so far, those whose eigenvalue is as small as this."""
        return sum(abs(pair.value) < size for blocks in self._soft_modes.values() for block in blocks for pair in block)

    def line(self, solution: Solution, direction: Field) -> Ray:
        operator = self.spaces.operator(self.shared_isotropy(solution.field, direction))
        base, step = operator.coordinates(solution.field), operator.space.from_field(direction)
        return Ray(operator, base, step * (norm(base) or operator.unit_length / 2) / (norm(step) or 1.0))

    def shared_isotropy(self, first: Field, second: Field) -> Isotropy:
        resolution = [n + _FURTHER_TERMS for n in self.spaces.resolution_for(TRIVIAL)]
        first, second = first.truncated(resolution), second.truncated(resolution)
        weight = _WEIGHT * self.problem.units.scale_of(first) / (second.variation or 1)
        return isotropy_of(self.group, first + second * weight, _ROUGHLY_SYMMETRIC)

    def ways_along(self, solution: Solution, mode: Field) -> list[Field]:
        """The mode and its negative, or the mode alone if a symmetry of the solution relates the two."""
        here = solution.field.truncated(mode.resolution)
        shift = mode * (_A_SHORT_WAY * self.problem.units.scale_of(here) / mode.size)
        return [mode] if same_orbit(self.group, here + shift, here - shift, _SAME_WAY) else [mode, -mode]
