"""One search: it solves from each start of the schedule, until new starts stop paying or the budget is spent."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..arrays import Array, norm
from ..catalogue import Catalogue, Stop
from ..degree.check import Count, CountCheck, DegreeCheck
from ..problem import Problem
from ..solutions.accuracy import Accuracy
from ..solutions.constants import constant_values
from ..solutions.isolation import is_isolated
from ..solutions.measures import FoundBy
from ..solutions.singularities import note_on_f
from ..solutions.solution import Solution
from ..wording import counted
from ..work import WorkCounter
from .adaptive_basis import HASTY
from .coarse import CoarseSpaces
from .collector import Collector
from .deflation import Deflated, off_orbits
from .effort import Effort
from .schedule import FAILURES, RANDOM_PER_ROUND, Duties, Proposal, Schedule
from .starts import Start, Workbench

log = logging.getLogger(__name__)

_COST_OF_A_START = 150  # of making it and of judging its root, in the units of the budget
_SPARE_ORBITS = 2  # patience is counted for this many more orbits than are known, so that an empty search has some
_DEFLATED = 0.02  # the chance that a start which reached a known orbit is tried again, with that orbit deflated
# The orbits that are hard to reach lie near the cap on the energy. A start far above it cannot come down to them, and
# after the first rounds half of the starts far below it are skipped. Both limits are relative to the cap.
_FAR_ABOVE, _FAR_BELOW, _FIRST_STARTS, _SKIPPED = 2, 0.4, 2 * RANDOM_PER_ROUND, 0.5
_BACK_AT_PARENT = 0.04  # of its length. A twin that lies nearer than this is left to the trajectories.
_ENERGY_DIGITS = 9  # solutions are ordered by these digits of J and then by symmetry, so rounding cannot reorder them


class Search:
    """The schedule proposes starts, this solves from them, and the collector judges the roots. `run` does it all."""

    def __init__(
        self,
        problem: Problem,
        max_energy: float | None,
        effort: Effort,
        accuracy: Accuracy,
        counter: WorkCounter | None = None,
        duties: Duties | None = None,
    ) -> None:
        self.effort, self.duties, self.counter = effort, duties or Duties(), counter or WorkCounter()
        self.collector = Collector(problem, max_energy, accuracy, self.counter)
        self.degree_check = DegreeCheck(problem, max_energy)
        self.report = self.collector.report
        self.report.settings = {"max_energy": max_energy, **vars(effort), **accuracy.describe()}
        job = self.duties.job
        self.random = np.random.default_rng([effort.seed, *job] if job.of > 1 else effort.seed)
        self._explored: list[Solution] = []
        self._count: Count | None = None  # the latest, once nothing but random starts is left
        self._counted_before = self.counter.copy()

    def take_over(self, partial: Sequence[Catalogue]) -> None:
        """Go on from the searches of several jobs. Their starts count as if they had taken turns."""
        collector, report = self.collector, self.report
        first_starts: dict[Solution, int] = {}
        for catalogue in partial:
            for solution, start in zip(catalogue, catalogue.report.found_at, strict=True):
                orbit = collector.add(solution)
                first_starts[orbit] = min(first_starts.get(orbit, start), start)
            for candidate in catalogue.candidates:
                collector.set_aside(candidate, catalogue.report.cause)
            self.counter.failures.update(catalogue.report.setbacks)
            self.counter.work += catalogue.report.work
        for name in ("starts", "failures", "repeats", "vanished", "applications"):
            setattr(report, name, sum(getattr(catalogue.report, name) for catalogue in partial))
        for orbit, start in first_starts.items():
            collector.known[orbit].first_start = start * len(partial)
        report.last_find = max(first_starts.values(), default=0) * len(partial)
        if all(catalogue.report.stopped == Stop.RAN_DRY for catalogue in partial):
            self._explored = list(first_starts)

    # When to stop

    @property
    def _spent(self) -> float:
        return self.counter.work - self._counted_before.work + _COST_OF_A_START * self.report.starts

    @property
    def _dry_at(self) -> float:
        """The start at which the search runs dry, unless it finds more."""
        patience, last = self.effort.patience, self.report.last_find
        if self._count and self._count.check == CountCheck.HOLDS:  # then only pairs can be missing
            patience /= 2
        return last + max(last, patience * (len(self.collector.admitted) + _SPARE_ORBITS))

    def _has_run_dry(self) -> bool:
        """A search goes on while its count fails, unless it is one of several and another may have what it lacks."""
        self._count = self.degree_check.count(self.collector.admitted)
        must_mend = self._count.check == CountCheck.FAILS and self.duties.job.of == 1
        return self.report.starts >= self._dry_at and not must_mend

    # The loop

    @np.errstate(all="ignore")
    def run(self, known: Iterable[Solution] = ()) -> Catalogue:
        """`known` solutions are verified already."""
        admitted, report, effort = self.collector.admitted, self.report, self.effort
        log.info("symmetry group: %s", self.collector.group)
        for _ in self.steps(known):
            if len(admitted) >= effort.max_solutions:
                report.stopped = Stop.FULL
                break
            if self._spent >= effort.budget:
                report.stopped = Stop.OUT_OF_BUDGET
                break
            done = max(report.starts / (self._dry_at or 1), self._spent / effort.budget)
            self.counter.report_progress(done, f"{counted(len(admitted), 'orbit')} after {report.starts} starts")
        catalogue = self._catalogue()
        log.info("%s", catalogue.summary)
        return catalogue

    def steps(self, known: Iterable[Solution] = ()) -> Iterator[None]:
        """Search until it runs dry, pausing after each start so that the caller can stop sooner."""
        collector, problem, last_find = self.collector, self.collector.problem, self.report.last_find
        for value in constant_values(problem):
            collector.add_constant(value)
            yield
        constants = [u.field.mean for u in collector.known if u.is_constant]
        for solution in known:
            if solution.energy <= collector.max_energy:
                collector.add(solution)
        self.report.last_find = last_find  # no start has found those

        spaces = CoarseSpaces(problem, constants, collector.accuracy.max_resolution, self.counter)
        spaces.accommodate(collector.admitted)
        schedule = Schedule(Workbench(spaces, collector, self.random), self.degree_check, self.duties, self._explored)
        for proposal in self._proposals(schedule):
            self.report.starts += 1
            if isinstance(proposal, Start):
                self._try(proposal)
            elif isinstance(proposal, Solution):
                with self.counter.attempt("verification"):
                    collector.consider(proposal)
            yield

    def _proposals(self, schedule: Schedule) -> Iterator[Proposal]:
        yield from schedule.opening()
        while True:
            only_random_starts_left = yield from schedule.round(self._count)
            if only_random_starts_left and self._has_run_dry():
                return

    # One start

    def _try(self, start: Start) -> None:
        """Solve from a start, and offer the root to the collector."""
        may_deflate = self.random.random() < _DEFLATED
        if not self._is_promising(start):
            return
        operator, collector, orbit = start.operator, self.collector, None
        orbits_before = len(collector.known)
        try:
            root = HASTY.solve(operator, start.x, None if start.parent is None else _StopBeside(start.parent))
            orbit = collector.offer(operator, root, start.x, start.found_by)
            if may_deflate and orbit and len(collector.known) == orbits_before:
                deflated = Deflated(operator, off_orbits(operator, [orbit.field], norm(start.x) / 2))
                collector.offer(operator, HASTY.solve(deflated, start.x), start.x, FoundBy.DEFLATION)
        except _FellBack:
            self.report.repeats += 1
        except FAILURES:
            if orbit is None:
                self.report.failures += 1

    def _is_promising(self, start: Start) -> bool:
        cap = self.collector.max_excess
        if start.is_aimed or not 0 < cap < math.inf:
            return True
        of_cap = start.operator.energy(start.x) / cap
        if 0 < of_cap < _FAR_BELOW and self.report.starts > _FIRST_STARTS:
            return self.random.random() >= _SKIPPED
        return of_cap <= _FAR_ABOVE

    # The result

    def _catalogue(self) -> Catalogue:
        collector, report, before = self.collector, self.report, self._counted_before
        found = sorted(collector.admitted, key=lambda u: (float(f"{u.excess_energy:.{_ENERGY_DIGITS}g}"), u.symmetry))
        count = self.degree_check.count(found)  # first, since it leaves each solution its Morse index
        for solution in list(found):
            with self.counter.attempt("Morse index"):
                log.debug("J = %.10g has Morse index %d", solution.energy, solution.morse_index)
                if not is_isolated(solution):
                    found.remove(solution)
                    collector.set_aside(solution, "it is not isolated, as at a resonance")
        report.applications += round(self.counter.applications - before.applications)
        report.work = round(self.counter.work - before.work)
        report.setbacks = dict(self.counter.failures - before.failures)
        report.found_at = [collector.known[u].first_start for u in found]
        report.note = note_on_f(collector.problem)
        return Catalogue(collector.problem, found, report, list(collector.candidates)).with_count(count)


class _FellBack(Exception):
    """An iteration is on its way back to the solution that its start was made from."""


class _StopBeside:
    """Watches an iteration, and ends it near a known solution."""

    def __init__(self, parent: Array) -> None:
        self.parent, self.distance = parent, _BACK_AT_PARENT * norm(parent)

    def __call__(self, x: Array) -> None:
        if norm(x - self.parent) < self.distance:
            raise _FellBack
