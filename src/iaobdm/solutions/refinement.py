"""From a start to a root in one space, and from there through finer spaces to a solution of the equation.

A coarse space has roots that the equation does not. So a root counts as resolved only when its estimated errors meet
the tolerances, and the last rise of the resolution has left it in place.
"""

import math

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator, discretise
from ..discretisation.resolution import finer, fitted
from ..errors import ResolutionError, SolveError
from ..fields.field import Field, Resolution, larger
from ..problem import Problem
from ..solvers.newton import RESIDUAL, Method
from ..solvers.trust_region import TrustRegion
from ..symmetry.isotropy import Isotropy
from ..symmetry.orbits import error_of_u
from ..symmetry.subgroups import isotropy_of
from ..work import WorkCounter
from .accuracy import Accuracy, next_resolution
from .singularities import check_no_pole
from .solution import Solution

DOGLEG = TrustRegion().to_residual(RESIDUAL)

_COLLAPSED = 1e-7  # a root this much smaller than its start is u = 0, which the iteration nears without reaching it
# The level of u is tested by shifting it by this fraction of its height. If the sources change by more than the same
# fraction of the shift, f′ holds the level. Otherwise their sum must have a zero: change its sign, or dip to a tenth.
_SHIFT, _DIP, _ROUNDING_OF_A_SUM = 1e-3, 0.1, 1e-13


@np.errstate(all="ignore")
def converge(
    problem: Problem, start: Field, isotropy: Isotropy, method: Method = DOGLEG, counter: WorkCounter | None = None
) -> Solution:
    """The root in one space, at the resolution of the start. Nothing checks that this resolution suffices."""
    return _root_from(*discretise(problem, start, isotropy, counter=counter), method)


def _root_from(operator: Operator, start: Array, method: Method) -> Solution:
    root = method.solve(operator, start)
    if norm(root) < _COLLAPSED * norm(start) and not operator.residual(0 * root).any():
        root = 0 * root
    field, energy = operator.field(root), operator.energy(root)
    check_no_pole(operator.problem, field)
    _check_level(operator, root)
    if not math.isfinite(energy):
        raise SolveError("the energy is not finite, because V = ∫₀ᵘ f is not. Shift u so that f is defined from 0 on")
    return Solution(operator.problem, field, operator.space.isotropy, meter=operator.counter, excess_energy=energy)


def _check_level(operator: Operator, root: Array) -> None:
    """With no side fixed, u can drift to where f is merely small. A solution's level is a zero of the total source."""
    problem = operator.problem
    if problem.conditions.fixed or operator.space.isotropy.changes_sign or "u" not in problem.formula.names:
        return
    u = operator.values(root)
    shift = _SHIFT * max(abs(u - problem.units.origin).max(), problem.units.unit)
    sources = np.array([operator.sources(u + way * shift).ravel() for way in (-1, 0, 1)])
    if abs(sources[2] - sources[1]).sum() > _SHIFT * shift * operator.space.reference.stretch:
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
    is_settled = is_settled or solution.is_constant
    while True:
        tested = solution.test_in_finer_space() if solution.measures.error_estimate is None else None
        if is_settled and meets(solution, accuracy):
            return solution
        resolution = _higher_resolution(solution, accuracy)
        if resolution is None:
            solution.resolved = meets(solution, accuracy)
            return solution

        if tested is None or tested[0].space.resolution != resolution:
            tested = discretise(solution.problem, solution.field, solution.symmetry_class, resolution, solution.meter)
        try:
            better = _root_from(*tested, method)
        except ResolutionError:
            raise
        except SolveError:
            raise SolveError(
                f"the solution at resolution {solution.resolution} vanished at {resolution}, so it belonged to the "
                "grid and not to the equation. Try another guess"
            ) from None

        drift = (better.field - solution.field).size
        is_settled = better.is_constant or drift <= error_of_u(accuracy.tolerance) * better.field.variation
        if is_settled and solution.error_estimate <= accuracy.tolerance and accuracy.u_tolerance is None:
            return better  # it is at least as good as the one before, and needs no estimate of its own
        solution = better


def _higher_resolution(solution: Solution, accuracy: Accuracy) -> Resolution | None:
    """The next resolution to try, or None if the limit allows no higher one."""
    problem, isotropy, own = solution.problem, solution.symmetry_class, solution.resolution
    if solution.error_estimate <= accuracy.tolerance:
        wanted = accuracy.limited(finer(problem, isotropy, own), own)
    else:
        wanted = next_resolution(problem, isotropy, own, solution.error_parts, accuracy)
    # A subgroup that swaps the axes of a square needs M = N, so the lower limit binds both.
    needed, allowed = fitted(solution.field.cell, isotropy, wanted), larger(accuracy.max_resolution, wanted)
    return None if needed == own or larger(needed, allowed) != allowed else wanted


def meets(solution: Solution, accuracy: Accuracy) -> bool:
    """Whether its estimated errors are within the tolerances."""
    if not solution.error_estimate <= accuracy.tolerance:
        return False
    return accuracy.u_tolerance is None or solution.u_error <= accuracy.u_tolerance


def require_resolved(solution: Solution, accuracy: Accuracy) -> Solution:
    """The solution, or a ResolutionError that says which tolerance it missed."""
    if solution.resolved:
        return solution
    if solution.error_estimate > accuracy.tolerance:
        left, name, wanted = f"{solution.error_estimate:.1e} in J", "tolerance", accuracy.tolerance
    else:
        left, name, wanted = f"{solution.u_error:.1e} in u", "u_tolerance", accuracy.u_tolerance or 0.0
    raise ResolutionError(
        f"the largest allowed resolution {solution.resolution} leaves an estimated error of {left}, above the {name} "
        f"{wanted:g}. Raise max_resolution or {name}"
    )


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
    result = converge(problem, solution.field, isotropy, counter=solution.meter)
    result.resolved = solution.resolved
    return result
