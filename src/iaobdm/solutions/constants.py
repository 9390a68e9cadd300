"""The constant solutions."""

import numpy as np

from ..arrays import Array
from ..discretisation.operator import Operator
from ..errors import SolveError
from ..problem import Problem
from ..solvers.bisection import all_roots

MAX_CONSTANTS = 40


def _everywhere(problem: Problem, values: Array, order: int = 0) -> Array:
    """f, or its derivative, at each value and at a few points."""
    f = problem.nonlinearity(problem.domain.position(*problem.domain.cell.scattered(23)))
    return f.derivative(values[:, None] + np.zeros(23 if f.depends_on_position else 1), order)


def _is_root(problem: Problem, value: float, share: float = 1e-9) -> bool:
    """Whether f vanishes there, and not only because it is zero or has underflowed over a whole stretch."""
    if np.isnan(value):
        return False
    here, *beside = abs(_everywhere(problem, value + np.array([0, -1e-3, 1e-3]) * max(abs(value), 1e-3))).max(axis=1)
    return bool(here < share * np.nanmax(beside)) or bool(here == 0 and _boundary_value(problem) is not None)


def _boundary_value(problem: Problem) -> float | None:
    """The one constant that the boundary conditions allow; None if they allow any, and NaN if none."""
    if problem.conditions.plain:
        return 0.0 if problem.conditions.fixed else None
    samples = problem.conditions.samples(problem.domain, problem.parameters)
    datum, robin = np.concatenate([(side.datum, side.factor_of_u) for side in samples], axis=1)
    value = float(f"{datum @ robin / (robin @ robin or 1):.15g}")
    if abs(datum - robin * value).max() > 1e-13 * abs(datum).max():
        return np.nan
    return value if robin.any() else None


@np.errstate(all="ignore")
def nearest_constant(problem: Problem, guess: float) -> float | None:
    value = _boundary_value(problem)
    if value is None:
        value = guess
        for _ in range(6):
            value -= np.nan_to_num(
                np.divide(*(_everywhere(problem, np.array([value]), order).sum() for order in (0, 1)))
            )
    return (
        float(value)
        if _is_root(problem, value, 1e-4) or (np.isfinite(value) and not _everywhere(problem, np.array([value])).any())
        else None
    )


def check_level(operator: Operator, root: Array) -> None:
    """With no side held, u can drift to where f is merely small. A solution's level is a zero of the net source."""
    problem = operator.problem
    if problem.conditions.fixed or operator.space.symmetry.changes_sign or "u" not in problem.formula.names:
        return
    u = operator.values(root)
    shift = 1e-3 * max(abs(u).max(), 1.0)
    terms = np.array([operator.sources(u + way * shift).ravel() for way in (-1, 0, 1)])
    if abs(terms[2] - terms[1]).sum() > 1e-3 * shift:  # then f′ holds the level, and Newton's method has found it
        return
    sizes = abs(terms).sum(axis=1)
    low, middle, high = np.where(abs(terms.sum(axis=1)) > 1e-13 * sizes, terms.sum(axis=1), 0.0)
    is_zero = np.sign(low) * np.sign(high) < 0 or abs(middle) < 0.1 * min(abs(low), abs(high))
    if not (is_zero or (problem.formula.is_piecewise and not sizes.all())):
        raise SolveError(f"u drifted to about {u.mean():.4g}, where f is small but has no zero. Try another guess")


@np.errstate(all="ignore")
def constant_values(problem: Problem) -> list[float]:
    """The values c at which f(x, y, c) vanishes everywhere and the boundary condition holds."""
    if (value := _boundary_value(problem)) is not None:
        return [value] if _is_root(problem, value, 1e-12) else []
    if period := problem.group.period:
        grids = [np.arange(-200, 201) * (period / 360)]
    else:  # outward from 0, so that the limit keeps the nearest
        outward = np.geomspace(1e-6, 1e6, 1201)
        pieces = [outward[k - 1 : k + 50] for k in range(1, len(outward), 50)]
        grids = [np.array([-1e-6, 0.0, 1e-6])] + [grid for piece in pieces for grid in (piece, -piece[::-1])]
    f, found = problem.nonlinearity(problem.domain.position(*problem.domain.cell.scattered(1))), list[float]()
    for grid in grids:
        roots = all_roots(f, grid, MAX_CONSTANTS - len(found))
        found += [root if abs(root) > 1e-14 else 0.0 for root in roots if _is_root(problem, root)]
    return sorted(found, key=abs)
