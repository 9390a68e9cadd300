"""The defect of the differential equation and of its boundary conditions, point by point on the whole domain.

This shares the formula and the domain's map with the solver, but not the weak form, the grid or the symmetry.

With the metric of domains/domain.py, and with v = u_t/radius, the flux has the components

    p = along·u_s + mixed·v   and   q = mixed·u_s + across·v,

and area·Δu = p_s + drift·p + (q_t + drift·q)/radius, where each axis has its own drift. A variable diffusion is a
factor of the metric, so it enters p and q.

What a Galerkin solution leaves of the equation is a wave just too short for its space. So that defect, over the square
of the wave number, is about the error of u that it causes. This is the usual residual estimate of finite elements,
with the wave number for the reciprocal of the mesh size.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..axes.axis import SPARE_POINTS
from ..domains.boundary import Condition
from ..fields.cell import Side
from ..fields.field import Field, all_on_grid
from ..precision import DIFFERENCE_STEP
from ..problem import Problem
from .calculus import gradient_from

_DENSER_ON_A_SIDE = 8  # than the solver's grid, so that it shows boundary data far beyond the space
_OF_THE_OTHER_TERMS = 1e-3  # f vanishes for a harmonic function, so this fraction of the derivatives stands in for it


class OnSide(NamedTuple):
    """The defect of a boundary condition, the size of its terms, and the error of u for each unit of defect."""

    defect: Array
    size: float
    compliance: Array | float


class Defect:
    """That of one function.

    Attributes
    ----------
    s, t
        The lines of the grid. Arrays on it have a row for each t.
    position, u, source
        x + iy, u and f on the grid.
    range
        That of u there.
    """

    def __init__(self, problem: Problem, field: Field) -> None:
        self.problem, self.field, self.domain, self.cell = problem, field, problem.domain, field.cell
        self.t, self.s = (self._line(axis, field.resolution[axis]) for axis in (0, 1))
        self.metric = self.problem.metric(self.s, self.t[:, None])
        self.u = field.on_grid(self.s, self.t)
        self.position = np.broadcast_to(self.domain.position(self.s, self.t[:, None]), self.u.shape)
        self.source = problem.nonlinearity(self.position)(self.u)
        self.range = float(self.u.max() - self.u.min())
        self._slopes = field.slopes()

    def _line(self, axis: int, highest: int) -> Array:
        return self.cell.axes[axis].off_the_grid(highest, self.domain.harmonics)

    # Inside

    @cached_property
    def _terms_of_laplacian(self) -> tuple[Array, Array]:
        """The two terms of area·Δu: that with p, and that with q."""
        s, t, (_, along, mixed, across) = self.s, self.t[:, None], self.metric
        derivatives = [each for slope in self._slopes for each in (slope, slope.by_s(), slope.by_t())]
        u_s, u_ss, u_st, v, v_s, v_t = all_on_grid(derivatives, s, self.t)
        columns = s[: along.shape[1]]  # only one, if the metric is free of s

        def rates(axis: int) -> list[Array]:
            """The derivatives of along, mixed and across, by central differences that stay within a piece."""
            if axis and len(columns) == 1:
                return [np.zeros(1)] * 3
            step = np.minimum(DIFFERENCE_STEP, self.cell.axes[axis].room(columns if axis else t) / 10)
            points = ((columns + way * step, t) if axis else (columns, t + way * step) for way in (1, -1))
            ahead, behind = (self.problem.metric(*each)[1:] for each in points)
            return [(first - second) / (2 * step) for first, second in zip(ahead, behind, strict=True)]

        (along_s, mixed_s, _), (_, mixed_t, across_t) = rates(1), rates(0)
        p_s = along * u_ss + mixed * v_s + along_s * u_s + mixed_s * v
        q_t = mixed * u_st + across * v_t + mixed_t * u_s + across_t * v
        p, q = along * u_s + mixed * v, mixed * u_s + across * v
        return p_s + self.cell.along.drift(s) * p, (q_t + self.cell.across.drift(t) * q) / self.cell.along.radius(s)

    @cached_property
    def inside(self) -> Array:
        """area·(Δu + f/diffusion)."""
        return sum(self._terms_of_laplacian) + self.metric.area * self.source / self.problem.typical_diffusion

    @cached_property
    def _stiffness(self) -> Array:
        """What area·(−Δ) multiplies the shortest wave of the space by, at each point."""
        (across, along), (modes, degree) = self.cell.axes, self.field.resolution
        in_t = across.next_eigenvalue(modes, self.t[:, None]) / along.radius(self.s) ** 2
        return self.metric.along * along.next_eigenvalue(degree, self.s) + self.metric.across * in_t

    # On the boundary

    def _line_on(self, side: Side) -> Array:
        terms = self.field.resolution[1 - side.axis]
        if self.problem.conditions.depend_on_position:
            terms = _DENSER_ON_A_SIDE * (terms + SPARE_POINTS)
        return self._line(1 - side.axis, terms)

    def _on_side(self, side: Side, condition: Condition) -> OnSide:
        along = self._line_on(side)
        lines = side.lines(along)
        u = self.field.on_grid(*lines).ravel()
        s, t = side.points(along)
        datum = robin = np.zeros(1)
        if not condition.plain:
            datum, robin = condition.at(self.domain.position(s, t), self.problem.parameters)
        if condition.fixed:
            return OnSide(u - datum, self.range / 2, 1.0)

        _, normal, _ = self.domain.side_frame(side, along)
        u_s, u_t = (each.on_grid(*lines).ravel() for each in self._slopes)
        flux = (normal.conj() * gradient_from(self.domain, s, t, u_s, u_t)).real
        _, z_s, z_t = self.domain.frame(s, t)
        depth = abs((normal.conj() * (z_s if side.axis else z_t)).real)  # of the domain behind the side
        size = max(self.range / depth.max(), abs(flux).max())
        at_side = self.cell.axes[side.axis].next_eigenvalue(self.field.resolution[side.axis], np.full(1, side.end))
        wave_number = np.sqrt(at_side) / depth
        return OnSide(
            self._conduction(side, along) * (flux + robin * u - datum), float(size), 1 / (wave_number + abs(robin))
        )

    def _conduction(self, side: Side, along: Array) -> Array | float:
        """The diffusion on a side, over that on the nearest line of the grid. Where it vanishes, ∂ₙu need not."""
        if not self.problem.coefficient.varies:
            return 1.0
        nearest = np.full(along.shape, (self.s if side.axis else self.t)[-side.end])
        points = side.points(along), (nearest, along) if side.axis else (along, nearest)
        on_side, inside = (self.problem.coefficient.at(self.domain.position(*each)) for each in points)
        return np.clip(on_side / inside, 0, 1)

    @cached_property
    def on_sides(self) -> list[OnSide]:
        return [self._on_side(side, condition) for side, condition in self.problem.conditions]

    # As two numbers

    @property
    def error_of_u(self) -> float:
        """The largest error of u that the defect at any point causes. It is not relative."""
        errors = [self.inside / self._stiffness, *(side.defect * side.compliance for side in self.on_sides)]
        largest = [float(abs(each).max()) for each in errors]
        return max(largest) if math.isfinite(sum(largest)) else math.inf

    @property
    def relative(self) -> float:
        """The larger of ‖diffusion·Δu + f‖/‖f‖, and the boundary's defect relative to its terms."""
        least_size = self.problem.units.times(1.0) if self.field.is_constant else TINY
        # The weights spare the pole and the corners, where the defect need not vanish.
        weights = np.outer(self.cell.across.room(self.t), self.cell.along.room(self.s))
        of_source = self.metric.area * self.source / self.problem.typical_diffusion
        other_terms = _OF_THE_OTHER_TERMS * sum(map(abs, self._terms_of_laplacian))
        of_least_size = least_size * self.metric.along + 0 * self.u
        scale = max(np.linalg.norm(weights * each) for each in (of_source, other_terms, of_least_size))
        on_sides = [np.sqrt(np.mean(side.defect**2)) / max(side.size, least_size) for side in self.on_sides]
        return float(max([np.linalg.norm(weights * self.inside) / scale, *on_sides]))
