"""The discrete equation F(c) = 0, matrix-free. F is the gradient of J/diffusion, so its Jacobian is symmetric."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, LinearMap
from ..problem.domain import Focused
from ..problem.problem import Problem
from .modes import SymmetryClass
from .series import Resolution, on_grid, resolution_of
from .space import Space
from .stiffness import excess_stiffness


@dataclass
class Tally:
    """Running totals for this process. Budgets read their differences, and so do not depend on the clock."""

    applications: int = 0  # of F or of its Jacobian
    work: float = 0.0  # the same, with large spaces counted in proportion to their cost


TALLY = Tally()


class Operator:
    def __init__(self, problem: Problem, space: Space) -> None:
        self.problem, self.space = problem, space
        metric = problem.domain.metric(space.r, space.theta)
        self.position = metric.position
        self.f = problem.nonlinearity(metric.position)
        self.measure = space.weights * metric.area  # quadrature weights on the true domain
        self.source_weights = self.measure / problem.diffusion
        self._shifted = space.shift * space.weights
        self._excess = excess_stiffness(space, metric)
        free = space.symmetry.order and not space.symmetry.mirror and not self._excess
        self._can_turn = bool(free) and problem.group.continuous
        self._cost = 1 + space.size * sum(space.shape) / 15_000

    def count(self, applications: float) -> None:
        TALLY.applications += round(applications)
        TALLY.work += applications * self._cost

    def field(self, coordinates: Array) -> Array:
        """The values of u on the grid."""
        return self.space.values(self.space.table(coordinates)) + self.space.symmetry.offset

    def _weak_form(self, table: Array, weighted: Array) -> Array:
        """∫∇u·∇v + shift·∫u·v (on the disk) − Σ weighted·v, for every basis function v."""
        self.count(table.size // self.space.size)
        load = self.space.diagonal * table - self.space.load(weighted)
        if self._excess:
            load += self._excess(table)
        return self.space.tested(load)

    def residual(self, coordinates: Array) -> Array:
        table = self.space.table(coordinates)
        values = self.space.values(table)
        source = self.f(values + self.space.symmetry.offset)
        residual = self._weak_form(table, self._shifted * values + self.source_weights * source)
        if self._can_turn and (square := (turn := self.space.turned(coordinates)).dot(turn)):
            # Turning u leaves J alone, so F has no part in that direction. Quadrature gives it a tiny one, which would
            # hold the solution to the grid and could stall the iteration.
            residual -= turn * (turn.dot(residual) / (square + 1e-12 * coordinates.dot(coordinates)))
        return residual

    def schrodinger(self, potential: Array | float) -> LinearMap:
        """The weak form of −Δ − potential/diffusion."""
        weights, space = self._shifted + self.source_weights * potential, self.space

        def apply(coordinates: Array) -> Array:
            table = space.table(coordinates)
            return self._weak_form(table, weights * space.values(table))

        return apply

    def mass(self, weight: Array | float = 1.0) -> LinearMap:
        """The weak form of multiplication by `weight`."""
        weights, space = self.measure * weight, self.space

        def apply(coordinates: Array) -> Array:
            self.count(coordinates.size // space.size)
            return space.tested(space.load(weights * space.values(space.table(coordinates))))

        return apply

    def jacobian(self, coordinates: Array) -> tuple[LinearMap, LinearMap]:
        """F′ and its transpose."""
        apply = self.schrodinger(self.f.derivative(self.field(coordinates)))
        return apply, apply

    def second_order(self, coordinates: Array, residual: Array) -> LinearMap:
        """Σ Fᵢ·∇²Fᵢ, the part of the Hessian of ‖F‖²/2 that Gauss–Newton leaves out."""
        weight = self.f.derivative(self.field(coordinates), 2) * self.space.values(self.space.table(residual))
        return self.mass(-weight / self.problem.diffusion)

    def gradient_energy(self, coordinates: Array) -> float:
        return self.problem.diffusion / 2 * float(coordinates @ self.schrodinger(0.0)(coordinates))

    def energy(self, coordinates: Array) -> float:
        potential = self.measure * self.f.potential(self.field(coordinates))
        return self.gradient_energy(coordinates) - float(potential.sum()) - self._missed_potential

    @cached_property
    def _missed_potential(self) -> float:
        """A class that reflects u about an offset keeps V(u) − V(offset). The sector alone gets ∫V(offset) wrong."""
        space, offset = self.space, self.space.symmetry.offset
        if not (offset and self.f.depends_on_position):
            return 0.0
        count = 2 * space.symmetry.order * len(space.theta)
        whole = self.problem.domain.metric(space.r, np.arange(count)[:, None] * (2 * np.pi / count))
        everywhere = self.f.at(whole.position).potential(np.full(whole.position.shape, offset))
        in_sector = self.f.potential(np.full(self.position.shape, offset))
        true = 2 * np.pi / count * (space.radial.weights * whole.area * everywhere).sum()
        return float(true - (self.measure * in_sector).sum())


def make_space(problem: Problem, resolution: Resolution, symmetry: SymmetryClass, decay: float = 0.0) -> Space:
    """The space for functions that relax to their background at the rate √decay."""
    if isinstance(problem.domain, Focused):
        from .focused_space import FocusedSpace

        return FocusedSpace(resolution, problem.boundary, symmetry, problem.domain, max(decay, 1.0))
    shift = 2.0 ** round(math.log2(max(decay, 1.0)))  # few values, so that the radial tables are shared
    return Space(resolution, problem.boundary, symmetry, shift, problem.domain.harmonics)


_SAMPLE_R = np.sqrt((np.arange(5) + 0.5) / 5)
_SAMPLE_THETA = np.arange(7) * (2 * np.pi / 7) + 0.3


def background_decay(problem: Problem, series: Array) -> float:
    """The median over the domain of −f′(u)/diffusion, which is large where u has spikes or layers."""
    f = problem.nonlinearity(0j)
    if f.depends_on_position:
        f = f.at(problem.domain.position(_SAMPLE_R, _SAMPLE_THETA[:, None]))
    slopes = f.derivative(on_grid(series, _SAMPLE_R, _SAMPLE_THETA))
    decay = -float(np.sort(slopes, axis=None)[slopes.size // 2]) / problem.diffusion
    return min(decay, 1e15) if decay > 0 else 0.0


def discretise(
    problem: Problem, series: Array, symmetry: SymmetryClass, resolution: Resolution | None = None
) -> tuple[Operator, Array]:
    """An operator that suits this function, and the function's coordinates."""
    space = make_space(problem, resolution or resolution_of(series), symmetry, background_decay(problem, series))
    return Operator(problem, space), space.from_series(series)
