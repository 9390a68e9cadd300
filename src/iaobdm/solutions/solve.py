"""From a guess to one solution, at a resolution that rises until the energy settles."""

import logging
import math

import numpy as np

from ..arguments import number_within, one_of
from ..arrays import Array, norm
from ..discretisation.operator import Operator, discretise
from ..discretisation.space import fitted, read_resolution
from ..errors import InputError, ResolutionError, SolveError
from ..fields.field import Field, Resolution
from ..problem import Problem, read_problem
from ..solvers.newton import RESIDUAL, Method
from ..solvers.trust_region import MODELS, TrustRegion
from ..symmetry.isotropy import Isotropy
from ..symmetry.subgroups import isotropy_of
from ..work import WorkCounter
from .accuracy import MAX_RESOLUTION, TOLERANCE, Accuracy, finer, raised
from .constants import check_level
from .guesses import Guess, guess_field, resolved_guess
from .singularities import check_range, steepness_note
from .solution import Solution

log = logging.getLogger(__name__)

DOGLEG = TrustRegion().to_residual(RESIDUAL)
_EXACT_SYMMETRY = 1e-7  # a guess that is less symmetric than this may be meant to break the symmetry


def solve(
    problem: Problem,
    guess: Guess,
    resolution: Resolution | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    model: str = "gauss_newton",
    u_tolerance: float | None = None,
    residual: float = RESIDUAL,
) -> Solution:
    """The solution that the trust region reaches from a guess: a formula, a function of (x, y), or a solution.

    `resolution=(M, N)` pins the space, and the iteration then stops at this relative `residual`. Otherwise the space
    grows until the relative error of J is below `tolerance`, and that of u below any `u_tolerance`. `model="exact"`
    uses the paper's exact Hessian. A failure raises SolveError.
    """
    problem, accuracy = read_problem("solve", problem), Accuracy.read(tolerance, max_resolution, u_tolerance)
    model = one_of("model", model, MODELS)
    method = TrustRegion(model=MODELS[model]).to_residual(number_within("residual", residual, 1e-13, 1e-5))
    if resolution is None and residual != RESIDUAL:
        raise InputError("residual applies only to a pinned resolution. Give resolution=(M, N) too, or set tolerance")
    if resolution is not None:
        field = guess_field(problem, guess, read_resolution("resolution", resolution))
    else:
        field = resolved_guess(problem, guess, accuracy.max_resolution)
    try:
        solution = converge(problem, field, isotropy_of(problem.group, field, _EXACT_SYMMETRY), method=method)
        if resolution is None:
            solution = require_resolved(with_full_symmetry(refine(solution, accuracy)), accuracy)
    except SolveError as error:
        if note := steepness_note(problem):
            raise type(error)(f"{note} Here, {error}") from None
        raise
    if solution.is_constant and not solution.field.size and field.variation:
        log.warning("solve() reached u = 0. For another solution, try a larger guess, or let discover() search")
    return solution


@np.errstate(all="ignore")
def converge(
    problem: Problem,
    field: Field,
    symmetry: Isotropy,
    resolution: Resolution | None = None,
    method: Method = DOGLEG,
    counter: WorkCounter | None = None,
) -> Solution:
    """Solve in one fixed space."""
    return _converged(*discretise(problem, field, symmetry, resolution, counter), method)


def _converged(operator: Operator, start: Array, method: Method) -> Solution:
    problem, symmetry = operator.problem, operator.space.symmetry
    root = method.solve(operator, start)
    if norm(root) < 1e-7 * norm(start) and not operator.residual(0 * root).any():
        root = 0 * root  # the iteration closes in on the trivial solution without ever reaching it
    field, energy = operator.field(root), operator.energy(root)
    check_range(problem, field)
    check_level(operator, root)
    if not math.isfinite(energy):
        raise SolveError("the energy is not finite, because V = ∫₀ᵘ f is not. Shift u so that f is defined from 0 on")
    return Solution(problem, field, symmetry, meter=operator.counter, energy=energy)


@np.errstate(all="ignore")
def refine(solution: Solution, accuracy: Accuracy, method: Method = DOGLEG, settled: bool = False) -> Solution:
    """Raise the resolution until the estimates meet the tolerances, and the last rise left the solution in place.

    What vanishes on the way raises SolveError. What the limit cannot resolve comes back with `resolved` False.
    """
    problem, symmetry = solution.problem, solution.symmetry_class
    settled = settled or solution.is_constant
    while True:
        tested = solution.in_finer_space() if solution.measures.error_estimate is None else None
        if settled and meets(solution, accuracy):
            break
        if was_enough := solution.error_estimate <= accuracy.tolerance:
            resolution = accuracy.limited(finer(problem, symmetry, solution.resolution), solution.resolution)
        else:
            resolution = raised(problem, symmetry, solution.resolution, solution.error_parts, accuracy)
        if fitted(solution.field.cell, symmetry, resolution) == solution.resolution or _past(
            solution, resolution, accuracy
        ):
            solution.resolved = meets(solution, accuracy)
            break
        try:
            if not (tested and tested[0].space.resolution == resolution):
                tested = discretise(problem, solution.field, symmetry, resolution, solution.meter)
            better = _converged(*tested, method)
        except ResolutionError:
            raise
        except SolveError:
            raise SolveError(
                f"the solution at resolution {solution.resolution} vanished at {resolution}, so it belonged to the "
                "grid and not to the equation. Try another guess"
            ) from None
        drift = (better.field - solution.field).size
        settled = better.is_constant or drift <= 3 * accuracy.tolerance**0.5 * better.field.variation
        solution = better
        if settled and was_enough and accuracy.u_tolerance is None:  # it is at least as good as the one before
            break
    return solution


def _past(solution: Solution, resolution: Resolution, accuracy: Accuracy) -> bool:
    """A class that swaps the axes of a square needs M = N, so the lower limit binds both."""
    needed = fitted(solution.field.cell, solution.symmetry_class, resolution)
    return bool(np.greater(needed, np.maximum(accuracy.max_resolution, resolution)).any())


def meets(solution: Solution, accuracy: Accuracy) -> bool:
    u_tolerance = accuracy.u_tolerance
    return solution.error_estimate <= accuracy.tolerance and (u_tolerance is None or solution.u_error <= u_tolerance)


def with_full_symmetry(solution: Solution) -> Solution:
    """The same solution in the class of all its symmetries, which the start may not have had."""
    group = (problem := solution.problem).group
    if (
        not group.continuous
        and len(solution.symmetry_class.elements) * (1 + group.has_negation) == len(group.elements)
        and not solution.is_constant
    ):
        return solution  # there is no more to have
    symmetry = isotropy_of(group, solution.field)
    if symmetry.kind == solution.symmetry_class.kind:
        return solution
    result = converge(problem, solution.field, symmetry, counter=solution.meter)
    result.resolved = solution.resolved
    return result


def require_resolved(solution: Solution, accuracy: Accuracy) -> Solution:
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
