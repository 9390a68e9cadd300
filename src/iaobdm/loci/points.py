"""From a point of a curve to an event that has passed the gate, and says all that any other event does."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from ..continuation.augmented import Augmented, Placed, placed
from ..continuation.branch import Branch
from ..continuation.conditions import ZeroEigenvalue
from ..continuation.curve import unit_vector
from ..continuation.event import Event, Kind
from ..continuation.family import Family, Settings
from ..continuation.modes import KEPT, Mode, event_with, modes_near_zero, split_along
from ..continuation.seeds import Seed
from ..continuation.switching import opening_along, opening_of
from ..core.arrays import Array, norm
from ..core.fields.field import Field
from ..core.precision import SYMMETRIC
from ..core.problem import Problem
from ..core.solutions.constants import nearest_constant
from ..core.solutions.gate import pass_gate, why_unresolved
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Spectrum, spectrum
from ..core.symmetry.isotropy import Isotropy
from ..errors import ResolutionError
from .plane import Plane, described
from .starts import Start, is_own

_DIGITS = 2  # of a round value, beyond the first of its parameter's range


class Station(NamedTuple):
    """An event of a locus, with the eigenfunction that is followed, if any is."""

    event: Event
    mode: Mode | None


def resolved(system: Augmented, guess: Array, normal: Array | int) -> tuple[Placed, Solution]:
    """The point in the plane with this normal, or else with exactly the guess's τ at this position, past the gate."""
    settings, earlier = system.curve.settings, None
    direction = unit_vector(len(guess), normal) if isinstance(normal, int) else normal
    while True:
        place = placed(system, guess, direction)
        if isinstance(normal, int):
            place.z[normal] = guess[normal]
        solution, is_at_limit = place.solution, place.refinements == 0
        if earlier:
            place = place._replace(first=earlier.first, refinements=earlier.refinements + place.refinements)
        for candidate in chain([solution], _constants_at(place)):
            if pass_gate(candidate, settings.accuracy, settings.family.group, on_branch=True):
                return place, candidate
        if is_at_limit or solution.is_constant:
            raise ResolutionError(why_unresolved(solution, settings.accuracy))
        direction = place.system.curve.direction_from(system.curve, guess, direction)
        system, guess, earlier = place.system, place.z, place


def _constants_at(place: Placed) -> Iterator[Solution]:
    """A curve may pass through a constant solution, as it does where a forcing vanishes, and has a special point there.

    The gate cannot judge a function that is mostly noise. So the constant is tried in its place, at these values of the
    parameters, and at round ones that are as near as the function is.
    """
    curve, u = place.system.curve, place.solution
    for problem in _rounded(u.problem, curve.family.axes):
        if (value := nearest_constant(problem, u.field.mean)) is not None:
            flat = Field.constant(u.field.cell, value, u.resolution)
            if norm(curve.place_of(flat, place.z[curve.space.size :]) - place.z) <= SYMMETRIC:
                yield Solution(problem, flat, curve.space.isotropy, u.found_by, resolved=False)


def _rounded(problem: Problem, axes: Sequence[Family]) -> Iterator[Problem]:
    """The problem itself, and then with each parameter at a round value, if it is near one."""
    yield problem
    for axis in axes:
        value = problem.value_of(axis.parameter)
        rounded = round(value, _DIGITS - math.floor(math.log10(axis.length))) + 0.0
        if 0 < abs(rounded - value) <= SYMMETRIC * axis.length and value not in axis.output_values:
            yield problem.with_parameter(axis.parameter, rounded).with_units(problem.units)


def station_at(place: Placed, u: Solution, kind: Kind, isotropy: Isotropy, nearby: Spectrum | None = None) -> Station:
    """On a curve with this isotropy. At an end of that, the place is one of the parent's locus."""
    curve, condition = place.system.curve, place.system.condition
    settings, plane = curve.settings, curve.family
    assert isinstance(plane, Plane)
    error = float(place.errors[0] * plane.first.rate(place.z[-2]))
    if kind is Kind.MAX_ENERGY:
        return Station(held(Event.at(u, plane.first.parameter, kind, error=error), described(settings)), None)

    assert isinstance(condition, ZeroEigenvalue)
    mode = Mode(condition.renewed(curve, place.z).mode, condition.space.harmonic, condition.space.multiplicity)
    low = spectrum(u.problem, u.field, isotropy, settings.counter, nearby, plane.group)
    u.count_eigenvalues(low)
    kernel = [mode] if kind is Kind.FOLD else _with_its_equals(mode, low, isotropy)
    event = held(event_with(kernel, kind, plane, u, error), described(settings))
    along = replace(
        settings, family=plane.section(u.problem, 0, event.value, event.value + plane.first.rate(place.z[-2]))
    )
    if kind is Kind.FOLD:
        event.opens = opening_along(along, [Seed("", u, isotropy, mode.field)])
    else:
        event.opens = opening_of(along, event)
    return Station(event, mode)


def bare_station(settings: Settings, start: Start) -> Station:
    """A start as it was found, for when it cannot be placed in the plane."""
    event = Event.at(start.solution, settings.family.axes[0].parameter, start.kind)
    return Station(held(event, described(settings)), start.mode)


def _with_its_equals(mode: Mode, low: Spectrum, isotropy: Isotropy) -> list[Mode]:
    """The kernel of a branch point. It leaves out the mode of a fold that lies beside a pitchfork."""
    equals = [each for each in modes_near_zero(low) if is_own(isotropy, each) == is_own(isotropy, mode)]
    alike = [each._replace(harmonic=0) for each in equals if each.harmonic == mode.harmonic]
    if not any(abs(each.field.dot(mode.field)) > KEPT * each.field.size * mode.field.size for each in alike):
        return [mode]
    others = [mode._replace(field=each.field) for each in split_along(mode.field, alike)[1]]
    return [mode, *others, *(each for each in equals if each.harmonic != mode.harmonic)]


def held(event: Event, settings: dict[str, Any]) -> Event:
    """The event on a branch of one point, which gives `switch` its parameter and its range."""
    parameter = settings["continuation"]["parameter"]
    Branch(parameter, "locus", solutions=[event.solution], reported=[False], settings=settings).add_event(event)
    return event
