"""The place of one event inside a step. It is found again in finer spaces until it stays where it is."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..discretisation.resolution import finer
from ..discretisation.spaces import background_decay, make_space
from ..errors import SolveError
from ..fields.field import Field
from ..problem import Problem
from ..solutions.hessian import Hessian
from ..solutions.solution import Solution
from ..solutions.spectrum import NULL, Block
from ..solvers.davidson import lowest_eigenpairs
from ..solvers.scalar import root_between
from .branch import Kind
from .curve import Arc, Curve
from .pitchforks import constant_near, joined_solution
from .settings import Plan

EVENT_TOLERANCE = 5e-8  # relative change of the place in the last refinement. The finer place is then kept.
_MOST_REFINEMENTS = 6


@dataclass
class Finding:
    """A stop of a step. One with no kind is a plain point."""

    share: float
    kind: Kind | None
    solution: Solution
    note: str = ""
    error: float = np.nan
    kernel: dict[int, list[Field]] = field(default_factory=dict)  # the eigenfunctions that cross zero, by block


def _settled(plan: Plan, places: Iterator[float]) -> tuple[float, float]:
    """The last of ever more accurate values of progress, moved onto a reported value beside it, and its error."""
    progress, change = next(places), 1e-4 * plan.length
    for _ in range(_MOST_REFINEMENTS * plan.exact_events):
        if (better := next(places, None)) is None:
            break
        progress, change = better, abs(plan.value(better) - plan.value(progress))
        scale = max(abs(plan.value(progress)), min(plan.length, 1) / 10)
        if change <= max(EVENT_TOLERANCE, 50 * plan.accuracy.tolerance) * scale:
            break
    mark = plan.mark_near(progress)
    place = progress if mark is None else mark
    return place, change + (abs(place - progress) + 1e-9) * plan.length


def _gap(arc: Arc) -> float:
    return min(0.2, 3e-3 / arc.length)


def _straddles(arc: Arc, share: float) -> Iterator[Arc]:
    """A short arc across a point, in ever finer spaces.

    The corrector is singular where two curves meet, so events are interpolated on it.
    """
    short = Arc(arc.point(share - _gap(arc)), arc.point(share + _gap(arc)))
    if min(short.heading(0.5) @ short.first.tangent, short.heading(0.5) @ short.second.tangent) < 0.99:
        raise SolveError("the step passed from one branch to another")
    while True:
        yield short
        old, solution = short.curve, short.first.solution
        wanted = finer(solution.problem, old.space.isotropy, old.space.resolution)
        if (resolution := old.plan.accuracy.limited(wanted, old.space.resolution)) == old.space.resolution:
            return
        curve = Curve.through(old.plan, solution, old.space.isotropy, resolution, old.scale)
        ends = map(curve.carried, (short.first, short.second))
        short = Arc(*(curve.point(curve.correct(end.x, end.tangent), end.tangent, 1e-8) for end in ends))


def _near(share: float) -> float:
    if not abs(share - 0.5) < 2:
        raise SolveError("an event moves too far when the resolution rises")
    return share


def _on(curve: Curve, x: Array, progress: float) -> Solution:
    return curve.solution(np.append(x[:-1], progress))


def fold_in(arc: Arc) -> Finding:
    share, found = arc.turning_share(), list[tuple[Arc, float, Array]]()

    def places() -> Iterator[float]:
        for short in _straddles(arc, share):
            if not (found or short.turns):
                raise SolveError("the turning point could not be bracketed")
            inner = _near(short.turning_share())
            found.append((short, inner, short.corrected(inner)))
            yield float(found[-1][2][-1])

    progress, error = _settled(arc.curve.plan, places())
    solution = _on(found[-1][0].curve, found[-1][2], progress)
    return Finding(share + _gap(arc) * (2 * found[0][1] - 1), Kind.FOLD, solution, error=error)


class _Probe:
    """One eigenvalue of a block, exactly, at points near a step. Without a position it is the one nearest to zero."""

    def __init__(self, arc: Arc, index: int, position: int | None = None) -> None:
        assert arc.first.spectrum and arc.second.spectrum
        blocks = [low.blocks[index] for low in (arc.second.spectrum, arc.first.spectrum) if index < len(low.blocks)]
        self.block, self.rotates = max(blocks, key=lambda block: len(block.values)), arc.second.spectrum.turns_freely
        self.position = int(abs(self.block.values).argmin()) if position is None else position
        self.counter = arc.curve.plan.counter

    def eigenvalue(self, problem: Problem, field: Field) -> float:
        def tolerance(values: Array) -> Array:
            exact = (np.arange(len(values)) == self.position) | (abs(values) < 1e-3)
            return np.where(exact, 1e-6, 0.1 * abs(values))

        hessian = Hessian(problem, field, self.block.space, self.rotates, self.counter)
        self.block = Block(self.block.space, *lowest_eigenpairs(hessian.apply, self.block.vectors, tolerance))
        return float(self.block.values[self.position])

    def refine(self, problem: Problem, field: Field) -> None:
        old = self.block.space
        modes, degree = np.maximum(finer(problem, old.isotropy, old.resolution), field.resolution).tolist()
        space = make_space(problem, (modes, degree), old.isotropy, background_decay(problem, field))
        self.block = Block(space, self.block.values, self.block.vectors_in(space))

    @property
    def kernel(self) -> list[Field]:
        """Its eigenfunction, and those of the same block that are zero along with it."""
        values = self.block.values
        return [self.block.modes[k] for k in np.flatnonzero(abs(values - values[self.position]) <= NULL / 10)]


def _secant(function: Callable[[float], float], first: float, second: float, tolerance: float) -> float:
    from scipy.optimize import root_scalar

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # that two values were equal
        result = root_scalar(function, x0=first, x1=second, method="secant", xtol=tolerance, maxiter=8)
    if not (result.converged or abs(function(result.root)) < 1e-11):
        raise SolveError("an eigenvalue's zero could not be located")
    return float(result.root)


def pitchfork_in(arc: Arc, share: float, field: Field) -> Finding:
    """The end of a side branch: the point of its parent at which an eigenvalue in the side branch's class is zero."""
    plan, probe = arc.curve.plan, _Probe(arc, arc.curve.space.isotropy.own_block)
    estimate = float(arc(arc.turning_share())[-1])

    def eigenvalue(progress: float) -> float:
        if abs(progress - estimate) > 0.05 * arc.length + 2e-5:
            raise SolveError("the end of the branch could not be located")
        parent = joined_solution(arc, field, progress)
        return probe.eigenvalue(parent.problem, parent.field)

    def places() -> Iterator[float]:
        nonlocal field
        progress = estimate
        while True:
            yield (progress := _secant(eigenvalue, progress + 1e-5, progress + 1e-6, 1e-8))
            problem = plan.at_progress(progress)
            field = field.resized(
                plan.accuracy.limited(finer(problem, arc.curve.space.isotropy, field.resolution), field.resolution)
            )
            probe.refine(problem, field)

    progress, error = _settled(plan, places())
    return _end(share, joined_solution(arc, field, progress), error)


