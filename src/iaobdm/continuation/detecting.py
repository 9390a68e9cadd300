"""Which events lie inside one step. Each eigenvalue of J″ whose sign differs at the two ends belongs to one of them.

If its eigenfunction breaks a symmetry of u, the event is a branch point. Those within the branch's own subspace must
also agree with the course of the curve:

| Own eigenvalues that cross | τ turns back | Event                                                            |
|----------------------------|--------------|------------------------------------------------------------------|
| one                        | yes          | a fold                                                           |
| any                        | no           | a branch point for each, or an end if u passes a constant there  |
| none, but one touches zero | yes          | an end: the pitchfork of a parent, seen from its side branch     |

At such an end, a part of u that breaks a symmetry changes its sign. But the symmetry may be hidden: under the Neumann
condition, a solution can be reflected in a straight side and then shifted, which the group does not know. Any other
pattern means that the step holds several events of the own subspace, and is too long.
"""

from itertools import zip_longest

import numpy as np

from ..core.precision import NULL
from ..core.solutions.spectrum import SURELY_SIGNED, Spectrum, spectrum
from ..core.symmetry.subgroups import free_turns, isotropy_of
from ..errors import SolveError
from .arc import Arc
from .conditions import hessian_at
from .curve import Point
from .event import Located
from .locating import EIGENVALUE_NOISE, Eigenvalue, Zero, locate, locate_end
from .pitchforks import Parent, constant_near, constant_point, symmetric_point, turning_point

_UNLISTED = 1.0  # stands for an eigenvalue that is too high for a spectrum to list. All of them crowd towards 1.
_SHORT_STEP = 2e-3  # one this short is not split further to part its events
_TINY_STEP = 1e-4  # nor one this short to see whether an eigenvalue crosses zero and comes back
_STANDSTILL = 1e-4  # of dτ/d(arclength). Beside a degenerate point its sign is lost in the error of the tangent.
_MARGIN_OVER_ROTATION = 3  # the quadrature's error changes along a branch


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


def _eigenvalues(arc: Arc, there: Spectrum | None = None) -> list[Eigenvalue]:
    """At the start of a step, and by default at its end."""
    there = there or arc.second.spectrum
    assert arc.first.spectrum and there
    first, second = ([block.values.tolist() for block in end.blocks] for end in (arc.first.spectrum, there))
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
        hessian = hessian_at(curve, ahead, here.space, point.spectrum.free_turns)
        quotients = np.einsum("kn,kn->k", hessian.apply(here.vectors), here.vectors)
        point.eigenvalue_rates[block] = (quotients - here.values) / increment
    return float(point.eigenvalue_rates[block][position])


def events_in(arc: Arc, from_branch_point: bool, noise: float) -> list[Located]:
    """Those of a step, in order. A SolveError asks for a shorter step: this one jumped, or holds too much."""
    assert arc.second.spectrum
    # Where a branch leaves or meets another, the eigenvalues that are zero have no sign to change.
    at_a_junction = max(SURELY_SIGNED, noise)
    at_first = at_a_junction if from_branch_point else noise
    has_turned = arc.turns_back and not from_branch_point and not _stands_still(arc)
    own_block = arc.curve.space.isotropy.own_block
    zeros = [
        Zero(arc, each, arc.second.spectrum)
        for each in _eigenvalues(arc)
        # A turn bears out a change of sign, however small the eigenvalue is.
        if _changes_sign(each, at_first, noise)
        or (has_turned and each.block == own_block and each.before * each.after < 0)
    ]
    parent = None if from_branch_point else _parent_met(arc, round(sum(zero.own_share for zero in zeros)))
    if parent is None:
        return locate(arc, zeros, noise)

    # Beyond an end the step may have met the images of events before it, whose changes of sign then cancel.
    end, there = locate_end(arc, parent)
    earlier = [each for each in _eigenvalues(arc, there) if _changes_sign(each, at_first, at_a_junction)]
    return [*locate(arc, [Zero(arc, each, there, end.fraction) for each in earlier], noise), end]


def _changes_sign(eigenvalue: Eigenvalue, noise_before: float, noise_after: float) -> bool:
    before, after = abs(eigenvalue.before), abs(eigenvalue.after)
    is_sure = before > noise_before and after > noise_after and max(before, after) > NULL
    return is_sure and eigenvalue.before * eigenvalue.after < 0


def _stands_still(arc: Arc) -> bool:
    """Whether the branch is so flat that a true turn may not show, and a false one may."""
    return max(abs(arc.first.speed), abs(arc.second.speed)) < _STANDSTILL


def _parent_met(arc: Arc, own_crossings: int) -> Parent | None:
    """That on which the branch ends within a step, by the table above."""
    if arc.first.solution.is_constant and not arc.turns_back:
        return None
    symmetric = symmetric_point(arc)
    if _stands_still(arc) and not own_crossings:
        return symmetric or constant_point(arc)
    is_one_event = own_crossings == (0 if symmetric else 1) if arc.turns_back else symmetric is None
    if not is_one_event and arc.length > _SHORT_STEP:
        raise SolveError("several events lie too close together")
    if arc.turns_back:
        return symmetric or (None if own_crossings % 2 else turning_point(arc))
    flat = constant_point(arc) if own_crossings else None
    return flat and constant_near(arc, flat)
