"""Which events lie inside one step. They show at its two ends: τ turns back, or an eigenvalue of J″ changes its sign.

| τ turns back | A part of u that breaks a symmetry changes its sign | An eigenvalue crosses zero | Event        |
|--------------|-----------------------------------------------------|----------------------------|--------------|
| yes          | no                                                  | one, in the own block      | fold         |
| yes          | yes                                                 | none there: one touches it | end          |
| yes          | no                                                  | none there: one touches it | end          |
| no           | no                                                  | in any block               | branch point |

The end is a pitchfork seen from its side branch. Its symmetry may be hidden: under the Neumann condition, a solution
can be reflected in a straight side and then shifted, which the group does not know. Any other pattern means that the
step holds several events.
"""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..core.precision import NULL
from ..core.solutions.spectrum import SURELY_SIGNED, Hessian, Spectrum, spectrum
from ..core.symmetry.subgroups import free_turns, isotropy_of
from ..errors import SolveError
from .curve import Arc, Point
from .event import Kind, Located, note_on_unfollowed
from .locating import EIGENVALUE_NOISE, locate_crossing, locate_fold, locate_pitchfork
from .pitchforks import constant_point, symmetric_point, turning_point

_UNLISTED = 1.0  # stands for an eigenvalue that is too high for a spectrum to list. All of them crowd towards 1.
_SHORT_STEP = 2e-3  # one this short is not split further to part its events
_TINY_STEP = 1e-4  # nor one this short to see whether an eigenvalue crosses zero and comes back
_STANDSTILL = 1e-4  # of dτ/d(arclength). Beside a degenerate point its sign is lost in the error of the tangent.
_MARGIN_OVER_ROTATION = 3  # the quadrature's error changes along a branch
# Two crossings are one event if they are this near in arclength, and in τ beyond their own errors. τ stands still at a
# fold, so only the arclength can tell there, and must be nearer.
_SAME_ARCLENGTH, _SAME_TAU, _SAME_ARCLENGTH_AT_FOLD = 1e-3, 2e-7, 2e-5


class Eigenvalue(NamedTuple):
    """One eigenvalue, by its block and its position in that, at both ends of a step."""

    block: int
    position: int
    before: float
    after: float


def add_spectrum(point: Point, nearby: Spectrum | None) -> None:
    curve, u = point.curve, point.solution
    point.spectrum = spectrum(u.problem, u.field, u.symmetry_class, curve.settings.counter, nearby, curve.family.group)


def noise_level(first: Point) -> float:
    """The size below which an eigenvalue has no sign, on the branch from this point.

    Where a branch leaves the disk or the ball, the eigenvalue of rotation is truly zero. What is computed for it there
    is the error of the quadrature, which is large if f is not smooth.
    """
    assert first.spectrum
    group, field = first.solution.problem.group, first.solution.field
    if first.spectrum.free_turns or not free_turns(group, isotropy_of(group, field), field):
        return EIGENVALUE_NOISE
    of_rotation = min(block.gap for block in first.spectrum.blocks)
    return max(EIGENVALUE_NOISE, _MARGIN_OVER_ROTATION * of_rotation)


def _eigenvalues(arc: Arc) -> list[Eigenvalue]:
    assert arc.first.spectrum and arc.second.spectrum
    first, second = (
        [block.values.tolist() for block in end.blocks] for end in (arc.first.spectrum, arc.second.spectrum)
    )
    return [
        Eigenvalue(block, position, before, after)
        for block, both in enumerate(zip_longest(first, second, fillvalue=list[float]()))
        for position, (before, after) in enumerate(zip_longest(*both, fillvalue=_UNLISTED))
    ]


def ends_on_singular_point(arc: Arc, noise: float) -> bool:
    """Output values and branch points are both often round, so a step can land on one. It then has no tangent.

    Where two branches cross at the value that is landed on, the corrector stops at the square root of its residual from
    them, and so leaves a larger eigenvalue.
    """
    zero = max(noise, SURELY_SIGNED) if arc.second.tau in arc.curve.family.outputs else noise
    return any(
        abs(each.after) <= zero and 10 * max(abs(each.after), noise) < abs(each.before) for each in _eigenvalues(arc)
    )


def keeps_its_index(arc: Arc, noise: float) -> bool:
    """Whether every eigenvalue has the same sure sign at both ends. Unless one hides a dip, it has that all along."""
    sure = _MARGIN_OVER_ROTATION * max(noise, SURELY_SIGNED)
    return all(
        each.before * each.after > 0 and min(abs(each.before), abs(each.after)) > sure for each in _eigenvalues(arc)
    )


def calm_length(arc: Arc) -> float:
    """The arclength in which no eigenvalue goes more than half of its way to zero, at the rate of this step."""
    falling = [
        each for each in _eigenvalues(arc) if (each.before - each.after) * each.after > 0 and each.before != _UNLISTED
    ]
    return min((arc.length * each.after / (each.before - each.after) / 2 for each in falling), default=np.inf)


