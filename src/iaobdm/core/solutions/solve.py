"""`solve`: from a guess to one solution."""

import logging

from ...errors import InputError, SolveError
from ..arguments import number_within, one_of
from ..discretisation.resolution import read_resolution
from ..fields.field import Field, Resolution
from ..problem import Problem, read_problem
from ..solvers.newton import RESIDUAL
from ..solvers.trust_region import MODELS, TrustRegion
from ..symmetry.subgroups import isotropy_of
from .accuracy import MAX_RESOLUTION, TOLERANCE, Accuracy
from .gate import within_true_symmetry
from .guesses import Guess, guess_at, guess_at_own_resolution, sharper
from .refinement import converge, refine, require_resolved, settle, with_full_symmetry
from .singularities import note_on_f
from .solution import Solution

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
