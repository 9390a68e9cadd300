"""The paper's Algorithm 2: a dogleg trust region that drives Q(x) = ‖F(x)‖²/2 to zero.

At x, with g = F′ᵀ·F and a matrix G, Q is modelled by q(s) = Q + g·s + s·G·s/2 within the radius h. One iteration is,
with the line numbers of the paper:

2.  Compute g and G.
3.  Stop if ‖g‖ ≤ ε_g and Q ≤ ε_v.
4.  Take the dogleg step s for q.
5.  Let r = (Q(x) − Q(x + s))/(q(0) − q(s)). If r ≥ δ₁, move to x + s.
6.  If r < δ₁, multiply h by τ₁.
7.  If r > δ₂ and ‖s‖ = h, multiply h by τ₂.

This differs from the printed text in five ways:

- The printed cases of the dogleg overlap, and its λ is garbled. This is the standard one, from Nocedal and Wright,
  "Numerical Optimization", section 4.1, with the Cauchy step where G is indefinite.
- G = F′ᵀ·F′ by default, which finds more solutions for the same work. `ExactHessian` is the paper's G.
- ε_g and ε_v apply to F and x divided by the size of u.
- The paper's h₀ = ‖g₀‖ throttles a start that is nearly right, and its line 6 halves h even while the rejected step
  would not change. By default h₀ is at least a tenth of the size of u, and h shrinks from the length of that step.
- The iteration gives up when it stalls, as it does at a minimum of Q that is no root.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...errors import SolveError
from ..arrays import TINY, Array, norm
from .linear import MAX_LINEAR_ITERATIONS, Linear
from .newton import Observer, Stalled, System, forcing_term, least_size_from

_WILD = 1e60  # no solution lies this far out, and the dogleg's third powers of a larger number would overflow
_STALLED = 0.9  # ‖F‖ must fall to this fraction within `stall_iterations`
_SHARPER_FOR_G = 10  # G has the square of the condition number of F′, so its systems are solved more exactly


class Step(NamedTuple):
    s: Array
    predicted_reduction: float  # q(0) − q(s)
    hits_boundary: bool = False  # ‖s‖ = h


class GaussNewton:
    """The model with G = F′ᵀ·F′. It is never indefinite, and its minimiser is Newton's step for F.

    Each quantity is computed when it is first asked for. Most iterations need only Newton's step.
    """

    def __init__(self, system: System, x: Array, residual: Array, forcing: float, max_linear_iterations: int) -> None:
        self.system, self.x, self.residual = system, x, residual
        self.forcing, self.max_linear_iterations = forcing, max_linear_iterations
        self.jacobian = system.jacobian(x)

    @cached_property
    def gradient(self) -> Array:
        """g."""
        return self.jacobian.transposed(self.residual)

    def curvature(self, s: Array) -> float:
        """s·G·s."""
        image = self.jacobian(s)
        return float(image.dot(image))

    @cached_property
    def curvature_along_gradient(self) -> float:
        return self.curvature(self.gradient)

    def predicted_reduction(self, s: Array) -> float:
        return -float(self.gradient.dot(s)) - self.curvature(s) / 2

    @cached_property
    def stationary_point(self) -> Step:
        """The paper's p̂ = −G⁻¹·g. Here q(s) = ‖F + F′·s‖²/2, so the linear solve gives the reduction too."""
        s, left = self.jacobian.solve(-self.residual, self.forcing, self.max_linear_iterations)
        return Step(s, (float(self.residual.dot(self.residual)) - left * left) / 2)


class ExactHessian(GaussNewton):
    """The paper's model, with G = F′ᵀ·F′ + Σ Fᵢ·∇²Fᵢ, which can be indefinite far from a root."""

    @cached_property
    def hessian(self) -> Linear:
        return self.jacobian.squared_plus(self.system.second_order(self.x, self.residual))

    def curvature(self, s: Array) -> float:
        return float(s @ self.hessian(s))

    @cached_property
    def stationary_point(self) -> Step:
        s = self.hessian.solve(-self.gradient, self.forcing / _SHARPER_FOR_G, self.max_linear_iterations).x
        return Step(s, self.predicted_reduction(s))


MODELS = {"gauss_newton": GaussNewton, "exact": ExactHessian}


