"""The place of one event inside a step.

The corrector is singular where two curves meet, so an event is not solved for. It is interpolated on a short arc across
it, whose two ends are regular. That is repeated in finer spaces until the place stays where it is, and the last change
is the event's error.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from ..core.arrays import Array, norm
from ..core.discretisation.ladder import Ladder
from ..core.discretisation.preconditioner import background_decay
from ..core.discretisation.spaces import make_eigenspace
from ..core.fields.cell import Resolution
from ..core.fields.field import Field, larger
from ..core.precision import NULL, RESIDUAL
from ..core.problem import Problem
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Block, Hessian
from ..core.solvers.davidson import lowest_eigenpairs
from ..core.solvers.scalar import root_between, root_near
from ..core.symmetry.subgroups import free_turns, isotropy_of
from ..errors import SolveError
from .curve import EXACT_TANGENT, JUMPED, Arc, Curve
from .event import Event, Kind, Located, note_on_unfollowed
from .family import Family, Settings
from .pitchforks import constant_near, parent_solution

T = TypeVar("T")

EIGENVALUE_NOISE = NULL / 10  # below it an eigenvalue has no sign even to an event, which needs only one end above NULL

# A place has settled when a refinement changes it by less than this fraction, and the finer one is then kept. Under a
# looser `tolerance`, this multiple of that counts instead.
_SETTLED, _TOLERANCES = 5e-8, 50
_MOST_REFINEMENTS = 6  # they nearly quadruple the resolution
_ERROR_IF_UNREFINED, _LEAST_ERROR = 1e-4, 1e-9  # in τ
_ON_AN_OUTPUT = 3e-8  # in τ: an event this near an output value lies on it, to the accuracy of events

# Half the length of the short arc. The cubic's error goes with its fourth power, 1e-10, and the ends are still regular.
# It is never more than this fraction of the step.
_HALF_WIDTH, _MOST_OF_THE_STEP = 3e-3, 0.2
_STRAIGHT = 0.99  # the least cosine between a short arc and its tangents. Otherwise its ends lie on two branches.
_BEYOND_THE_ARC = 2  # a zero may be extrapolated to this many of the short arc's lengths from its middle
_BEYOND_THE_STEP = 1e-5  # in arclength: a zero this far outside the step is still the one that its ends showed
_SECOND_START, _FRACTION_TOLERANCE = 0.2, 1e-4  # of the secant method, on the short arc. Its last step is far smaller.

# On the parent of a pitchfork, the secant method starts at these offsets from the estimated τ and ends at this
# tolerance. It may stray by this fraction of the step, and a little more.
_OFFSETS, _TAU_TOLERANCE = (1e-5, 1e-6), 1e-8
_STRAY, _LEAST_STRAY = 0.05, 2e-5

# The residual of an eigenpair: for the one that is followed and any other near zero, and relative for the rest.
_EXACT_RESIDUAL, _NEAR_ZERO, _ROUGH_RESIDUAL = 1e-6, 1e-3, 0.1

_IN_A_GAP = 1e-9  # a hundred times the residual of the corrector, and above that of a short arc's cubic


def locate_fold(arc: Arc) -> Located:
    """Where τ turns back."""
    rough = arc.turning_fraction()

    def estimates() -> Iterator[tuple[float, _OnShortArc]]:
        for number, short in enumerate(_short_arcs(arc, rough)):
            if number == 0 and not short.turns_back:
                raise SolveError("the turning point could not be bracketed")
            fraction = _near_the_arc(short.turning_fraction())
            z = short.corrected(fraction)
            yield float(z[-1]), _OnShortArc(short.curve, z, fraction)

    tau, error, found = _settle(arc.curve.settings, estimates())
    event = Event.at(found[-1].solution(tau), arc.curve.family.parameter, Kind.FOLD, error=error)
    return Located(found[0].fraction_of_step(arc, rough), event)


def locate_crossing(arc: Arc, block: int, position: int, before: float, after: float) -> Located:
    """Where one eigenvalue, with these values at the ends of the step, is zero."""
    family, followed = arc.curve.family, _FollowedEigenvalue(arc, block, position)

    def eigenvalue(curve: Curve, z: Array) -> float:
        return followed.at(family.at_tau(z[-1]), curve.field(z))

    def along_step(fraction: float) -> float:
        if fraction in (0, 1):
            return after if fraction else before
        try:
            return eigenvalue(arc.curve, arc.corrected(fraction))
        except SolveError:  # as is likely at the zero itself
            return eigenvalue(arc.curve, arc(fraction))

    rough = root_between(along_step, 0, 1, xtol=_half_width(arc) / 5)

    def zero_on(short: Arc, start: float) -> float:
        def along_short(fraction: float) -> float:
            return eigenvalue(short.curve, short(_near_the_arc(fraction)))

        return _near_the_arc(root_near(along_short, start + _SECOND_START, start, _FRACTION_TOLERANCE, RESIDUAL))

    def estimates() -> Iterator[tuple[float, _OnShortArc]]:
        fraction = 1 / 2
        for number, short in enumerate(_short_arcs(arc, rough)):
            if number > 0:
                followed.refine(short.first.solution.problem, short.first.solution.field)
            fraction = zero_on(short, fraction)
            yield float(short(fraction)[-1]), _OnShortArc(short.curve, short(fraction), fraction)

    tau, error, found = _settle(arc.curve.settings, estimates())
    fraction = found[0].fraction_of_step(arc, rough)
    if max(-fraction, fraction - 1) * arc.length > _BEYOND_THE_STEP:
        raise SolveError("the zero that was found lies beyond the step, and hides another inside it")

    solution = found[-1].solution(tau)
    if not arc.first.solution.is_constant and (constant := constant_near(arc, solution.field, tau)):
        return _locate_end(arc, fraction, constant.field, tau)
    if block == arc.curve.space.isotropy.own_block and _is_avoided_crossing(found):
        raise SolveError(JUMPED)
    event = Event.at(solution, family.parameter, Kind.BRANCH_POINT, error=error)
    if harmonic := followed.block.space.harmonic:
        event.angular_modes, event.note = (harmonic,), note_on_unfollowed(solution.problem.domain, [harmonic])
    if _turns_freely_only_here(family, solution):
        event.note = "; ".join(filter(None, ["the solution can turn freely here", event.note]))
    elif not harmonic:
        event.kernel = followed.kernel
    return Located(fraction, event)


def _is_avoided_crossing(estimates: list["_OnShortArc"]) -> bool:
    """Whether two branches only come near each other, as at an imperfect bifurcation, and the step has leapt the gap.

    The point in the gap solves nothing. A grid can open such a gap too, but a finer one then narrows it.
    """
    residuals = [norm(each.curve.residual(each.z)) for each in estimates]
    return len(residuals) > 1 and min(residuals) > max(_IN_A_GAP, max(residuals) / 2)


def locate_pitchfork(arc: Arc, fraction: float, symmetric: Field) -> Located:
    """The end of a side branch: the point of its parent at which an eigenvalue in the side branch's block is zero."""
    place = arc.turning_fraction() if arc.turns_back else fraction
    return _locate_end(arc, fraction, symmetric, float(arc(np.clip(place, 0, 1))[-1]))


