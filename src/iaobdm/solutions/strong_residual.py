"""The defect of the equation and of its boundary conditions, by finite differences in x and y.

This shares the formula and the domain's map with the solver, but not the weak form, the grid or the symmetry.
"""

import numpy as np

from ..arrays import Array
from ..fields.field import Field
from ..problem import Problem

# Differences of the fourth order, which apply to the values less that at the point itself.
_CENTRAL_OFFSETS, _SECOND_DERIVATIVE = np.array([1, -1, 2, -2]), np.array([16, 16, -1, -1]) / 12
_INWARD_OFFSETS, _FIRST_DERIVATIVE = np.arange(5), np.array([-25, 48, -36, 16, -3]) / 12

_POINTS_INSIDE = 200
_POINTS_ON_A_SIDE = (np.arange(40) + 0.37) / 40  # off the round fractions, where a symmetric defect would vanish
# The zeros of a polynomial of degree N lie about π·√(s(1 − s))/N apart, and 1/N² at the ends. Steps are these small
# multiples of √(s(1 − s))/N and of 1/N², so that the differences' own error stays below that of a resolved solution.
_STEP_INSIDE, _STEP_ON_A_SIDE = 0.1, 0.02
_OF_THE_OTHER_TERMS = 1e-3  # f vanishes for a harmonic function, so this fraction of the derivatives stands in for it


@np.errstate(all="ignore")
def strong_residual(problem: Problem, field: Field) -> float:
    """The larger of ‖diffusion·Δu + f‖/‖f‖ at scattered points, and the boundary's defect relative to its terms."""
    cell = problem.domain.cell
    s, t = cell.scattered(_POINTS_INSIDE)
    position, along, across = problem.domain.frame(s, t)
    f = problem.nonlinearity(position)
    if field.is_constant:
        height = abs(field.mean) or 1.0
        return max(float(abs(f(np.full(len(s), field.mean))).max()), _boundary_defect(problem, field, height, height))

    def step_in_cell(q: Array) -> Array:
        by_resolution = _STEP_INSIDE * np.sqrt(q * (1 - q)) / (max(field.resolution) + 1)
        return np.minimum(by_resolution, np.minimum(q, 1 - q) / 4)  # two steps must stay inside

    in_cell = step_in_cell(s)
    thickness = abs(along)  # the least length that a unit step in the cell can have in the domain
    if cell.planar:
        thickness = abs((along.conj() * across).imag) / np.maximum(abs(along), abs(across))
        in_cell = in_cell if cell.periodic else np.minimum(in_cell, step_in_cell(t))
    step = thickness * in_cell

    u = _values(problem, field, position)
    in_x, in_y = (_values(problem, field, position + way * step * _CENTRAL_OFFSETS[:, None]) - u for way in (1, 1j))
    directions_like_y = cell.pole - 1 if cell.pole else 1  # in a ball, all those at right angles to the radius
    u_xx, u_yy = _SECOND_DERIVATIVE @ in_x / step**2, _SECOND_DERIVATIVE @ in_y / step**2 * directions_like_y
    slope = float((np.hypot(in_x[0], in_y[0]) / step).max())

    weights = in_cell * (np.sqrt(s) if cell.pole else 1)  # keeps rounding out of the norm where the steps are tiny
    defect = np.linalg.norm(weights * (problem.diffusion * (u_xx + u_yy) + f(u)))
    other_terms = np.linalg.norm(weights * (abs(u_xx) + slope / thickness.max()))
    scale = max(np.linalg.norm(weights * f(u)), _OF_THE_OTHER_TERMS * problem.diffusion * other_terms)
    return max(float(defect / scale), _boundary_defect(problem, field, float(abs(u).max()), slope))


def _values(problem: Problem, field: Field, position: Array) -> Array:
    return field.at(*problem.domain.preimage(position))


def _boundary_defect(problem: Problem, field: Field, height: float, slope: float) -> float:
    """The largest over the sides, each in the root mean square. `height` and `slope` are typical of u."""
    cell, defects = problem.domain.cell, []
    along = _POINTS_ON_A_SIDE * cell.t_range
    for side, condition in problem.conditions:
        position, normal, length = problem.domain.side_frame(side, along)
        datum, robin = condition.at(position, problem.parameters)
        _, z_s, z_t = problem.domain.frame(*cell.on_side(side, along))
        depth = abs(z_s if side.axis else z_t)
        if cell.planar:
            depth = np.minimum(depth, length)
        step = _STEP_ON_A_SIDE * depth / (max(field.resolution) + 1) ** 2
        u = _values(problem, field, position - _INWARD_OFFSETS[:, None] * step * normal)
        if condition.fixed:
            defect, scale = u[0] - datum, max(height, abs(datum).max())
        else:
            defect = -_FIRST_DERIVATIVE @ (u - u[0]) / step + robin * u[0] - datum
            scale = max(slope, abs(datum).max(), abs(robin * u[0]).max())
        defects.append(float(np.sqrt(np.mean(defect**2)) / scale))
    return max(defects)
