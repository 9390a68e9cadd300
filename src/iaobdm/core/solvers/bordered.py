"""A point of a curve H(z) = 0, which has n equations in n + 1 unknowns, as the root of a square system.

One more equation picks the point where the curve meets the plane through a guess z₀ with a normal t:

    H(z) = 0,   t·(z − z₀) = 0.

If t is near the curve's tangent, the Jacobian, which is H′ bordered by the row t, is regular even where the curve
turns back in its last coordinate. This is Keller's pseudo-arclength system ("Numerical solution of bifurcation and
nonlinear eigenvalue problems", 1977).
"""

from typing import Protocol

import numpy as np

from ..arrays import Array, norm
from .linear import Form
from .newton import Newton, System

_FROM_NEARBY = Newton(max_iterations=12)  # a start that needs more is not near the floor of a valley


class ImplicitCurve(Protocol):
    def residual(self, z: Array) -> Array:
        """H(z)."""

    def bordered_jacobian(self, z: Array, residual: Array, row: Array) -> Form:
        """H′(z) with one more row. `residual` is H(z), which a difference quotient can use."""


class OnPlane(System):
    """The square system. Newton's method asks for each Jacobian right after the residual at the same point."""

    def __init__(self, curve: ImplicitCurve, guess: Array, normal: Array, least_size: float = 0.0) -> None:
        self.curve, self.guess, self.normal, self.least_size = curve, guess, normal, least_size

    def residual(self, z: Array) -> Array:
        self._of_curve = self.curve.residual(z)
        return np.append(self._of_curve, self.normal @ (z - self.guess))

    def jacobian(self, z: Array) -> Form:
        return self.curve.bordered_jacobian(z, self._of_curve, self.normal)


class Forced:
    """The curve F(x) = σ·v in z = (x, σ): the equation under a force of any strength σ in a fixed direction v."""

    def __init__(self, system: System, direction: Array) -> None:
        self.system, self.direction = system, direction

    def residual(self, z: Array) -> Array:
        self._x = z[:-1]  # a system may keep its work for a Jacobian at the very same array
        return self.system.residual(self._x) - z[-1] * self.direction

    def bordered_jacobian(self, z: Array, residual: Array, row: Array) -> Form:
        jacobian = self.system.jacobian(self._x)
        assert isinstance(jacobian, Form)
        return jacobian.bordered(-self.direction, row)


def force_to_hold(system: System, start: Array, direction: Array) -> tuple[float, Array]:
    """The σ and the x with F(x) = σ·v and (x − start)·v = 0, where v is the unit vector in this direction.

    σ is the force that keeps x from moving along v, while it is free in every other way. As a function of the place
    along v, it is the reduced equation of Lyapunov and Schmidt.
    """
    v, guess = direction / norm(direction), np.append(start, 0.0)
    z = _FROM_NEARBY.solve(OnPlane(Forced(system, v), guess, np.append(v, 0.0), system.least_size), guess)
    return float(z[-1]), z[:-1]
