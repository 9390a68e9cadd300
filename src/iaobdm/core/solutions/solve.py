"""`solve`: from a guess to one solution."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError, SolveError
from ..arguments import number_within, one_of
from ..arrays import Array
from ..discretisation.resolution import read_resolution
from ..fields.cell import Resolution
from ..fields.field import Field
from ..formulas.formula import coordinates, read_formula
from ..problem import Problem, read_problem
from ..solvers.newton import RESIDUAL
from ..solvers.trust_region import MODELS, TrustRegion
from ..symmetry.subgroups import isotropy_of
from .accuracy import MAX_RESOLUTION, TOLERANCE, Accuracy
from .gate import within_true_symmetry
from .refinement import converge, refine, require_resolved, settle, with_full_symmetry
from .singularities import note_on_f
from .solution import Solution

# A user's guess as a function on the cell.

Guess = str | float | Solution | Callable[..., Any]

# The first resolution: about what the lowest solutions of the paper's examples need. On a line, more costs nothing.
_FIRST_MODES, _MODES_PER_HARMONIC = 16, 4
_FIRST_DEGREE_IF_ROUND, _FIRST_DEGREE_ON_A_SQUARE, _FIRST_DEGREE_ON_A_LINE = 20, 16, 48
# It doubles while the last terms of the guess are above this fraction of its size, but not beyond the ceiling: a guess
# with a kink would never settle.
_LAST_IN_T, _LAST_IN_S, _SMALL_TERM, _CEILING = 4, 3, 2e-3, 96
_SMALL_TERM_OF_A_FUNCTION = 1e-4  # unlike a formula, it is often a solution already, and must not be cut into another
_TINY_TERM = 1e-5  # with last terms below this, the guess is as good in its space as a resolved solution would be
_ROUNDING = 1e-9  # the last terms of a constant guess are rounding, and lie far below this fraction of it


def guess_at_own_resolution(problem: Problem, guess: Guess, limit: Resolution) -> Field:
    """The guess at a resolution that shows its features, from which refinement can start."""
    cell = problem.domain.cell
    if cell.across.is_periodic:
        wanted = [_FIRST_MODES + _MODES_PER_HARMONIC * problem.domain.harmonics, _FIRST_DEGREE_IF_ROUND]
    else:
        wanted = [_FIRST_MODES, _FIRST_DEGREE_ON_A_SQUARE if cell.variables == 2 else _FIRST_DEGREE_ON_A_LINE]
    small = _SMALL_TERM if isinstance(guess, str) else _SMALL_TERM_OF_A_FUNCTION
    while True:
        resolution = min(wanted[0], limit[0]), min(wanted[1], limit[1])
        field = guess_at(problem, guess, resolution)
        last_terms = field.last_terms(_LAST_IN_T, _LAST_IN_S)
        size = max((field - problem.units.origin).size, _ROUNDING * field.size)
        needs_more = [last_terms[k] > small * size and resolution[k] < min(limit[k], _CEILING) for k in (0, 1)]
        if not any(needs_more):
            return field
        wanted = [2 * n if more else n for n, more in zip(resolution, needs_more, strict=True)]


def sharper(problem: Problem, guess: Guess, field: Field, limit: Resolution) -> Field | None:
    """The guess at twice the resolution of its field, if that has left out enough to have misled a solve."""
    resolution = min(2 * field.resolution[0], limit[0]), min(2 * field.resolution[1], limit[1])
    if resolution == field.resolution or max(field.last_terms(_LAST_IN_T, _LAST_IN_S)) <= _TINY_TERM * field.variation:
        return None
    return guess_at(problem, guess, resolution)


@np.errstate(all="ignore")
def guess_at(problem: Problem, guess: Guess, resolution: Resolution) -> Field:
    domain = problem.domain

    def values(s: Array, t: Array) -> Any:
        if isinstance(guess, Solution):
            return _carried_over(guess, problem, s, t)
        position = domain.position(s, t)
        if callable(guess):
            return guess(*coordinates(position, domain.arguments).values())
        named = {**domain.shape_parameters, **problem.parameters}
        formula = read_formula("guess", guess, [*domain.coordinates, *named])
        return formula.evaluate(named | coordinates(position, formula.names))

    field = Field.sampled(domain.cell, values, resolution)
    if not field.is_finite:
        raise InputError("the guess is not finite everywhere in the domain")
    return field


def _carried_over(guess: Solution, problem: Problem, s: Array, t: Array) -> Array:
    """A solution on another domain with the same cell is carried over by the two maps. Any other stays in place."""
    own = guess.problem.domain
    if own.cell == problem.domain.cell and own.unfocused != problem.domain.unfocused:
        return guess.field.on_grid(s, t[:, 0])
    return np.nan_to_num(guess.at(problem.domain.position(s, t)))


# The solve

log = logging.getLogger(__name__)

_EXACT_SYMMETRY = 1e-7  # a guess that is less symmetric than this may be meant to break the symmetry
_RESIDUALS = (1e-13, 1e-5)  # rounding, and the residual that still leaves J its ten digits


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
    """Find the solution that the paper's trust region method reaches from a guess.

    The solution keeps every symmetry that the guess shares with the problem.

    Parameters
    ----------
    problem : Problem
    guess : str, float, callable or Solution
        A formula in the coordinates, a constant, a function of (x, y), or the solution of a nearby problem.
    resolution : (int, int), optional
        Pins the highest mode M in t and the degree N in s. Nothing then checks that they suffice. By default they rise
        until the tolerances are met.
    tolerance : float, default 1e-9
        The relative error of J.
    max_resolution : (int, int), default (384, 256)
    model : {"gauss_newton", "exact"}
        The Hessian in the trust region's model. The paper's is "exact".
    u_tolerance : float, optional
        The largest error of u, relative to half of its range. By default it is 3·√tolerance.
    residual : float, default 1e-11
        The relative residual at which a solve with a pinned resolution stops.

    Returns
    -------
    Solution

    Raises
    ------
    SolveError
        If no solution is reached. It is a ResolutionError if `max_resolution` does not resolve the one that is.

    Examples
    --------
    The Lane–Emden solution with one positive and one negative peak.

    >>> u = iaobdm.solve(iaobdm.Problem("u**3"), guess="22*x*(1 - r**2)**2")
    >>> round(u.energy, 6), u.morse_index
    (60.049001, 2)
    """
    problem, accuracy = read_problem("solve", problem), Accuracy.read(tolerance, max_resolution, u_tolerance)
    method = TrustRegion(model=MODELS[one_of("model", model, MODELS)])
    method = method.to_residual(number_within("residual", residual, *_RESIDUALS))
    if resolution is not None:
        start = guess_at(problem, guess, read_resolution("resolution", resolution))
    elif residual != RESIDUAL:
        raise InputError("residual applies only to a pinned resolution. Give resolution=(M, N) too, or set tolerance")
    else:
        start = guess_at_own_resolution(problem, guess, accuracy.max_resolution)

    def root_from(field: Field, problem: Problem) -> Solution:
        return converge(problem, field, isotropy_of(problem.group, field, _EXACT_SYMMETRY), method)

    def solved(problem: Problem) -> Solution:
        if resolution is not None:
            root = root_from(start, problem)
            root.resolved = True  # on the user's word
            return root
        try:
            root = settle(root_from(start, problem), accuracy)
        except SolveError:
            if (second_start := sharper(problem, guess, start, accuracy.max_resolution)) is None:
                raise
            root = settle(root_from(second_start, problem), accuracy)
        return require_resolved(refine(with_full_symmetry(root), accuracy, is_settled=True), accuracy)

    try:
        solution = within_true_symmetry(problem, solved)
    except SolveError as error:
        if note := note_on_f(problem):
            raise type(error)(f"{note} Here, {error}") from None
        raise
    if (solution.field - problem.units.origin).size == 0 and not start.is_constant:
        advice = "For another solution, try a larger guess, or let discover() search"
        log.warning("solve() reached u = %g. %s", problem.units.origin, advice)
    return solution
