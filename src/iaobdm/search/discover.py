"""The search: systematic starts first, then random ones, until new starts stop paying or the budget is spent."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ..arguments import energy_cap
from ..arrays import Array, norm
from ..catalogue import Catalogue, Stop
from ..degree.check import CountCheck, DegreeCheck
from ..errors import SolveError
from ..fields.field import Resolution
from ..problem import Problem, read_problem
from ..solutions.accuracy import MAX_RESOLUTION, TOLERANCE, Accuracy
from ..solutions.constants import constant_values
from ..solutions.isolation import is_isolated
from ..solutions.singularities import steepness_note
from ..solutions.solution import Solution
from ..symmetry.isotropy import Isotropy
from ..wording import counted
from ..work import Job, WorkCounter, showing_progress
from .adaptive_basis import HASTY
from .coarse import CoarseSpaces
from .collector import Collector
from .deflation import Deflated, off_orbits
from .effort import BUDGET, MAX_SOLUTIONS, PATIENCE, Effort
from .homotopy import Homotopy
from .random_starts import RandomMoves
from .systematic_starts import Moves, Start

log = logging.getLogger(__name__)

_START_COST = 150  # of making a start and judging its result, in operator applications
_ROUND = 40  # random starts between two looks at what is known
_AIMED = ("trajectory", "descent", "eigenfunction", "nesting")  # moves whose starts are near a solution already
_CROWDED = 8  # a Morse index from which continuation finds the solutions sooner than random starts do


def discover(
    problem: Problem,
    max_energy: float | None = None,
    seed: int = 0,
    *,
    budget: int = BUDGET,
    patience: float = PATIENCE,
    max_solutions: int = MAX_SOLUTIONS,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
) -> Catalogue:
    """Search for one solution of every orbit with J ≤ max_energy.

    `budget` counts operator applications, weighted by the size of their space and of f, and a charge for each start.
    The search has run dry when the starts since the last find outnumber both those before it and `patience` for each
    known orbit, and the signed count does not fail.
    """
    problem, effort = read_problem("discover", problem), Effort.read(seed, budget, patience, max_solutions)
    with showing_progress("discover") as counter:
        return Search(
            problem, energy_cap(max_energy), effort, Accuracy.read(tolerance, max_resolution, u_tolerance), counter
        ).run()


class Search:
    """With a `share` (k, n), it is one of n searches that split the systematic moves, and have streams of their own."""

    def __init__(
        self,
        problem: Problem,
        max_energy: float | None,
        effort: Effort,
        accuracy: Accuracy,
        counter: WorkCounter | None = None,
        share: tuple[int, int] = (0, 1),
    ) -> None:
        self.problem, self.effort, self.counter, self.share = problem, effort, counter or WorkCounter(), share
        self.collector, self.census = (
            Collector(problem, max_energy, accuracy, self.counter),
            DegreeCheck(problem, max_energy),
        )
        self.report = self.collector.report
        self.report.settings = {
            "max_energy": max_energy,
            **vars(effort),
            **vars(accuracy),
            "max_resolution": list(accuracy.max_resolution),
        }
        self.random = np.random.default_rng([effort.seed, *share] if share[1] > 1 else effort.seed)
        self.explored: set[Solution] = set()
        self.count_holds = False
        self.surveyed = False  # whether other searches have made the systematic moves already
        self.supplied = False  # whether branches supply the solutions. Continuation then waits for a failing count.
        self._before = self.counter.copy()
        self._homotopy: Homotopy | None = None

    def take_over(self, scouted: Sequence[Catalogue]) -> None:
        """Go on from searches that each did a share of this one."""
        report, first = self.report, dict[Solution, int]()
        for catalogue in scouted:
            for solution, start in zip(catalogue, catalogue.report.found_at, strict=True):
                orbit = self.collector.add(solution)
                first[orbit] = min(first.get(orbit, start), start)
            for candidate in catalogue.candidates:
                self.collector.set_aside(candidate, candidate.found_by)
            self.counter.failures.update(catalogue.report.setbacks)
            self.counter.work += catalogue.report.work
        for name in ("starts", "failures", "repeats", "vanished", "applications"):
            setattr(report, name, sum(getattr(catalogue.report, name) for catalogue in scouted))
        self.collector.first_start = {orbit: start * len(scouted) for orbit, start in first.items()}
        report.last_find, self.surveyed = max(self.collector.first_start.values(), default=0), bool(scouted)
        if all(catalogue.report.stopped == Stop.RAN_DRY for catalogue in scouted):
            self.explored.update(first)

    @property
    def spent(self) -> float:
        return self.counter.work - self._before.work + _START_COST * self.report.starts

    @property
    def dry_at(self) -> float:
        """The start at which the search runs dry, unless it finds more."""
        last = self.report.last_find
        patience = self.effort.patience / (2 if self.count_holds else 1)  # then only pairs can be missing
        return last + max(last, patience * (len(self.collector.admitted) + 2))

    @np.errstate(all="ignore")
    def run(self, known: Iterable[Solution] = ()) -> Catalogue:
        """`known` solutions are verified already."""
        collector, report, effort = self.collector, self.report, self.effort
        log.info("symmetry group: %s", collector.group)
        for _ in self.steps(known):
            if len(collector.admitted) >= effort.max_solutions or self.spent >= effort.budget:
                report.stopped = Stop.OUT_OF_BUDGET if len(collector.admitted) < effort.max_solutions else Stop.FULL
                break
            done = max(report.starts / (self.dry_at or 1), self.spent / effort.budget)
            self.counter.report_progress(
                done, f"{counted(len(collector.admitted), 'orbit')} after {report.starts} starts"
            )
        # Energies that agree to nine digits are ordered by name, so that rounding cannot reorder them.
        found = sorted(collector.admitted, key=lambda u: (float(f"{u.energy:.9g}"), u.symmetry))
        count = self.census.count(found)  # first, since it leaves each solution its Morse index
        for solution in list(found):
            with self.counter.attempt("Morse index"):
                log.debug("J = %.10g has Morse index %d", solution.energy, solution.morse_index)
                if not is_isolated(solution):
                    found.remove(solution)
                    collector.set_aside(solution, solution.found_by)
        report.applications += round(self.counter.applications - self._before.applications)
        report.setbacks = dict(self.counter.failures - self._before.failures)
        report.work, report.found_at = (
            round(self.counter.work - self._before.work),
            [collector.first_start[u] for u in found],
        )
        report.note = steepness_note(self.problem)
        catalogue = Catalogue(self.problem, found, report, collector.candidates).with_count(count)
        log.info("%s", catalogue.summary)
        return catalogue

    def steps(self, known: Iterable[Solution] = ()) -> Iterator[None]:
        """Run the search, pausing after each start so that the caller can stop it."""
        collector, last_find = self.collector, self.report.last_find
        for value in constant_values(self.problem):
            collector.add_constant(value)
            yield
        self.constants = [u.field.mean for u in collector.known if u.is_constant]
        for solution in known:
            if solution.energy <= collector.max_energy:
                collector.add(solution)
        self.report.last_find = last_find
        self.moves = Moves(
            CoarseSpaces(self.problem, self.constants, collector.accuracy.max_resolution, self.counter),
            collector,
            self.random,
        )
        self.moves.spaces.accommodate(collector.admitted)
        for start in self._starts():
            self.report.starts += 1
            if isinstance(start, Start):
                self._try(start, deflate=self.random.random() < 0.02)
            elif start:
                with self.counter.attempt("verification"):
                    collector.consider(start)
            yield

    def _guarded(self, starts: Iterable[Start | Solution | None]) -> Iterator[Start | Solution | None]:
        """Whatever f does at a start, it costs only the rest of that move."""
        try:
            yield from starts
        except (SolveError, ArithmeticError, np.linalg.LinAlgError):
            self.counter.failures["move"] += 1
            yield None

    def _own(self, classes: list[Isotropy]) -> list[Isotropy]:
        return [] if self.surveyed else classes[self.share[0] :: self.share[1]]

    def _starts(self) -> Iterator[Start | Solution | None]:
        moves, collector, random_moves = self.moves, self.collector, RandomMoves(self.moves)
        first = sorted(moves.classes(), key=lambda c: (not c.mirror and c.order > 0, not c.alternating and c.order > 0))
        for symmetry in [] if self.surveyed else first:
            yield from self._guarded(moves.eigenfunctions(symmetry))
        tried, wanted = set[Isotropy](), list[Isotropy]()
        while True:  # a round: one more class for IAOBDM, the surroundings of the lowest unexplored find, random starts
            moves.spaces.accommodate(collector.admitted)
            classes = moves.classes()
            untried = [c for c in self._own([c for c in classes if c.mirror or c.order < 2]) if c not in tried]
            for symmetry in untried[:1]:
                tried.add(symmetry)
                yield from self._guarded(moves.adaptive_basis(symmetry))
                yield from self._guarded(moves.descents(symmetry))
            if self._is_crowded or (wanted and not untried):
                yield from self._guarded(self._continued(wanted and not untried))
            unexplored = sorted((u for u in collector.known if u not in self.explored), key=lambda u: u.energy)
            for solution in unexplored[:1]:
                self.explored.add(solution)
                yield from self._guarded(moves.turns(solution))
                yield from self._guarded(moves.nestings(solution))
                yield from self._guarded(moves.along_soft_modes(solution))
                yield from self._guarded(moves.span_of_finds(solution))
                yield from self._guarded(moves.slides(solution))
                yield from self._guarded(moves.trajectories(solution))
            while collector.waiting and not collector.take_lowest_waiting():
                yield None
            for k in range(_ROUND):
                yield from self._guarded(random_moves.start(classes, wanted if k % 4 else ()) for _ in range(1))
            finished = not (untried or unexplored or collector.waiting)
            if finished:
                count = self.census.count(collector.admitted)
                self.count_holds = count.check == CountCheck.HOLDS
                # The classes with the most symmetry are the smallest, and what they lack is lacking in the others too.
                wanted = sorted(filter(moves.spaces.holds, count.failing), key=lambda c: -(len(c.elements) or np.inf))[
                    :3
                ]
                if self.report.starts >= self.dry_at and (count.check != CountCheck.FAILS or self.share[1] > 1):
                    return

    @property
    def _is_crowded(self) -> bool:
        """Whether the solutions are bounded and many, and continuation has not been tried."""
        if self._homotopy or self.surveyed or self.supplied or self.census.degree.obstacle:
            return False
        with self.counter.attempt("Morse index"):
            spectra = map(self.moves.soft_modes, self.collector.admitted)
            return any(sum(value < 0 for block in blocks for value, _ in block) >= _CROWDED for blocks in spectra)
        return False

    def _continued(self, from_below: object) -> Iterator[Solution | None]:
        if not self._homotopy:
            self._homotopy = Homotopy(
                self.problem, self.collector.admitted, self.collector.accuracy.max_resolution, self.counter
            )
            yield from self._homotopy.from_large_diffusion(self.constants, Job(*self.share))
            while self.collector.waiting:
                self.collector.take_lowest_waiting()
                yield None
        elif from_below:
            yield from self._homotopy.back_from(list(self.collector.admitted))

    def _try(self, start: Start, deflate: bool) -> None:
        """Lift a start to a solution. If it reaches a known orbit, now and then try again with that orbit deflated."""
        operator, coordinates, move, parent = start
        collector, reached = self.collector, None
        if 0 < (cap := collector.max_energy) < np.inf and move not in _AIMED:
            # The orbits that are hard to reach lie near the cap. A start far above cannot come down to them.
            share = operator.energy(coordinates) / cap
            if not share <= 2 or (0 < share < 0.4 and self.report.starts > 2 * _ROUND and self.random.random() < 0.5):
                return
        try:
            known, watch = len(collector.known), None if parent is None else _stop_beside(parent)
            reached = collector.offer(operator, HASTY.solve(operator, coordinates, watch), coordinates, move)
            if deflate and reached and len(collector.known) == known:
                system = Deflated(operator, off_orbits(operator, [reached.field], norm(coordinates) / 2))
                collector.offer(operator, HASTY.solve(system, coordinates), coordinates, "deflation")
        except _FellBack:
            self.report.repeats += 1
        except (SolveError, ArithmeticError, np.linalg.LinAlgError):
            self.report.failures += reached is None


class _FellBack(Exception):
    """A start is on its way back to the solution that it was made from."""


def _stop_beside(parent: Array) -> Callable[[Array], None]:
    near = 0.04 * norm(parent)  # a twin this close is left to the trajectories

    def watch(x: Array) -> None:
        if norm(x - parent) < near:
            raise _FellBack

    return watch
