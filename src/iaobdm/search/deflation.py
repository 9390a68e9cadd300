"""Deflated systems m(x)·F(x) = 0, whose factor m blows up at whatever is known already."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array, LinearMap, norm
from ..discretisation.operator import Operator
from ..discretisation.orbits import nearest_image

Factor = Callable[[Array], tuple[float, Array]]  # m(x) and the gradient of log m


class Deflated:
    def __init__(self, operator: Operator, factor: Factor) -> None:
        self.operator, self.factor = operator, factor

    def residual(self, x: Array) -> Array:
        return self.factor(x)[0] * self.operator.residual(x)

    def jacobian(self, x: Array) -> tuple[LinearMap, LinearMap]:
        (factor, gradient), residual = self.factor(x), self.operator.residual(x)
        apply, _ = self.operator.jacobian(x)
        return (
            lambda v: factor * (apply(v) + residual * gradient.dot(v)),
            lambda v: factor * (apply(v) + gradient * residual.dot(v)),
        )

    def second_order(self, x: Array, residual: Array) -> LinearMap:
        """By a difference quotient, as the paper suggests where Q is complicated."""
        here, increment = self.jacobian(x)[1](residual), 1e-7 * norm(x)
        return lambda v: (self.jacobian(x + increment / norm(v) * v)[1](residual) - here) * (norm(v) / increment)


def off_span(basis: Array, scale: float) -> Factor:
    """scale/α, where α is the length of the part of x that is orthogonal to the rows of an orthonormal basis."""

    def factor(x: Array) -> tuple[float, Array]:
        rest = x - (basis @ x) @ basis
        length = norm(rest) + 1e-100
        return scale / length, -rest / length**2

    return factor


def off_points(points: Callable[[Array], Sequence[Array]], scale: float) -> Factor:
    """The product of scale²/‖x − p‖² + 1 over the points p."""

    def factor(x: Array) -> tuple[float, Array]:
        gaps = x - np.array(points(x)).reshape(-1, len(x))
        squares = np.einsum("kn,kn->k", gaps, gaps) + 1e-100
        return float(np.prod(scale**2 / squares + 1)), (-2 * scale**2 / (squares * (scale**2 + squares))) @ gaps

    return factor


def off_orbits(operator: Operator, orbits: Sequence[Array], scale: float) -> Factor:
    """Deflate whole orbits, given as series: each repels from its member that is nearest to x."""
    space, group = operator.space, operator.problem.group

    def nearest(x: Array) -> list[Array]:
        here = space.to_series(x)
        return [space.from_series(nearest_image(group, series, here)) for series in orbits]

    return off_points(nearest, scale)