def _locate_end(arc: Arc, fraction: float, symmetric: Field, rough: float) -> Located:
    """The same for any branch that ends on a parent, near the τ that is `rough`."""
    settings, isotropy = arc.curve.settings, arc.curve.space.isotropy
    followed = _FollowedEigenvalue(arc, isotropy.own_block)

    def zero_on_parent(field: Field, start: float) -> float:
        def eigenvalue(tau: float) -> float:
            if abs(tau - rough) > _STRAY * arc.length + _LEAST_STRAY:
                raise SolveError("the end of the branch could not be located")
            parent = parent_solution(arc, field, tau)
            return followed.at(parent.problem, parent.field)

        return root_near(eigenvalue, start + _OFFSETS[0], start + _OFFSETS[1], _TAU_TOLERANCE, RESIDUAL)

    def estimates() -> Iterator[tuple[float, Field]]:
        tau, field = rough, symmetric.resized(larger(symmetric.resolution, arc.curve.space.resolution))
        while True:
            tau = zero_on_parent(field, tau)
            yield tau, field
            problem = settings.family.at_tau(tau)
            field = field.resized(
                settings.accuracy.ladder(problem, isotropy).above(field.resolution) or field.resolution
            )
            followed.refine(problem, field)

    tau, error, fields = _settle(settings, estimates())
    return Located(fraction, _end_on(parent_solution(arc, fields[-1], tau), settings.family, error))


def _end_on(parent: Solution, family: Family, error: float) -> Event:
    note = "shrinks into a constant" if parent.is_constant else f"joins a branch of symmetry {parent.symmetry}"
    return Event.at(parent, family.parameter, Kind.END, note, error)


def _turns_freely_only_here(family: Family, solution: Solution) -> bool:
    """Whether the zero eigenvalue is that of a turn. A disk or a ball would lie at a round value of the parameter."""
    value, field = round(solution.value_of(family.parameter), 6), solution.field
    if solution.is_constant or not 0 <= family.tau(value) <= 1:
        return False
    here, along = (free_turns(each, isotropy_of(each, field), field) for each in (family.at(value).group, family.group))
    return here > along


