"""From coarse roots to the catalogue: each root is recognised or refined, and each orbit is admitted once.

A root climbs the ladder as in a solve, but only until it shows itself to be a known orbit, or to lie above the cap.
"""

import heapq
import logging
import math
from dataclasses import dataclass, field, replace

from ..core.arrays import TINY, Array
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field
from ..core.precision import NOISE, RESIDUAL, SAME_ORBIT, error_of_u
from ..core.problem import Problem
from ..core.solutions.acceptance import is_isolated, refine
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.collection import NOT_COUNTED
from ..core.solutions.constants import ROUGH_RESOLUTION, energy_of_origin
from ..core.solutions.gate import why_unresolved
from ..core.solutions.measures import FoundBy
from ..core.solutions.roots import converge, polished
from ..core.solutions.singularities import check_no_pole
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Spectrum
from ..core.solvers.sliding import IN_A_VALLEY
from ..core.solvers.trust_region import TrustRegion
from ..core.symmetry.orbits import OrbitSet, canonical, same_orbit
from ..core.symmetry.subgroups import isotropy_of
from ..core.work import WorkCounter
from ..errors import SolveError
from .adaptive_basis import ROUGH_ERROR
from .catalogue import Report

log = logging.getLogger(__name__)

_SAME_COARSE_ORBIT = 10 * SAME_ORBIT  # two coarse roots within this, and with the same energy, are one
_COARSE_ERROR = 0.08  # coarse energies are a few percent out, so a root this far above the cap may still lie below it
_DIGITS_OF_A_FAILURE = 4  # roots whose energies agree to these count as the same one failing again
REFINED_AT_ONCE = 20  # a root above this many known orbits waits, so that an endless family is explored from below

# A root this close to a solution either converges quickly or was no solution.
_BRISK = TrustRegion(
    max_iterations=60, stall_iterations=8, max_linear_iterations=120, creeps_below=IN_A_VALLEY
).to_residual(RESIDUAL)
_GOOD_ENOUGH_TO_COMPARE = 1e-3  # a root with this error in J is compared with the known orbits
_SAME_ENERGY = 10  # tolerances, by which the energies of two settled copies of a solution may differ
# An unresolved root is no better than a candidate if its error in J is above the first. Nor is it if its error in u is
# more than goes with the second times that in J: only the grid holds it in place then, as it does a free layer.
_SETTLING, _SLACK = 1e-4, 10
_MOST_CANDIDATES, _SAME_CANDIDATE = 20, 0.05  # they are only shown, and are too rough to be told apart any better


@dataclass(order=True)
class _Root:
    """A coarse root with its excess energy, and the orbit that it refines to."""

    energy: float
    rough: Solution = field(compare=False)
    orbit: Solution | None = field(default=None, compare=False)


class _RootMemory:
    """The coarse roots so far, so that none is refined twice."""

    def __init__(self, problem: Problem) -> None:
        self.waiting: list[_Root] = []  # a heap of those whose refinement has been put off
        self._roots = OrbitSet[_Root](problem.group, _SAME_COARSE_ORBIT)
        self._failed_once: set[str] = set()

    def find(self, rough: Solution) -> _Root | None:
        margin = ROUGH_ERROR * abs(rough.excess_energy)
        return next(
            self._roots.matches(rough.field, keys=(rough.excess_energy - margin, rough.excess_energy + margin)), None
        )

    def add(self, root: _Root) -> None:
        self._roots.add(root.rough.field, root, key=root.energy)

    def add_failure(self, root: _Root) -> None:
        """One failure may be bad luck, so a root is written off only at its second."""
        rounded = f"{root.energy:.{_DIGITS_OF_A_FAILURE}g}"
        if rounded in self._failed_once:
            self.add(root)
        self._failed_once.add(rounded)


