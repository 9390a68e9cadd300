"""From a start to a root in one space, and from there through finer spaces to a solution of the equation.

A coarse space has roots that the equation does not. So a root first has to *settle*: its J meets the tolerance, and the
last rise of the resolution has left it in place. Then the resolution rises further until it passes the gate.
"""

import math

import numpy as np

from ...errors import ResolutionError, SolveError
from ..arrays import Array, norm
from ..discretisation.operator import Operator, discretise
from ..discretisation.resolution import finer, fitted
from ..fields.cell import Resolution
from ..fields.field import Field, larger
from ..problem import Problem
from ..solvers.linear import MAX_LINEAR_ITERATIONS
from ..solvers.newton import RESIDUAL, Method, Stalled, force_to_hold, newton_step
from ..solvers.sliding import IN_A_VALLEY, Sliding
from ..solvers.trust_region import TrustRegion
from ..symmetry.group import Group
from ..symmetry.isotropy import Isotropy
from ..symmetry.orbits import error_of_u
from ..symmetry.subgroups import isotropy_of
from ..work import WorkCounter
from .accuracy import Accuracy, next_resolution
from .constants import nearest_constant
from .gate import pass_gate, why_unresolved
from .singularities import check_no_pole
from .solution import Solution

DOGLEG, SLIDING = TrustRegion().to_residual(RESIDUAL), Sliding()

_FURTHER_STEPS, _FURTHER_FORCING = 2, 1e-3  # they take the residual of a solve down to rounding
_BESIDE_A_CONSTANT = 0.01  # of the unit. Even at a zero of the fifth order, a solve stops nearer than this.
# The level of u is tested by shifting it by this fraction of its height. If the sources change by more than the same
# fraction of the shift, f′ holds the level. Otherwise their sum must have a zero: change its sign, or dip to a tenth.
_SHIFT, _DIP, _ROUNDING_OF_A_SUM = 1e-3, 0.1, 1e-13
# The grid's error in J varies with the place of a peak or a layer, and so pushes it. Once that error is above this
# fraction of the residual that is left in a valley, the push may be all that keeps the iteration from a root.
_PINS = 0.03


@np.errstate(all="ignore")
def converge(
    problem: Problem, start: Field, isotropy: Isotropy, method: Method = DOGLEG, counter: WorkCounter | None = None
) -> Solution:
    """The root in one space, at the resolution of the start. Nothing checks that this resolution suffices."""
    try:
        return _root_from(*discretise(problem, start, isotropy, counter=counter), method)
    except Stalled as stalled:  # whose coordinates mean nothing to the caller
        raise SolveError(str(stalled)) from None


def _root_or_slide(operator: Operator, start: Array, method: Method) -> Array:
    """The coordinates of a root. If the method stalls in a valley of near roots, it slides along that to a true one."""
    try:
        return method.solve(operator, start)
    except Stalled as stalled:
        if not stalled.residual < IN_A_VALLEY or isinstance(method, Sliding):
            raise
        return SLIDING.solve(operator, stalled.iterate)


def _root_from(operator: Operator, start: Array, method: Method) -> Solution:
    root = _root_or_slide(operator, start, method)
    if constant := _constant_at(operator, root):
        return constant
    _check_level(operator, root)
    return _solution_at(operator, root)


def _solution_at(operator: Operator, root: Array) -> Solution:
    field, energy = operator.field(root), operator.energy(root)
    check_no_pole(operator.problem, field)
    if not math.isfinite(energy):
        raise SolveError("the energy is not finite, because V = ∫₀ᵘ f is not. Shift u so that f is defined from 0 on")
    return Solution(
        operator.problem, field, operator.space.isotropy, resolved=False, meter=operator.counter, excess_energy=energy
    )


def _constant_at(operator: Operator, root: Array) -> Solution | None:
    """The constant solution that a root stands for, if it does.

    An iteration nears a constant without reaching it, and near a degenerate one every stage on the way passes for a
    root. A root of its own is parted from the constant by a ridge, on which ‖F‖ is larger than a solve accepts.
    """
    problem, field = operator.problem, operator.field(root)
    reach = _BESIDE_A_CONSTANT * problem.units.unit
    value = nearest_constant(problem, field.mean) if field.variation <= reach else None
    if value is None or (field - value).size > reach:
        return None
    flat = Field.constant(field.cell, value, field.resolution)
    x = operator.coordinates(flat)
    accepted = max(norm(operator.residual(root)), RESIDUAL * max(norm(root), operator.least_size))
    halfway = (root + x) / 2
    try:
        if (
            norm(operator.residual(halfway)) > accepted
            and abs(force_to_hold(operator, halfway, root - x)[0]) > accepted
        ):
            return None
    except SolveError:
        return None
    energy = operator.energy(x)
    return Solution(
        problem, flat, isotropy_of(problem.group, flat), resolved=False, meter=operator.counter, excess_energy=energy
    )


def _check_level(operator: Operator, root: Array) -> None:
    """With no side fixed, u can drift to where f is merely small. A solution's level is a zero of the total source."""
    problem = operator.problem
    if problem.conditions.fixed or operator.space.isotropy.changes_sign or "u" not in problem.formula.names:
        return
    u = operator.values(root)
    shift = _SHIFT * max(abs(u - problem.units.origin).max(), problem.units.unit)
    sources = np.array([operator.sources(u + way * shift).ravel() for way in (-1, 0, 1)])
    if abs(sources[2] - sources[1]).sum() > _SHIFT * shift * operator.space.reference.stiffness:
        return
    totals, sizes = sources.sum(axis=1), abs(sources).sum(axis=1)
    below, here, above = np.where(abs(totals) > _ROUNDING_OF_A_SUM * sizes, totals, 0.0)
    has_zero = np.sign(below) * np.sign(above) < 0 or abs(here) < _DIP * min(abs(below), abs(above))
    vanishes_on_interval = problem.formula.is_piecewise and not sizes.all()
    if not (has_zero or vanishes_on_interval):
        raise SolveError(f"u drifted to about {u.mean():.4g}, where f is small but has no zero. Try another guess")


