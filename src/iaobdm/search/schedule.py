"""The order in which a search uses its strategies.

First come the eigenfunctions of every subspace. Then it goes in rounds, each of which has:

1. Algorithm 3 and the descents, in one more subspace.
2. Continuation in the diffusion, if the solutions are many or the signed count fails.
3. The strategies round the lowest solution that has not had them.
4. The refinement of roots that were put off, up to the next new orbit.
5. Some random starts, most of them in the subspaces whose signed count fails.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..degree.check import Count, DegreeCheck
from ..errors import SolveError
from ..solutions.solution import Solution
from ..symmetry.isotropy import Isotropy
from ..work import ONLY_JOB, Job
from . import systematic_starts
from .homotopy import Homotopy
from .random_starts import RandomStarts
from .starts import Start, Workbench

RANDOM_PER_ROUND = 40  # about as much work as the rest of a round
_ANYWHERE_EVERY = 4  # every fourth of them ignores which counts fail
_WANTED = 3  # subspaces whose count fails, in which the others are made
_CROWDED = 8  # a Morse index from which continuation finds the solutions sooner than random starts do

# What a strategy gives: a start, a rough solution that only needs refining, or None for a try that led to neither.
Proposal = Start | Solution | None
FAILURES = (SolveError, ArithmeticError, np.linalg.LinAlgError)  # what an f that overflows can raise


@dataclass(frozen=True)
class Duties:
    """What a search does itself, where others work on the same problem.

    Attributes
    ----------
    job
        It has this job's part of the subspaces and side branches, and this job's stream of random numbers.
    covers_subspaces
        Whether it makes the starts that are made once in each subspace.
    continues_if_crowded
        Whether many solutions are reason enough for continuation. A failing count always is.
    """

    job: Job = ONLY_JOB
    covers_subspaces: bool = True
    continues_if_crowded: bool = True


class Schedule:
    """`explored` holds the solutions round which the systematic starts have been made."""

    def __init__(
        self, bench: Workbench, degree_check: DegreeCheck, duties: Duties, explored: Iterable[Solution]
    ) -> None:
        self.bench, self.collector, self.degree_check, self.duties = bench, bench.collector, degree_check, duties
        self.explored = set(explored)
        self._constants = [u.field.mean for u in self.collector.known if u.is_constant]
        self._covered: set[Isotropy] = set()
        self._random_starts = RandomStarts(bench)
        self._homotopy: Homotopy | None = None

    def opening(self) -> Iterator[Proposal]:
        """Subspaces with no mirror come last, since few solutions lack one. Of the rest, the alternating ones lead."""

        def rank(isotropy: Isotropy) -> tuple[bool, bool]:
            return (False, False) if isotropy.is_radial else (not isotropy.mirror, not isotropy.alternating)

        if self.duties.covers_subspaces:
            for isotropy in sorted(self.bench.subgroups(), key=rank):
                yield from self._whatever_f_does(systematic_starts.eigenfunctions(self.bench, isotropy))

    def round(self, count: Count | None) -> Generator[Proposal, None, bool]:
        """One round, given the latest signed count. Returns whether nothing but random starts was left to do."""
        bench, collector = self.bench, self.collector
        bench.spaces.accommodate(collector.admitted)
        subgroups, wanted = bench.subgroups(), self._most_wanted(count)

        uncovered = self._next_subspace(subgroups)
        if uncovered:  # 1
            self._covered.add(uncovered)
            yield from self._whatever_f_does(systematic_starts.adaptive_basis(bench, uncovered))
            yield from self._whatever_f_does(systematic_starts.descents(bench, uncovered))

        if self._is_newly_crowded() or (wanted and not uncovered):  # 2
            yield from self._whatever_f_does(self._continuation())

        unexplored = min(
            (u for u in collector.known if u not in self.explored), key=lambda u: u.excess_energy, default=None
        )
        if unexplored:  # 3
            self.explored.add(unexplored)
            for strategy in systematic_starts.ROUND_EACH_SOLUTION:
                yield from self._whatever_f_does(strategy(bench, unexplored))

        while collector.has_waiting and not collector.take_lowest_waiting():  # 4
            yield None

        for k in range(RANDOM_PER_ROUND):  # 5
            yield from self._whatever_f_does(self._random_start(subgroups, wanted if k % _ANYWHERE_EVERY else []))
        return not (uncovered or unexplored or collector.has_waiting)

    def _whatever_f_does(self, proposals: Iterator[Proposal]) -> Iterator[Proposal]:
        """A failure costs only the rest of that strategy."""
        try:
            yield from proposals
        except FAILURES:
            self.collector.counter.failures["strategy"] += 1
            yield None

    def _random_start(self, subgroups: list[Isotropy], wanted: list[Isotropy]) -> Iterator[Proposal]:
        yield self._random_starts.start(subgroups, wanted)

    def _next_subspace(self, subgroups: list[Isotropy]) -> Isotropy | None:
        """Those with turns and no mirror are left to the random starts, since few solutions are like that."""
        if not self.duties.covers_subspaces:
            return None
        own = self.duties.job.part_of([each for each in subgroups if each.mirror or each.order < 2])
        return next((each for each in own if each not in self._covered), None)

    def _most_wanted(self, count: Count | None) -> list[Isotropy]:
        """The largest subgroups whose count fails. Their subspaces are the smallest, and lie inside the others."""
        failing = [each for each in count.failing if self.bench.spaces.has_room_for(each)] if count else []
        return sorted(failing, key=lambda each: -each.size)[:_WANTED]

    def _is_newly_crowded(self) -> bool:
        """Whether the solutions are bounded and many, and continuation has not been tried."""
        if self._homotopy or not self.duties.continues_if_crowded or self.degree_check.degree.obstacle:
            return False
        with self.collector.counter.attempt("Morse index"):
            for solution in self.collector.admitted:
                if sum(pair.value < 0 for block in self.bench.soft_modes(solution) for pair in block) >= _CROWDED:
                    return True
        return False

    def _continuation(self) -> Iterator[Proposal]:
        """The first time, from a large diffusion. After that, back from the solutions that have been found since."""
        collector = self.collector
        if self._homotopy:
            yield from self._homotopy.back_from(list(collector.admitted))
            return
        limit = collector.accuracy.max_resolution
        self._homotopy = Homotopy(collector.problem, collector.admitted, limit, collector.counter)
        yield from self._homotopy.from_large_diffusion(self._constants, self.duties.job)
        while collector.has_waiting:
            collector.take_lowest_waiting()
            yield None
