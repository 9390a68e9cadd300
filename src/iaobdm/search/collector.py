"""The gate between coarse finds and the catalogue: refine, verify, and admit each orbit once."""

import heapq
import logging
from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..catalogue import Report
from ..discretisation.operator import Operator
from ..errors import SolveError
from ..fields.field import Field
from ..problem import Problem
from ..solutions.accuracy import Accuracy
from ..solutions.refinement import converge, refine, with_full_symmetry
from ..solutions.singularities import check_no_pole
from ..solutions.solution import Solution
from ..solvers.newton import RESIDUAL
from ..solvers.trust_region import TrustRegion
from ..symmetry.orbits import SAME_ORBIT, canonical, error_of_u, same_orbit
from ..symmetry.subgroups import isotropy_of
from ..work import WorkCounter

log = logging.getLogger(__name__)

# A start this close to a solution either converges quickly or was no solution.
_BRISK = TrustRegion(max_iterations=60, stall_iterations=8, max_linear_iterations=120).to_residual(RESIDUAL)
STRONG_RESIDUAL_LIMIT = 0.05  # resolved solutions stay under 1e-2, and functions that solve nothing are near 1
_SETTLING = 1e-4  # an unresolved find with a larger error in J than this is no better than a candidate
_FIRST_LOOK = 1e-5  # the tolerance at which most coarse finds show themselves to be known orbits
_EXACT = 1e-12  # a find whose error in J is this small has nothing left for a finer space to move
_COARSE_ERROR = 0.08  # coarse energies are a few percent out
_MOST_CANDIDATES = 20


@dataclass(order=True)
class _Find:
    """A coarse root, and the orbit that it refines to, so that none is refined twice."""

    energy: float
    solution: Solution = field(compare=False)
    orbit: Solution | None = field(default=None, compare=False)


