"""The gate between coarse finds and the catalogue: refine, verify, and admit each orbit once."""

import heapq
import logging
from typing import Any

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..discretisation.orbits import canonical, class_of, orbit_distance, same_orbit
from ..discretisation.series import Resolution, constant, size, variation
from ..errors import SolveError
from ..problem.problem import Problem
from ..solvers.solution import Solution
from ..solvers.solve import converge, refine, with_full_symmetry
from ..solvers.trust_region import TrustRegion
from .catalogue import Report

log = logging.getLogger(__name__)

# A start this close to a solution either converges quickly or was no solution.
_BRISK = TrustRegion(max_iterations=60, patience=8, inner_limit=120).to_residual(1e-11)
STRONG_RESIDUAL_LIMIT = 0.05


class Collector:
    def __init__(
        self, problem: Problem, max_energy: float | None, tolerance: float, limit: Resolution, at_once: int = 20
    ) -> None:
        """A find above `at_once` known orbits waits its turn, so that an endless family is explored from the bottom."""
        self.at_once = at_once
        self.problem, self.tolerance, self.limit = problem, tolerance, limit
        self.max_energy = np.inf if max_energy is None else max_energy
        self.known: list[Solution] = []  # a few lie just above max_energy
        self.hits: list[int] = []
        self.report = Report()
        # Coarse finds, each with its energy and the orbit that it refines to, so that none is refined twice.
        self._coarse: list[list[Any]] = []
        self._missed: set[float] = set()
        self.waiting: list[tuple[float, int, Solution]] = []

    @property
    def admitted(self) -> list[Solution]:
        return [solution for solution in self.known if solution.energy <= self.max_energy]

    def add_constant(self, value: float) -> None:
        series = canonical(self.problem.group, constant(value, (0, 4)))
        self.add(Solution(self.problem, series, class_of(self.problem.group, series), "constant"))

    def add(self, solution: Solution) -> Solution:
        """Admit a solution that is verified already, unless its orbit is known. Returns the orbit's representative."""
        index = self.index_of(solution.coefficients)
        return self.known[self._admit(solution, solution.found_by) if index is None else index]

    def offer(self, operator: Operator, root: Array, start: Array, move: str) -> Solution | None:
        """The verified orbit that a coarse root belongs to, if there is one that is low enough."""
        series, count = operator.space.to_series(root), len(self.known)
        if variation(series) <= 1e-4 * max(size(series), variation(operator.space.to_series(start))):
            # If f is free of x and y, a flat root can only be one of the constants, which are all known.
            varies = operator.f.depends_on_position
            index = self._constant_near(series, 1e-3 * max(norm(start), size(series)) if varies else np.inf)
            if index is not None:
                return self._hit(index, count)
        energy = operator.energy(root)
        if not energy <= self.max_energy + 0.08 * abs(self.max_energy):  # coarse energies are a few percent out
            return None
        for other_energy, other, index in self._coarse:
            if abs(energy - other_energy) <= 1e-4 * abs(energy) and same_orbit(self.problem.group, series, other, 2e-3):
                return self._hit(index, count)
        find = Solution(self.problem, series, operator.space.symmetry, move, energy=energy)
        self._coarse.append([energy, series, None])
        if sum(solution.energy < energy for solution in self.known) >= self.at_once:
            heapq.heappush(self.waiting, (energy, len(self._coarse) - 1, find))
            return None
        self._coarse[-1][2] = index = self._verify(find)
        if index is None and (miss := float(f"{energy:.4g}")) not in self._missed:
            self._missed.add(miss)  # one failure may be bad luck, so a find is written off only after two
            self._coarse.pop()
        return self._hit(index, count)

    def take_lowest_waiting(self) -> bool:
        """Verify the lowest find that was put off. True if it is a new orbit."""
        _, position, find = heapq.heappop(self.waiting)
        count = len(self.known)
        self._coarse[position][2] = self._verify(find)
        return len(self.known) > count

    def _hit(self, index: int | None, count: int) -> Solution | None:
        if index is None:
            return None
        self.hits[index] += 1
        self.report.repeats += index < count
        return self.known[index]

    def _nearest_constant(self, series: Array) -> tuple[float, int | None]:
        gaps = (
            (orbit_distance(self.problem.group, series, solution.coefficients), index)
            for index, solution in enumerate(self.known)
            if solution.is_constant
        )
        return min(gaps, default=(np.inf, None))

    def _constant_near(self, series: Array, distance: float) -> int | None:
        gap, index = self._nearest_constant(series)
        return index if gap <= distance else None

    def index_of(self, series: Array, tolerance: float = 2e-4) -> int | None:
        spread = variation(series)
        for index, solution in enumerate(self.known):
            # A solution is only as sharp as the square root of its error in J.
            allowed = max(tolerance, 3 * solution.error_estimate**0.5)
            if abs(variation(solution.coefficients) - spread) <= 2 * allowed * spread + 1e-12 and same_orbit(
                self.problem.group, series, solution.coefficients, allowed
            ):
                return index
        return None

    def _verify(self, solution: Solution) -> int | None:
        group, move = self.problem.group, solution.found_by
        gap = self._nearest_constant(solution.coefficients)[0]
        try:
            # Most coarse finds are known orbits, which shows long before the full tolerance is met.
            for tolerance in (max(self.tolerance, 1e-5), self.tolerance):
                solution = refine(with_full_symmetry(solution), tolerance, self.limit, _BRISK)
                # A degenerate constant is approached ever more slowly, and each stage on the way passes for a root.
                if (index := self._constant_near(solution.coefficients, gap / 2)) is not None:
                    return index
                index = self.index_of(solution.coefficients, max(2e-4, 3 * solution.error_estimate**0.5))
                if index is not None or solution.energy > self.max_energy + 0.1 * abs(self.max_energy):
                    return index
            series = canonical(group, solution.coefficients)
            result = converge(self.problem, series, class_of(group, series))
        except SolveError:
            self.report.vanished += 1
            return None
        result.resolved = solution.resolved and result.strong_residual <= STRONG_RESIDUAL_LIMIT
        return self._admit(result, move)

    def _admit(self, solution: Solution, move: str) -> int:
        solution.found_by = move
        self.known.append(solution)
        self.hits.append(0)
        if solution.energy <= self.max_energy:
            self.report.last_find = self.report.starts
            note = "" if solution.resolved else ", UNRESOLVED"
            log.info(
                "start %d: J = %.10g, %s, by %s%s", self.report.starts, solution.energy, solution.symmetry, move, note
            )
        return len(self.known) - 1
