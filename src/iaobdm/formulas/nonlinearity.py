"""f, its derivatives in u, and its potential V(u) = ∫₀ᵘ f, at fixed points of the plane."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .. import kernels
from ..arrays import Array, Tables, gauss_rule
from .formula import COORDINATES, Formula, coordinates

# Where the chain rule fails, difference quotients with two relative steps stand in for it. If the one with the narrow
# step is several times the other, and is more than rounding, they diverge and the derivative is infinite.
_WIDE_STEP, _NARROW_STEP = 1e-4, 1e-6
_LEAST_U = 1e-25  # added to |u|, so that there is a step at u = 0
_DIVERGING_RATIO, _ROUNDING_OF_A_QUOTIENT = 3, 1e-3

_HIGHEST_EXACT_DEGREE = 127  # up to it, V of a polynomial takes its exact Gauss rule, of at most 64 points
_GAUSS_POINTS = (12, 20, 40, 80)  # tried in turn for any other f, until two agree
_AGREEMENT = 1e-10  # a tenth of the default tolerance in J. The later rule, which is kept, is far better.
_GAUSS_POINTS_AT_MOST = 400  # if none agree, and f depends on the position so that panels cannot be shared
_PANEL_ERROR = 1e-14  # rounding: a panel is halved until its two halves add up to it within this
_FIRST_PANELS, _MOST_PANELS, _MOST_HALVINGS = 8, 200, 40  # 40 halvings narrow a kink down to 1e-12 of the range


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

    def landmarks(self) -> list[float]:
        """The values of u at which an affine part of the formula vanishes. That is where f does something of note."""
        found: set[float] = set()
        for part in self.formula.affine_parts:
            at_zero, slope = (each.evaluate({**self.values, "u": 0.0}) for each in (part, part.derivative("u")))
            zeros = np.ravel(np.divide(at_zero, np.negative(slope)))
            found.update((zeros[np.isfinite(zeros)] + 0.0).tolist())
        return sorted(found)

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
        if self.depends_on_position:
            return self._integral(u, start, *gauss_rule(_GAUSS_POINTS_AT_MOST))
        return self._potential_by_panels(u, start)

    def _integral(self, u: Array, start: float, points: Array, weights: Array) -> Array:
        """The same, by a rule for [0, 1]."""
        way = u - start
        return way * sum(weight * self(start + point * way) for point, weight in zip(points, weights, strict=True))

    def _potential_by_panels(self, u: Array, start: float) -> Array:
        """For an f of u alone with a kink or a steep part: panels that are halved until they isolate it."""
        points, weights = gauss_rule(_GAUSS_POINTS[0])

        def between(low: Array, high: Array) -> Array:
            return (high - low) * (self(low[..., None] + (high - low)[..., None] * points) @ weights)

        low, high = min(u.min(), start), max(u.max(), start)
        landmarks = np.clip([start, *self.landmarks()], low, high)
        edges = np.unique(np.append(np.linspace(low, high, _FIRST_PANELS + 1), landmarks))
        for _ in range(_MOST_HALVINGS):
            lows, highs = edges[:-1], edges[1:]
            middles, whole = (lows + highs) / 2, between(lows, highs)
            errors = abs(between(lows, middles) + between(middles, highs) - whole)
            is_rough = errors > _PANEL_ERROR * abs(whole).sum()
            if not is_rough.any() or len(edges) > _MOST_PANELS:
                break
            edges = np.unique(np.append(edges, middles[is_rough]))
        up_to_edge = np.append(0.0, np.cumsum(between(edges[:-1], edges[1:])))
        panel, first = np.searchsorted(edges, u, "right") - 1, np.searchsorted(edges, start)
        return up_to_edge[panel] - up_to_edge[first] + np.nan_to_num(between(edges[panel], u))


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
        return kernels.integral(self.program(0), u.ravel(), float(start), points, weights).reshape(u.shape)
