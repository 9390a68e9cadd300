"""f, its derivatives in u, and its potential V(u) = ∫₀ᵘ f, at fixed points of the plane."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from .. import kernels
from ..arrays import Array, gauss_rule
from ..kernels.tables import Tables
from ..precision import TOLERANCE
from .formula import COORDINATES, Formula, coordinates

# Where the chain rule fails, difference quotients with two relative steps stand in for it. If the one with the narrow
# step is several times the other, and is more than rounding, they diverge and the derivative is infinite.
_WIDE_STEP, _NARROW_STEP = 1e-4, 1e-6
_LEAST_U = 1e-25  # added to |u|, so that there is a step at u = 0
_DIVERGING_RATIO, _ROUNDING_OF_A_QUOTIENT = 3, 1e-3

_HIGHEST_EXACT_DEGREE = 127  # up to it, V of a polynomial takes its exact Gauss rule, of at most 64 points
_GAUSS_POINTS = (12, 20, 40, 80)  # tried in turn for any other f, until two agree
_AGREEMENT = TOLERANCE / 10  # the later rule, which is kept, is far better.


class Nonlinearity:
    """A formula as a function of u alone. The position is x + iy, and u broadcasts against it."""

    def __init__(self, formula: Formula, parameters: Mapping[str, float], position: Any) -> None:
        self.formula, self.parameters = formula, parameters
        self.depends_on_position = not formula.names.isdisjoint(COORDINATES)
        self.values = {**parameters, **coordinates(position, formula.names)} if self.depends_on_position else parameters
        self._functions: dict[int, Callable[[Array], Array]] = {}

    def at(self, position: Any) -> "Nonlinearity":
        return Nonlinearity(self.formula, self.parameters, position)

    def _formula(self, order: int) -> Formula:
        return self._formula(order - 1).derivative("u") if order else self.formula

    def _evaluate(self, u: Array, order: int) -> Array:
        if order not in self._functions:
            formula = self._formula(order)
            function = formula.of_u(self.values)
            self._functions[order] = function if "u" in formula.names else lambda u: function(u) + np.zeros(u.shape)
        return self._functions[order](u)

    def __call__(self, u: Array) -> Array:
        return self._evaluate(u, 0)

    def derivative(self, u: Array, order: int = 1) -> Array:
        """The derivative in u of this order. That of order 0 is f."""
        if not order or self.formula.degree < np.inf:
            return self._evaluate(u, order)
        with np.errstate(all="ignore"):
            result = self._evaluate(u, order)
            if math.isfinite(np.vdot(result, result)):
                return result
            # The chain rule reads 0·∞ for |u|^0.5·u at 0, and for 1/(1 + exp(−u)) far to the left. Differences do not.
            wide = self._difference_quotient(u, _WIDE_STEP * (abs(u) + _LEAST_U), order)
            narrow = self._difference_quotient(u, _NARROW_STEP * (abs(u) + _LEAST_U), order)
            diverges = abs(narrow) > _DIVERGING_RATIO * abs(wide) + _ROUNDING_OF_A_QUOTIENT
            return np.where(np.isfinite(result), result, np.where(diverges, np.inf * narrow, narrow))

    def _difference_quotient(self, u: Array, step: Array, order: int) -> Array:
        """Central where both sides are defined, and otherwise one-sided."""
        below, here, above = (self._evaluate(u + k * step, order - 1) for k in (-1, 0, 1))
        one_sided = np.where(np.isfinite(above), above - here, here - below)
        return np.where(np.isfinite(above - below), (above - below) / 2, one_sided) / step

    @np.errstate(all="ignore")
    def landmarks(self) -> list[float]:
        """The values of u at which an affine part of the formula vanishes. That is where f does something of note."""
        zeros = np.concatenate([[], *map(np.ravel, self._zeros_of_affine_parts())])
        return sorted(set((zeros[np.isfinite(zeros)] + 0.0).tolist()))

    def _zeros_of_affine_parts(self) -> list[Array]:
        values = {**self.values, "u": 0.0}
        return [
            np.divide(-part.evaluate(values), part.derivative("u").evaluate(values))
            for part in self.formula.affine_parts
        ]

    @np.errstate(all="ignore")
    def potential(self, u: Array, start: float = 0.0) -> Array:
        """∫f from `start` to u, by Gauss quadrature: exact for a polynomial, and otherwise doubled until it settles."""
        if self.formula.degree <= _HIGHEST_EXACT_DEGREE:
            return self._integral(u, start, *gauss_rule(int(self.formula.degree) // 2 + 1))
        previous = None
        for count in _GAUSS_POINTS:
            points, weights = gauss_rule(count)
            result = self._integral(u, start, points**2, 2 * points * weights)  # this substitution smooths |u|^p at 0
            if previous is not None and not abs(result - previous).max() > _AGREEMENT * abs(result).max():
                return result
            previous = result
        return self._potential_by_panels(u, start)

    def _integral(self, u: Array, start: float, points: Array, weights: Array) -> Array:
        """The same, by a rule for [0, 1]."""
        way = u - start
        return way * sum(weight * self(start + point * way) for point, weight in zip(points, weights, strict=True))

    def _potential_by_panels(self, u: Array, start: float) -> Array:
        if not self.depends_on_position:
            return by_shared_panels(self, start, u, self.landmarks())
        places = {
            name: np.broadcast_to(self.values[name], u.shape).ravel() for name in self.formula.names & {*COORDINATES}
        }

        def f_at(points: Array) -> Callable[[Array], Array]:
            return self.formula.of_u({**self.parameters, **{name: each[points, None] for name, each in places.items()}})

        landmarks = [np.broadcast_to(each, u.shape).ravel() for each in self._zeros_of_affine_parts()]
        return by_own_panels(f_at, start, u.ravel(), landmarks).reshape(u.shape)


class OnGrid(Nonlinearity):
    """The same at the points of one quadrature grid, where f is wanted so often that a kernel evaluates it."""

    def __init__(self, formula: Formula, parameters: Mapping[str, float], position: Any, grid: tuple[int, ...]) -> None:
        super().__init__(formula, parameters, position)
        self.grid = grid
        self._programs: dict[int, Tables] = {}

    def program(self, order: int) -> Tables:
        """The derivative of this order, as the kernels run it."""
        if order not in self._programs:
            self._programs[order] = self._formula(order).program(self.values, self.grid)
        return self._programs[order]

    def _evaluate(self, u: Array, order: int) -> Array:
        return kernels.evaluate(self.program(order), u.ravel()).reshape(u.shape)

    def _integral(self, u: Array, start: float, points: Array, weights: Array) -> Array:
        return kernels.integral(self.program(0), float(start), u.ravel(), points, weights).reshape(u.shape)


# ∫f du by panels that are halved until they isolate a kink or a steep part of f.
#
# A plain Gauss rule serves any other f. Each panel is tested with Lobatto's rule, whose points include its ends: a kink
# close to an end would escape two Gauss rules alike.

_GAUSS = gauss_rule(12)
_INNER = legendre.Legendre.basis(12).deriv().roots().real
_NODES = np.concatenate([[-1], _INNER, [1]])
_LOBATTO = (_NODES + 1) / 2, 1 / (12 * 13 * legendre.Legendre.basis(12)(_NODES) ** 2)  # of the same degree, 23
_PANEL_ERROR = 1e-13  # of the whole integral: the least `tolerance`
_FIRST_PANELS, _MOST_HALVINGS = 8, 40  # 40 halvings narrow a kink down to 1e-12 of the range
_MOST_PANELS, _MOST_FOR_EACH_POINT = 400, 30  # that are halved at once. Beyond these f is all noise, or all waves.
_PANELS_AT_ONCE = 20_000  # which bounds the memory that f takes on them


def _by_rule(f: Callable[[Array], Array], low: Array, high: Array, rule: tuple[Array, Array] = _GAUSS) -> Array:
    points, weights = rule
    return (high - low) * (f(low[..., None] + (high - low)[..., None] * points) @ weights)


def _with_error(f: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """The integral over each panel, and its error. That is infinite if f is so at an end."""
    integrals = _by_rule(f, low, high)
    return integrals, np.nan_to_num(abs(_by_rule(f, low, high, _LOBATTO) - integrals), nan=np.inf)


def by_shared_panels(f: Callable[[Array], Array], start: float, u: Array, landmarks: Sequence[float]) -> Array:
    """From `start` to each u, for an f of u alone. One set of panels covers the range of u."""
    low, high = min(u.min(), start), max(u.max(), start)
    edges = np.unique(np.append(np.linspace(low, high, _FIRST_PANELS + 1), np.clip([start, *landmarks], low, high)))
    for _ in range(_MOST_HALVINGS):
        integrals, errors = _with_error(f, edges[:-1], edges[1:])
        is_rough = (errors > _PANEL_ERROR * abs(integrals).sum()) & np.isfinite(integrals)
        if not is_rough.any() or len(edges) > _MOST_PANELS:
            break
        edges = np.unique(np.append(edges, (edges[:-1] + edges[1:])[is_rough] / 2))
    up_to_edge = np.append(0.0, np.cumsum(_by_rule(f, edges[:-1], edges[1:])))
    panel, first = np.searchsorted(edges, u, "right") - 1, np.searchsorted(edges, start)
    return up_to_edge[panel] - up_to_edge[first] + np.nan_to_num(_by_rule(f, edges[panel], u))


def by_own_panels(
    f_at: Callable[[Array], Callable[[Array], Array]], start: float, u: Array, landmarks: Sequence[Array]
) -> Array:
    """The same for a flat array of u, each at a point with its own f and its own landmarks.

    f_at(points) takes the numbers of some points, and gives a function of u with a row for each.
    """
    least, greatest = np.minimum(u, start), np.maximum(u, start)
    edges = np.sort([least, greatest, *(np.clip(np.nan_to_num(each), least, greatest) for each in landmarks)], axis=0)
    points, low, high = np.tile(np.arange(len(u)), len(edges) - 1), edges[:-1].ravel(), edges[1:].ravel()
    points, low, high = (each[low < high] for each in (points, low, high))
    total, allowed = np.zeros(len(u)), None
    for halvings in range(_MOST_HALVINGS + 1):
        batches = [slice(first, first + _PANELS_AT_ONCE) for first in range(0, len(points) + 1, _PANELS_AT_ONCE)]
        integrals, errors = np.hstack([_with_error(f_at(points[each]), low[each], high[each]) for each in batches])
        allowed = allowed or _PANEL_ERROR * abs(integrals).max(initial=0.0)
        is_rough = (errors > allowed) & np.isfinite(integrals)
        if halvings == _MOST_HALVINGS or is_rough.sum() > _MOST_FOR_EACH_POINT * len(u):
            is_rough[:] = False
        total += np.bincount(points[~is_rough], integrals[~is_rough], len(u))
        if not is_rough.any():
            break
        points, low, high = np.tile(points[is_rough], 2), low[is_rough], high[is_rough]
        low, high = np.append(low, (low + high) / 2), np.append((low + high) / 2, high)
    return np.where(u < start, -total, total)
