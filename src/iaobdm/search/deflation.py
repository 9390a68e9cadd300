"""Deflated systems m(x)·F(x) = 0, whose factor m blows up at whatever is known already."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array, LinearMap, norm
from ..discretisation.field import Field
from ..discretisation.operator import Operator
from ..discretisation.orbits import nearest_image

Factor = Callable[[Array], tuple[float, Array]]  # m(x) and the gradient of log m


class Deflated:
    def __init__(self, operator: Operator, factor: Factor) -> None:
        self.operator, self.factor, self.floor = operator, factor, operator.floor
        self._last: tuple[Array, tuple[float, Array], Array] | None = None  # a point, with m and F there

    def residual(self, x: Array) -> Array:
        self._last = x, self.factor(x), self.operator.residual(x)
        return self._last[1][0] * self._last[2]

    def jacobian(self, x: Array) -> tuple[LinearMap, LinearMap]:
        if self._last is None or self._last[0] is not x:
            self.residual(x)
        assert self._last
        _, (factor, gradient), residual = self._last
        apply, _ = self.operator.jacobian(x)
        return apply.plus([residual], [gradient], factor), apply.plus([gradient], [residual], factor)

    def second_order(self, x: Array, residual: Array) -> LinearMap:
        """By a difference quotient, as the paper suggests where Q is complicated."""
        here, increment = self.jacobian(x)[1](residual), 1e-7 * norm(x)
        return lambda v: (self.jacobian(x + increment / norm(v) * v)[1](residual) - here) * (norm(v) / increment)


def off_span(basis: Array, scale: float) -> Factor:
    """scale/α, where α is the length of the part of x that is orthogonal to the rows of an orthonormal basis."""

    def factor(x: Array) -> tuple[float, Array]:
        rest = x - (basis @ x) @ basis
        length = norm(rest) + 1e-100
        return scale / length, -rest / (length * length)

    return factor


def off_points(points: Callable[[Array], Sequence[Array] | Array], scale: float) -> Factor:
    """The product of scale²/‖x − p‖² + 1 over the points p."""

    def factor(x: Array) -> tuple[float, Array]:
        gaps = x - np.asarray(points(x)).reshape(-1, len(x))
        squares = np.einsum("kn,kn->k", gaps, gaps) + 1e-100
        return float(np.prod(scale**2 / squares + 1)), (-2 * scale**2 / (squares * (scale**2 + squares))) @ gaps

    return factor


def off_orbits(operator: Operator, orbits: Sequence[Field], scale: float) -> Factor:
    """Deflate whole orbits: each repels from its member that is nearest to x."""
    group = operator.problem.group

    def nearest(x: Array) -> list[Array]:
        here = operator.field(x)
        return [operator.coordinates(nearest_image(group, field, here)) for field in orbits]

    return off_points(nearest, scale)
