"""The data of a problem as functions on its cell, and how fast their series converge.

A space can be trusted only if it resolves the data. Otherwise a wave beyond its terms, or a bump between its points,
changes the equation and leaves no trace in the residual. The data are the diffusion a, its reciprocal (since ∇u is a
smooth flux over a), the boundary data, and f and f′.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..fields.cell import Cell, Resolution, Side, distance_from
from ..fields.field import Field
from ..formulas.formula import Formula, coordinates
from ..precision import OF_THE_LEVEL
from ..problem import Problem

RESOLVED = 1e-13  # a tail, which is a relative square. It changes J by no more than the least `tolerance`.
SOME_U = np.array([0.437, -0.793, 1.291])  # in units. Before there is a solution, f and f′ are taken at these.

_MOST_TERMS = 1024  # over the number of variables. Data that need more are rough.
_SMOOTHED = 30  # radians along an axis. The Laplacian damps what a source has in shorter waves than this.
_CHECKS = 16  # points off the grid at which a series must agree with its function, in case the grid aliases a wave


class Datum(NamedTuple):
    """A function of a row of s and a column of t. Rounding in it is relative to its `least_size`, if that is larger."""

    at: Callable[[Array, Array], Array]
    is_source: bool = False
    least_size: float = 0.0


def values_of(data: Sequence[Datum], s: Array, t: Array) -> Array:
    """A table for each datum. Where one is not defined, it counts as 0."""
    zeros = np.zeros(np.broadcast(s, t).shape)
    values = np.array([datum.at(s, t) + zeros for datum in data])
    return np.where(np.isfinite(values), values, 0.0)


def data_without_f(problem: Problem) -> list[Datum]:
    """Those of the diffusion and the boundary, as far as they depend on the position."""
    domain, conditions, data = problem.domain, problem.conditions, []
    if problem.coefficient.varies:
        # The flux vanishes with the diffusion, or nearly so, on any side that is not fixed.
        free = [side for side, condition in conditions if not condition.fixed]
        data.append(Datum(lambda s, t: problem.coefficient.at(domain.position(s, t))))
        data.append(Datum(lambda s, t: distance_from(free, s, t) / problem.coefficient.at(domain.position(s, t))))
    for side, condition in conditions if domain.cell.variables == 2 and conditions.depend_on_position else ():
        data += [_on_side(problem, side, each, not condition.fixed) for each in (condition.datum, condition.robin)]
    return data


def _on_side(problem: Problem, side: Side, formula: Formula, is_source: bool) -> Datum:
    """It is the same on every line that is parallel to the side."""

    def anywhere(s: Array, t: Array) -> Array:
        return np.asarray(formula.evaluate({**problem.parameters, **coordinates(problem.domain.position(s, t))}))

    inside = np.nan_to_num(anywhere(*problem.domain.cell.scattered(_CHECKS)), posinf=0, neginf=0)
    return Datum(lambda s, t: anywhere(*side.points(t if side.axis else s)), is_source, float(np.median(abs(inside))))


def datum_of_f(problem: Problem, order: int, u: Field | float) -> Datum:
    """f or f′, along a function or at one value of u. Round a pole it has the weight of the equation, as 1/r needs."""
    domain = problem.domain

    def at(s: Array, t: Array, shift: float = 0.0) -> Array:
        if isinstance(u, Field):
            values = u.on_grid(s, t[:, 0]) if t.ndim > s.ndim else u.at(s, t)
        else:
            values = np.full(np.broadcast(s, t).shape, u)
        weight = s if domain.cell.along.pole > 1 else 1.0
        return weight * problem.nonlinearity(domain.position(s, t)).derivative(values + shift, order)

    # Along a constant solution f is rounding, so it takes its size from close by.
    beside = at(*domain.cell.scattered(_CHECKS), problem.units.times(OF_THE_LEVEL))
    return Datum(at, True, float(np.median(np.nan_to_num(abs(beside), posinf=0))))


class Tails(NamedTuple):
    """For t and for s, the largest fraction of any datum's square that lies in each term and those above it."""

    by_axis: tuple[Array, Array] = (np.zeros(1), np.zeros(1))
    is_resolved: bool = True  # whether they reach the level that was asked for

    def beyond(self, resolution: Sequence[int]) -> list[float]:
        return [float(tail[n + 1 :].max(initial=0.0)) for tail, n in zip(self.by_axis, resolution, strict=True)]

    def resolution_for(self, level: float) -> Resolution:
        """The least that leaves no more than this."""
        modes, degree = (max(int((tail > level).sum()) - 1, 0) for tail in self.by_axis)
        return modes, degree


@np.errstate(all="ignore")
def tails_of(
    data: Sequence[Datum], cell: Cell, first: Resolution, level: Callable[[Tails], float] = lambda tails: RESOLVED
) -> Tails:
    """The resolution at which they are sampled doubles, until the last quarter of the terms is below a level."""
    resolution, most = cell.held(first), cell.held([_MOST_TERMS // cell.variables] * 2)
    while data:
        tails, is_aliased = _sampled(data, cell, resolution)
        last_quarter, allowed = tails.beyond([3 * n // 4 for n in resolution]), max(level(tails), RESOLVED)
        is_short = [tail > allowed for tail in last_quarter]
        if not any(is_short):
            is_short = [is_aliased(allowed)] * 2
        doubled = cell.held(
            [max(min(2 * n * short, m), n) for n, m, short in zip(resolution, most, is_short, strict=True)]
        )
        if doubled == resolution:
            return tails._replace(is_resolved=not any(is_short))
        resolution = doubled
    return Tails()


def _sampled(data: Sequence[Datum], cell: Cell, resolution: Resolution) -> tuple[Tails, Callable[[float], bool]]:
    """The tails at one resolution, and a test of whether the series miss the data by far more than a tail does."""
    (t, across), (s, along) = (axis.analysis(n) for axis, n in zip(cell.axes, resolution, strict=True))
    series = across @ values_of(data, s, t[:, None]) @ along.T
    in_t, in_s = (axis.length * axis.rates(n + 1) / _SMOOTHED for axis, n in zip(cell.axes, resolution, strict=True))
    squares, damping = abs(series) ** 2, 1 + in_t[:, None] ** 2 + in_s**2
    sizes = np.maximum(squares.sum(axis=(1, 2)), [datum.least_size**2 + TINY for datum in data])
    damped = np.array([each / damping if datum.is_source else each for each, datum in zip(squares, data, strict=True)])
    damped /= np.maximum(damped.sum(axis=(1, 2)), [datum.least_size**2 + TINY for datum in data])[:, None, None]
    by_t, by_s = (np.cumsum(damped.sum(axis=k)[:, ::-1], axis=1)[:, ::-1].max(axis=0) for k in (2, 1))

    def is_aliased(level: float) -> bool:
        points = cell.scattered(_CHECKS)
        misses = values_of(data, *points) - [Field(cell, each).at(*points) for each in series]
        return bool((np.median(misses**2, axis=1) > 10 * level * damping.max() * sizes).any())

    return Tails((by_t, by_s)), is_aliased
