"""How boundary conditions enter the discrete equation.

Values enter through a *lift*: a fixed function that has them, to which u adds a member of the space. Fluxes and Robin
terms enter the weak form as integrals over their sides.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..domains.domain import Metric
from ..fields.cell import Cell, Side
from ..fields.field import Field
from ..kernels.tables import NO_ROWS
from ..problem import Problem
from .space import Space


class SideWeights(NamedTuple):
    """∮robin·u·v = Σ robin·u·v and ∮flux·v = Σ flux·v, over the grid."""

    robin: Array | float = 0.0
    flux: Array | float = 0.0


def side_weights(problem: Problem, space: Space) -> SideWeights:
    if not problem.conditions.loaded:
        return SideWeights()
    robin, flux = np.zeros((2, *space.weights.shape))
    for side, condition in problem.conditions:
        normal, tangent = (space.along.grid, space.across.grid) if side.axis else (space.across.grid, space.along.grid)
        if side.end in normal.edges:
            edge, interior = normal.edges[side.end], slice(tangent.interior)
            position, _, length = problem.domain.side_frame(side, tangent.points[interior])
            weights = edge.copies * length * tangent.weights[interior] * problem.coefficient.relative(position)
            on_side = (interior, edge.position) if side.axis else (edge.position, interior)
            datum, coefficient = condition.at(position, problem.parameters)
            flux[on_side] += datum * weights
            robin[on_side] += coefficient * weights
    return SideWeights(robin, flux)


class Gradient(NamedTuple):
    """A function on the grid of a space, with the two components of its weighted flux, and ∫|∇u|²."""

    u: Array
    flux_in_s: Array
    flux_in_t: Array
    square: float

    @staticmethod
    def of(field: Field, space: Space, metric: Metric) -> "Gradient":
        u, u_s, u_t = (each.on_grid(space.s, space.across.grid.points) for each in (field, *field.slopes()))
        flux_in_s = space.weights * (metric.along * u_s + metric.mixed * u_t)
        flux_in_t = space.weights * (metric.mixed * u_s + metric.across * u_t)
        return Gradient(u, flux_in_s, flux_in_t, float((flux_in_s * u_s + flux_in_t * u_t).sum()))

    def energy(self, sides: SideWeights, origin: float) -> float:
        """∫|∇u|²/2 + ∮(robin·u²/2 − flux·u), less the same for the origin of u."""
        return self.square / 2 + float(((sides.robin * (self.u + origin) / 2 - sides.flux) * (self.u - origin)).sum())


class Lift(NamedTuple):
    """The fixed part g of u, and what it adds to the equation.

    Attributes
    ----------
    values
        On the grid. The array is empty if g is zero.
    load
        ∫∇g·∇v + ∮(robin·g − flux)·v for each coordinate's function v, or None if that is zero.
    energy
        That of its `Gradient`.
    size
        That of g less the origin, in the norm of the coordinates.
    """

    field: Field
    values: Array = NO_ROWS
    load: Array | None = None
    energy: float = 0.0
    size: float = 0.0


def make_lift(problem: Problem, space: Space, metric: Metric, sides: SideWeights) -> Lift:
    field = lift_field(problem, space)
    if problem.conditions.plain:
        return Lift(field, np.full(space.weights.shape, field.mean)) if field.mean else Lift(field)
    across, along, origin = space.across, space.along, problem.units.origin
    g, flux_in_s, flux_in_t, square = gradient = Gradient.of(field, space, metric)
    load = across.values.T @ (flux_in_s @ along.slopes + (sides.robin * g - sides.flux) @ space.tests_along)
    load = load + across.slopes.T @ flux_in_t @ along.quotients
    size = float(square + (space.shift_weights * (g - origin) ** 2).sum()) ** (1 / 2)
    return Lift(field, g, space.tested(load), gradient.energy(sides, origin), size)


def lift_field(problem: Problem, space: Space) -> Field:
    """The boundary values, blended across the cell first in s and then in t, which keeps their symmetries.

    If no side is fixed, it is the offset about which the subgroup changes the sign of u, or else the origin of u.
    """
    cell, origin = space.cell, problem.units.origin
    fixed = {side: condition for side, condition in problem.conditions if condition.fixed}
    if not fixed:
        return _flat(cell, space.isotropy.offset if space.isotropy.changes_sign else origin)
    if all(condition.plain for condition in fixed.values()):
        return _flat(cell, 0.0)
    lift = Field.constant(cell, 0.0, (0, 0))  # the origin is added last, so that it brings no rounding in
    for axis in (1, 0):
        so_far, other = lift, 1 - axis
        for side in (side for side in fixed if side.axis == axis):
            points, to_series = cell.axes[other].interpolation(space.resolution[other])
            s, t = side.points(points)
            values = fixed[side].at(problem.domain.position(s, t), problem.parameters)[0]
            missing = to_series @ (values - origin - so_far.at(s, t))
            is_opposite_fixed = Side(axis, 1 - side.end) in fixed
            terms = missing[:, None] * cell.axes[axis].blend(
                side.end, is_opposite_fixed, len(missing), space.resolution[axis]
            )
            lift += Field(cell, terms if axis else terms.T)
    return lift + origin


@lru_cache(maxsize=64)
def _flat(cell: Cell, value: float) -> Field:
    return Field.constant(cell, value, (0, 0))
