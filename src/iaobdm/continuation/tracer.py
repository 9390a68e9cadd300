"""One branch, from its seed to its end, within the fixed-point subspace of its isotropy subgroup.

Each turn of the loop takes one pseudo-arclength step, raises the resolution if the new point needs that, and finds the
events and the output values that the step has passed. It stores them once all have passed the gate.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import norm
from ..core.fields.cell import Resolution
from ..core.precision import NOISE
from ..core.solutions.acceptance import rung_above, through_gate
from ..core.solutions.gate import BrokenSymmetry, pass_gate, why_unresolved
from ..core.solutions.singularities import check_no_pole
from ..core.solutions.solution import Solution
from ..errors import IaobdmError, ResolutionError, SolveError
from .arc import Arc, Place
from .arclength import Stepper, check_bend, check_energy
from .branch import Branch
from .corners import HOP, end_of_hop, hop, is_a_hop, passes_a_corner
from .curve import Curve, Point
from .detecting import (
    add_spectrum,
    calm_length,
    check_no_hidden_events,
    ends_on_singular_point,
    events_in,
    keeps_its_index,
    noise_level,
)
from .event import Kind, Located
from .family import Settings
from .pitchforks import ends_beside_constant
from .recorder import KnownPoints, Recorder, Waypoint, is_outside
from .seeds import Direction, Seed, first_point, first_stepper
from .switching import opening_of

MAX_STEPS = 5000  # beyond one for each output value. A usual branch takes under a hundred.
# Steps are relative to a size of u. It is renewed when u has grown by the first factor, or has shrunk by the second. It
# shrinks no further than to the unit, or a branch could never pass through the origin.
_GROWN, _SHRUNK = 1.5, 6
_FASTEST_GROWTH = 10  # of the error of J in one step. A larger ratio comes from an error that was only rounding.
_UNMOVED = 1e-3  # a change of the space moves u by 1e-5, which cannot change the sign of an eigenvalue of this size


class Traced(NamedTuple):
    branch: Branch
    met_known: bool = False  # whether it ended because it came to a known point


@np.errstate(all="ignore")
def trace_branch(
    settings: Settings, seed: Seed, direction: Direction = Direction.FORWARD, known: KnownPoints | None = None
) -> Traced:
    """Trace to the end, or to one of the `known` points. A failure is not raised, but is the last event."""
    recorder = Recorder(settings, seed, known or KnownPoints(settings))
    try:
        if settings.family.length > 0:
            _follow(settings, seed, direction, recorder)
    except BrokenSymmetry:
        raise
    except (IaobdmError, ArithmeticError) as error:
        recorder.stall(str(error))
    for event in recorder.branch.events:
        event.opens = opening_of(settings, event)
    return Traced(recorder.branch, recorder.met_known)


def _follow(settings: Settings, seed: Seed, direction: Direction, recorder: Recorder) -> None:
    family, first = settings.family, first_point(settings, seed, direction)
    stepper, noise = first_stepper(first, seed, direction), noise_level(first)
    assert first.spectrum
    recorder.begin(first.spectrum, noise)
    for _ in range(MAX_STEPS + len(family.outputs)):
        end, waypoints, arc = _sound_step(stepper, noise)
        assert end.spectrum
        for waypoint in waypoints:
            if status := recorder.add(waypoint, end.spectrum, noise):
                recorder.branch.status = status
                return
        if arc is None:
            stepper = Stepper(end, is_branch_point=False)
            continue
        stepper.accept(arc, calm_length(arc))
        if finer_curve := _curve_for_next_step(arc):
            with settings.counter.attempt("step"):  # if this fails, the next step will find out what it needs
                _change_curve(stepper, finer_curve)
        if scale := new_scale(stepper.here):
            _change_curve(stepper, Curve(settings, stepper.here.curve.space, scale))
        tau = stepper.here.tau
        settings.counter.report_progress(tau, f"following a branch at {family.parameter} = {family.value(tau):.4g}")
    raise SolveError(f"it took more than {MAX_STEPS} steps")


def _curve_for_next_step(arc: Arc) -> Curve | None:
    """A curve in a finer space, if the next step would miss the tolerance at the rate of this one, and be wasted.

    It may also be one that is as fine, if the places at which the data are not smooth have moved too far.
    """
    accuracy, solution = arc.curve.settings.accuracy, arc.second.solution
    before = arc.first.solution.measures.error_estimate
    growth = min(solution.error_estimate / before, _FASTEST_GROWTH) if before else 1.0
    if growth * solution.error_estimate <= accuracy.tolerance:
        is_suited = arc.curve.space.reference.suits(solution.problem)
        return None if is_suited else _finer_curve(arc.curve, solution, solution.resolution)
    resolution = rung_above(solution, accuracy, growth)
    return _finer_curve(arc.curve, solution, resolution) if resolution else None


def new_scale(point: Point) -> float | None:
    """The size of u, if the curve's scale no longer suits it."""
    curve = point.curve
    size = norm(curve.x(point.z))
    if size > _GROWN * curve.scale:
        return size
    size = max(size, curve.operator(point.z).unit_length)
    return size if _SHRUNK * size < curve.scale else None


# One step


class _Step(NamedTuple):
    """A hop over a corner has no arc."""

    end: Point
    waypoints: list[Waypoint]
    arc: Arc | None = None


