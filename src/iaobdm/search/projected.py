"""The equation restricted to a few functions: a scalar ω(α) on a line, or a small dense system on a span."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .. import kernels
from ..arrays import Array
from ..discretisation.operator import Operator
from ..solvers.bisection import all_roots
from ..solvers.linear import Dense
from ..solvers.newton import System

HEIGHTS = np.geomspace(1e-6, 1e6, 73)  # the values of max|u| among which scalar searches look, if nothing is known


class Projected(System):
    """The Galerkin system for the coefficients α of u = Σ αₖ·χₖ, where the χₖ are the rows of `basis`.

    Its work is charged by the arithmetic that it takes, as a share of one application in the full space.
    """

    def __init__(self, operator: Operator, basis: Array) -> None:
        self.operator, self.basis = operator, basis
        self.values = np.array([operator.space.values(row).ravel() for row in basis])
        self.tests = self.values * operator.source_weights.ravel()
        self.stiffness = basis.dot(operator.laplacian(basis).T)
        self.constant = None if operator.lift.load is None else basis @ operator.lift.load
        self._product_cost = len(basis) / operator.costs.products_per_point  # of one product with `values` or `tests`
        self._last: tuple[Any, Any] = None, None
        operator.charge(len(basis) / 2)

    def nearest(self, u: Array) -> Array:
        """The coefficients of the nearest member of the span."""
        return self._dual.dot(u)

    @cached_property
    def _dual(self) -> Array:
        return np.linalg.solve(self.basis @ self.basis.T, self.basis)

    def _field(self, alpha: Array) -> Array:
        if self._last[0] is not alpha:
            self._last = alpha, self.operator.with_lift(alpha.dot(self.values))
        return self._last[1]

    def residual(self, alpha: Array) -> Array:
        self.operator.charge(
            2 * self._product_cost + self.operator.problem.formula.cost / self.operator.costs.products_per_point, 1 / 4
        )
        residual = alpha.dot(self.stiffness) - self.tests.dot(self.operator.f(self._field(alpha)))
        return residual if self.constant is None else residual + self.constant

    def jacobian(self, alpha: Array) -> Dense:
        matrix = self.stiffness - self._weighted_mass(self.operator.f.derivative(self._field(alpha)))
        return Dense(matrix)

    def second_order(self, alpha: Array, residual: Array) -> Dense:
        weight = self.operator.f.derivative(self._field(alpha), 2) * residual.dot(self.values)
        return Dense(-self._weighted_mass(weight))

    def _weighted_mass(self, weight: Array) -> Array:
        self.operator.charge(
            (len(self.basis) + 1) * self._product_cost
            + self.operator.problem.formula.cost / self.operator.costs.products_per_point
        )
        return (self.tests * weight).dot(self.values.T)

    def omega(self, fixed: Array) -> Callable[[Array], Array]:
        """The last equation as a function of the last coefficient, with the others fixed."""
        operator, shape, test, f = self.operator, self.values[-1], self.tests[-1], self.operator.f.program(0)
        rest = operator.with_lift(fixed.dot(self.values[:-1]))
        level = fixed.dot(self.stiffness[:-1, -1]) + (0.0 if self.constant is None else self.constant[-1])
        slope, cost = (
            self.stiffness[-1, -1],
            2 / operator.costs.products_per_point + operator.problem.formula.cost / operator.costs.products_per_point,
        )

        def function(last: Array) -> Array:
            operator.charge(len(last) * cost, len(last) / 4)
            return kernels.tested_on_line(f, level, slope, rest, shape, test, last)

        return function

    def grid_for_last(self, heights: Array) -> Array:
        """The coefficients, of both signs, at which the last function reaches these heights."""
        return np.concatenate([-heights[::-1], [0.0], heights]) / (abs(self.values[-1]).max() or 1.0)

    def roots_for_last(self, fixed: Array, heights: Array, limit: int = 9) -> list[float]:
        return all_roots(self.omega(fixed), self.grid_for_last(heights), limit)

    def least_root_for_last(self, fixed: Array, heights: Array) -> list[float]:
        """The least positive root, if there is one. It needs no deflation, and so costs a fifth of them all."""
        return all_roots(self.omega(fixed), self.grid_for_last(heights)[len(heights) + 1 :], 1)

    def rough_roots(self, fixed: Array, heights: Array) -> Array:
        """The sign changes other than at 0, nearest first, each by one secant. A start needs no more."""
        grid = self.grid_for_last(heights)
        omega = self.omega(fixed)(grid) / grid
        omega[len(heights)] = np.nan
        i = np.flatnonzero((omega[:-1] * omega[1:] < 0) & np.isfinite(omega[:-1] - omega[1:]))
        roots = grid[i] + (grid[i + 1] - grid[i]) * omega[i] / (omega[i] - omega[i + 1])
        return roots[np.argsort(abs(roots), kind="stable")]
