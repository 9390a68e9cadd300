"""The equation projected on the span of a few functions χₖ: a small dense system, or a scalar function ω.

For u = Σ αₖ·χₖ the projected system is F(u)·χₖ = 0 for each k. With all coefficients but the last fixed, its last
equation is the paper's ω(α), whose roots Algorithm 1 finds.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..core import kernels
from ..core.arrays import Array
from ..core.discretisation.operator import Operator
from ..core.solvers.bisection import all_roots
from ..core.solvers.linear import Dense
from ..core.solvers.newton import System

HEIGHTS = np.geomspace(1e-6, 1e6, 73)  # in units of u: those among which ω is searched, while no solution is known
_MOST_ROOTS = 9  # of one ω: zero and four pairs. For a periodic f there may be no end to them.
_CALL_OF_OMEGA = 3  # the time of Algorithm 1 between two calls, in the units of the budget
_CALL_OF_F = 1 / 4  # what an evaluation of f costs here, with no transforms round it, beside one in the full space


class Projected(System):
    """The unknowns are the αₖ, and the χₖ are the rows of `basis`.

    Its work is charged by its arithmetic, as a fraction of one application in the full space.
    """

    def __init__(self, operator: Operator, basis: Array) -> None:
        operator = operator.galerkin
        self.operator, self.basis = operator, basis
        self.values = np.array([operator.space.values(row).ravel() for row in basis])  # of each χₖ on the grid
        self.tests = self.values * operator.source_weights.ravel()
        self.stiffness = basis.dot(operator.laplacian(basis).T)
        self.load = np.zeros(len(basis)) if operator.lift.load is None else basis @ operator.lift.load
        self._last_u: tuple[Array, Array] | None = None  # α and u
        operator.charge(len(basis) / 2)  # one transform of each

    def _cost(self, products: int) -> float:
        """That of evaluating f and of so many multiplications for each point of the grid, in applications."""
        return (products + self.operator.problem.formula.cost) / self.operator.costs.products_per_point

    def nearest(self, x: Array) -> Array:
        """The coefficients of the member of the span that is nearest to a member of the full space."""
        return self._dual_basis.dot(x)

    @cached_property
    def _dual_basis(self) -> Array:
        return np.linalg.solve(self.basis @ self.basis.T, self.basis)

    # The system

    def _u(self, alpha: Array) -> Array:
        if self._last_u is None or self._last_u[0] is not alpha:
            self._last_u = alpha, self.operator.with_lift(alpha.dot(self.values))
        return self._last_u[1]

    def residual(self, alpha: Array) -> Array:
        self.operator.charge(self._cost(2 * len(alpha)), _CALL_OF_F)
        return alpha.dot(self.stiffness) - self.tests.dot(self.operator.f(self._u(alpha))) + self.load

    def jacobian(self, alpha: Array) -> Dense:
        return Dense(self.stiffness - self._weighted_mass(self.operator.f.derivative(self._u(alpha))))

    def second_order(self, alpha: Array, residual: Array) -> Dense:
        return Dense(-self._weighted_mass(self.operator.f.derivative(self._u(alpha), 2) * residual.dot(self.values)))

    def _weighted_mass(self, weight: Array) -> Array:
        self.operator.charge(self._cost((len(self.basis) + 1) * len(self.basis)))
        return (self.tests * weight).dot(self.values.T)

    # The last equation

    def omega(self, fixed: Array) -> Callable[[Array], Array]:
        """ω, as a function that takes an array of values of the last coefficient."""
        operator, cost = self.operator, self._cost(2)
        f, last, test = operator.f.program(0), self.values[-1], self.tests[-1]
        others = operator.with_lift(fixed.dot(self.values[:-1]))
        level, slope = fixed.dot(self.stiffness[:-1, -1]) + self.load[-1], self.stiffness[-1, -1]

        def omega(alphas: Array) -> Array:
            operator.charge(len(alphas) * cost, len(alphas) * _CALL_OF_F)
            operator.counter.work += _CALL_OF_OMEGA
            return kernels.tested_on_line(f, level, slope, others, last, test, alphas)

        return omega

    def _at_heights(self, heights: Array) -> Array:
        """The coefficients at which the last function has these heights."""
        return heights / (abs(self.values[-1]).max() or 1.0)

    def _of_both_signs(self, heights: Array) -> Array:
        """Those, their negatives and zero, in increasing order."""
        return self._at_heights(np.concatenate([-heights[::-1], [0.0], heights]))

    def roots(self, fixed: Array, heights: Array) -> list[float]:
        """Those of ω, of both signs, by Algorithm 1."""
        grid = self._of_both_signs(heights)
        return all_roots(self.omega(fixed), grid, _MOST_ROOTS, self.operator.problem.units.times(1.0))

    def least_positive_root(self, fixed: Array, heights: Array) -> list[float]:
        """That one, if there is one. It needs no deflation, and so costs a fifth of them all."""
        return all_roots(self.omega(fixed), self._at_heights(heights), 1)

    def rough_roots(self, fixed: Array, heights: Array) -> Array:
        """The changes of sign other than at 0, from the smallest up, each by one secant. A start needs no more."""
        grid = self._of_both_signs(heights)
        values = self.omega(fixed)(grid) / grid
        values[len(heights)] = np.nan
        i = np.flatnonzero((values[:-1] * values[1:] < 0) & np.isfinite(values[:-1] - values[1:]))
        roots = grid[i] + (grid[i + 1] - grid[i]) * values[i] / (values[i] - values[i + 1])
        return roots[np.argsort(abs(roots), kind="stable")]
