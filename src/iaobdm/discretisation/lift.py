"""The fixed part of u: a function with the given boundary values, or the offset of a class."""

import numpy as np

from ..arrays import Array
from ..domains.cell import Side
from ..fields.field import Field
from ..fields.series import Legendre, series_across
from ..problem import Problem
from .space import Space


def base_of(problem: Problem, space: Space) -> Field:
    """Boundary values are blended across the cell, first in s and then in t. That keeps their symmetries."""
    cell, (modes, degree) = space.cell, space.resolution
    fixed = {side: condition for side, condition in problem.conditions if condition.fixed}
    if all(condition.plain for condition in fixed.values()):
        return Field(cell, np.array([[space.symmetry.offset]], series_across(cell).dtype))
    base = Field.constant(cell, 0.0, space.resolution)
    for axis, (points, matrix) in ((1, series_across(cell).interpolation(modes)), (0, Legendre.interpolation(degree))):
        blend = base
        for side in (side for side in fixed if side.axis == axis):
            s, t = cell.on_side(side, points)
            series = matrix @ (fixed[side].at(problem.domain.position(s, t), problem.parameters)[0] - blend.at(s, t))
            if cell.pole:  # sᵐ for mode m, as in a harmonic function
                nodes, analysis = Legendre.analysis(degree)
                terms = series[:, None] * (nodes ** np.minimum(np.arange(modes + 1), degree)[:, None] @ analysis.T)
            else:
                terms = np.outer(series, _ramp(side.end) if Side(axis, 1 - side.end) in fixed else [1.0])
            base += Field(cell, terms if axis else terms.T)
    return base


def _ramp(end: int) -> Array:
    """The straight line that is 1 at this end, and 0 at the other."""
    return np.array([0.5, (end - 0.5) / 3**0.5])
