"""Newton's method for F(x) = 0, with inexact linear solves.

Each iteration takes the step s with ‖F + F′·s‖ ≤ η·‖F‖. If the forcing term η shrinks like ‖F‖, the convergence stays
quadratic (Dembo, Eisenstat and Steihaug, "Inexact Newton methods", 1982).

The corrector of continuation and the reduced equation of a broken symmetry each hand it their own `System`. Algorithm 2
puts a trust region round the same step, and sliding.py splits it in two.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, Self

import numpy as np

from ...errors import SolveError
from ..arrays import TINY, Array, norm
from ..precision import RESIDUAL
from .linear import MAX_LINEAR_ITERATIONS, Form, Jacobian, Linear

_OF_THE_START = 1e-3  # the least size of u, relative to the start's. Otherwise no iteration could end at u = 0.
_OF_THE_TOLERANCE = 0.3  # the last linear solve aims this far below the tolerance, to leave room for F″
_LEAST_FORCING = 1e-6  # one more Newton step is cheaper than a more exact linear solve
_RUN_AWAY = 1e6  # an iterate this many times the size of the start will not come back
_SETTLING_ITERATIONS, _GROWTH_WHILE_SETTLING = 2, 10  # near a singular point, ‖F‖ may rise before it falls

Observer = Callable[[Array], None]  # is shown the iterate after each iteration


class Stalled(SolveError):
    """An iteration that reached no root, with the `iterate` at which it stopped and the relative `residual` there."""

    def __init__(self, iterate: Array, residual: float) -> None:
        super().__init__(iterate, residual)
        self.iterate, self.residual = iterate, residual

    def __str__(self) -> str:
        return (
            f"no solution was reached from this guess: the relative residual stopped at {self.residual:.1e}. "
            "There may be none nearby. Try another guess, or let discover() search"
        )


class System(ABC):
    """F(x) = 0, where x stands for a function u.

    Attributes
    ----------
    least_size
        The size of u when x is zero, as with boundary values or an origin that is not 0. Residuals are relative to this
        or to ‖x‖.
    """

    least_size = 0.0

    @abstractmethod
    def residual(self, x: Array, /) -> Array:
        """F(x)."""

    @abstractmethod
    def jacobian(self, x: Array, /) -> Jacobian:
        """F′(x)."""

    def second_order(self, x: Array, residual: Array, /) -> Linear:
        """Σ residualᵢ·∇²Fᵢ(x). Only the exact Hessian of Algorithm 2 asks for it."""
        raise NotImplementedError(f"{type(self).__name__} has no second derivative")


class Trial(NamedTuple):
    """Where a step s has led, with F there. `left` is ‖F + F′·s‖, which is what the linear solve has left of F."""

    x: Array
    residual: Array
    length: float
    left: float


class Truncating(System):
    """A system whose Newton's step can be cut short, by stopping GMRES."""

    @abstractmethod
    def step_within(
        self, longest: float, x: Array, residual: Array, forcing: float, max_iterations: int, fills: bool = False
    ) -> Trial:
        """The last iterate that is no longer than this. It leaves out the eigenvalues of F′ that are near zero.

        One that `fills` the length goes on towards the next iterate, as far as it may.
        """


class Method(Protocol):
    """Newton's method, or Algorithm 2."""

    def solve(self, system: System, start: Array, observe: Observer | None = None) -> Array:
        """A root, or a SolveError."""

    def to_residual(self, tolerance: float) -> Self:
        """The same method, stopping at this ‖F‖ relative to the size of u."""


def least_size_from(system: System, start: Array, residual: Array) -> float:
    """What residuals are measured against where ‖x‖ is smaller. A start at zero has only its residual to go by."""
    return max(_OF_THE_START * (norm(start) or norm(residual)), system.least_size, TINY)


def forcing_term(residual: float, tolerance: float, largest: float) -> float:
    """η for a relative residual: of its own size, but never smaller than it takes to reach the tolerance."""
    enough = _OF_THE_TOLERANCE * tolerance / max(residual, TINY)
    return min(largest, max(residual, enough, _LEAST_FORCING))


def newton_step(system: System, x: Array, residual: Array, forcing: float, max_linear_iterations: int) -> Array:
    """The s with ‖F + F′·s‖ ≤ forcing·‖F‖."""
    return system.jacobian(x).solve(-residual, forcing, max_linear_iterations).x


@dataclass(frozen=True)
class Newton:
    """Full steps, with no safeguard. They stride along a nearly flat valley, where a trust region creeps.

    Attributes
    ----------
    tolerance
        On ‖F‖ relative to the size of u.
    max_forcing
        η far from a root.
    must_contract
        Give up as soon as ‖F‖ stops falling. A corrector does, since a shorter step is cheaper than more iterations.
    """

    tolerance: float = RESIDUAL
    max_iterations: int = 40
    max_linear_iterations: int = MAX_LINEAR_ITERATIONS
    max_forcing: float = 1e-3
    must_contract: bool = False

    def to_residual(self, tolerance: float) -> Self:
        return replace(self, tolerance=tolerance)

    @np.errstate(all="ignore")
    def solve(self, system: System, start: Array, observe: Observer | None = None) -> Array:
        x, residual, previous = start, system.residual(start), math.inf
        least_size = least_size_from(system, start, residual)
        largest_size = _RUN_AWAY * max(norm(start) or norm(residual), least_size)
        for iteration in range(self.max_iterations + 1):
            relative = norm(residual) / max(norm(x), least_size)
            if relative <= self.tolerance:
                return x
            if iteration == self.max_iterations or not relative < self._allowed_after(previous, iteration):
                break
            forcing = forcing_term(relative, self.tolerance, self.max_forcing)
            x, previous = x + newton_step(system, x, residual, forcing, self.max_linear_iterations), relative
            if observe:
                observe(x)
            if not norm(x) < largest_size:
                break
            residual = system.residual(x)
        raise SolveError("Newton's method did not converge")

    def _allowed_after(self, previous: float, iteration: int) -> float:
        """The residual at which the iteration gives up, given the one before."""
        if not self.must_contract:
            return math.inf
        return _GROWTH_WHILE_SETTLING * previous if iteration <= _SETTLING_ITERATIONS else previous


# A point of a curve H(z) = 0, which has n equations in n + 1 unknowns, as the root of a square system.
#
# One more equation picks the point where the curve meets the plane through a guess z₀ with a normal t:
#
#     H(z) = 0,   t·(z − z₀) = 0.
#
# If t is near the curve's tangent, the Jacobian, which is H′ bordered by the row t, is regular even where the curve
# turns back in its last coordinate. This is Keller's pseudo-arclength system ("Numerical solution of bifurcation and
# nonlinear eigenvalue problems", 1977).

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
