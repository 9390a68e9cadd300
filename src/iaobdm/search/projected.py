"""The equation restricted to a few functions: a scalar ω(α) on a line, or a small dense system on a span."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, LinearMap
from ..discretisation.operator import Operator
from ..solvers.bisection import all_roots


class Projected:
    """The Galerkin system for the coefficients α of u = Σ αₖ·χₖ, where the χₖ are the rows of `basis`."""

    def __init__(self, operator: Operator, basis: Array) -> None:
        self.operator, self.basis = operator, basis
        values = operator.space.values(operator.space.table(basis))
        self.grid, self.values = values.shape[1:], values.reshape(len(basis), -1)
        self.tests = (values * operator.source_weights).reshape(len(basis), -1)
        self.stiffness = basis @ operator.schrodinger(0.0)(basis).T

    def _field(self, alpha: Array) -> Array:
        return (alpha @ self.values).reshape(alpha.shape[:-1] + self.grid) + self.operator.space.symmetry.offset

    def residual(self, alpha: Array) -> Array:
        # Evaluating f on the grid is about a quarter of a full application, which also has the transforms.
        self.operator.count(alpha.size / alpha.shape[-1] / 4)
        source = self.operator.f(self._field(alpha)).reshape((*alpha.shape[:-1], -1))
        return alpha @ self.stiffness - source @ self.tests.T

    def jacobian(self, alpha: Array) -> tuple[LinearMap, LinearMap]:
        matrix = self.stiffness - self._weighted_mass(self.operator.f.derivative(self._field(alpha)).ravel())
        return matrix.dot, matrix.dot

    def second_order(self, alpha: Array, residual: Array) -> LinearMap:
        weight = self.operator.f.derivative(self._field(alpha), 2).ravel() * (residual @ self.values)
        return self._weighted_mass(-weight).dot

    def _weighted_mass(self, weight: Array) -> Array:
        self.operator.count(1)
        return (self.tests * weight) @ self.values.T

    def omega(self, fixed: Array) -> Callable[[Array], Array]:
        """The last equation as a function of the last coefficient, with the others fixed."""

        def function(last: Array) -> Array:
            alpha = np.empty((len(last), len(self.basis)))
            alpha[:, :-1], alpha[:, -1] = fixed, last
            return self.residual(alpha)[:, -1]

        return function

    def grid_for_last(self, heights: Array) -> Array:
        """The coefficients, of both signs, at which the last function reaches these heights."""
        return np.concatenate([-heights[::-1], [0.0], heights]) / abs(self.values[-1]).max()

    def roots_for_last(self, fixed: Array, heights: Array, limit: int = 9) -> list[float]:
        return all_roots(self.omega(fixed), self.grid_for_last(heights), limit)

    def least_root_for_last(self, fixed: Array, heights: Array) -> list[float]:
        """The least positive root, if there is one. It needs no deflation, and so costs a fifth of them all."""
        return all_roots(self.omega(fixed), self.grid_for_last(heights)[len(heights) + 1 :], 1)
