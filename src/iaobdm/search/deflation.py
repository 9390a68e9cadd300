"""Deflated systems m(x)·F(x) = 0. The factor m blows up at whatever is known, so an iteration cannot end there.

See Farrell, Birkisson and Funke, "Deflation techniques for finding distinct solutions of nonlinear partial differential
equations" (2015). With g = ∇log m, the Jacobian is m·(F′ + F·gᵀ), which differs from F′ by a term of rank one.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.operator import Operator
from ..core.solvers.linear import Form
from ..core.solvers.newton import System

_NEVER_ZERO = 1e-100  # added to a squared distance. Its reciprocal can still be squared without overflow.


class LowRankHessian(NamedTuple):
    """shift·I + Σₖ weights[k]·rows[k]ᵀ·rows[k]."""

    shift: float
    weights: Array
    rows: Array


class FactorAt(NamedTuple):
    """m at one point, with the gradient and the Hessian of log m. The Hessian is seldom wanted."""

    value: float
    gradient: Array
    hessian: Callable[[], LowRankHessian]


Factor = Callable[[Array], FactorAt]


class Deflated(System):
    """The system m·F, for the discrete equation F and a factor m."""

    def __init__(self, operator: Operator, factor: Factor) -> None:
        self.operator, self.factor, self.least_size = operator, factor, operator.least_size
        self._last: tuple[Array, FactorAt, Array] | None = None

    def _at(self, x: Array) -> tuple[FactorAt, Array]:
        """m and F."""
        if self._last is None or self._last[0] is not x:
            self._last = x, self.factor(x), self.operator.residual(x)
        return self._last[1:]

    def residual(self, x: Array) -> Array:
        m, plain = self._at(x)
        return m.value * plain

    def jacobian(self, x: Array) -> Form:
        m, plain = self._at(x)
        return self.operator.jacobian(x).modified(plain[None], m.gradient[None], m.value)

    def second_order(self, x: Array, residual: Array) -> Form:
        """With r for the residual, this is m·(Σ rᵢ·∇²Fᵢ + g·(F′r)ᵀ + (F′r)·gᵀ + (r·F)·(g·gᵀ + ∇²log m))."""
        (m, g, hessian), plain = self._at(x)
        shift, weights, rows = hessian()
        overlap, image = float(residual.dot(plain)), self.operator.jacobian(x)(residual)
        columns = np.vstack([g, image + overlap * g, overlap * weights[:, None] * rows])
        return self.operator.second_order(x, residual).modified(
            columns, np.vstack([image, g, rows]), m, overlap * shift
        )


def off_span(basis: Array, scale: float) -> Factor:
    """m = scale/α, where α is the length of the part of x that is orthogonal to the rows of an orthonormal basis."""

    def factor(x: Array) -> FactorAt:
        rest = x - basis.dot(x).dot(basis)
        square = float(rest.dot(rest)) + _NEVER_ZERO

        def hessian() -> LowRankHessian:
            weights = np.append(np.ones(len(basis)), 2 / square) / square
            return LowRankHessian(-1 / square, weights, np.vstack([basis, rest]))

        return FactorAt(scale / square ** (1 / 2), rest / -square, hessian)

    return factor


def off_points(points: Callable[[Array], Sequence[Array] | Array], scale: float) -> Factor:
    """m = Π (scale²/‖x − p‖² + 1), over the points p that are given for x."""

    def factor(x: Array) -> FactorAt:
        offsets = x - np.asarray(points(x)).reshape(-1, len(x))
        squares = np.einsum("kn,kn->k", offsets, offsets)
        near, far = 1 / (squares + _NEVER_ZERO), 1 / (squares + scale * scale)  # each term of m is near/far
        slopes = -2 * scale * scale * near * far

        def hessian() -> LowRankHessian:
            return LowRankHessian(float(slopes.sum()), -2 * slopes * (near + far), offsets)

        return FactorAt(float((near / far).prod()), slopes.dot(offsets), hessian)

    return factor
