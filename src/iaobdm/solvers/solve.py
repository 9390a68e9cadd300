"""From a guess to one solution, at a resolution that rises until the energy settles."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array, norm
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import discretise
from ..discretisation.orbits import class_of
from ..discretisation.series import Resolution, from_function, padded, size, variation
from ..discretisation.space import read_resolution
from ..errors import InputError, ResolutionError, SolveError, number, one_of
from ..problem.formula import COORDINATES, coordinates, read_formula
from ..problem.problem import Problem
from .accuracy import finer, raised
from .solution import Solution
from .trust_region import MODELS, Method, TrustRegion

TOLERANCE = 1e-9
MAX_RESOLUTION = (384, 256)
RESIDUAL = 1e-11
DOGLEG = TrustRegion().to_residual(RESIDUAL)

Guess = str | float | Solution | Callable[[Array, Array], Any]


def solve(
    problem: Problem,
    guess: Guess,
    resolution: Resolution | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    model: str = "gauss_newton",
) -> Solution:
    """The solution that the trust region reaches from a guess: a formula, a function of (x, y), or a solution.

    `resolution=(M, N)` pins the space. Otherwise it grows until the relative error of J is below `tolerance`.
    `model="exact"` uses the paper's exact Hessian. A failure raises SolveError.
    """
    method = TrustRegion(model=one_of("model", model, MODELS)).to_residual(RESIDUAL)
    tolerance, limit = read_tolerance(tolerance), read_resolution("max_resolution", max_resolution)
    if resolution is not None:
        series = _guess_series(problem, guess, read_resolution("resolution", resolution))
    else:
        series = _resolved_guess(problem, guess, limit)
    solution = converge(problem, series, class_of(problem.group, series, 1e-7), method=method)
    if resolution is not None:
        return solution
    return require_resolved(with_full_symmetry(refine(solution, tolerance, limit)), tolerance)


def read_tolerance(tolerance: Any) -> float:
    value = number("tolerance", tolerance)
    if not 1e-13 <= value <= 1e-3:
        raise InputError(f"tolerance must lie between 1e-13 and 1e-3, not {value:g}")
    return value


def converge(
    problem: Problem,
    series: Array,
    symmetry: SymmetryClass,
    resolution: Resolution | None = None,
    method: Method = DOGLEG,
) -> Solution:
    """Solve in one fixed space."""
    operator, start = discretise(problem, series, symmetry, resolution)
    root = method.solve(operator, start)
    if norm(root) < 1e-7 * norm(start) and not operator.residual(0 * root).any():
        root = 0 * root  # the iteration closes in on the trivial solution without ever reaching it
    energy = operator.energy(root)
    if not np.isfinite(energy):
        raise SolveError("the energy is not finite, because V = ∫₀ᵘ f is not. Shift u so that f is defined from 0 on")
    return Solution(problem, operator.space.to_series(root), symmetry, energy=energy)


def refine(
    solution: Solution, tolerance: float = TOLERANCE, limit: Resolution = MAX_RESOLUTION, method: Method = DOGLEG
) -> Solution:
    """Raise the resolution until the estimate meets the tolerance, and the last rise left the solution in place.

    What vanishes on the way raises SolveError. What the limit cannot resolve comes back with `resolved` False.
    """
    problem, symmetry = solution.problem, solution.symmetry_class
    settled = solution.is_constant
    while not (settled and solution.error_estimate <= tolerance):
        if solution.error_estimate <= tolerance:
            above = finer(problem, symmetry, solution.resolution)
            resolution = min(above[0], limit[0]), min(above[1], limit[1])
        else:
            resolution = raised(problem, symmetry, solution.resolution, solution.error_parts, tolerance, limit)
        if all(np.less_equal(resolution, solution.resolution)):
            solution.resolved = solution.error_estimate <= tolerance
            break
        try:
            better = converge(problem, solution.coefficients, symmetry, resolution, method)
        except ResolutionError:
            raise
        except SolveError:
            raise SolveError(
                f"the solution at resolution {solution.resolution} vanished at {resolution}, so it belonged to the "
                "grid and not to the equation. Try another guess"
            ) from None
        old, new = padded(solution.coefficients, better.coefficients)
        settled = better.is_constant or size(new - old) <= 3 * tolerance**0.5 * variation(new)
        solution = better
    return solution


def with_full_symmetry(solution: Solution) -> Solution:
    """The same solution in the class of all its symmetries, which the start may not have had."""
    symmetry = class_of(solution.problem.group, solution.coefficients)
    if symmetry.name == solution.symmetry_class.name:
        return solution
    result = converge(solution.problem, solution.coefficients, symmetry)
    result.resolved = solution.resolved
    return result


def require_resolved(solution: Solution, tolerance: float) -> Solution:
    if not solution.resolved:
        raise ResolutionError(
            f"the largest allowed resolution {solution.resolution} leaves an estimated error of "
            f"{solution.error_estimate:.1e} in J, above the tolerance {tolerance:g}. Raise max_resolution or tolerance"
        )
    return solution


def _resolved_guess(problem: Problem, guess: Guess, limit: Resolution) -> Array:
    """The guess at a resolution that shows its features, from which refinement can start."""
    resolution = (16 + 4 * problem.domain.harmonics, 20)
    while True:
        resolution = min(resolution[0], limit[0]), min(resolution[1], limit[1])
        series = _guess_series(problem, guess, resolution)
        tails = abs(series[-4:]).max(), abs(series[:, -3:]).max()
        grow = [
            tail > 2e-3 * size(series) and n < min(top, 96)
            for tail, n, top in zip(tails, resolution, limit, strict=True)
        ]
        if not any(grow):
            return series
        resolution = resolution[0] * (2 if grow[0] else 1), resolution[1] * (2 if grow[1] else 1)


def _guess_series(problem: Problem, guess: Guess, resolution: Resolution) -> Array:
    def values(r: Array, theta: Array) -> Any:
        if isinstance(guess, Solution):  # a solution on another domain is carried over by the two maps
            position = problem.domain.position(r, theta)
            same_set = np.allclose(guess.problem.domain.outline(17), problem.domain.outline(17))
            position = position if same_set else guess.problem.domain.position(r, theta)
            return guess(position.real, position.imag)
        place = coordinates(problem.domain.position(r, theta))
        if callable(guess):
            return guess(place["x"], place["y"])
        named = {**problem.domain.shape_parameters, **problem.parameters}
        return read_formula("guess", guess, [*COORDINATES, *named]).evaluate(named | place)

    with np.errstate(all="ignore"):
        series = from_function(values, resolution)
    if not np.isfinite(series).all():
        raise InputError("the guess is not finite everywhere in the domain")
    return series