@np.errstate(all="ignore")
def refine(solution: Solution, accuracy: Accuracy, method: Method = DOGLEG, is_settled: bool = False) -> Solution:
    """Raise the resolution until the solution is resolved. `is_settled` says that it is known to stay in place.

    What vanishes on the way raises SolveError. What the limit cannot resolve comes back with `resolved` false.
    """
    if not is_settled:
        solution = settle(solution, accuracy, method)
    while not (solution := through_gate(solution, accuracy)).resolved:
        resolution = higher_resolution(solution, accuracy)
        if resolution is None:
            break
        solution = _in_finer_space(solution, resolution, accuracy, method)
    return solution


def through_gate(solution: Solution, accuracy: Accuracy, group: Group | None = None) -> Solution:
    """The solution with the gate's verdict, in the same space.

    Where J″ is nearly singular, or `u_tolerance` is tight, the residual at which a solve stops can alone keep it from
    passing. So if only its error of u is too large, it gets a second try after some more of Newton's steps.
    """
    if pass_gate(solution, accuracy, group) or solution.error_estimate > accuracy.tolerance or solution.is_constant:
        return solution
    operator, x = solution.discretised()
    residual = operator.residual(x)
    for _ in range(_FURTHER_STEPS):
        ahead = x + newton_step(operator, x, residual, _FURTHER_FORCING, MAX_LINEAR_ITERATIONS)
        if not norm(smaller := operator.residual(ahead)) < norm(residual):
            break
        x, residual = ahead, smaller
    better = _solution_at(operator, x)
    better.found_by = solution.found_by
    pass_gate(better, accuracy, group)
    return better


@np.errstate(all="ignore")
def settle(solution: Solution, accuracy: Accuracy, method: Method = DOGLEG, is_settled: bool = False) -> Solution:
    """The first stage alone, as far as the limit allows. It leaves the solution unchecked."""
    is_settled = is_settled or solution.is_constant
    while True:
        tested = solution.test_in_finer_space() if solution.measures.error_estimate is None else None
        meets_tolerance = solution.error_estimate <= accuracy.tolerance
        resolution = higher_resolution(solution, accuracy)
        if (is_settled and meets_tolerance) or resolution is None:
            return solution
        better = _in_finer_space(solution, resolution, accuracy, method, tested)
        drift = (better.field - solution.field).size
        is_settled = better.is_constant or drift <= error_of_u(accuracy.tolerance) * better.field.variation
        if is_settled and meets_tolerance:
            return better
        solution = better


def _in_finer_space(
    solution: Solution,
    resolution: Resolution,
    accuracy: Accuracy,
    method: Method,
    tested: tuple[Operator, Array] | None = None,
) -> Solution:
    """The root there, or in a finer space still if that grid is in its way. It may have been `tested` in the first."""
    if tested is None or tested[0].space.resolution != resolution:
        tested = discretise(solution.problem, solution.field, solution.symmetry_class, resolution, solution.meter)
    try:
        return _root_from(*tested, method)
    except ResolutionError:
        raise
    except SolveError as error:
        if isinstance(error, Stalled) and error.residual < IN_A_VALLEY:
            _check_level(tested[0], error.iterate)  # a drifting u stalls too, and no grid is in its way
            near = _solution_at(tested[0], error.iterate)
            if near.error_estimate > _PINS * error.residual and (higher := higher_resolution(near, accuracy)):
                return _in_finer_space(solution, higher, accuracy, method)
        raise SolveError(
            f"the solution at resolution {solution.resolution} vanished at {resolution}, so it belonged to the "
            "grid and not to the equation. Try another guess"
        ) from None


def higher_resolution(solution: Solution, accuracy: Accuracy) -> Resolution | None:
    """The next resolution to try, or None if the limit allows no higher one."""
    problem, isotropy, own = solution.problem, solution.symmetry_class, solution.resolution
    if solution.error_estimate <= accuracy.tolerance:
        wanted = accuracy.limited(finer(problem, isotropy, own), own)
    else:
        wanted = next_resolution(problem, isotropy, own, solution.error_parts, accuracy)
    # A subgroup that swaps the axes of a square needs M = N, so the lower limit binds both.
    needed, allowed = fitted(solution.field.cell, isotropy, wanted), larger(accuracy.max_resolution, wanted)
    return None if needed == own or larger(needed, allowed) != allowed else wanted


def require_resolved(solution: Solution, accuracy: Accuracy) -> Solution:
    """The solution, or a ResolutionError that says why it did not pass the gate."""
    if not solution.resolved:
        raise ResolutionError(why_unresolved(solution, accuracy))
    return solution


def with_full_symmetry(solution: Solution) -> Solution:
    """The same solution in the subspace of all its symmetries, which the start may not have had."""
    problem, own = solution.problem, solution.symmetry_class
    group = problem.group
    most_elements = len(group.elements) / 2 if group.has_negation else len(group.elements)  # only a constant has that
    if not group.continuous and not solution.is_constant and own.size == most_elements:
        return solution
    isotropy = isotropy_of(group, solution.field)
    if isotropy.kind == own.kind:
        return solution
    return converge(problem, solution.field, isotropy, counter=solution.meter)
