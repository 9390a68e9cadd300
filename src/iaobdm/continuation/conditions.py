"""The scalar conditions that single out an event on a curve of solutions.

| Condition        | Vanishes where                                                           |
|------------------|--------------------------------------------------------------------------|
| `ZeroEigenvalue` | J″ is singular on one block: at every fold, branch point and end         |
| `Crossing`       | the parameter exerts no force along the kernel, so that two curves cross |
| `EnergyLevel`    | J has a given value                                                      |

The first two come from bordered solves (Griewank and Reddien, 1984; Govaerts, "Numerical Methods for Bifurcations of
Dynamical Equilibria", chapter 4). Each is stationary in the vectors that those give. So it has twice their digits, and
its derivatives can be taken with the vectors held.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, Self

import numpy as np

from ..core.arrays import TINY, Array, norm
from ..core.discretisation.ladder import Ladder
from ..core.discretisation.preconditioner import background_decay
from ..core.discretisation.space import Space
from ..core.discretisation.spaces import make_eigenspace
from ..core.fields.cell import Resolution
from ..core.fields.field import Field, larger
from ..core.precision import ROUNDING, SOLVED
from ..core.solutions.constants import energy_of_origin
from ..core.solutions.hessian import Hessian
from ..core.solutions.solution import Solution
from ..core.solvers.linear import Form
from .curve import Curve, unit_vector
from .family import INCREMENT

BORDERED_RESIDUAL = ROUNDING ** (1 / 2)  # which leaves only rounding in a condition
# A central difference in τ is this many increments wide. Its own error and its rounding are then both below SOLVED.
_WIDE = 100


class Scalar(NamedTuple):
    """A condition at one point z of a curve.

    Attributes
    ----------
    beside
        Its value at a point nearby, to the first order.
    gradient
        Gives its derivative by each coordinate of u.
    noise
        A value below this counts as zero.
    """

    value: float
    beside: Callable[[Array], float]
    gradient: Callable[[], Array]
    noise: float = 0.0


class Condition(Protocol):
    def at(self, curve: Curve, z: Array) -> Scalar: ...

    def renewed(self, curve: Curve, z: Array) -> Self:
        """The same, made to suit this point."""

    def moved(self, solution: Solution, resolution: Resolution, rises: bool) -> Self:
        """The same, for when this solution moves to a new space with this resolution. Its own `rises`, or stays."""


def eigenspace_like(old: Space, resolution: Resolution, solution: Solution) -> Space:
    """The same block at another resolution, in coordinates that suit a solution."""
    problem = solution.problem
    return make_eigenspace(problem, resolution, old.isotropy, background_decay(problem, solution.field), old.harmonic)


def hessian_at(curve: Curve, z: Array, space: Space, free_turns: int) -> Hessian:
    return Hessian(curve.problem(z), curve.field(z), space, free_turns, curve.settings.counter)


@dataclass(frozen=True)
class ZeroEigenvalue:
    """The g with J″·w = g·v and v·w = 1, for a unit vector v that is near an eigenvector in the block's `space`.

    Where g is zero, w is in the kernel. Nearby, g is about the eigenvalue that belongs to v, whatever others there are.
    """

    space: Space
    border: Array
    free_turns: int

    @property
    def mode(self) -> Field:
        return self.space.to_field(self.border)

    def _vector(self, hessian: Hessian) -> Array:
        v, image = self.border, hessian.apply(self.border)
        defect = (v @ image) * v - image
        tolerance = BORDERED_RESIDUAL / (norm(defect) + TINY)
        return v + held_along(hessian.apply, v).solve(np.append(defect, 0.0), tolerance).x[:-1] if tolerance < 1 else v

    def at(self, curve: Curve, z: Array) -> Scalar:
        hessian = hessian_at(curve, z, self.space, self.free_turns)
        w = self._vector(hessian)

        def beside(near: Array) -> float:
            return float(w @ hessian_at(curve, near, self.space, self.free_turns).apply(w))

        def gradient() -> Array:
            """A change δu changes g by −∫f″(u)·w²·δu/diffusion. Where f″ is infinite it is left out."""
            operator, block = hessian.operator, hessian.operator.space
            density = -operator.source_weights * hessian.curvatures * block.values(w) ** 2
            load = np.where(np.isfinite(density), density, 0.0)
            return curve.scale * curve.operator(z).space.sums_against(load, block.s, block.t[:, 0])

        return Scalar(float(w @ hessian.apply(w)), beside, gradient)

    def renewed(self, curve: Curve, z: Array) -> "ZeroEigenvalue":
        hessian = hessian_at(curve, z, self.space, self.free_turns)
        w = self._vector(hessian)
        return replace(self, space=hessian.operator.space, border=w / norm(w))  # its knots have followed the data

    def moved(self, solution: Solution, resolution: Resolution, rises: bool) -> "ZeroEigenvalue":
        own = self.space.resolution
        if rises:
            own = Ladder(solution.problem, self.space.isotropy).finer(own)
        space = eigenspace_like(self.space, larger(own, resolution), solution)
        border = space.from_field(self.mode)
        return replace(self, space=space, border=border / norm(border))


def held_along(form: Form, v: Array) -> Form:
    """The matrix [A v; vᵀ 0]. It is regular if the kernel of A is at most a line, and near v."""
    return form.bordered(v, np.append(v, 0.0))


class Crossing(NamedTuple):
    """∂σ/∂τ, where σ is the force that holds u in place along the unit vector `force`.

    In a plane of parameters, τ is that with the number `across`. The locus must not run along it.
    """

    force: Array
    across: int

    @staticmethod
    def along(curve: Curve, mode: Field, across: int) -> "Crossing":
        force = curve.space.from_field(mode)
        return Crossing(force / norm(force), across)

    def at(self, curve: Curve, z: Array) -> Scalar:
        ahead, behind = (curve.stepped(z, self.across, way * _WIDE) for way in (1, -1))
        width = 2 * _WIDE * INCREMENT
        held = held_along(curve.jacobian(z), self.force)
        change = np.append(curve.residual(behind) - curve.residual(ahead), 0.0) / 2
        # u answers to the step in τ, as far as it is not held. The kernel of the transpose then measures the force.
        step = ahead - z
        step[: curve.space.size] = held.solve(change, BORDERED_RESIDUAL).x[:-1]
        left = held.transposed.solve(unit_vector(len(change)), BORDERED_RESIDUAL).x[:-1]

        def beside(near: Array) -> float:
            return float(left @ (curve.residual(near + step) - curve.residual(near - step))) / width

        def gradient() -> Array:
            return (curve.jacobian(z + step).transposed(left) - curve.jacobian(z - step).transposed(left)) / width

        return Scalar(beside(z), beside, gradient, SOLVED)


@dataclass(frozen=True)
class EnergyLevel:
    """J less a `level`, over the `size` of the terms in J."""

    level: float
    size: float = 1.0

    def at(self, curve: Curve, z: Array) -> Scalar:
        def beside(near: Array) -> float:
            operator = curve.operator(near)
            energy = operator.energy(curve.x(near)) + energy_of_origin(operator.problem, curve.space.resolution)
            return (energy - self.level) / self.size

        def gradient() -> Array:
            operator = curve.operator(z).galerkin
            return curve.scale * operator.problem.typical_diffusion * operator.residual(curve.x(z)) / self.size

        return Scalar(beside(z), beside, gradient, 10 * ROUNDING * abs(self.level) / self.size)

    def renewed(self, curve: Curve, z: Array) -> "EnergyLevel":
        return replace(self, size=curve.problem(z).typical_diffusion * curve.scale**2)

    def moved(self, solution: Solution, resolution: Resolution, rises: bool) -> "EnergyLevel":
        return self
