"""How far a discrete solution is from the true one: an error estimate, and a check that shares no code with it."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import discretise
from ..discretisation.series import Resolution, at_points, is_constant, radial_derivative, resolution_of
from ..problem.problem import Problem

ROUNDING = 1e-14


class Error(NamedTuple):
    """Relative errors in J, by their source."""

    angular: float
    radial: float
    quadrature: float

    @property
    def total(self) -> float:
        return sum(self) + ROUNDING


def finer(problem: Problem, symmetry: SymmetryClass, resolution: Resolution) -> Resolution:
    """A step up that is sure to bring in new modes of this class and of this shape."""
    modes, degree = resolution
    step = max(modes // 4, 2 * symmetry.order, problem.domain.harmonics, 4)
    return (modes + step if symmetry.order else 0), degree + max(degree // 4, 4)


def estimate_error(problem: Problem, series: Array, symmetry: SymmetryClass, energy: float) -> Error:
    """Test the solution in a finer space. On the new modes J″ is near the identity, so J is off by about ‖F‖²/2."""
    if is_constant(series) and not problem.nonlinearity(0j).depends_on_position:
        return Error(0.0, 0.0, 0.0)
    resolution = resolution_of(series)
    operator, coordinates = discretise(problem, series, symmetry, finer(problem, symmetry, resolution))
    # Twice the estimate, because J″ can be below the identity on a stretched domain.
    shares = problem.diffusion * (operator.residual(coordinates).reshape(operator.space.shape) ** 2).sum(axis=1)
    new = operator.space.angular.numbers > resolution[0]
    # J itself can pass through zero. The gradient stands in for it then, or the height if u is nearly flat.
    floor = max(operator.gradient_energy(coordinates), problem.diffusion * series[0, 0].real ** 2)
    scale = max(abs(energy), 1e-3 * floor) or 1.0
    quadrature = abs(operator.energy(coordinates) - energy)
    return Error(float(shares[new].sum()) / scale, float(shares[~new].sum()) / scale, quadrature / scale)


def raised(
    problem: Problem, symmetry: SymmetryClass, resolution: Resolution, error: Error, tolerance: float, limit: Resolution
) -> Resolution:
    """The next resolution to try. Only the directions that carry the error grow, and none passes the limit."""
    result = list(resolution)
    by_quadrature = error.quadrature > max(error.angular, error.radial)
    for axis, part in enumerate(error[:2]):
        steps = 2 if part > 1e4 * tolerance else int(part > tolerance / 3 or by_quadrature or part == max(error[:2]))
        for _ in range(steps):
            result[axis] = finer(problem, symmetry, (result[0], result[1]))[axis]
    return max(min(result[0], limit[0]), resolution[0]), max(min(result[1], limit[1]), resolution[1])


def sufficient_resolution(series: Array, share: float) -> Resolution:
    """The resolution beyond which lies only this share of ∫|∇u|², judged from the coefficients."""
    angular = np.arange(len(series)) ** 2 * (abs(series) ** 2).sum(axis=1) / 2
    radial = (abs(radial_derivative(series)) ** 2).sum(axis=0) / 4
    limit = share * (angular.sum() + radial.sum())
    modes, degree = (int((np.cumsum(part[::-1]) > limit).sum()) for part in (angular, radial))
    return modes, max(degree + 1, 4)


def strong_residual(problem: Problem, series: Array) -> float:
    """‖diffusion·Δu + f‖/‖f‖ at points off the grid, with Δ by finite differences in x and y."""
    count = 200
    r = np.sin(np.pi / 2 * (np.arange(count) + 1.5) / (count + 2)) ** 2
    theta = np.arange(count) * 2.399963229728653
    position, outward, around = problem.domain.frame(r, theta)
    f = problem.nonlinearity(position)
    if is_constant(series):
        return float(abs(f(np.full(count, series[0, 0].real))).max())
    thickness = (outward.conj() * around).imag / np.maximum(abs(outward), abs(around))
    step = thickness * np.minimum(0.1 * np.sqrt(r * (1 - r)) / max(series.shape), np.minimum(r, 1 - r) / 4)
    offsets = np.array([0, 1, -1, 1j, -1j, 2, -2, 2j, -2j])[:, None]
    u = at_points(series, problem.domain.preimage(position + step * offsets))
    laplacian = np.array([-60] + [16] * 4 + [-1] * 4) @ (u - u[0]) / (12 * step**2)
    weights = np.sqrt(r) * step / thickness  # keeps rounding at the two ends, where the steps are tiny, out of the norm
    return float(
        np.linalg.norm(weights * (problem.diffusion * laplacian + f(u[0]))) / np.linalg.norm(weights * f(u[0]))
    )
