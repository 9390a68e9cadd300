"""What happens inside one step: turning points, and eigenvalues of J″ that cross zero."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..errors import SolveError
from ..solutions.hessian import Hessian
from ..solutions.spectrum import NULL, Spectrum, spectrum
from ..symmetry.subgroups import isotropy_of
from .branch import Kind
from .curve import Arc, Point
from .locating import Finding, crossing_in, fold_in, pitchfork_in
from .pitchforks import symmetric_point

NOISE = NULL / 10  # below it an eigenvalue has no sign even to an event, which needs only one end above NULL
_CROWDED = 2e-3  # a step this short is not split further to part its events
_SAME_PLACE = 2e-7  # in arclength, beyond the errors of the two places


class Pair(NamedTuple):
    """One eigenvalue at both ends of a step. One that an end does not list is positive there."""

    block: int
    position: int
    before: float
    after: float


def measure(point: Point, nearby: Spectrum | None) -> None:
    """Give a point its spectrum."""
    curve, solution = point.curve, point.solution
    rotates = curve.space.isotropy.turns_freely(curve.plan.group)
    point.spectrum = spectrum(
        solution.problem, solution.field, solution.symmetry_class, curve.plan.counter, nearby, rotates
    )


def _rate(point: Point, block: int, position: int) -> float:
    """The rate at which an eigenvalue moves along the branch."""
    assert point.spectrum
    plan, low = point.curve.plan, point.spectrum.blocks[block]
    if block not in point.rates:
        ahead = point.x + (increment := plan.increment(point.progress)) * point.tangent
        hessian = Hessian(
            plan.at_progress(ahead[-1]), point.curve.field(ahead), low.space, point.spectrum.turns_freely, plan.counter
        )
        point.rates[block] = (np.einsum("kn,kn->k", hessian.apply(low.vectors), low.vectors) - low.values) / increment
    return float(point.rates[block][position])


def noise_level(start: Point) -> float:
    """The size below which an eigenvalue has no sign, on the branch from this point.

    Where a branch leaves the disk, rotation's eigenvalue is truly zero. What it measures there is the error of the
    quadrature, which is large if f is not smooth.
    """
    assert start.spectrum
    solution = start.solution
    if start.spectrum.turns_freely or solution.is_constant or not (group := solution.problem.group).continuous:
        return NOISE
    if not isotropy_of(group, solution.field).order:
        return NOISE
    return max(NOISE, 3 * min(float(abs(block.values).min()) for block in start.spectrum.blocks))


def _pairs(arc: Arc) -> list[Pair]:
    assert arc.first.spectrum and arc.second.spectrum
    ends = ([block.values.tolist() for block in point.blocks] for point in (arc.first.spectrum, arc.second.spectrum))
    return [
        Pair(block, position, *values)
        for block, both in enumerate(zip_longest(*ends, fillvalue=[]))
        for position, values in enumerate(zip_longest(*both, fillvalue=1.0))
    ]


def ends_on_a_zero(arc: Arc, noise: float) -> bool:
    """Reported values and branch points are both often round, so a step can land on one. It then has no tangent."""
    return any(abs(pair.after) <= noise < abs(pair.before) / 10 for pair in _pairs(arc))


def may_hide_events(arc: Arc) -> bool:
    """Whether an eigenvalue could cross zero and come back: its tangents at both ends point across."""
    own = arc.curve.space.isotropy.own_block
    for block, position, before, after in _pairs(arc):
        if (
            before * after <= 0
            or min(abs(before), abs(after)) < NULL
            or 1.0 in (before, after)
            or (arc.turns and block == own)
        ):
            continue
        backward = after - arc.length * _rate(arc.second, block, position)
        if backward * after < 0 and (before + arc.length * _rate(arc.first, block, position)) * before < 0:
            return True
    return False


def findings(arc: Arc, from_branch_point: bool, noise: float) -> list[Finding]:
    """The events of a step, in order. SolveError asks for a shorter step: this one jumped, or holds too much."""
    crossings = [
        pair
        for pair in _pairs(arc)
        if pair.before * pair.after < 0
        and abs(pair.before) > max(100 * NULL * from_branch_point, noise)
        and abs(pair.after) > noise
        and max(abs(pair.before), abs(pair.after)) > NULL
    ]
    own = [pair for pair in crossings if pair.block == arc.curve.space.isotropy.own_block]
    found = []
    if not from_branch_point:
        # At a fold one eigenvalue of the branch's own class crosses zero. At a pitchfork it only touches zero.
        junction = symmetric_point(arc) if arc.turns or not arc.first.solution.is_constant else None
        is_plain = (arc.turns, len(own)) == (True, 0 if junction else 1) or not (arc.turns or junction)
        if not is_plain and arc.length > _CROWDED:
            raise SolveError("several events lie too close together")
        if arc.turns:
            found.append(pitchfork_in(arc, *junction) if junction else fold_in(arc))
            crossings = [pair for pair in crossings if junction or pair not in own[:1]]
    for pair in crossings:
        new = crossing_in(arc, *pair)
        twin = next((old for old in found if _same_place(arc, old, new)), None)
        if twin is None:
            found.append(new)
        elif twin.kind is Kind.BRANCH_POINT:
            twin.note, twin.kernel = "more than one eigenvalue crosses zero", twin.kernel | new.kernel
    return sorted(found, key=lambda finding: finding.share)


def _same_place(arc: Arc, first: Finding, second: Finding) -> bool:
    plan, apart = arc.curve.plan, abs(first.share - second.share) * arc.length
    if first.kind is not Kind.BRANCH_POINT:  # the parameter stands still there, and the share of an end is rough
        return apart < (1e-3 if first.kind is Kind.END else 2e-5)
    gap = abs(plan.progress_of(first.solution) - plan.progress_of(second.solution))
    return apart < 1e-3 and gap < _SAME_PLACE + (first.error + second.error) / plan.length
