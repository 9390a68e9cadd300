"""The constant solutions: the values c at which f(x, y, c) vanishes everywhere and the boundary conditions hold."""

import math

import numpy as np

from ..arrays import Array
from ..discretisation.boundary_terms import side_weights
from ..discretisation.spaces import make_space
from ..fields.cell import Resolution
from ..precision import NOISE, ROUNDING, SOLVED
from ..problem import Problem
from ..solvers.bisection import all_roots
from ..symmetry.isotropy import TRIVIAL
from .singularities import has_pole_before_origin

MAX_CONSTANTS = 40  # f may have infinitely many zeros, and those nearest to the origin are kept

_PLACES = 23  # at which an f that depends on the position is tested
# f has a zero at c if it is far smaller there than a thousandth further from the origin, or nearer. Where it has merely
# underflowed, it is not.
_BESIDE = 1e-3
_SMALLER_IF_GIVEN, _SMALLER_IF_BISECTED, _SMALLER_IF_ITERATED = NOISE, SOLVED, 1e-4  # by how c was found
_NEWTON_STEPS = 60  # they take a triple zero to within 1e-10 of its distance

# Zeros are sought from 1e-6 to 1e6 units on both sides of the origin, with 100 points to the decade and half a decade
# at a time.
_OUTWARD, _PIECE = np.geomspace(1e-6, 1e6, 1201), 50
_STEPS_PER_PERIOD, _STEPS = 360, np.arange(-200, 201)  # or in a little more than one period


@np.errstate(all="ignore")
def constant_values(problem: Problem) -> list[float]:
    """All of them, from the origin outwards. Of a periodic f, those in one period."""
    allowed = _allowed_by_boundary(problem)
    if allowed is not None:
        return [allowed] if _is_zero_of_f(problem, allowed, _SMALLER_IF_GIVEN) else []
    units, unit = problem.units, problem.units.times(1.0)
    if period := problem.group.period:
        grids = [_STEPS * (period / _STEPS_PER_PERIOD / unit)]
    else:
        grids = [np.array([-_OUTWARD[0], 0.0, _OUTWARD[0]])]
        for start in range(0, len(_OUTWARD) - 1, _PIECE):
            piece = _OUTWARD[start : start + _PIECE + 1]
            grids += [piece, -piece[::-1]]
    f_at_one_place = problem.nonlinearity(problem.domain.position(*problem.domain.cell.scattered(1)))
    found: list[float] = []
    for grid in grids:
        for root in all_roots(f_at_one_place, units.value(grid), MAX_CONSTANTS - len(found), unit):
            if _is_zero_of_f(problem, root, _SMALLER_IF_BISECTED):
                found.append(problem.units.snapped(root))
    return sorted(found, key=problem.units.distance)


@np.errstate(all="ignore")
def nearest_constant(problem: Problem, guess: float) -> float | None:
    """The constant solution near a value, if there is one. It may be a multiple zero of f, as at a branch point."""
    value = _allowed_by_boundary(problem)
    if value is None:
        value = guess
        for _ in range(_NEWTON_STEPS):
            f, slope = (_at_some_places(problem, np.array([value]), order).sum() for order in (0, 1))
            step = np.nan_to_num(f / slope)
            value -= step
            if not abs(step) > ROUNDING * max(abs(value), problem.units.times(1.0)):
                break
        value = problem.units.snapped(value)
    vanishes_exactly = math.isfinite(value) and not _at_some_places(problem, np.array([value])).any()
    return float(value) if vanishes_exactly or _is_zero_of_f(problem, value, _SMALLER_IF_ITERATED) else None


def _at_some_places(problem: Problem, values: Array, order: int = 0) -> Array:
    """f, or its derivative, with a row for each value."""
    f = problem.nonlinearity(problem.domain.position(*problem.domain.cell.scattered(_PLACES)))
    return f.derivative(values[:, None] + np.zeros(_PLACES if f.depends_on_position else 1), order)


def _is_zero_of_f(problem: Problem, value: float, smaller: float) -> bool:
    if math.isnan(value):
        return False
    values = value + np.array([0, -_BESIDE, _BESIDE]) * problem.units.size_at(value, _BESIDE)
    here, *beside = abs(_at_some_places(problem, values)).max(axis=1)
    rounding = 4 * math.ulp(value) / (values[2] - value)  # of c, which a large origin makes coarse
    if here < max(smaller, rounding) * np.fmax(*beside):
        return True
    # Where f vanishes on a whole interval, only the boundary can single out one value.
    return bool(here == 0) and _allowed_by_boundary(problem) is not None


def _allowed_by_boundary(problem: Problem) -> float | None:
    """The one constant that meets the boundary conditions; None if any does, and NaN if none does."""
    conditions, where = problem.conditions, (problem.domain, problem.parameters)
    level = conditions.level(*where)
    return level if conditions.is_met_by(level or 0.0, *where) else math.nan


# The constant in J: the energy of the constant function at the origin of u.
#
# The solver works with the excess of J over this, and adds it only when it reports J.

ROUGH_RESOLUTION = (48, 32)  # for where there is no solution to take one from, and a margin covers the error


@np.errstate(all="ignore")
def energy_of_origin(problem: Problem, resolution: Resolution) -> float:
    """By the quadrature of this resolution. If f cannot be integrated from 0 to the origin, V is counted from there."""
    origin = problem.units.origin
    if origin == 0:
        return 0.0
    space = make_space(problem, resolution, TRIVIAL)
    metric, sides = problem.domain.metric(space.s, space.t), side_weights(problem, space)
    of_boundary = problem.typical_diffusion * float(np.sum((sides.robin * origin / 2 - sides.flux) * origin))

    weights = space.weights * metric.area
    is_inside = weights > 0  # f may be infinite on a side
    f = problem.nonlinearity(problem.domain.position(space.s, space.t)[is_inside])
    minus_v = f.potential(np.zeros(is_inside.sum() if f.depends_on_position else 1), origin)
    of_domain = float((weights[is_inside] * minus_v).sum())
    return of_boundary + (of_domain if math.isfinite(of_domain) and not has_pole_before_origin(problem) else 0.0)