def _end(share: float, joined: Solution, error: float) -> Finding:
    note = "shrinks into a constant" if joined.is_constant else f"joins a branch of symmetry {joined.symmetry}"
    return Finding(share, Kind.END, joined, note, error)


def crossing_in(arc: Arc, block: int, position: int, before: float, after: float) -> Finding:
    """The zero of one eigenvalue."""
    plan, probe, found = arc.curve.plan, _Probe(arc, block, position), list[tuple[Arc, float]]()

    def eigenvalue(curve: Curve, x: Array) -> float:
        return probe.eigenvalue(plan.at_progress(x[-1]), curve.field(x))

    def along_step(share: float) -> float:
        if share in (0, 1):
            return after if share else before
        try:
            return eigenvalue(arc.curve, arc.corrected(share))
        except SolveError:  # which it is likely to be at the zero itself
            return eigenvalue(arc.curve, arc(share))

    share = root_between(along_step, 0, 1, xtol=_gap(arc) / 5)

    def places() -> Iterator[float]:
        inner = 0.5
        for short in _straddles(arc, share):
            if found:
                probe.refine(short.first.solution.problem, short.first.solution.field)
            inner = _near(_secant(lambda s: eigenvalue(short.curve, short(_near(s))), inner + 0.2, inner, 1e-4))  # noqa: B023
            found.append((short, inner))
            yield float(short(inner)[-1])

    progress, error = _settled(plan, places())
    share += _gap(arc) * (2 * found[0][1] - 1)
    if (abs(share - 0.5) - 0.5) * arc.length > 1e-5:
        raise SolveError("the zero that was found lies beyond the step, and hides another inside it")
    short, inner = found[-1]
    solution = _on(short.curve, short(inner), progress)
    if not arc.first.solution.is_constant and (constant := constant_near(arc, solution.field, progress)):
        return _end(share, constant, error)
    if probe.block.space.isotropy.harmonic:
        return Finding(
            share, Kind.BRANCH_POINT, solution, "solutions that are not radial leave here, and are not followed", error
        )
    if plan.problem.domain.cell.periodic and not solution.is_constant and _turns_freely(plan, solution):
        return Finding(share, Kind.BRANCH_POINT, solution, "the solution can turn freely here", error)
    return Finding(share, Kind.BRANCH_POINT, solution, "", error, {block: probe.kernel})


def _turns_freely(plan: Plan, solution: Solution) -> bool:
    """Whether the branch is passing through a disk, where one eigenvalue is that of rotation."""
    value = round(solution.value_of(plan.parameter), 6)
    return min(plan.start, plan.to) <= value <= max(plan.start, plan.to) and plan.breaks_rotation(plan.at(value))
