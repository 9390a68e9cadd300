"""Deflated systems m(x)·F(x) = 0, whose factor m blows up at whatever is known already."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..discretisation.operator import Operator
from ..fields.field import Field
from ..solvers.linear import Form
from ..solvers.newton import System


class Local(NamedTuple):
    """A factor at one point."""

    value: float
    gradient: Array  # of log m
    hessian: Callable[[], tuple[float, Array, Array]]  # of log m, as shift·I + Σ weights[k]·rows[k]ᵀ·rows[k]


Factor = Callable[[Array], Local]


class Deflated(System):
    def __init__(self, operator: Operator, factor: Factor) -> None:
        self.operator, self.factor, self.least_size = operator, factor, operator.least_size
        self._last: tuple[Array, Local, Array] | None = None  # a point, with m and F there

    def _at(self, x: Array) -> tuple[Local, Array]:
        if self._last is None or self._last[0] is not x:
            self._last = x, self.factor(x), self.operator.residual(x)
        return self._last[1:]

    def residual(self, x: Array) -> Array:
        factor, plain = self._at(x)
        return factor.value * plain

    def jacobian(self, x: Array) -> Form:
        (value, gradient, _), plain = self._at(x)
        apply, column, row = self.operator.jacobian(x), plain[None], gradient[None]
        return apply.modified(column, row, value)

    def second_order(self, x: Array, residual: Array) -> Form:
        """The product rule gives the operator's own term, a multiple of the identity, and a few terms of rank one."""
        (value, gradient, hessian), plain = self._at(x)
        shift, weights, rows = hessian()
        overlap, image = float(residual.dot(plain)), self.operator.jacobian(x)(residual)
        columns = np.vstack([gradient, image + overlap * gradient, overlap * weights[:, None] * rows])
        own = self.operator.second_order(x, residual)
        return own.modified(columns, np.vstack([image, gradient, rows]), value, overlap * shift)


def off_span(basis: Array, scale: float) -> Factor:
    """scale/α, where α is the length of the part of x that is orthogonal to the rows of an orthonormal basis."""

    def factor(x: Array) -> Local:
        rest = x - basis.dot(x).dot(basis)
        square = float(rest.dot(rest)) + 1e-200

        def hessian() -> tuple[float, Array, Array]:
            return -1 / square, np.append(np.ones(len(basis)), 2 / square) / square, np.vstack([basis, rest])

        return Local(scale / square**0.5, rest / -square, hessian)

    return factor


def off_points(points: Callable[[Array], Sequence[Array] | Array], scale: float) -> Factor:
    """The product of scale²/‖x − p‖² + 1 over the points p."""

    def factor(x: Array) -> Local:
        known = np.asarray(points(x)).reshape(-1, len(x))
        offsets = x - known
        squares = np.einsum("kn,kn->k", offsets, offsets)
        near, far = 1 / (squares + 1e-100), 1 / (squares + scale * scale)
        slopes = -2 * scale * scale * near * far
        return Local(
            float((near / far).prod()),
            slopes.dot(offsets),
            lambda: (float(slopes.sum()), -2 * slopes * (near + far), offsets),
        )

    return factor


def off_orbits(operator: Operator, orbits: Sequence[Field], scale: float) -> Factor:
    """Deflate whole orbits: each repels from its member that is nearest to x."""
    group = operator.problem.group

    def nearest(x: Array) -> list[Array]:
        here = operator.field(x)
        return [operator.coordinates(group.nearest_image(field, here)) for field in orbits]

    return off_points(nearest, scale)