def _settle(settings: Settings, estimates: Iterator[tuple[float, T]]) -> tuple[float, float, list[T]]:
    """Take ever better estimates of τ until one settles.

    Returns that τ, the error of the parameter's value there, and what came with each of the estimates that were taken.
    """
    family, (tau, first) = settings.family, next(estimates)
    taken, change = [first], _ERROR_IF_UNREFINED * family.length
    for better, other in islice(estimates, _MOST_REFINEMENTS):
        taken.append(other)
        tau, change = better, abs(family.value(better) - family.value(tau))
        scale = max(abs(family.value(tau)), min(family.length, 1) / 10)  # the second is for an event near the value 0
        if change <= max(_SETTLED, _TOLERANCES * settings.accuracy.tolerance) * scale:
            break
    output = family.output_near(tau, _ON_AN_OUTPUT)
    place = tau if output is None else output
    return place, change + (abs(place - tau) + _LEAST_ERROR) * family.length, taken


# Short arcs


def _half_width(arc: Arc) -> float:
    """That of a short arc, as a fraction of this step."""
    return min(_MOST_OF_THE_STEP, _HALF_WIDTH / arc.length)


def _short_arcs(arc: Arc, fraction: float) -> Iterator[Arc]:
    """A short arc across a place of a step, in ever finer spaces up to the limit."""
    settings, isotropy = arc.curve.settings, arc.curve.space.isotropy
    short = Arc(arc.point(fraction - _half_width(arc)), arc.point(fraction + _half_width(arc)))
    if min(short.heading(1 / 2) @ end.tangent for end in (short.first, short.second)) < _STRAIGHT:
        raise SolveError(JUMPED)
    while True:
        yield short
        solution, own = short.first.solution, short.curve.space.resolution
        resolution = settings.accuracy.ladder(solution.problem, isotropy).above(own) or own
        if resolution == own and any(own):  # a constant on a circle has no terms to add, but its eigenfunctions have
            return
        curve = Curve.through(settings, solution, isotropy, resolution, short.curve.scale)
        ends = [curve.carried_over(end) for end in (short.first, short.second)]
        short = Arc(*(curve.point(curve.correct(end.z, end.tangent), end.tangent, EXACT_TANGENT) for end in ends))


def _near_the_arc(fraction: float) -> float:
    if not abs(fraction - 1 / 2) < _BEYOND_THE_ARC:
        raise SolveError("an event moves too far when the resolution rises")
    return fraction


class _OnShortArc(NamedTuple):
    curve: Curve
    z: Array
    fraction: float

    def solution(self, tau: float) -> Solution:
        return self.curve.solution(np.append(self.z[:-1], tau))

    def fraction_of_step(self, arc: Arc, middle: float) -> float:
        """The same place on the step, if the short arc was laid across this fraction of it."""
        return middle + _half_width(arc) * (2 * self.fraction - 1)


class _FollowedEigenvalue:
    """One eigenvalue of a block, computed exactly at points near a step. By default it is the one nearest to zero."""

    def __init__(self, arc: Arc, block: int, position: int | None = None) -> None:
        assert arc.first.spectrum and arc.second.spectrum
        at_ends = [end.blocks[block] for end in (arc.second.spectrum, arc.first.spectrum) if block < len(end.blocks)]
        self.block = max(at_ends, key=lambda each: len(each.values))
        self.position = int(abs(self.block.values).argmin()) if position is None else position
        self.free_turns, self.counter = arc.second.spectrum.free_turns, arc.curve.settings.counter
        self._move_to(
            larger(self.block.space.resolution, arc.curve.space.resolution),
            arc.second.solution.problem,
            arc.second.solution.field,
        )

    def at(self, problem: Problem, field: Field) -> float:
        def allowed_residuals(values: Array) -> Array:
            matters = (np.arange(len(values)) == self.position) | (abs(values) < _NEAR_ZERO)
            return np.where(matters, _EXACT_RESIDUAL, _ROUGH_RESIDUAL * abs(values))

        hessian = Hessian(problem, field, self.block.space, self.free_turns, self.counter)
        self.block = Block(self.block.space, *lowest_eigenpairs(hessian.apply, self.block.vectors, allowed_residuals))
        return float(self.block.values[self.position])

    def refine(self, problem: Problem, field: Field) -> None:
        old = self.block.space
        self._move_to(larger(Ladder(problem, old.isotropy).finer(old.resolution), field.resolution), problem, field)

    def _move_to(self, resolution: Resolution, problem: Problem, field: Field) -> None:
        old = self.block.space
        space = make_eigenspace(problem, resolution, old.isotropy, background_decay(problem, field), old.harmonic)
        self.block = Block(space, self.block.values, self.block.vectors_in(space))

    @property
    def kernel(self) -> list[Field]:
        """Its eigenfunction, and those of the same block that are zero along with it."""
        values = self.block.values
        return [self.block.modes[k] for k in np.flatnonzero(abs(values - values[self.position]) <= EIGENVALUE_NOISE)]
