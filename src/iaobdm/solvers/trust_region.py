"""The paper's Algorithm 2: a dogleg trust region that drives Q = ‖F‖²/2 to zero."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ..arrays import Array, LinearMap, norm
from ..errors import SolveError
from .linear import Composed, gmres

_WILD = 1e60  # no solution lies this far out, and powers of such a number would overflow


class System(Protocol):
    """A system F(x) = 0. The exact model also asks for `second_order(x, F)`, the map Σ Fᵢ·∇²Fᵢ.

    A system may name a `floor`: the size of the part of u that x leaves out.
    """

    def residual(self, x: Array, /) -> Array: ...

    def jacobian(self, x: Array, /) -> tuple[LinearMap, LinearMap]:
        """F′ and its transpose."""


class Method(Protocol):
    def solve(self, system: System, start: Array) -> Array:
        """A root, or a SolveError."""


class GaussNewton:
    """The quadratic model of Q with G = F′ᵀF′. It is never indefinite, and its minimiser is Newton's step for F."""

    def __init__(self, system: Any, x: Array, residual: Array, forcing: float, inner_limit: int) -> None:
        self.system, self.x, self.residual, self.forcing, self.inner_limit = system, x, residual, forcing, inner_limit
        self.apply, self.transpose = system.jacobian(x)

    @cached_property
    def gradient(self) -> Array:
        return self.transpose(self.residual)

    @cached_property
    def gradient_curvature(self) -> float:
        return self.curvature(self.gradient)

    def curvature(self, step: Array) -> float:
        image = self.apply(step)
        return float(image.dot(image))

    def predicted_reduction(self, step: Array) -> float:
        return -float(self.gradient.dot(step)) - self.curvature(step) / 2

    @cached_property
    def newton(self) -> tuple[Array, float]:
        """The model's stationary point, and the reduction that it predicts."""
        step, left = gmres(self.apply, -self.residual, self.forcing, self.inner_limit)
        return step, (float(self.residual.dot(self.residual)) - left * left) / 2


class ExactHessian(GaussNewton):
    """The paper's model, G = F′ᵀF′ + Σ Fᵢ·∇²Fᵢ, which can be indefinite far from a root."""

    @cached_property
    def hessian(self) -> LinearMap:
        return Composed(self.apply, self.transpose, self.system.second_order(self.x, self.residual))

    def curvature(self, step: Array) -> float:
        return float(step @ self.hessian(step))

    @cached_property
    def newton(self) -> tuple[Array, float]:
        step, _ = gmres(self.hessian, -self.gradient, self.forcing / 10, self.inner_limit)
        return step, self.predicted_reduction(step)


MODELS = {"gauss_newton": GaussNewton, "exact": ExactHessian}


def dogleg(model: GaussNewton, radius: float) -> tuple[Array, float, bool]:
    """The step, its predicted reduction, and whether it hits the boundary."""
    newton, reduction = model.newton
    if reduction > 0 and norm(newton) <= radius:
        return newton, reduction, False
    slope, curvature = norm(model.gradient), model.gradient_curvature
    if not (0 < slope < _WILD and abs(curvature) < math.inf and radius < _WILD):
        return model.gradient, 0.0, False
    hits_boundary = slope**3 >= radius * curvature
    length = radius / slope if hits_boundary else slope**2 / curvature
    cauchy, cauchy_reduction = -length * model.gradient, length * (slope**2 - length * curvature / 2)
    if hits_boundary or reduction <= cauchy_reduction:  # an indefinite model's stationary point is no minimiser
        return cauchy, cauchy_reduction, hits_boundary
    leg = newton - cauchy
    along, squared = float(cauchy.dot(leg)), float(leg.dot(leg)) or 1e-300
    room = max(radius * radius - (length * slope) ** 2, 0.0)
    step = cauchy + (math.sqrt(along * along + squared * room) - along) / squared * leg
    return step, model.predicted_reduction(step), True


@dataclass(frozen=True)
class TrustRegion:
    """The first six defaults are the paper's. Its two tolerances apply to F and x divided by the size of x."""

    gradient_tolerance: float = 1e-13  # ε_g
    value_tolerance: float = 1e-13  # ε_v
    accept_above: float = 0.25  # δ₁
    expand_above: float = 0.75  # δ₂
    shrink: float = 0.5  # τ₁
    expand: float = 2.0  # τ₂
    model: str = "gauss_newton"
    max_iterations: int = 200
    patience: int = 25  # give up when this many iterations lower ‖F‖ by less than a tenth
    inner_limit: int = 250
    # The printed radius rule has h₀ = ‖g₀‖, which throttles a start that is nearly right, and halves h even while the
    # rejected step would not change. By default h₀ is at least a tenth of ‖x‖, and h shrinks from the step's length.
    printed_radius: bool = False
    first_radius: float = 0.1
    forcing: float = 0.05  # the share of F that a linear solve may leave, far from a root

    def to_residual(self, tolerance: float) -> "TrustRegion":
        """The same method, stopping on ‖F‖ ≤ tolerance·‖x‖ alone."""
        return replace(self, gradient_tolerance=math.inf, value_tolerance=tolerance**2 / 2)

    @np.errstate(all="ignore")
    def solve(self, system: System, start: Array, observe: Callable[[Array], None] | None = None) -> Array:
        """A root of F, or a SolveError. `observe` sees the iterate after each iteration."""
        x, residual = start, system.residual(start)
        sizes = [norm(residual)]
        if not math.isfinite(sizes[0]):
            raise SolveError("f is not finite at the guess. Try a smaller guess, or one inside the domain of f")
        least_scale = max(1e-3 * norm(start), getattr(system, "floor", 0.0))
        model, radius = None, None
        for iteration in range(self.max_iterations + 1):
            size, scale = sizes[-1], max(norm(x), least_scale) or 1.0
            target = math.sqrt(2 * self.value_tolerance) * scale
            if size <= target and self.gradient_tolerance == math.inf:
                return x
            if model is None:
                # Inexact inner solves keep quadratic convergence, and never aim below what is asked for.
                goal = min(target, self.gradient_tolerance * scale)
                forcing = min(self.forcing, max(size / scale, 0.3 * goal / max(size, 1e-300), 1e-6))
                model = MODELS[self.model](system, x, residual, forcing, self.inner_limit)
            if size <= target and norm(model.gradient) <= self.gradient_tolerance * scale:
                return x
            if iteration >= self.patience and size > 0.9 * sizes[-1 - self.patience]:
                break
            if radius is None:
                radius = max(norm(model.gradient), 0.0 if self.printed_radius else self.first_radius * scale)
            step, predicted_reduction, hits_boundary = dogleg(model, radius)
            if not predicted_reduction > 0:
                break
            trial_size = norm(trial := system.residual(ahead := x + step))
            ratio = (size - trial_size) * (size + trial_size) / 2 / predicted_reduction
            if ratio >= self.accept_above:
                x, residual, size, model = ahead, trial, trial_size, None
                radius *= self.expand if ratio > self.expand_above and hits_boundary else 1
            else:
                radius = self.shrink * (radius if self.printed_radius else min(radius, norm(step)))
            sizes.append(size)
            if observe:
                observe(x)
        raise SolveError(
            f"no solution was reached from this guess: the relative residual stopped at {sizes[-1] / scale:.1e} after "
            f"{len(sizes) - 1} iterations. There may be none nearby. Try another guess, or let discover() search"
        )
