"""Pseudo-arclength continuation of one branch, inside its symmetry class."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array, norm
from ..discretisation.resolution import finer, fitted
from ..errors import IaobdmError, ResolutionError, SolveError
from ..fields.field import Field
from ..solutions.accuracy import next_resolution
from ..solutions.hessian import resolution_for_spectrum
from ..solutions.refinement import meets
from ..solutions.singularities import check_no_pole
from ..solutions.solution import Solution
from ..solutions.spectrum import Spectrum, spectrum
from ..symmetry.isotropy import Isotropy
from .branch import Branch, Event, Kind, Status
from .curve import Arc, Curve, Point
from .detecting import ends_on_a_zero, findings, may_hide_events, measure, noise_level
from .known_points import Ledger
from .locating import Finding
from .settings import Plan
from .step_checks import check_bend, check_energy

_SHORTEST_STEP = 1e-7
_MAX_STEPS = 5000  # beyond one for each reported value


@dataclass
class Seed:
    """Where a branch starts. With a direction, the origin is a branch point, and the branch leaves that way."""

    name: str
    origin: Solution
    symmetry: Isotropy
    direction: Field | None = None
    parent: str = ""
    # Where two curves of one class cross, the other one's tangent: the change of u, and that of progress with it.
    crossed: tuple[Field, float] | None = None
    tentative: bool = False  # at a multiple point, whether it is not sure that a branch leaves this way


def leaving(curve: Curve, seed: Seed) -> Array:
    """The unit direction in which a branch leaves a branch point."""
    assert seed.direction
    tangent = np.append(curve.space.from_field(seed.direction), 0.0)
    if seed.crossed:  # at right angles to the parent, so that the corrector cannot fall back on it
        other = np.append(curve.space.from_field(seed.crossed[0]) / curve.scale, seed.crossed[1])
        tangent -= (tangent @ other) / (other @ other) * other
    return tangent / norm(tangent)


def first_curve(plan: Plan, seed: Seed) -> Curve:
    origin = seed.origin
    needed = origin.field.truncated(origin.field.sufficient_resolution(plan.accuracy.tolerance))
    resolution = resolution_for_spectrum(origin.problem, needed)
    if seed.direction:  # a branch point lies where it should only in a space that resolves its eigenfunction
        wanted = seed.direction.sufficient_resolution(max(plan.accuracy.tolerance, 1e-7))
        resolution = plan.accuracy.limited(wanted, resolution)
    return Curve.through(plan, origin, seed.symmetry, resolution)


class Tracer:
    """`heading` is the way that the parameter moves at first. The branch stops where it meets one that is `known`."""

    def __init__(self, plan: Plan, seed: Seed, known: Ledger | None = None, heading: int = 1) -> None:
        self.plan, self.seed, self.heading = plan, seed, heading
        self.known, self.own = known or Ledger(plan), Ledger(plan)
        self.branch = Branch(plan.parameter, seed.name, seed.parent, settings=plan.describe())
        self.met_known = False
        self.previous: Point | None = None
        self.length = plan.step / 4
        self.aim: float | None = None  # the reported value that the last step was meant to land on
        self.shunned: set[float] = set()  # those that steps must pass over, because the equation is singular there

    @np.errstate(all="ignore")
    def run(self) -> Branch:
        """Trace to the end. Whatever stops the branch early is recorded as its last event, and never raised."""
        origin = self.seed.origin
        self._append(origin, self.plan.progress_of(origin) in self.plan.marks and self.seed.direction is None)
        try:
            if self.plan.length:
                self._start()
                if not any(self._advance() for _ in range(_MAX_STEPS + len(self.plan.marks))):
                    raise SolveError(f"it took more than {_MAX_STEPS} steps")
        except (IaobdmError, ArithmeticError) as error:
            self.branch.status = Status.STALLED
            self._event(Finding(1.0, Kind.STALLED, self.branch[-1], str(error)))
        return self.branch

    def _start(self) -> None:
        seed, plan = self.seed, self.plan
        if not seed.origin.resolved:
            raise SolveError("its first solution is not resolved")
        curve = first_curve(plan, seed)
        x, onward = curve.place(seed.origin), self.heading * curve.along_parameter
        if seed.direction is None:
            self.here = curve.point(curve.correct(x, iterations=20), onward)
        else:
            self.here, self.length = Point(curve, x, leaving(curve, seed)), self.length / 2
        measure(self.here, None)
        self.noise = noise_level(self.here)
        # With no mirror line to hold it, a solution turns freely on the disk, and has a tangent only beyond it.
        loose = not (seed.direction or seed.symmetry.mirror or seed.origin.is_constant)
        if loose and plan.breaks_rotation(seed.origin.problem):
            with plan.counter.attempt("leaving the disk"):
                ahead = curve.point(curve.correct(self.here.x + plan.nudge * onward, iterations=20), onward)
                measure(ahead, self.here.spectrum)
                self.here = ahead

    def _advance(self) -> bool:
        """Take one step, shortened as often as it must be. True when the branch is complete."""
        lengthened = False
        while True:
            try:
                arc = self._step()
                if self._outgrown(arc.second):
                    continue
                measure(arc.second, self.here.spectrum)
                if not lengthened and 0 < arc.second.progress < 1 and ends_on_a_zero(arc, self.noise):
                    self.shunned.add(arc.second.progress)
                    self.length, lengthened = 1.37 * arc.length, True
                    continue
                if arc.length > 1e-4 and may_hide_events(arc):
                    raise SolveError("an eigenvalue comes close to zero")
                stops = self._stops(arc, findings(arc, self._leaving, self.noise))
                break
            except ResolutionError:
                raise
            except SolveError as error:
                self.plan.counter.failures["step"] += 1
                self.length /= 2
                if self.aim is not None and self.length < self.plan.step / 100 and self.aim not in self.shunned:
                    self.shunned.add(self.aim)  # ever shorter steps would creep up on it
                    self.length = 2.3 * abs(self.aim - self.here.progress) / abs(self.here.tangent[-1])
                if self.length < _SHORTEST_STEP:
                    raise SolveError(f"no step is short enough: {error}") from None
        if any(self._record(finding, arc.second.spectrum) for finding in stops):
            return True
        bend = float(np.arccos(min(float(arc.first.tangent @ arc.second.tangent), 1.0)))
        self.length = min(self.plan.step, 2 * self.length, arc.length * 0.22 / (bend + 1e-9) + self.length / 4)
        self.previous, self.here = arc.first, arc.second
        if (growth := norm(self.here.x[:-1])) > 1.5:  # steps are relative to the largest size so far
            self._move_to(Curve(self.plan, arc.curve.space, arc.curve.scale * growth))
        self.plan.counter.report_progress(
            self.here.progress,
            f"branch {self.seed.name} at {self.plan.parameter} = {self.plan.value(self.here.progress):.4g}",
        )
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

    def _onto_mark(self) -> Array | None:
        """The point at the next reported value, if that is in reach."""
        here, speed = self.here, self.here.tangent[-1]
        ahead = self.plan.marks_between(here.progress, here.progress + 1.2 * self.length * speed)
        self.aim = next((mark for mark in ahead if mark not in self.shunned), None)
        if self.aim is None or not (abs(speed) > 0.1 or here.progress + self.length * speed > 1):
            return None
        guess = self._predict(distance := (self.aim - here.progress) / speed)
        guess[-1] = self.aim
        with self.plan.counter.attempt("landing"):
            if norm((x := here.curve.correct(guess, iterations=6)) - guess) <= 0.2 * distance + 1e-9:
                return x
        return None

    def _step(self) -> Arc:
        """Predict and correct."""
        here, curve, leaving = self.here, self.here.curve, self._leaving
        if (x := self._onto_mark()) is None:
            guess = self._predict(self.length)
            x = curve.correct(guess, here.tangent, 12 if leaving else 8)
            if norm(x - guess) > (3 if leaving else 0.25) * self.length:
                raise SolveError("the corrector moved too far")
        chord = (x - here.x) / norm(x - here.x)
        heading = chord if leaving else 2 * chord - here.tangent
        there = curve.point(x, heading / norm(heading))
        if leaving:
            here = Point(curve, here.x, 2 * (chord @ there.tangent) * chord - there.tangent, here.spectrum)
        arc = Arc(here, there)
        check_bend(arc)
        check_energy(arc)
        check_no_pole(there.solution.problem, there.solution.field)
        return arc

    def _outgrown(self, there: Point) -> bool:
        """Raise the resolution if the new point needs it. The step is then taken again."""
        solution, symmetry, accuracy = there.solution, self.seed.symmetry, self.plan.accuracy
        problem, resolution = solution.problem, solution.resolution
        above = accuracy.limited(finer(problem, symmetry, resolution), resolution)
        if solution.error_estimate > accuracy.tolerance:
            wanted = next_resolution(problem, symmetry, resolution, solution.error_parts, accuracy)
        elif not meets(solution, accuracy):
            wanted = above
        else:
            floor = resolution if solution.is_constant else resolution_for_spectrum(problem, solution.field)
            wanted = tuple(np.where(np.greater(floor, resolution), above, resolution).tolist())
        if fitted(solution.field.cell, symmetry, wanted) != resolution:
            self._move_to(Curve.through(self.plan, solution, symmetry, wanted, there.curve.scale))
            return True
        if not meets(solution, accuracy):
            raise ResolutionError(f"it needs more than the largest allowed resolution {accuracy.max_resolution}")
        return False

    def _move_to(self, curve: Curve) -> None:
        point = curve.carried(self.here)
        if not self._leaving:
            on_mark = point.progress in self.plan.marks and abs(point.tangent[-1]) > 1e-3
            point = curve.point(curve.correct(point.x, None if on_mark else point.tangent, 20), point.tangent)
        measure(point, self.here.spectrum)
        self.here = point

    def _stops(self, arc: Arc, found: list[Finding]) -> list[Finding]:
        """All that a step passes, in order: events, reported values, and its end. Nothing after the branch's end."""
        plan = self.plan
        stops = found[: next((k + 1 for k, finding in enumerate(found) if finding.kind is Kind.END), len(found))]
        corners = [(0.0, arc.first.progress)]
        corners += [(f.share, plan.progress_of(f.solution)) for f in stops if f.kind in (Kind.FOLD, Kind.END)]
        taken = {plan.progress_of(finding.solution) for finding in stops}
        if not stops or stops[-1].kind is not Kind.END:
            corners.append((1.0, arc.second.progress))
            stops.append(Finding(1.0, None, arc.second.solution))
        for low, high in pairwise(corners):
            for mark in plan.marks_between(low[1], high[1]):
                if mark not in taken and min(abs(mark - low[1]), abs(mark - high[1])) > 1e-12:
                    share, x = arc.at_progress(mark, low, high)
                    stops.append(Finding(min(share, 1 - 1e-12), None, arc.curve.solution(x)))
        return sorted(stops, key=lambda finding: finding.share)

    def _record(self, finding: Finding, nearby: Spectrum | None) -> bool:
        """Add one stop to the branch. True if the branch ends there."""
        assert nearby
        solution, branch = finding.solution, self.branch
        progress = self.plan.progress_of(solution)
        if len(branch) == 1 and not self._leaving and not -1e-9 < progress < 1 + 1e-9:
            raise SolveError("it could not leave its starting value")
        at_edge = Status.RETURNED if progress < 0.5 else Status.REACHED
        if not -1e-9 <= progress <= 1 + 1e-9:  # it left the interval in the step that began on its edge
            branch.status = at_edge
            return True
        reported = self.plan.mark_near(progress, 1e-12) is not None
        if finding.kind is not Kind.END:
            if finding.share != 1:
                nearby = spectrum(
                    solution.problem,
                    solution.field,
                    solution.symmetry_class,
                    self.plan.counter,
                    nearby,
                    nearby.turns_freely,
                )
            solution.count_eigenvalues(nearby, self.noise)
            landmark = finding.kind is Kind.FOLD or (reported and not finding.kind)  # which no other branch passes
            if (landmark or finding.kind) and any(
                u is not branch[-1] for u in self.own.matches(solution, bool(finding.kind))
            ):
                finding, branch.status = (
                    Finding(1.0, Kind.END, solution, "closes into a loop", finding.error),
                    Status.CLOSED,
                )
            elif landmark and self.known.matches(solution):
                finding, self.met_known = (
                    Finding(1.0, Kind.END, solution, "meets a branch that is traced already"),
                    True,
                )
        self._append(solution, reported and finding.kind is not Kind.END, bool(finding.kind))
        if finding.kind:
            self._event(finding)
        if finding.kind is Kind.END:
            branch.status = branch.status if branch.status is Status.CLOSED else Status.ENDED
            return True
        if reported and finding.kind is not Kind.FOLD and progress in (0, 1):
            branch.status = at_edge
            return True
        return False

    def _append(self, solution: Solution, reported: bool, is_event: bool = True) -> None:
        self.branch.solutions.append(solution)
        self.branch.reported.append(reported)
        if reported or is_event:
            self.own.extend([solution])

    def _event(self, finding: Finding) -> None:
        assert finding.kind
        kernel = [mode for modes in finding.kernel.values() for mode in modes]
        event = Event(finding.kind, finding.solution.value_of(self.plan.parameter), finding.solution, finding.note)
        event.direction, event.more_directions = next(iter(kernel), None), kernel[1:]
        event.branch, event.error = self.seed.name, finding.error
        self.branch.events.append(event)
