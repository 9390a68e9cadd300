"""Pseudo-arclength continuation of one branch, inside its symmetry class."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array, norm
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import background_decay, make_space
from ..discretisation.orbits import same_orbit
from ..discretisation.series import Resolution
from ..errors import IaobdmError, ResolutionError, SolveError
from ..solvers.accuracy import finer, raised, sufficient_resolution
from ..solvers.bisection import dekker
from ..solvers.solution import Solution
from ..solvers.stability import NULL, Spectrum, resolution_for_spectrum, spectrum
from .branch import Branch, Event
from .corrector import Arc, Curve, Point
from .events import Finding, findings, may_hide_events, measure, noise_level
from .guards import check_bend, check_energy
from .plan import Plan

_SHORTEST_STEP = 1e-7
_MAX_STEPS = 5000


@dataclass
class Seed:
    """Where a branch starts. With a direction, the origin is a branch point, and the branch leaves that way."""

    name: str
    origin: Solution
    symmetry: SymmetryClass
    direction: Array | None = None
    parent: str = ""
    # Where two curves of one class cross, the other one's tangent: a series, and the change of the parameter with it.
    crossed: tuple[Array, float] | None = None


class Tracer:
    def __init__(self, plan: Plan, seed: Seed, is_known: Callable[[Solution], bool] = lambda solution: False) -> None:
        self.plan, self.seed, self.is_known = plan, seed, is_known
        self.branch = Branch(plan.parameter, seed.name, seed.parent, settings=plan.describe())
        self.previous: Point | None = None
        self.length = plan.step / 4

    @np.errstate(all="ignore")
    def run(self) -> Branch:
        """Trace to the end. Whatever stops the branch early is recorded as its last event, and never raised."""
        progress = self.plan.progress_of(self.seed.origin.problem)
        self._append(self.seed.origin, progress in self.plan.marks and self.seed.direction is None)
        if not self.plan.length:
            return self.branch
        try:
            self.here = self._first_point(progress)
            self.noise = noise_level(self.here)
            self._leave_the_disk()
            for _ in range(_MAX_STEPS):
                if self._advance():
                    return self.branch
            raise SolveError(f"it took more than {_MAX_STEPS} steps")
        except IaobdmError as error:
            self.branch.status = "stalled"
            self._event("stalled", self.branch[-1], str(error))
        return self.branch

    def _curve(self, solution: Solution, resolution: Resolution, scale: float) -> Curve:
        decay = background_decay(solution.problem, solution.coefficients)
        return Curve(self.plan, make_space(solution.problem, resolution, self.seed.symmetry, decay), scale)

    def _first_point(self, progress: float) -> Point:
        origin, direction = self.seed.origin, self.seed.direction
        if not origin.resolved:
            raise SolveError("its first solution is not resolved")
        enough = sufficient_resolution(origin.coefficients, self.plan.tolerance)
        modes, degree = resolution_for_spectrum(origin.problem, origin.coefficients[: enough[0] + 1, : enough[1] + 1])
        curve = self._curve(origin, (modes, degree), 1.0)
        coordinates = curve.space.from_series(origin.coefficients)
        curve.scale = norm(coordinates) if norm(coordinates) > 1e-9 else 2 * curve.space.shift**0.5
        x = np.append(coordinates / curve.scale, progress)
        if direction is None:
            point = curve.point(curve.correct(x, iterations=20), curve.along_parameter)
        else:
            tangent = np.append(curve.space.from_series(direction), 0.0)
            if self.seed.crossed:  # leave at right angles to the parent, so that the corrector cannot fall back on it
                series, change = self.seed.crossed
                other = np.append(
                    curve.space.from_series(series) / curve.scale, change / (self.plan.to - self.plan.start)
                )
                tangent -= (tangent @ other) / (other @ other) * other
            point = Point(curve, x, tangent / norm(tangent))
            self.length /= 2
        measure(point, None)
        return point

    def _leave_the_disk(self) -> None:
        """With no mirror line to hold it, the solution turns freely on the disk, and has a tangent only beyond it."""
        here, symmetry = self.here, self.seed.symmetry
        turns_freely = self.plan.breaks_rotation(self.seed.origin.problem)
        if turns_freely and here.progress == 0 and not (symmetry.mirror or here.solution.is_constant):
            with suppress(SolveError):
                x = here.curve.correct(np.append(here.x[:-1], self.plan.nudge), iterations=20)
                self.here = here.curve.point(x, here.curve.along_parameter)
                measure(self.here, here.spectrum)

    def _advance(self) -> bool:
        """Take one step, shortened as often as it must be. True when the branch is complete."""
        while True:
            try:
                arc = self._step()
                if self._outgrown(arc.second):
                    continue
                measure(arc.second, self.here.spectrum)
                if may_hide_events(arc) and arc.length > 1e-4:
                    raise SolveError("an eigenvalue comes close to zero")
                found = findings(arc, self.previous, self._leaving, self.noise)
                stops = self._stops(arc, found)
                break
            except ResolutionError:
                raise
            except SolveError as error:
                self.length /= 2
                if self.length < _SHORTEST_STEP:
                    raise SolveError(f"no step is short enough: {error}") from None
        if any(self._record(finding, arc.second.spectrum) for finding in stops):
            return True
        bend = float(np.arccos(min(float(arc.first.tangent @ arc.second.tangent), 1.0)))
        self.length = min(self.plan.step, 2 * self.length, arc.length * 0.22 / (bend + 1e-9) + self.length / 4)
        self.previous, self.here = arc.first, arc.second
        if (growth := norm(self.here.x[:-1])) > 1.5:  # steps are relative to the largest size so far
            self._move_to(Curve(self.plan, arc.curve.space, arc.curve.scale * growth))
        return False

    def _predict(self, length: float) -> Array:
        if self.previous is None or self.previous.curve is not self.here.curve:
            return self.here.x + length * self.here.tangent
        arc = Arc(self.previous, self.here)
        return arc(1 + length / arc.length) if length < 2.5 * arc.length else self.here.x + length * self.here.tangent

    @property
    def _leaving(self) -> bool:
        """Whether the next step leaves a branch point, where the tangent is only a guess."""
        return self.previous is None and self.seed.direction is not None

    def _step(self) -> Arc:
        """Predict and correct, straight onto the next reported value if that is in reach."""
        here, curve, length = self.here, self.here.curve, self.length
        leaving = self._leaving
        x, speed = None, here.tangent[-1]
        ahead = [(mark - here.progress) / speed for mark in self.plan.marks if (mark - here.progress) * speed > 0]
        if ahead and min(ahead) < 1.2 * length and (abs(speed) > 0.1 or here.progress + length * speed > 1):
            guess = self._predict(min(ahead))
            guess[-1] = min(self.plan.marks, key=lambda mark: abs(mark - here.progress - min(ahead) * speed))
            try:
                x = curve.correct(guess, iterations=6)
            except SolveError:
                x = None
            x = x if x is not None and norm(x - guess) <= 0.2 * min(ahead) + 1e-9 else None
        if x is None:
            guess = self._predict(length)
            x = curve.correct(guess, here.tangent, 12 if leaving else 8)
            if norm(x - guess) > (3 if leaving else 0.25) * length:
                raise SolveError("the corrector moved too far")
        chord = (x - here.x) / norm(x - here.x)
        heading = chord if leaving else 2 * chord - here.tangent
        there = curve.point(x, heading / norm(heading))
        if leaving:
            here = Point(curve, here.x, 2 * (chord @ there.tangent) * chord - there.tangent, here.spectrum, here.rates)
        arc = Arc(here, there)
        check_bend(arc)
        check_energy(arc)
        return arc

    def _outgrown(self, there: Point) -> bool:
        """Raise the resolution if the new point needs it. The step is then taken again."""
        solution, curve, plan = there.solution, there.curve, self.plan
        resolution = solution.resolution
        wanted = resolution
        if solution.error_estimate > plan.tolerance:
            wanted = raised(
                solution.problem,
                self.seed.symmetry,
                resolution,
                solution.error_parts,
                plan.tolerance,
                plan.max_resolution,
            )
            if wanted == resolution:
                raise ResolutionError(f"it needs more than the largest allowed resolution {plan.max_resolution}")
        elif not solution.is_constant:
            floor = resolution_for_spectrum(solution.problem, solution.coefficients)
            above = np.minimum(finer(solution.problem, self.seed.symmetry, resolution), plan.max_resolution)
            modes, degree = np.where(np.greater(floor, resolution), np.maximum(above, resolution), resolution).tolist()
            wanted = modes, degree
        if wanted == resolution:
            return False
        self._move_to(self._curve(solution, wanted, curve.scale))
        return True

    def _move_to(self, curve: Curve) -> None:
        point = curve.carried(self.here)
        if not self._leaving:
            on_mark = point.progress in self.plan.marks and abs(point.tangent[-1]) > 1e-3
            point = curve.point(curve.correct(point.x, None if on_mark else point.tangent, 20), point.tangent)
        measure(point, self.here.spectrum)
        self.here = point

    def _stops(self, arc: Arc, found: list[Finding]) -> list[Finding]:
        """All that a step passes, in order: events, reported values, and its end. Nothing after the branch's end."""
        found = found[: next((k + 1 for k, finding in enumerate(found) if finding.kind == "end"), len(found))]
        corners = [(0.0, arc.first.progress)]
        corners += [(f.share, self.plan.progress_of(f.solution.problem)) for f in found if f.kind in ("fold", "end")]
        stops = list(found)
        if not found or found[-1].kind != "end":
            corners.append((1.0, arc.second.progress))
            stops.append(Finding(1.0, "point", arc.second.solution))
        for (low, before), (high, after) in pairwise(corners):
            for mark in self.plan.marks:
                if min(before, after) + 1e-9 < mark < max(before, after) - 1e-9:
                    stops.append(_landing(arc, mark, (low, before), (high, after)))
        return sorted(stops, key=lambda finding: finding.share)

    def _record(self, finding: Finding, nearby: Spectrum | None) -> bool:
        """Add one stop to the branch. True if the branch ends there."""
        solution, branch = finding.solution, self.branch
        if finding.share == 0:  # an event at the point that was added last
            self._event(finding.kind, branch[-1], finding.note, finding.direction)
            return False
        progress = self.plan.progress_of(solution.problem)
        if len(branch) == 1 and progress <= 1e-9 and not self._leaving:
            raise SolveError("it could not leave its starting value")
        if not -1e-9 <= progress <= 1 + 1e-9:  # it left the interval in the step that began on its edge
            branch.status = "returned" if progress < 0 else "reached"
            return True
        reported = any(abs(progress - mark) <= 1e-9 for mark in self.plan.marks)
        if finding.kind != "end":
            assert nearby
            low = (
                nearby
                if finding.share == 1
                else spectrum(solution.problem, solution.coefficients, solution.symmetry_class, nearby, nearby.rotates)
            )
            null = max(NULL, self.noise)
            vars(solution).update(morse_index=low.morse_index(null), nullity=low.nullity(null))
        landmark = reported or finding.kind == "fold"
        if (landmark or finding.kind == "branch_point") and any(is_same(self.plan, solution, u) for u in branch[:-1]):
            finding, branch.status = Finding(1.0, "end", solution, "closes into a loop"), "closed"
            reported = False
        elif landmark and finding.kind != "end" and self.is_known(solution):
            finding, branch.status = Finding(1.0, "end", solution, "meets a branch that is traced already"), "known"
            reported = False
        self._append(solution, reported and finding.kind != "end")
        if finding.kind != "point":
            self._event(finding.kind, solution, finding.note, finding.direction)
        if finding.kind == "end":
            branch.status = branch.status if branch.status in ("closed", "known") else "ended"
            return True
        if reported and finding.kind != "fold" and not 1e-9 < progress < 1 - 1e-9:
            branch.status = "returned" if progress < 0.5 else "reached"
            return True
        return False

    def _append(self, solution: Solution, reported: bool) -> None:
        self.branch.solutions.append(solution)
        self.branch.reported.append(reported)

    def _event(self, kind: str, solution: Solution, note: str, direction: Array | None = None) -> None:
        self.branch.events.append(
            Event(kind, solution.problem.value_of(self.plan.parameter), solution, note, direction)
        )


def is_same(plan: Plan, first: Solution, second: Solution, closeness: float = 1e-7, tolerance: float = 2e-4) -> bool:
    """Whether two solutions lie at the same value of the parameter, and in the same orbit."""
    return (
        abs(plan.progress_of(first.problem) - plan.progress_of(second.problem)) <= closeness
        and abs(first.energy - second.energy) <= 100 * closeness * (abs(first.energy) + abs(second.energy)) + 1e-12
        and same_orbit(plan.group, first.coefficients, second.coefficients, tolerance)
    )


def _landing(arc: Arc, mark: float, low: tuple[float, float], high: tuple[float, float]) -> Finding:
    """The solution at a reported value inside a step. `low` and `high` are (share, progress) on either side of it."""
    ends = dict([low, high])
    share = dekker(lambda s: (ends[s] if s in ends else arc.corrected(s)[-1]) - mark, low[0], high[0], 1e-5)
    guess = arc.corrected(share)
    guess[-1] = mark
    x = arc.curve.correct(guess, iterations=12)
    if norm(x - guess) > 0.05 * arc.length:
        raise SolveError("the step passed from one branch to another")
    return Finding(min(share, 1 - 1e-12), "point", arc.curve.solution(x))