class Collector:
    """The orbits of one problem that have been found.

    Attributes
    ----------
    max_excess
        The cap on J as one on the excess energy.
    known
        One solution of each, with the start that first reached it. A few lie just above `max_energy`.
    admitted
        Those that do not.
    candidates
        Roots that neither settled nor vanished under refinement.
    of_other_jobs
        Known orbits from which another job makes the systematic starts.
    spectra
        Those that have been computed. The Morse index, the signed count and the starts round an orbit share one.
    """

    def __init__(
        self,
        problem: Problem,
        max_energy: float | None,
        accuracy: Accuracy,
        counter: WorkCounter,
        refined_at_once: float = REFINED_AT_ONCE,
    ) -> None:
        self.problem, self.group, self.accuracy, self.counter = problem, problem.group, accuracy, counter
        self.max_energy, self.refined_at_once = math.inf if max_energy is None else max_energy, refined_at_once
        self.max_excess = self.max_energy - energy_of_origin(problem, ROUGH_RESOLUTION)
        self.known: dict[Solution, int] = {}
        self.admitted: list[Solution] = []
        self.candidates = OrbitSet[Solution](self.group, _SAME_CANDIDATE)
        self.report = Report()
        self.of_other_jobs: set[Solution] = set()
        self.spectra: dict[Solution, Spectrum] = {}
        self._not_isolated: set[Solution] = set()
        self._orbits, self._roots = OrbitSet[Solution](self.group), _RootMemory(problem)

    def spectrum_of(self, solution: Solution) -> Spectrum:
        if solution not in self.spectra:
            self.spectra[solution] = solution.spectrum()
            if solution.measures.morse_index is None:
                solution.count_eigenvalues(self.spectra[solution])
        return self.spectra[solution]

    # Solutions that need no refinement

    def add(self, solution: Solution) -> Solution:
        """Admit a solution that is verified already, unless its orbit is known. Returns the orbit's representative."""
        return self._orbits.find(solution.field) or self._admit(solution)

    def add_constant(self, value: float) -> None:
        flat = canonical(self.group, Field.constant(self.problem.domain.cell, value))
        constant = Solution(self.problem, flat, isotropy_of(self.group, flat), resolved=False, meter=self.counter)
        with self.counter.attempt("constant"):
            check_no_pole(self.problem, flat)
            if math.isfinite(constant.energy):
                root = refine(constant, self.accuracy, _BRISK)
                root.found_by = FoundBy.CONSTANT
                if root.is_constant and root.resolved:
                    self.add(root)
                else:  # f vanishes at all the places that were tried, but not everywhere
                    self._admit_if_sound(root)

    def set_aside(self, solution: Solution, cause: str) -> None:
        """Keep a root as a candidate. It may solve nothing, so it is not resolved and has no Morse index."""
        if solution.energy <= self.max_energy and len(self.candidates) < _MOST_CANDIDATES:
            solution.resolved, self.report.cause = False, self.report.cause or cause
            solution.measures.morse_index = solution.measures.nullity = NOT_COUNTED
            self.candidates.add_if_new(solution.field, solution)

    def split_candidates(self) -> tuple[list[Solution], int]:
        """Those that may be solutions of their own, and the number of the others.

        One that is not isolated, and has the energy and the range of a nearly singular solution, is most likely that
        solution with a peak or a layer out of place. Nothing in double precision can tell.
        """

        def is_like(candidate: Solution, u: Solution) -> bool:
            has_energy = math.isclose(
                candidate.excess_energy, u.excess_energy, rel_tol=_SAME_ENERGY * self.accuracy.tolerance
            )
            return has_energy and math.isclose(
                candidate.maximum - candidate.minimum, u.maximum - u.minimum, rel_tol=SAME_ORBIT
            )

        singular = [u for u in self.admitted if u.is_nearly_singular]
        kept = [
            each
            for each in self.candidates
            if not (each in self._not_isolated and any(is_like(each, u) for u in singular))
        ]
        return kept, len(self.candidates) - len(kept)

    def _admit(self, solution: Solution) -> Solution:
        self.known[solution] = self.report.starts
        self._orbits.add(solution.field, solution, error_of_u(solution.error_estimate))
        if solution.energy <= self.max_energy:
            self.admitted.append(solution)
            self.report.last_find = self.report.starts
            described = f"J = {solution.energy:.10g}, {solution.symmetry}, by {solution.found_by}"
            log.info("start %d: %s%s", self.report.starts, described, "" if solution.resolved else ", UNRESOLVED")
        return solution

    # Coarse roots

    def offer(self, operator: Operator, root: Array, start: Array, found_by: str) -> Solution | None:
        """The orbit that a root of a coarse operator belongs to, if it belongs to one that is low enough."""
        found = operator.field(root)
        scale = self.problem.units.departure(found).size
        if root.any():
            size_of_start = scale * math.sqrt(start.dot(start) / (root.dot(root) or TINY))
            scale = max(scale, size_of_start)
        if found.variation <= ROUGH_ERROR * scale:
            # If the problem is free of x and y, a flat root can only be one of the constants, which are all known.
            distance, constant = self._nearest_constant(found)
            if constant and (distance <= 10 * ROUGH_ERROR * scale or not self.problem.depends_on_position):
                self.report.repeats += 1
                return constant
        energy = operator.energy(root)
        if not self.may_lie_below_cap(energy):
            return None
        rough = Solution(
            self.problem,
            found,
            operator.space.isotropy,
            found_by,
            resolved=False,
            meter=self.counter,
            excess_energy=energy,
        )
        return self._consider(rough)

    def _consider(self, rough: Solution) -> Solution | None:
        if earlier := self._roots.find(rough):
            self.report.repeats += earlier.orbit is not None
            return earlier.orbit
        root = _Root(rough.excess_energy, rough)
        if sum(u.excess_energy < root.energy for u in self.known) >= self.refined_at_once:
            heapq.heappush(self._roots.waiting, root)
            self._roots.add(root)
            return None
        root.orbit = self.orbit_of(rough)
        if root.orbit is None:
            self._roots.add_failure(root)
        else:
            self._roots.add(root)
        return root.orbit

    @property
    def has_waiting(self) -> bool:
        return bool(self._roots.waiting)

    def take_lowest_waiting(self) -> bool:
        """Refine the lowest root that was put off. Returns whether it is a new orbit."""
        root, orbits_before = heapq.heappop(self._roots.waiting), len(self.known)
        root.orbit = self.orbit_of(root.rough)
        return len(self.known) > orbits_before

    def may_lie_below_cap(self, coarse_excess: float) -> bool:
        return -math.inf < coarse_excess <= self.max_excess + _COARSE_ERROR * abs(self.max_excess)

    def _nearest_constant(self, field: Field) -> tuple[float, Solution | None]:
        distances = ((self.group.distance(field, u.field), u) for u in self.known if u.is_constant)
        return min(distances, default=(math.inf, None), key=lambda pair: pair[0])

    # Refinement

    def orbit_of(self, rough: Solution) -> Solution | None:
        """The orbit, known or new, that a rough solution refines to."""
        orbits_before = len(self.known)
        try:
            orbit = self._refined(rough)
        except SolveError:
            self.report.vanished += 1
            return None
        self.report.repeats += orbit is not None and len(self.known) == orbits_before
        return orbit

    def orbit_of_any(self, rough: Solution) -> Solution | None:
        """The same outside a search, where the constant solutions are not all known from the start."""
        if rough.is_constant:
            self.add_constant(rough.field.mean)
        return self.orbit_of(rough)

    def _known_orbit(self, root: Solution) -> Solution | None:
        """One within the error of a root. A margin wider than a coarse root's could hide a near twin."""
        if not root.error_estimate <= _GOOD_ENOUGH_TO_COMPARE:
            return None
        return self._orbits.find(root.field, min(error_of_u(root.error_estimate), _SAME_COARSE_ORBIT))

    def _refined(self, rough: Solution) -> Solution | None:
        def may_be_new(root: Solution) -> bool:
            return self.may_lie_below_cap(root.excess_energy) and self._known_orbit(root) is None

        check_no_pole(self.problem, rough.field)
        stays = rough.error_estimate < NOISE  # it then has nothing left for a finer space to move
        root = refine(rough, self.accuracy, _BRISK, stays=stays, is_wanted=may_be_new)
        if root.is_constant:
            return self._nearest_constant(root.field)[1]
        if not may_be_new(root):
            return self._known_orbit(root)
        root.found_by = rough.found_by
        return self._turned_copy_of(root) or self._admit_if_sound(root)

    def _turned_copy_of(self, solution: Solution) -> Solution | None:
        """If J cannot tell two turned copies apart, they count as one orbit, though no turn is in the group.

        Rotation may be broken very weakly. Two copies that each have a mirror line are then held in place by it, and
        stay two. Or a turn may go with a shift of u, as for sin(u + x), and the copies lie on one continuum.
        """
        if not self.group.breaks_turns:
            return None
        with_turns, margin = replace(self.group, continuous=True), _SAME_ENERGY * self.accuracy.tolerance
        for known in self.known:
            if known.is_constant or not math.isclose(known.excess_energy, solution.excess_energy, rel_tol=margin):
                continue
            if same_orbit(with_turns, known.field, solution.field):
                if not (solution.symmetry_class.mirrors and known.symmetry_class.mirrors):
                    return known
            elif known.is_nearly_singular:
                first, second = (each.field.with_mean(self.group.centre) for each in (known, solution))
                if same_orbit(with_turns, first, second):
                    return known
        return None

    def _has_settled(self, root: Solution) -> bool:
        """Whether a root at the end of its climb is resolved, or only converges too slowly for that."""
        error = max(root.error_estimate, self.accuracy.tolerance)
        if root.resolved or not error <= max(_SETTLING, self.accuracy.tolerance):
            return root.resolved
        return root.u_error <= error_of_u(min(_SLACK * error, _SETTLING))

    def _representative(self, root: Solution) -> Solution:
        """The image of a root that stands for its orbit. The gate has shown that an image is a solution too."""
        image = canonical(self.group, root.field)
        again = polished(converge(self.problem, image, isotropy_of(self.group, image), counter=self.counter))
        solution = refine(again, self.accuracy, _BRISK, stays=True)
        solution.found_by = root.found_by
        return solution

    def _admit_if_sound(self, root: Solution) -> Solution | None:
        """Admit the representative of a new orbit, unless it turns out to be a known one, or only a candidate."""
        solution = self._representative(root) if self._has_settled(root) else root
        if not self._has_settled(solution):
            self.set_aside(solution, why_unresolved(solution, self.accuracy))
            return None
        if solution.is_constant:
            return self._nearest_constant(solution.field)[1]
        if orbit := self._orbits.find(solution.field, solution.u_error):
            return orbit
        with self.counter.attempt("Morse index"):
            if solution.energy <= self.max_energy and not is_isolated(solution, self.spectrum_of(solution)):
                self.set_aside(solution, "it is not isolated, as at a resonance")
                self._not_isolated.add(solution)
                return None
        return self._admit(solution)
