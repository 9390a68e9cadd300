"""One search: it solves from each start of the schedule, until new starts stop paying or the budget is spent."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from ..core.arrays import Array
from ..core.degree.check import Count, CountCheck, DegreeCheck
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field
from ..core.problem import Problem
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.constants import constant_values
from ..core.solutions.singularities import note_on_f
from ..core.solutions.solution import Solution
from ..core.solvers.newton import Observer, Stalled
from ..core.solvers.sliding import IN_A_VALLEY, Sliding
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.orbits import OrbitSet
from ..core.wording import counted
from ..core.work import WorkCounter
from .adaptive_basis import HASTY, ROUGH_ERROR
from .approach import approach
from .basins import Basins, InKnownBasin
from .catalogue import Catalogue, Stop
from .coarse import CoarseSpaces
from .collector import Collector
from .schedule import COST_OF_A_START, FAILURES, RECIPES, Effort, Recipe, Schedule, SearchMethod
from .starts import Duties, Proposal, Start, Workbench

log = logging.getLogger(__name__)

_SPARE_ORBITS = 6  # patience is counted for this many more orbits than are known, so that an empty search has some
_FOR_THE_OPENING = 1 / 3  # of the budget at most, so that a small one still leaves the other strategies a turn
_BEFORE_A_COUNT = 100  # fruitless starts. While finds come faster, a count that fails says nothing new.
_BEFORE_SLIDING = replace(HASTY, creeps_below=IN_A_VALLEY)
# A coarse root only has to be recognised or refined, and most starts lead to none. So sliding is loose, and ends soon.
_HASTY_SLIDING = Sliding(
    tolerance=ROUGH_ERROR,
    step_tolerance=1e-2,
    max_slides=12,
    stall_slides=2,
    max_linear_iterations=25,
    forcing=0.15,
    longest=0.5,
    soft=0.1,
    max_relaxations=4,
)
# A coarse grid pushes a peak with a residual of up to the first. Two stalls within the second of each other, relative
# to their size, have their peaks in much the same places, and only the first is refined.
_PINNED, _SAME_PLACE = 2e-4, 0.2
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
        recipe: Recipe | None = None,
    ) -> None:
        self.recipe = recipe or RECIPES[SearchMethod(effort.method)]
        self.effort, self.duties, self.counter = effort, duties or Duties(), counter or WorkCounter()
        self.collector = Collector(problem, max_energy, accuracy, self.counter)
        self.degree_check = DegreeCheck(problem, max_energy, self.collector.spectrum_of)
        self.report = self.collector.report
        self.report.settings = {"max_energy": max_energy, **vars(effort), **accuracy.describe()}
        job = self.duties.job
        self.random = np.random.default_rng([effort.seed, *job] if job.of > 1 else effort.seed)
        self.schedule: Schedule | None = None  # until the opening is over
        self.failing: list[Isotropy] = []  # the subgroups whose signed count was wrong when it was last taken
        self._is_full_search = effort.method == SearchMethod.FULL
        self.can_mend = self._is_full_search and job.of == 1  # a failing count, whose orbit no other job can have
        self._count: Count | None = None
        self._orbits_counted = 0
        self._opened_at = 0  # the starts of the opening, which say nothing of what the other strategies can find
        self._pinned = OrbitSet[Field](problem.group, _SAME_PLACE)
        self._basins = dict[Isotropy, Basins]()
        self._counted_before = self.counter.copy()

    def take_over(self, of_jobs: Sequence[Catalogue]) -> None:
        """Go on from the searches of several jobs. Their starts count as if they had taken turns."""
        collector, report = self.collector, self.report
        first_starts: dict[Solution, int] = {}
        for catalogue in of_jobs:
            for solution, start in zip(catalogue, catalogue.report.found_at, strict=True):
                orbit = collector.add(solution)
                first_starts[orbit] = min(first_starts.get(orbit, start), start)
            for candidate in catalogue.candidates:
                collector.set_aside(candidate, catalogue.report.cause)
            self.counter.failures.update(catalogue.report.setbacks)
            self.counter.work += catalogue.report.work
        for name in ("starts", "failures", "repeats", "vanished", "inseparable", "applications"):
            setattr(report, name, sum(getattr(catalogue.report, name) for catalogue in of_jobs))
        for orbit, start in first_starts.items():
            collector.known[orbit] = start * len(of_jobs)
        report.last_find = max(first_starts.values(), default=0) * len(of_jobs)

    # When to stop

    @property
    def spent(self) -> float:
        return self.counter.work - self._counted_before.work + COST_OF_A_START * self.report.starts

    def _dry_at(self, of_patience: float = 1.0) -> float:
        """The start at which the search runs dry, unless it finds more."""
        last, orbits = self.report.last_find, len(self.collector.admitted) + _SPARE_ORBITS
        return max(2 * last, max(last, self._opened_at) + of_patience * self.effort.patience * orbits)

    def _is_out_of_patience(self) -> bool:
        """If the count holds, only pairs can be missing, and half the patience will do. If it fails, none will."""
        if self.report.starts < self.report.last_find + _BEFORE_A_COUNT and self.report.starts < self._dry_at(1 / 2):
            return False
        admitted = self.collector.admitted
        if self._count is None or self._orbits_counted < len(admitted):
            self._count, self._orbits_counted = self.degree_check.count(admitted), len(admitted)
        self.failing = self._count.failing
        if self.collector.has_waiting or (self._count.check == CountCheck.FAILS and self.can_mend):
            return False
        return self.report.starts >= self._dry_at(1 / 2 if self._count.check == CountCheck.HOLDS else 1)

    def _may_stop(self) -> bool:
        """Whether nothing is left to do but for the systematic starts."""
        return self._is_out_of_patience()

    def _limit_reached(self) -> Stop | None:
        if len(self.collector.admitted) >= self.effort.max_solutions:
            return Stop.FULL
        return Stop.OUT_OF_BUDGET if self.spent >= self.effort.budget else None

    # The loop

    @np.errstate(all="ignore")
    def run(self, known: Iterable[Solution] = ()) -> Catalogue:
        """`known` solutions are verified already."""
        log.info("symmetry group: %s", self.collector.group)
        self.report.stopped = self._pursue(self.steps(known))
        catalogue = self._catalogue()
        log.info("%s", catalogue.summary)
        return catalogue

    def _pursue(self, steps: Iterator[None]) -> Stop:
        for _ in steps:
            if stop := self._limit_reached():
                return stop
            self._show_progress()
        return Stop.RAN_DRY

    def _show_progress(self) -> None:
        starts, orbits = self.report.starts, len(self.collector.admitted)
        done = max(starts / (self._dry_at() or 1), self.spent / self.effort.budget)
        self.counter.report_progress(done, f"searching: {counted(orbits, 'orbit')} after {counted(starts, 'start')}")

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
        bench = Workbench(spaces, collector, self.duties, self.random)
        schedule, starts_before = Schedule(bench, self.recipe), self.report.starts
        opening = takewhile(lambda _: self.spent < _FOR_THE_OPENING * self.effort.budget, schedule.opening())
        yield from self._try_all(opening, bench)
        self.schedule, self._opened_at = schedule, self.report.starts - starts_before

        orbits = 0
        while True:
            while collector.has_waiting and not collector.take_lowest_waiting():
                yield
            if len(collector.known) > orbits:
                orbits, self.failing = len(collector.known), []
                bench.update_spaces()
            may_stop = self._may_stop()
            if may_stop and not schedule.unfinished:
                return
            bench.failing = self.failing
            yield from self._try_all(schedule.turn(only_unfinished=may_stop), bench)
            yield

    # One start

    def _try_all(self, proposals: Iterator[Proposal], bench: Workbench) -> Iterator[None]:
        for proposal in proposals:
            bench.last_root = self._try(proposal)
            yield

    def _try(self, proposal: Proposal) -> Array | None:
        """Returns the coarse root of a start, if that belongs to an orbit."""
        self.report.starts += 1
        try:
            if isinstance(proposal, Start):
                return self._follow(proposal)
            if proposal is not None:
                self.collector.orbit_of(proposal)
        except InKnownBasin as known:
            self.report.repeats += 1
            return known.root
        except FAILURES:
            self.report.failures += 1
        return None

    def _follow(self, start: Start) -> Array | None:
        """To its root, which the collector judges."""
        assert start.found_by
        operator, isotropy = start.operator, start.operator.space.isotropy
        if isotropy not in self._basins or self._basins[isotropy].operator is not operator:  # whose space has grown
            self._basins[isotropy] = Basins(operator)
        basins = self._basins[isotropy]
        basins.check(start.x)
        root = self._root_from(start, partial(basins.check, parent=start.parent))
        if not (orbit := self.collector.offer(operator, root, start.x, start.found_by)):
            return None
        spectrum = self.collector.spectra.get(orbit)
        basins.add(root, min(block.gap for block in spectrum.blocks) if spectrum else 0.0)
        return root

    def _root_from(self, start: Start, watch: Observer) -> Array:
        """By Algorithm 2, or by a cheaper trust region for the many starts that are made from a parent.

        If that stalls in a valley that lies below the cap, it goes on by sliding.
        """
        operator = start.operator
        if not self.recipe.slides:
            return HASTY.solve(operator, start.x, watch)
        try:
            if start.parent is None:
                return _BEFORE_SLIDING.solve(operator, start.x, watch)
            return approach(operator, start.x, watch)
        except Stalled as stalled:
            if stalled.residual < IN_A_VALLEY and self.collector.may_lie_below_cap(operator.energy(stalled.iterate)):
                return self._slide(operator, stalled.iterate, watch)
            raise

    def _slide(self, operator: Operator, x: Array, watch: Observer) -> Array:
        """Where the coarse grid may be all that stops it, it passes for a root, once. Refinement then slides it on."""
        try:
            return _HASTY_SLIDING.solve(operator, x, watch)
        except Stalled as stalled:
            if stalled.residual < _PINNED and self._pinned.find(place := operator.field(stalled.iterate)) is None:
                self._pinned.add(place, place)
                return stalled.iterate
            raise

    # The result

    def _catalogue(self) -> Catalogue:
        collector, report, before = self.collector, self.report, self._counted_before
        found = sorted(collector.admitted, key=lambda u: (float(f"{u.excess_energy:.{_ENERGY_DIGITS}g}"), u.symmetry))
        count = self.degree_check.count(found)  # first, since it leaves each solution its Morse index
        for solution in found:
            with self.counter.attempt("Morse index"):
                log.debug("J = %.10g has Morse index %d", solution.energy, solution.morse_index)
        report.applications += round(self.counter.applications - before.applications)
        report.work = round(self.counter.work - before.work)
        report.setbacks = dict(self.counter.failures - before.failures)
        report.found_at = [collector.known[u] for u in found]
        report.note = note_on_f(collector.problem)
        candidates, inseparable = collector.split_candidates()
        report.inseparable += inseparable
        return Catalogue(collector.problem, found, report, candidates).with_count(count)
