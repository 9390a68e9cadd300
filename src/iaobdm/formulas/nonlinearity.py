"""f, its derivatives in u and its potential V, at fixed points of the plane."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .. import kernels
from ..arrays import Array, Tables, gauss_rule
from .formula import COORDINATES, Formula, coordinates

_MOST_PANELS = 200


class Nonlinearity:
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
            function = (formula := self._formula(order)).of_u(self.values)
            self._functions[order] = function if "u" in formula.names else lambda u: function(u) + np.zeros(u.shape)
        return self._functions[order](u)

    def __call__(self, u: Array) -> Array:
        return self._evaluate(u, 0)

    def derivative(self, u: Array, order: int = 1) -> Array:
        if not order or self.formula.degree < np.inf:
            return self._evaluate(u, order)
        with np.errstate(all="ignore"):
            if math.isfinite(np.vdot(result := self._evaluate(u, order), result)):
                return result
            # The chain rule reads 0·∞ for |u|^0.5·u at 0, and for 1/(1 + exp(−u)) far to the left. Differences do not.
            wide, narrow = (self._quotient(u, step * (abs(u) + 1e-25), order) for step in (1e-4, 1e-6))
            quotient = np.where(abs(narrow) > 3 * abs(wide) + 1e-3, np.inf * narrow, narrow)
            return np.where(np.isfinite(result), result, quotient)

    def _quotient(self, u: Array, step: Array, order: int) -> Array:
        """Central where both sides are defined, and otherwise one-sided."""
        below, here, above = (self._evaluate(u + k * step, order - 1) for k in (-1, 0, 1))
        one_sided = np.where(np.isfinite(above), above - here, here - below)
        return np.where(np.isfinite(above - below), (above - below) / 2, one_sided) / step

    def potential(self, u: Array) -> Array:
        """V = ∫₀ᵘ f by Gauss quadrature: exact for a polynomial, and otherwise doubled until it settles."""
        if self.formula.degree < 128:
            return self._integral(u, *gauss_rule(int(self.formula.degree) // 2 + 1))
        previous = None
        for count in (12, 20, 40, 80):
            points, weights = gauss_rule(count)
            result = self._integral(u, points**2, 2 * points * weights)  # squaring smooths |u|^p at 0
            if previous is not None and not abs(result - previous).max() > 1e-10 * abs(result).max():
                return result
            previous = result
        if self.depends_on_position:
            return self._integral(u, *gauss_rule(400))
        return self._by_panels(u)

    def _integral(self, u: Array, points: Array, weights: Array) -> Array:
        return u * sum(weight * self(point * u) for point, weight in zip(points, weights, strict=True))

    def _by_panels(self, u: Array) -> Array:
        """For an f of u alone with a kink or a steep part: panels that are halved until they isolate it."""
        points, weights = gauss_rule(12)

        def between(low: Array, high: Array) -> Array:
            return (high - low) * (self(low[..., None] + (high - low)[..., None] * points) @ weights)

        edges = np.unique(np.append(np.linspace(min(u.min(), 0), max(u.max(), 0), 9), 0.0))
        for _ in range(40):
            middles, pieces = (edges[:-1] + edges[1:]) / 2, between(edges[:-1], edges[1:])
            errors = abs(between(edges[:-1], middles) + between(middles, edges[1:]) - pieces)
            rough = errors > 1e-14 * abs(pieces).sum()
            if not rough.any() or len(edges) > _MOST_PANELS:
                break
            edges = np.unique(np.append(edges, middles[rough]))
        totals = np.append(0.0, np.cumsum(between(edges[:-1], edges[1:])))
        panel = np.searchsorted(edges, u, "right") - 1
        return totals[panel] - totals[np.searchsorted(edges, 0.0)] + np.nan_to_num(between(edges[panel], u))


class OnGrid(Nonlinearity):
    """At the points of one grid, where f is wanted so often that a kernel evaluates it."""

    def __init__(self, formula: Formula, parameters: Mapping[str, float], position: Any, grid: tuple[int, ...]) -> None:
        super().__init__(formula, parameters, position)
        self.grid, self._programs = grid, dict[int, Tables]()

    def program(self, order: int) -> Tables:
        if order not in self._programs:
            self._programs[order] = self._formula(order).program(self.values, self.grid)
        return self._programs[order]

    def _evaluate(self, u: Array, order: int) -> Array:
        return kernels.evaluate(self.program(order), u.ravel()).reshape(u.shape)

    def _integral(self, u: Array, points: Array, weights: Array) -> Array:
        return kernels.integral(self.program(0), u.ravel(), points, weights).reshape(u.shape)