def dogleg(model: GaussNewton, radius: float) -> Step:
    """Line 4: the lowest point of q within the radius, on the path from 0 by way of the Cauchy point p̃ to p̂."""
    newton = model.stationary_point
    if newton.predicted_reduction > 0 and norm(newton.s) <= radius:
        return newton

    slope, curvature = norm(model.gradient), model.curvature_along_gradient
    if not (0 < slope < _WILD and abs(curvature) < math.inf and radius < _WILD):
        return Step(model.gradient, 0.0)
    # p̃ = −t·g minimises q along the gradient at t = ‖g‖²/(g·G·g), unless the boundary comes first.
    hits_boundary = slope**3 >= radius * curvature
    t = radius / slope if hits_boundary else slope**2 / curvature
    cauchy = Step(-t * model.gradient, t * (slope**2 - t * curvature / 2), hits_boundary)
    if hits_boundary or newton.predicted_reduction <= cauchy.predicted_reduction:  # then G is indefinite
        return cauchy

    # λ is the positive root of ‖p̃ + λ·(p̂ − p̃)‖² = h², which is a·λ² + 2b·λ − c = 0.
    leg = newton.s - cauchy.s
    a, b = float(leg.dot(leg)) or TINY, float(cauchy.s.dot(leg))
    c = max(radius * radius - (t * slope) ** 2, 0.0)
    s = cauchy.s + (math.sqrt(b * b + a * c) - b) / a * leg
    return Step(s, model.predicted_reduction(s), hits_boundary=True)


@dataclass(frozen=True)
class TrustRegion:
    """The settings of Algorithm 2. The first six defaults are the paper's.

    Attributes
    ----------
    printed_radius
        Whether h starts and shrinks exactly as the paper prints it.
    first_radius
        Otherwise, the least h₀ relative to the size of u.
    max_forcing
        The fraction of F that a linear solve may leave, far from a root.
    creeps_below
        Below this relative residual, it gives up as soon as an iteration fails to halve ‖F‖. Sliding is then quicker.
    """

    gradient_tolerance: float = 1e-13  # ε_g
    value_tolerance: float = 1e-13  # ε_v
    accept_above: float = 0.25  # δ₁
    expand_above: float = 0.75  # δ₂
    shrink: float = 0.5  # τ₁
    expand: float = 2.0  # τ₂
    model: type[GaussNewton] = GaussNewton
    printed_radius: bool = False
    first_radius: float = 0.1
    max_iterations: int = 200
    stall_iterations: int = 25
    max_linear_iterations: int = MAX_LINEAR_ITERATIONS
    max_forcing: float = 0.05
    creeps_below: float = 0.0

    def to_residual(self, tolerance: float) -> Self:
        """The same method, stopping on ‖F‖ alone."""
        return replace(self, gradient_tolerance=math.inf, value_tolerance=tolerance**2 / 2)

    @np.errstate(all="ignore")
    def solve(self, system: System, start: Array, observe: Observer | None = None) -> Array:
        """A root of F, or a SolveError."""
        x, residual = start, system.residual(start)
        norms = [norm(residual)]  # of F, after each iteration
        if not math.isfinite(norms[0]):
            raise SolveError("f is not finite at the guess. Try a smaller guess, or one inside the domain of f")
        least_size, tolerance = least_size_from(system, start, residual), math.sqrt(2 * self.value_tolerance)
        model, radius = None, None
        while True:
            norm_f, size = norms[-1], max(norm(x), least_size)
            value_is_small = norm_f <= tolerance * size
            if value_is_small and self.gradient_tolerance == math.inf:  # line 3, which then needs no g
                return x

            if model is None:  # line 2. After a rejected step the model is still that of x.
                forcing = forcing_term(norm_f / size, min(tolerance, self.gradient_tolerance), self.max_forcing)
                model = self.model(system, x, residual, forcing, self.max_linear_iterations)
            if value_is_small and norm(model.gradient) <= self.gradient_tolerance * size:  # line 3
                return x
            if self.has_stalled(norms, self.creeps_below * size):
                break

            if radius is None:
                radius = max(norm(model.gradient), 0.0 if self.printed_radius else self.first_radius * size)
            step = dogleg(model, radius)  # line 4
            if not step.predicted_reduction > 0:
                break

            trial = x + step.s  # line 5
            trial_residual = system.residual(trial)
            trial_norm = norm(trial_residual)
            ratio = (norm_f - trial_norm) * (norm_f + trial_norm) / 2 / step.predicted_reduction
            if ratio >= self.accept_above:
                x, residual, norm_f, model = trial, trial_residual, trial_norm, None
                if ratio > self.expand_above and step.hits_boundary:  # line 7
                    radius *= self.expand
            else:  # line 6
                radius = self.shrink * (radius if self.printed_radius else min(radius, norm(step.s)))

            norms.append(norm_f)
            if observe:
                observe(x)
        raise Stalled(x, norms[-1] / size)

    def has_stalled(self, norms: list[float], creeps_below: float) -> bool:
        """From ‖F‖ at the start and after each iteration."""
        if len(norms) > self.max_iterations + 1 or (len(norms) > 1 and norms[-2] / 2 < norms[-1] < creeps_below):
            return True
        return len(norms) > self.stall_iterations and norms[-1] > _STALLED * norms[-1 - self.stall_iterations]