def check_no_hidden_events(arc: Arc) -> None:
    """An eigenvalue may have crossed zero and come back, if its tangents at both ends reach zero within the step."""
    if arc.length <= _TINY_STEP:
        return
    for block, position, before, after in _eigenvalues(arc):
        keeps_a_sure_sign = before * after > 0 and min(abs(before), abs(after)) >= NULL
        touches_at_pitchfork = arc.turns_back and block == arc.curve.space.isotropy.own_block
        if not keeps_a_sure_sign or touches_at_pitchfork or _UNLISTED in (before, after):
            continue
        ends = [(arc.second, after, -arc.length), (arc.first, before, arc.length)]
        if block in arc.first.eigenvalue_rates:  # which then can spare those at the other end
            ends.reverse()
        if all((value + way * _rate(point, block, position)) * value < 0 for point, value, way in ends):
            raise SolveError("an eigenvalue comes close to zero")


def _rate(point: Point, block: int, position: int) -> float:
    """The derivative of an eigenvalue in arclength, from its eigenvector's Rayleigh quotient a little further on."""
    assert point.spectrum
    if block not in point.eigenvalue_rates:
        curve, here = point.curve, point.spectrum.blocks[block]
        increment = curve.family.increment(point.tau)
        ahead = point.z + increment * point.tangent
        problem, field = curve.family.at_tau(ahead[-1]), curve.field(ahead)
        hessian = Hessian(problem, field, here.space, point.spectrum.free_turns, curve.settings.counter)
        quotients = np.einsum("kn,kn->k", hessian.apply(here.vectors), here.vectors)
        point.eigenvalue_rates[block] = (quotients - here.values) / increment
    return float(point.eigenvalue_rates[block][position])


def events_in(arc: Arc, from_branch_point: bool, noise: float) -> list[Located]:
    """Those of a step, in order. A SolveError asks for a shorter step: this one jumped, or holds too much."""
    # At the branch point that a branch leaves, the eigenvalues that were zero have no sign to change.
    noise_before = max(SURELY_SIGNED, noise) if from_branch_point else noise
    crossings = [
        each
        for each in _eigenvalues(arc)
        if each.before * each.after < 0
        and abs(each.before) > noise_before
        and abs(each.after) > noise
        and max(abs(each.before), abs(each.after)) > NULL
    ]
    turning = None if from_branch_point else _turning_point(arc, crossings)
    if turning and turning.event.kind is Kind.FOLD and (own := _in_own_block(arc, crossings)):
        crossings.remove(own[0])  # that is the fold's

    # Several eigenvalues may cross at one place. Each place lists its events by their block.
    places: list[list[tuple[int | None, Located]]] = [[(None, turning)]] if turning else []
    for crossing in crossings:
        located = locate_crossing(arc, *crossing)
        place = next((place for place in places if _at_same_place(arc, place[0][1], located)), None)
        if place is None:
            places.append(place := [])
        place.append((crossing.block, located))
    return sorted(map(_as_one_event, places), key=lambda located: located.fraction)


def _in_own_block(arc: Arc, crossings: list[Eigenvalue]) -> list[Eigenvalue]:
    return [each for each in crossings if each.block == arc.curve.space.isotropy.own_block]


def _turning_point(arc: Arc, crossings: list[Eigenvalue]) -> Located | None:
    """The fold or the end in a step, by the table above."""
    if arc.first.solution.is_constant and not arc.turns_back:
        return None
    symmetric = symmetric_point(arc)
    if max(abs(arc.first.speed), abs(arc.second.speed)) < _STANDSTILL and not _in_own_block(arc, crossings):
        # The branch is so flat that a true turn may not show, and a false one may.
        on_parent = symmetric or constant_point(arc)
        return locate_pitchfork(arc, *on_parent) if on_parent else None
    if arc.turns_back:
        is_one_event = len(_in_own_block(arc, crossings)) == (0 if symmetric else 1)
    else:
        is_one_event = symmetric is None
    if not is_one_event and arc.length > _SHORT_STEP:
        raise SolveError("several events lie too close together")
    if not arc.turns_back:
        return None
    if symmetric:
        return locate_pitchfork(arc, *symmetric)
    return locate_fold(arc) if _changes_index(arc) else locate_pitchfork(arc, *turning_point(arc))


def _changes_index(arc: Arc) -> bool:
    """Whether an eigenvalue of the own block has changed its sign, however small it is."""
    return any(each.before * each.after < 0 for each in _in_own_block(arc, _eigenvalues(arc)))


def _at_same_place(arc: Arc, first: Located, second: Located) -> bool:
    family, apart = arc.curve.family, abs(first.fraction - second.fraction) * arc.length
    if first.event.kind is Kind.FOLD:
        return apart < _SAME_ARCLENGTH_AT_FOLD
    if first.event.kind is Kind.END:
        return apart < _SAME_ARCLENGTH
    gap = abs(family.tau(first.event.value) - family.tau(second.event.value))
    return apart < _SAME_ARCLENGTH and gap < _SAME_TAU + (first.event.error + second.event.error) / family.length


def _as_one_event(place: list[tuple[int | None, Located]]) -> Located:
    """The first event of a place. If it is a branch point, it takes the kernels and the modes of the others."""
    first = place[0][1]
    if len(place) > 1 and first.event.kind is Kind.BRANCH_POINT:
        # Each crossing's kernel is already the whole kernel within its block.
        by_block = {block: located.event.kernel for block, located in place if located.event.kernel}
        first.event.kernel = [mode for kernel in by_block.values() for mode in kernel]
        first.event.note = "more than one eigenvalue crosses zero"
        if modes := sorted({mode for _, located in place for mode in located.event.angular_modes}):
            first.event.angular_modes = tuple(modes)
            first.event.note += f"; {note_on_unfollowed(first.event.solution.problem.domain, modes)}"
    return first
