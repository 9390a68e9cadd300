"""The discrete equation F(c) = 0, matrix-free. F is the gradient of J/diffusion, so its Jacobian is symmetric."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import kernels
from ..arrays import Array
from ..domains.domain import Metric
from ..fields.field import Field, Resolution
from ..formulas.nonlinearity import OnGrid
from ..problem import Problem
from ..solvers.linear import NO_ROWS, Form
from ..solvers.newton import System
from ..symmetry.isotropy import TRIVIAL, Isotropy
from ..work import WorkCounter
from .lift import base_of
from .space import Space, make_space
from .stiffness import stiffness_tables


class Operator(System):
    """u is `base` plus a member of the space. All work is charged to the counter."""

    def __init__(self, problem: Problem, space: Space, counter: WorkCounter | None = None) -> None:
        self.problem, self.space, self.counter = problem, space, counter or WorkCounter()
        metric = problem.domain.metric(space.s, space.t)
        self.position, self.measure = metric.position, space.weights * metric.area  # weights on the true domain
        # Points on a loaded side have no weight. f is taken just inside there, since it may be infinite on the side.
        inside = self._inside(metric.position) if problem.conditions.loaded else metric.position
        self.f = OnGrid(problem.formula, problem.parameters, inside, space.weights.shape)
        self.source_weights = self.measure / problem.diffusion
        self._stiffness = stiffness_tables(space, metric)
        self.robin_weights, self._flux = self._side_weights()
        self._linear = self.robin_weights - space.shifted  # takes the reference cell's shift out again

        self.base = base_of(problem, space)
        self._base_values = np.full(space.weights.shape, self.base.mean) if self.base.mean else NO_ROWS
        self._base_load: Array | None = None  # the residual of the base without f, and its energy
        self._base_energy = self.least_size = 0.0
        if not problem.conditions.plain:
            self._add_base(metric)
        self._last: tuple[Any, Any] = None, None  # u at the last residual, where F′ or J is mostly wanted next
        symmetry = space.symmetry
        self._can_turn = bool(
            space.cell.periodic and symmetry.order and not symmetry.mirror and problem.group.continuous
        )
        # In applications on a tiny space: the transforms, and one evaluation of f with its share of an iteration.
        self._cost = 1 + space.weights.size * sum(space.shape) / 12_000
        self.sums_per_point = 4 * sum(space.shape) / 3  # the multiplications of one application, for each grid point
        self.share_of_f = problem.formula.cost / self.sums_per_point
        self.cost_of_f = problem.formula.cost * (0.3 + space.weights.size / 2500)

    def _inside(self, position: Array) -> Array:
        across, along = self.space.across, self.space.along
        inner = position[: across.interior, : along.interior]
        return np.pad(inner, ((0, len(across.edges)), (0, len(along.edges))), "edge")

    def _side_weights(self) -> tuple[Array | float, Array | float]:
        """The weights of ∮robin·u·v and of ∮flux·v on the grid."""
        if not self.problem.conditions.loaded:
            return 0.0, 0.0
        space, terms = self.space, np.zeros((2, *self.space.weights.shape))
        for side, condition in self.problem.conditions:
            normal, tangent = (space.along, space.across) if side.axis else (space.across, space.along)
            if side.end in normal.edges:
                (index, copies), inner = normal.edges[side.end], slice(tangent.interior)
                position, _, length = self.problem.domain.side_frame(side, tangent.points[inner])
                lines = terms[:, inner, index] if side.axis else terms[:, index, inner]
                lines += np.array(condition.at(position, self.problem.parameters)) * (
                    copies * length * tangent.weights[inner]
                )
        return terms[1], terms[0]

    def _add_base(self, metric: Metric) -> None:
        space, across, along = self.space, self.space.across, self.space.along
        values, u_t, u_s = (f.on_grid(space.s, across.points) for f in (self.base, self.base.by_t(), self.base.by_s()))
        u_t /= along.radii
        flow_s = space.weights * (metric.along * u_s + metric.mixed * u_t)
        flow_t = space.weights * (metric.mixed * u_s + metric.across * u_t)
        load = across.values.T @ (flow_s @ along.slopes + (self.robin_weights * values - self._flux) @ along.values)
        self._base_values, self._base_load = values, space.tested(load + across.slopes.T @ flow_t @ along.quotients)
        square = float((flow_s * u_s + flow_t * u_t).sum())
        self._base_energy = square / 2 + float(((self.robin_weights * values / 2 - self._flux) * values).sum())
        self.least_size = float(square + (space.shifted * values**2).sum()) ** 0.5

    def count(self, applications: float, evaluations: float = 0) -> None:
        self.counter.applications += applications
        self.counter.work += applications * self._cost + evaluations * self.cost_of_f

    # The forms of u

    def values(self, coordinates: Array) -> Array:
        """u on the grid."""
        return self.with_base(self.space.values(coordinates))

    def _values_again(self, coordinates: Array) -> Array:
        return self._last[1] if self._last[0] is coordinates else self.values(coordinates)

    def with_base(self, values: Array) -> Array:
        return values + self._base_values.reshape(values.shape) if len(self._base_values) else values

    def field(self, coordinates: Array) -> Field:
        field = self.space.to_field(coordinates)
        return field + self.base if len(self._base_values) else field

    def coordinates(self, field: Field) -> Array:
        return self.space.from_field(field - self.base if len(self._base_values) else field)

    # The equation

    def residual(self, coordinates: Array) -> Array:
        space, f = self.space, self.f.program(0)
        residual, values = kernels.residual(
            space.tables, self._stiffness, self._linear, self.source_weights, f, self._base_values, coordinates
        )
        self._last = coordinates, values
        self.count(1, 1)
        if self._base_load is not None:
            residual += self._base_load
        if self._can_turn:
            # Turning u leaves J alone, so F has no part in that direction. Quadrature gives it a tiny one, which would
            # hold the solution to the grid and could stall the iteration.
            turn = space.turned(coordinates)
            residual -= turn.dot(residual) / (turn.dot(turn) + 1e-12 * coordinates.dot(coordinates) + 1e-300) * turn
        return residual

    def sources(self, values: Array) -> Array:
        """What f and the sides add at each point of the grid. With no side held, a solution's add up to zero."""
        return self.source_weights * self.f(values) + self._flux - self.robin_weights * values

    def linear_part(self, rows: Array) -> tuple[Array, Array | None]:
        """F less its source term, on the span of some rows: a matrix, and a constant if there is one."""
        return rows.dot(self._unforced(rows).T), None if self._base_load is None else rows @ self._base_load

    def _form(self, with_stiffness: bool, weights: Array) -> Form:
        tables = self.space.tables, self._stiffness, with_stiffness, weights
        return Form(tables, self.counter, self._cost)

    def schrodinger(self, potential: Array | float) -> Form:
        """The weak form of −Δ − potential/diffusion."""
        return self._form(True, self._linear - self.source_weights * potential)

    def mass(self, weight: Array | float = 1.0) -> Form:
        """The weak form of multiplication by `weight`."""
        return self._form(False, self.measure * weight)

    def jacobian(self, coordinates: Array) -> Form:
        """F′. Where f′ is infinite it is left out, which makes the step a fixed-point step there."""
        values = self._values_again(coordinates)
        weights, is_finite = kernels.linearised(self._linear, self.source_weights, self.f.program(1), values)
        if is_finite:
            apply = self._form(True, weights)
        else:
            slopes = self.f.derivative(values)
            apply = self.schrodinger(np.where(np.isinf(slopes), 0.0, slopes))
        self.count(0, 2)
        return apply

    def second_order(self, coordinates: Array, residual: Array) -> Form:
        """Σ Fᵢ·∇²Fᵢ, the part of the Hessian of ‖F‖²/2 that Gauss–Newton leaves out."""
        weight = self.f.derivative(self._values_again(coordinates), 2) * self.space.values(residual)
        return self.mass(-weight / self.problem.diffusion)

    def gradient_energy(self, coordinates: Array) -> float:
        """J without its potential: the gradient's part, and that of the boundary."""
        energy = coordinates.dot(self._unforced(coordinates)) / 2 + self._base_energy
        return self.problem.diffusion * float(
            energy if self._base_load is None else energy + coordinates @ self._base_load
        )

    @cached_property
    def _unforced(self) -> Form:
        return self._form(True, self._linear)

    def energy(self, coordinates: Array, gradient_energy: float | None = None) -> float:
        """J. Its `gradient_energy` may be known already."""
        if self.space.symmetry.offset and self.problem.depends_on_position:
            # The class keeps the density of J only up to that of its offset, which a sector alone gets wrong.
            return self._whole.energy(self._whole.coordinates(self.field(coordinates)))
        self.count(0, min(self.f.formula.degree // 2 + 1, 32) if self.f.formula.degree < np.inf else 32)
        potential = float(np.vdot(self.measure, self.f.potential(self._values_again(coordinates))))
        return (self.gradient_energy(coordinates) if gradient_energy is None else gradient_energy) - potential

    @cached_property
    def _whole(self) -> "Operator":
        whole = replace(TRIVIAL, axis=self.space.symmetry.axis)
        return Operator(self.problem, make_space(self.problem, self.space.resolution, whole), self.counter)


_SAMPLE = np.sqrt((np.arange(5) + 0.5) / 5), (np.arange(7) + 1 / 3) / 7


def background_decay(problem: Problem, field: Field) -> float:
    """The median over the domain of −f′(u)/diffusion, which is large where u has spikes or layers."""
    f, s, t = problem.nonlinearity(0j), _SAMPLE[0], _SAMPLE[1] * (2 * np.pi if field.cell.periodic else 1)
    if f.depends_on_position:
        f = f.at(problem.domain.position(s, t[:, None]))
    slopes = f.derivative(field.on_grid(s, t))
    decay = -float(np.sort(slopes, axis=None)[slopes.size // 2]) / problem.diffusion
    return min(decay, 1e15) if 0 < decay < np.inf else 0.0


def discretise(
    problem: Problem,
    field: Field,
    symmetry: Isotropy,
    resolution: Resolution | None = None,
    counter: WorkCounter | None = None,
) -> tuple[Operator, Array]:
    """An operator that suits this function, and the function's coordinates."""
    space = make_space(problem, resolution or field.resolution, symmetry, background_decay(problem, field))
    operator = Operator(problem, space, counter)
    return operator, operator.coordinates(field)
