"""Measurements on a computed field: its peaks, their width, and its shape along the boundary."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..solutions.solution import Solution
from ..solvers.scalar import root_between


class Peak(NamedTuple):
    position: complex
    height: float
    on_boundary: bool


def peaks(solution: Solution, share: float = 0.1) -> list[Peak]:
    """The local maxima of u, to the spacing of a fine grid, that reach this share of the highest."""
    if solution.is_constant:
        return []
    r, theta = np.sin(np.linspace(0, np.pi / 2, 241)) ** 2, np.radians(np.arange(720) / 2)
    u = solution.field.on_grid(r, theta)
    walled = np.pad(u, ((0, 0), (1, 1)), constant_values=-np.inf)
    around = np.max([np.roll(walled, (i, j), (0, 1)) for i in (-1, 0, 1) for j in (-1, 0, 1)], axis=0)[:, 1:-1]
    # Near the centre the rings are so small that their differences are noise. The innermost ones count as one point.
    is_peak = (u >= around) & (u >= share * u.max()) & (r > r[4])
    is_peak[0, 0] = u[0, 0] >= max(u[:, 4].max(), share * u.max())
    found: list[tuple[complex, Peak]] = []
    for i, j in sorted(np.argwhere(is_peak).tolist(), key=lambda index: -u[index[0], index[1]]):
        point = r[j] * np.exp(1j * theta[i])
        if all(abs(point - other) > 0.02 for other, _ in found):
            position = complex(solution.problem.domain.position(r[j], theta[i]))
            found.append((point, Peak(position, float(u[i, j]), bool(r[j] > 0.999))))
    return [peak for _, peak in found]


def half_width(solution: Solution, top: complex, direction: complex) -> float:
    """The distance from a peak, in this direction, at which u has fallen to half its height."""
    half = solution(top.real, top.imag) / 2

    def excess(distance: Array | float) -> Array:
        point = top + direction * np.asarray(distance)
        return solution(point.real, point.imag) - half

    distances = np.geomspace(1e-12, 200, 300)
    below = np.flatnonzero(excess(distances) < 0)
    return root_between(excess, *distances[below[0] - 1 : below[0] + 1], xtol=1e-18) if len(below) else np.nan


def along_boundary(solution: Solution, count: int = 720) -> dict[str, Array]:
    """u, the mean curvature of its graph (positive where the graph is convex), and the boundary's own curvature."""
    problem, theta = solution.problem, np.arange(count) * (2 * np.pi / count)
    if not problem.domain.cell.periodic or not problem.conditions.plain:
        raise InputError("boundary profiles need a round outer side, with u = 0 or ∂ₙu = 0 there")
    position, normal, speed = problem.domain.side_frame(problem.domain.sides["outer"], theta)

    def by_arclength(values: Array) -> Array:
        return np.fft.ifft(1j * np.fft.fftfreq(count, 1 / count) * np.fft.fft(values)) / speed

    tangent = 1j * normal
    curvature = (by_arclength(tangent) / tangent).imag
    u, (u_x, u_y) = solution.field.on_grid(np.ones(1), theta)[:, 0], solution.gradient(position.real, position.imag)
    u_s = by_arclength(u).real
    # One of the two derivatives vanishes on the boundary, and the equation supplies the Laplacian.
    u_n = (u_x * normal.real + u_y * normal.imag) * (problem.domain.sides["outer"] in problem.conditions.fixed)
    laplacian = -problem.nonlinearity(position)(u) / problem.diffusion
    u_tt = by_arclength(u_s).real + curvature * u_n
    slope = 1 + u_s**2 + u_n**2
    mean = (laplacian * slope - u_s**2 * u_tt - u_n**2 * (laplacian - u_tt)) / (2 * slope**1.5)
    return {"theta": theta, "u": u, "mean_curvature": mean, "boundary_curvature": curvature}
