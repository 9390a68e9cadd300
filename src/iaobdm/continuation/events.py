"""What happens inside one step: turning points, and eigenvalues of J″ that cross zero."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..discretisation.orbits import class_of
from ..errors import SolveError
from ..problem.problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..solvers.solution import Solution
from ..solvers.stability import NULL, Spectrum, hessian, spectrum
from .corrector import Arc, Point
from .junctions import constant_near, joined_solution, symmetric_point

NOISE = 1e-7
_CROWDED = 2e-3  # a step this short is not split further to part its events


@dataclass
class Finding:
    share: float
    kind: str
    solution: Solution
    note: str = ""
    direction: Array | None = None


def measure(point: Point, nearby: Spectrum | None) -> None:
    """Give a point its spectrum, and the rate at which each eigenvalue moves along the branch."""
    curve, solution = point.curve, point.solution
    rotates = curve.plan.group.continuous and curve.space.symmetry.order > 0
    point.spectrum = spectrum(solution.problem, solution.coefficients, solution.symmetry_class, nearby, rotates)
    increment = curve.increment(point.progress)
    ahead = point.x + increment * point.tangent
    problem, series = curve.plan.at_progress(ahead[-1]), curve.series(ahead)
    point.rates = []
    for block in point.spectrum.blocks:
        images = hessian(problem, series, block.space, rotates)[0](block.vectors)
        point.rates.append((np.einsum("kn,kn->k", images, block.vectors) - block.values) / increment)


def noise_level(start: Point) -> float:
    """The size below which an eigenvalue has no sign, on the branch from this point.

    Where a branch leaves the disk, rotation's eigenvalue is truly zero. What it measures there is the error of the
    quadrature, which is large if f is not smooth.
    """
    assert start.spectrum
    solution = start.solution
    if start.spectrum.rotates or not solution.problem.group.continuous or solution.is_constant:
        return NOISE
    if not class_of(solution.problem.group, solution.coefficients).order:
        return NOISE
    return max(NOISE, 3 * min(float(abs(block.values).min()) for block in start.spectrum.blocks))


def _pairs(first: Point, second: Point) -> list[tuple[int, int, float, float]]:
    """Block, position, and value at both ends, of each eigenvalue. One that an end does not list is positive there."""
    assert first.spectrum and second.spectrum
    return [
        (index, k, *(float(block.values[k]) if k < len(block.values) else 1.0 for block in blocks))  # type: ignore[misc]
        for index, blocks in enumerate(zip(first.spectrum.blocks, second.spectrum.blocks, strict=True))
        for k in range(max(len(block.values) for block in blocks))
    ]


def turns(arc: Arc) -> bool:
    return bool(arc.first.tangent[-1] * arc.second.tangent[-1] < 0)


def may_hide_events(arc: Arc) -> bool:
    """Whether an eigenvalue could cross zero and come back: its tangents at both ends point across."""
    assert arc.first.rates and arc.second.rates
    own = arc.curve.space.symmetry.own_block
    for index, k, before, after in _pairs(arc.first, arc.second):
        rates = arc.first.rates[index], arc.second.rates[index]
        if before * after <= 0 or min(abs(before), abs(after)) < NULL or k >= min(map(len, rates)):
            continue
        forward, backward = before + arc.length * rates[0][k], after - arc.length * rates[1][k]
        if forward * before < 0 and backward * after < 0 and not (turns(arc) and index == own):
            return True
    return False


def findings(arc: Arc, earlier: Point | None, from_branch_point: bool, noise: float) -> list[Finding]:
    """The events of a step, in order. SolveError asks for a shorter step: this one jumped, or holds too much."""
    pairs = _pairs(arc.first, arc.second)
    crossings = [
        (index, k, before, after)
        for index, k, before, after in pairs
        if before * after < 0
        and abs(before) > max(100 * NULL * from_branch_point, noise)
        and abs(after) > noise
        and max(abs(before), abs(after)) > NULL
    ]
    own = [crossing for crossing in crossings if crossing[0] == arc.curve.space.symmetry.own_block]
    found = []
    if not from_branch_point:
        # At a fold one eigenvalue of the branch's own class crosses zero. At a pitchfork it only touches zero.
        junction = None if arc.first.solution.is_constant else symmetric_point(arc)
        is_plain = (turns(arc), len(own)) == (True, 0 if junction else 1) or not (turns(arc) or junction)
        if not is_plain and arc.length > _CROWDED:
            raise SolveError("several events lie too close together")
        if turns(arc):
            found.append(_pitchfork(arc, *junction) if junction else _fold(arc))
            crossings = [crossing for crossing in crossings if crossing not in own[:1]]
    for crossing in crossings:
        new = _crossing(arc, *crossing)
        twin = next((old for old in found if abs(old.share - new.share) * arc.length < 2e-5), None)
        if twin is None:
            found.append(new)
        elif twin.kind == "branch_point":
            _make_multiple(arc, twin)
    if earlier and not turns(arc) and earlier.tangent[-1] * arc.first.tangent[-1] > 0:
        found += _at_first_point(arc, earlier, noise)
    return sorted(found, key=lambda finding: finding.share)


def _make_multiple(arc: Arc, finding: Finding) -> None:
    """The even one of a pair that symmetry ties together still carries a branch. A chance pair is not simple."""
    symmetry = arc.curve.space.symmetry
    finding.note = "more than one eigenvalue crosses zero"
    finding.direction = finding.direction if symmetry.order not in (1, 2) and symmetry.mirror >= 0 else None


def _at_first_point(arc: Arc, earlier: Point, noise: float) -> list[Finding]:
    """The last step may have landed on a zero itself, since reported values and branch points are both often round."""
    outer = {(i, k): a * b < 0 and min(abs(a), abs(b)) > 10 * noise for i, k, a, b in _pairs(earlier, arc.second)}
    zeros = [(i, k) for i, k, before, _ in _pairs(arc.first, arc.second) if abs(before) <= noise and outer.get((i, k))]
    if not zeros:
        return []
    solution, (index, k) = arc.first.solution, zeros[0]
    if arc.curve.plan.breaks_rotation(solution.problem) and not solution.is_constant:
        return [Finding(0.0, "branch_point", solution, "the solution can turn freely here")]
    assert arc.first.spectrum
    block = arc.first.spectrum.blocks[index]
    finding = Finding(0.0, "branch_point", solution, direction=block.space.to_series(block.vectors[k]))
    if len(zeros) > 1:
        _make_multiple(arc, finding)
    return [finding]


def _gap(arc: Arc) -> float:
    return min(0.2, 3e-3 / arc.length)


def _straddle(arc: Arc, share: float) -> Arc:
    """A short arc across a point. The corrector is singular where two curves meet, so events are interpolated on it."""
    short = Arc(arc.point(share - _gap(arc)), arc.point(share + _gap(arc)))
    if min(short.heading(0.5) @ short.first.tangent, short.heading(0.5) @ short.second.tangent) < 0.99:
        raise SolveError("the step passed from one branch to another")
    return short


def _fold(arc: Arc) -> Finding:
    share = arc.turning_share()
    short = _straddle(arc, share)
    if not turns(short):
        raise SolveError("the turning point could not be bracketed")
    inner = short.turning_share()
    return Finding(share + _gap(arc) * (2 * inner - 1), "fold", arc.curve.solution(short.corrected(inner)))


def _pitchfork(arc: Arc, share: float, series: Array) -> Finding:
    """The end of a side branch: the point of its parent at which an eigenvalue in the side branch's class is zero."""
    probe = _Probe(arc, arc.curve.space.symmetry.own_block)

    def eigenvalue(progress: float) -> float:
        parent = joined_solution(arc, series, progress)
        return probe.eigenvalue(parent.problem, parent.coefficients)

    estimate = float(arc(arc.turning_share())[-1])
    old, progress = estimate + 1e-5, estimate
    old_value = eigenvalue(old)
    for _ in range(6):
        value = eigenvalue(progress)
        if abs(progress - old) < 1e-8 or value == old_value:
            break
        old, old_value, progress = progress, value, progress - value * (progress - old) / (value - old_value)
        if abs(progress - estimate) > 0.05 * arc.length:
            raise SolveError("the end of the branch could not be located")
    return _end(share, joined_solution(arc, series, progress))


