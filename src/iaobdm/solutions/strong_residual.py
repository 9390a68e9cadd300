"""A check that shares no code with the solver: the equation and its boundary condition, by differences in x and y."""

import numpy as np

from ..arrays import Array
from ..fields.field import Field
from ..problem import Problem

_SECOND = np.array([16, 16, -1, -1]) / 12  # at ±1 and ±2 steps, after the value at 0 is taken off
_FIRST = np.array([-25, 48, -36, 16, -3]) / 12  # at 0 to 4 steps


def _values(problem: Problem, field: Field, position: Array) -> Array:
    return field.at(*problem.domain.preimage(position))


@np.errstate(all="ignore")
def strong_residual(problem: Problem, field: Field) -> float:
    """The larger of ‖diffusion·Δu + f‖/‖f‖ off the grid, and the boundary condition's defect relative to its terms."""
    domain, cell = problem.domain, problem.domain.cell
    s, t = cell.scattered(200)
    position, along, across = domain.frame(s, t)
    f = problem.nonlinearity(position)
    if field.is_constant:
        height = abs(field.mean) or 1.0
        return max(float(abs(f(np.full(len(s), field.mean))).max()), _boundary_defect(problem, field, height, height))

    def share(q: Array) -> Array:
        return np.minimum(0.1 * np.sqrt(q * (1 - q)) / (max(field.resolution) + 1), np.minimum(q, 1 - q) / 4)

    area = abs((along.conj() * across).imag)
    thickness = area / np.maximum(abs(along), abs(across)) if cell.planar else abs(along)
    shares = share(s) if cell.periodic or not cell.planar else np.minimum(share(s), share(t))
    step, offsets = thickness * shares, np.array([1, -1, 2, -2])[:, None]
    u = _values(problem, field, position)
    in_x, in_y = (_values(problem, field, position + way * step * offsets) - u for way in (1, 1j))
    # In a ball, every direction at right angles to the radius adds what y does.
    u_xx, u_yy = _SECOND @ in_x / step**2, _SECOND @ in_y / step**2 * (cell.pole - 1 if cell.pole else 1)
    weights = shares * (np.sqrt(s) if cell.pole else 1)  # keeps rounding out of the norm where the steps are tiny
    slope = float((np.hypot(in_x[0], in_y[0]) / step).max())
    # f can vanish altogether, as for a harmonic function. A small part of the other terms stands in for it then.
    floor = 1e-3 * problem.diffusion * np.linalg.norm(weights * (abs(u_xx) + slope / thickness.max()))
    defect = np.linalg.norm(weights * (problem.diffusion * (u_xx + u_yy) + f(u))) / max(
        np.linalg.norm(weights * f(u)), floor
    )
    return max(float(defect), _boundary_defect(problem, field, float(abs(u).max()), slope))


def _boundary_defect(problem: Problem, field: Field, height: float, slope: float) -> float:
    cell, defects = problem.domain.cell, []
    along = (np.arange(40) + 0.37) / 40 * (2 * np.pi if cell.periodic else cell.planar)
    for side, condition in problem.conditions:
        position, normal, length = problem.domain.side_frame(side, along)
        datum, robin = condition.at(position, problem.parameters)
        depth = abs(problem.domain.frame(*cell.on_side(side, along))[2 - side.axis])
        step = 0.02 * (np.minimum(depth, length) if cell.planar else depth) / (max(field.resolution) + 1) ** 2
        u = _values(problem, field, position - np.arange(5)[:, None] * step * normal)
        if condition.fixed:
            defect, scale = u[0] - datum, max(height, abs(datum).max())
        else:
            defect = -_FIRST @ (u - u[0]) / step + robin * u[0] - datum
            scale = max(slope, abs(datum).max(), abs(robin * u[0]).max())
        defects.append(float(np.sqrt(np.mean(defect**2)) / scale))
    return max(defects)