class Collector:
    def __init__(
        self, problem: Problem, max_energy: float | None, accuracy: Accuracy, counter: WorkCounter, at_once: int = 20
    ) -> None:
        """A find above `at_once` known orbits waits its turn, so that an endless family is explored from the bottom."""
        self.problem, self.group, self.accuracy, self.counter, self.at_once = (
            problem,
            problem.group,
            accuracy,
            counter,
            at_once,
        )
        self.max_energy = np.inf if max_energy is None else max_energy
        self.known: list[Solution] = []  # a few lie just above max_energy
        self.admitted: list[Solution] = []
        self.candidates: list[Solution] = []
        self.hits: dict[Solution, int] = {}
        self.first_start: dict[Solution, int] = {}
        self.report = Report()
        self.waiting: list[_Find] = []
        self._finds: list[_Find] = []
        self._missed: set[float] = set()

    def add_constant(self, value: float) -> None:
        flat = canonical(self.group, Field.constant(self.problem.domain.cell, value))
        constant = Solution(self.problem, flat, isotropy_of(self.group, flat), "constant", meter=self.counter)
        with self.counter.attempt("constant"):
            check_no_pole(self.problem, flat)
            if np.isfinite(constant.energy):
                self.add(constant)

    def add(self, solution: Solution) -> Solution:
        """Admit a solution that is verified already, unless its orbit is known. Returns the orbit's representative."""
        return self.orbit_of(solution.field) or self._admit(solution)

    def offer(self, operator: Operator, root: Array, start: Array, move: str) -> Solution | None:
        """The verified orbit that a coarse root belongs to, if there is one that is low enough."""
        found, count = operator.field(root), len(self.known)
        scale = max(
            found.size, found.size * (start.dot(start) / (root.dot(root) or 1e-300)) ** 0.5 if root.any() else 0
        )
        if found.variation <= 1e-4 * scale:
            # If the problem is free of x and y, a flat root can only be one of the constants, which are all known.
            gap, constant = self._nearest_constant(found)
            if constant and (gap <= 1e-3 * scale or not self.problem.depends_on_position):
                return self._hit(constant, count)
        if (
            not (energy := operator.energy(root)) <= self.max_energy + _COARSE_ERROR * abs(self.max_energy)
            or energy == -np.inf
        ):
            return None
        return self.consider(
            Solution(self.problem, found, operator.space.isotropy, move, meter=self.counter, energy=energy)
        )

    def consider(self, solution: Solution) -> Solution | None:
        """The same, for a rough solution of any origin."""
        find, count, margin = _Find(solution.energy, solution), len(self.known), 1e-4 * abs(solution.energy)
        low = bisect_left(self._finds, _Find(find.energy - margin, solution))
        for other in self._finds[low : bisect_right(self._finds, _Find(find.energy + margin, solution))]:
            if same_orbit(self.group, solution.field, other.solution.field, 2e-3):
                return self._hit(other.orbit, count)
        if sum(known.energy < find.energy for known in self.known) >= self.at_once:
            heapq.heappush(self.waiting, find)
        else:
            find.orbit = self._verify(solution)
            if not find.orbit and (miss := float(f"{find.energy:.4g}")) not in self._missed:
                self._missed.add(miss)  # one failure may be bad luck, so a find is written off only after two
                return None
        insort(self._finds, find)
        return self._hit(find.orbit, count)

    def take_lowest_waiting(self) -> bool:
        """Verify the lowest find that was put off. True if it is a new orbit."""
        find, count = heapq.heappop(self.waiting), len(self.known)
        find.orbit = self._verify(find.solution)
        return len(self.known) > count

    def _hit(self, orbit: Solution | None, count: int) -> Solution | None:
        if orbit:
            self.hits[orbit] += 1
            self.report.repeats += len(self.known) == count
        return orbit

    def _nearest_constant(self, field: Field) -> tuple[float, Solution | None]:
        gaps = ((self.group.distance(field, u.field), u) for u in self.known if u.is_constant)
        return min(gaps, default=(np.inf, None), key=lambda pair: pair[0])

    def orbit_of(self, field: Field, tolerance: float = SAME_ORBIT) -> Solution | None:
        return next(
            (
                u
                for u in self.known
                if same_orbit(self.group, field, u.field, max(tolerance, error_of_u(u.error_estimate)))
            ),
            None,
        )

    def _verify(self, solution: Solution) -> Solution | None:
        move, first_gap = solution.found_by, self._nearest_constant(solution.field)[0]
        first_look = replace(self.accuracy, tolerance=max(self.accuracy.tolerance, _FIRST_LOOK), u_tolerance=None)
        try:
            check_no_pole(self.problem, solution.field)
            if solution.error_estimate <= 100 * _FIRST_LOOK and (twin := self._plain_twin(solution)):
                return twin
            for accuracy in (first_look, self.accuracy):
                solution = refine(
                    with_full_symmetry(solution), accuracy, _BRISK, is_settled=solution.error_estimate < _EXACT
                )
                # A degenerate constant is approached ever more slowly, and each stage on the way passes for a root.
                gap, constant = self._nearest_constant(solution.field)
                if solution.is_constant or (constant and gap <= first_gap / 2):  # the constants are all known
                    return constant
                if not solution.resolved and not solution.error_estimate <= _SETTLING:
                    self.set_aside(solution, move)
                    return None
                orbit = self.orbit_of(solution.field, max(SAME_ORBIT, error_of_u(solution.error_estimate)))
                if orbit or solution.energy > self.max_energy + _COARSE_ERROR * abs(self.max_energy):
                    return orbit
            image = canonical(self.group, solution.field)
            result = converge(self.problem, image, isotropy_of(self.group, image), counter=self.counter)
        except SolveError:
            self.report.vanished += 1
            return None
        result.found_by = move
        result.resolved = solution.resolved and result.strong_residual <= STRONG_RESIDUAL_LIMIT
        return self._admit(result)

    def _plain_twin(self, solution: Solution) -> Solution | None:
        """The known orbit that a coarse find is so close to that refining it could tell no more."""
        return self.orbit_of(solution.field, 10 * SAME_ORBIT)

    def set_aside(self, solution: Solution, move: str) -> None:
        solution.found_by = move
        is_new = not any(same_orbit(self.group, solution.field, other.field, 0.05) for other in self.candidates)
        if is_new and solution.energy <= self.max_energy and len(self.candidates) < _MOST_CANDIDATES:
            self.candidates.append(solution)

    def _admit(self, solution: Solution) -> Solution:
        self.known.append(solution)
        self.hits[solution], self.first_start[solution] = 0, self.report.starts
        if solution.energy <= self.max_energy:
            self.admitted.append(solution)
            self.report.last_find = self.report.starts
            note = "" if solution.resolved else ", UNRESOLVED"
            log.info(
                "start %d: J = %.10g, %s, by %s%s",
                self.report.starts,
                solution.energy,
                solution.symmetry,
                solution.found_by,
                note,
            )
        return solution
