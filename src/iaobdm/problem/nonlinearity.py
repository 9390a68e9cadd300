"""f, its derivatives in u and its potential V, at fixed points of the plane."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Array
from .formula import COORDINATES, Formula, coordinates


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre points and weights on [0, 1]."""
    points = np.polynomial.legendre.leggauss(count)[0]
    previous, current = np.ones(count), points
    for k in range(2, count + 1):
        previous, current = current, ((2 * k - 1) * points * current - (k - 1) * previous) / k
    # NumPy's own weights lose digits near the ends at high orders, where a narrow spike sits.
    return (points + 1) / 2, (1 - points**2) / (count * (previous - points * current)) ** 2


class Nonlinearity:
    def __init__(self, formula: Formula, parameters: Mapping[str, float], position: Any) -> None:
        self.formula, self.parameters = formula, parameters
        self.depends_on_position = not formula.names.isdisjoint(COORDINATES)
        self.values = {**parameters, **(coordinates(position) if self.depends_on_position else {})}

    def at(self, position: Array) -> "Nonlinearity":
        return Nonlinearity(self.formula, self.parameters, position)

    def _evaluate(self, formula: Formula, u: Array) -> Array:
        result = formula.evaluate({**self.values, "u": u})
        return result if "u" in formula.names else result + np.zeros(u.shape)

    def __call__(self, u: Array) -> Array:
        return self._evaluate(self.formula, u)

    def derivative(self, u: Array, order: int = 1) -> Array:
        formula = self.formula
        for _ in range(order):
            formula = formula.derivative("u")
        if formula.degree < np.inf:
            return self._evaluate(formula, u)
        with np.errstate(all="ignore"):
            result = self._evaluate(formula, u)
            if np.isfinite(result).all():
                return result
            # The derivative of a form such as |u|^0.5·u reads 0·∞ at u = 0. Take its limit.
            return np.where(np.isfinite(result), result, self._evaluate(formula, u + 1e-30))

    def potential(self, u: Array) -> Array:
        """V = ∫₀ᵘ f by Gauss quadrature: exact for a polynomial, and otherwise doubled until it settles."""
        if self.formula.degree < 128:
            return self._integral(u, *gauss_rule(int(self.formula.degree) // 2 + 1))
        previous = None
        for count in (12, 20, 40, 80, 160):
            points, weights = gauss_rule(count)
            result = self._integral(u, points**2, 2 * points * weights)  # squaring smooths |u|^p at 0
            if previous is not None and abs(result - previous).max() <= 1e-10 * abs(result).max():
                break
            previous = result
        return result

    def _integral(self, u: Array, points: Array, weights: Array) -> Array:
        if u.size < 2000 and len(points) > 4:  # one call is faster, and small enough to stay in the cache
            return u * np.tensordot(weights, self(np.multiply.outer(points, u)), 1)
        return u * sum(weight * self(point * u) for point, weight in zip(points, weights, strict=True))