def _end(share: float, joined: Solution) -> Finding:
    note = "shrinks into a constant" if joined.is_constant else f"joins a branch of symmetry {joined.symmetry}"
    return Finding(share, "end", joined, note)


class _Probe:
    """One eigenvalue of a block, exactly, at points near a step. Without `k` it is the one nearest to zero."""

    def __init__(self, arc: Arc, index: int, k: int | None = None) -> None:
        assert arc.first.spectrum and arc.second.spectrum
        self.block = max(
            arc.second.spectrum.blocks[index], arc.first.spectrum.blocks[index], key=lambda b: len(b.values)
        )
        self.vectors, self.rotates = self.block.vectors, arc.second.spectrum.rotates
        self.k = int(abs(self.block.values).argmin()) if k is None else k

    def eigenvalue(self, problem: Problem, series: Array) -> float:
        apply, _ = hessian(problem, series, self.block.space, self.rotates)
        values, self.vectors = lowest_eigenpairs(
            apply, self.vectors, lambda low: np.where(np.arange(len(low)) == self.k, 1e-6, 0.1 * abs(low) + 1e-5)
        )
        return float(values[self.k])


def _crossing(arc: Arc, index: int, k: int, before: float, after: float) -> Finding:
    """Locate the zero of one eigenvalue."""
    curve, probe = arc.curve, _Probe(arc, index, k)

    def eigenvalue(x: Array) -> float:
        return probe.eigenvalue(curve.plan.at_progress(x[-1]), curve.series(x))

    share = _zero(lambda share: eigenvalue(arc.corrected(share)), before, after, _gap(arc) / 5)
    short = _straddle(arc, share)
    ends = eigenvalue(short(0.0)), eigenvalue(short(1.0))
    if ends[0] * ends[1] > 0:
        raise SolveError("an eigenvalue's zero could not be bracketed")
    inner = _zero(lambda share: eigenvalue(short(share)), *ends, 1e-6)
    share, x = share + _gap(arc) * (2 * inner - 1), short(inner)
    if (abs(share - 0.5) - 0.5) * arc.length > 1e-5:
        raise SolveError("the zero that was found lies beyond the step, and hides another inside it")
    if not arc.first.solution.is_constant and (constant := constant_near(arc, curve.series(x), x[-1])):
        return _end(share, constant)
    return Finding(share, "branch_point", curve.solution(x), direction=probe.block.space.to_series(probe.vectors[k]))


def _zero(function: Callable[[float], float], at_0: float, at_1: float, tolerance: float) -> float:
    """The secant method on [0, 1], kept inside its bracket. It stops before it evaluates at the zero itself."""
    low, high, (old, old_value), (new, new_value) = 0.0, 1.0, (0.0, at_0), (1.0, at_1)
    for iteration in range(40):
        share = new - new_value * (new - old) / (new_value - old_value or 1e-300)
        share = share if low <= share <= high else (low + high) / 2
        if iteration and abs(share - new) <= tolerance:
            break
        (old, old_value), (new, new_value) = (new, new_value), (share, function(share))
        low, high = (share, high) if new_value * at_0 > 0 else (low, share)
    return share