def _sound_step(stepper: Stepper, noise: float) -> _Step:
    """A step that passes every check, taken again as often as it must be."""
    may_lengthen = True  # only once, or it could alternate with shortening for ever
    while True:
        try:
            arc = stepper.step()
            if may_lengthen and not stepper.at_branch_point and ends_beside_constant(arc):
                stepper.lengthen(arc)
                may_lengthen = False
                continue
            if passes_a_corner(arc):
                raise SolveError("the pieces cannot follow the jumps of the data")
            check_bend(arc)
            check_energy(arc)
            check_no_pole(arc.second.solution.problem, arc.second.solution.field)
            if finer_curve := _finer_curve_for(arc.second):
                _change_curve(stepper, finer_curve)
                continue
            add_spectrum(arc.second, stepper.here.spectrum)
            if may_lengthen and 0 < arc.second.tau < 1 and ends_on_singular_point(arc, noise):
                stepper.lengthen(arc)
                may_lengthen = False
                continue
            check_no_hidden_events(arc)
            events = events_in(arc, stepper.at_branch_point, noise)
            waypoints = _waypoints(arc, events, is_quiet=not events and keeps_its_index(arc, noise))
            waypoints = [_gated(arc.curve, waypoint) for waypoint in waypoints]
            failed = [waypoint.solution for waypoint in waypoints if not waypoint.solution.resolved]
            if not failed:
                return _Step(arc.second, waypoints, arc)
            resolution = rung_above(arc.second.solution, stepper.settings.accuracy)
            _change_curve(stepper, _finer_curve(arc.curve, failed[0], resolution))
        except ResolutionError:
            raise
        except SolveError as error:
            stepper.settings.counter.failures["step"] += 1
            stepper.shorten(error)
            if step := _step_over_a_corner(stepper):
                return step


def _step_over_a_corner(stepper: Stepper) -> _Step | None:
    """None unless the steps have become as short as a hop, a corner is the cause, and the hop succeeds."""
    here = stepper.here
    if stepper.length * abs(here.speed) < HOP and not stepper.at_branch_point:
        with stepper.settings.counter.attempt("corner"):
            if is_a_hop(stepper.family, here.tau, end := end_of_hop(here)):
                solutions, beyond = hop(here, end)
                add_spectrum(beyond, None)
                return _Step(beyond, [Waypoint(1.0, each) for each in solutions])
    return None


def _finer_curve_for(point: Point) -> Curve | None:
    """A curve in a finer space, if the point's own does not hold its energy or its low eigenfunctions."""
    solution, accuracy = point.solution, point.curve.settings.accuracy
    if not solution.error_estimate <= accuracy.tolerance:
        return _finer_curve(point.curve, solution, rung_above(solution, accuracy))
    if solution.is_constant:
        return None
    ladder, own = accuracy.ladder(solution.problem, solution.symmetry_class), solution.resolution
    is_too_coarse = [least > n for least, n in zip(ladder.for_linearisation(solution.field), own, strict=True)]
    resolution = ladder.above(own, is_too_coarse) if any(is_too_coarse) else None
    return _finer_curve(point.curve, solution, resolution) if resolution else None


def _gated(curve: Curve, waypoint: Waypoint) -> Waypoint:
    """The waypoint with the gate's verdict on its solution."""
    (_, solution, event, _), family, accuracy = waypoint, curve.family, curve.settings.accuracy
    if event is None and family.output_near(family.tau_of(solution), NOISE) is not None:
        return waypoint._replace(solution=through_gate(solution, accuracy, family.group))
    pass_gate(solution, accuracy, family.group, on_branch=True)
    return waypoint


def _finer_curve(curve: Curve, solution: Solution, resolution: Resolution | None) -> Curve:
    """The curve at the resolution that one of its solutions asks for, which is None if the limit forbids it."""
    if resolution is None:
        raise ResolutionError(why_unresolved(solution, curve.settings.accuracy))
    return Curve.through(curve.settings, solution, curve.space.isotropy, resolution, curve.scale)


def _change_curve(stepper: Stepper, curve: Curve) -> None:
    point = stepper.here_on(curve)
    point.spectrum = stepper.here.spectrum
    assert point.spectrum
    if min(block.gap for block in point.spectrum.blocks) < _UNMOVED:
        add_spectrum(point, point.spectrum)
    stepper.here = point


def _waypoints(arc: Arc, events: list[Located], is_quiet: bool) -> list[Waypoint]:
    """All that a step passes, in order: events, output values, and its last point. Nothing follows an end."""
    family, waypoints = arc.curve.family, []
    turns = [Place(0.0, arc.first.tau)]  # τ is monotonic between two of these
    for fraction, event in events:
        if event.kind is Kind.BRANCH_POINT and is_outside(family.tau(event.value)):
            continue  # a finer space may have moved it there, and it would end the branch before its last output
        waypoints.append(Waypoint(fraction, event.solution, event))
        if event.kind in (Kind.FOLD, Kind.END):
            turns.append(Place(fraction, family.tau(event.value)))
        if event.kind is Kind.END:
            break
    else:
        waypoints.append(Waypoint(1.0, arc.second.solution, has_index_of_end=True))
        turns.append(Place(1.0, arc.second.tau))

    taken = [family.tau(each.event.value) for each in waypoints if each.event]
    for before, after in pairwise(turns):
        for tau in family.outputs_between(before.tau, after.tau):
            if tau not in taken and min(abs(tau - before.tau), abs(tau - after.tau)) > NOISE:
                fraction, z = arc.at_tau(tau, before, after)
                waypoints.append(Waypoint(min(fraction, 1 - NOISE), arc.curve.solution(z), None, is_quiet))
    return sorted(waypoints, key=lambda waypoint: waypoint.fraction)
