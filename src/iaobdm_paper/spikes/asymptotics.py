"""A boundary spike as δ → 0: its energy J/δ = level + slope·κ√δ + O(δ), its width, and its shape along the boundary."""

from typing import Any, NamedTuple

import numpy as np

from iaobdm import InputError, Solution
from iaobdm.toolkit import Array, gauss_rule, root_between

_POINTS, _DECAY_LENGTHS, _INSIDE = 400, 40.0, 0.99  # the integral ends where w is below rounding, or at the boundary


class Law(NamedTuple):
    level: float
    slope: float


def boundary_law(centre_spike: Solution) -> Law:
    """From a narrow centre spike w: the level is half its energy, and the slope is −(2/3)·∫w′(ρ)²·ρ² dρ."""
    scale = centre_spike.problem.typical_diffusion**0.5
    points, weights = gauss_rule(_POINTS)
    reach = min(_DECAY_LENGTHS, _INSIDE / scale)
    rho = reach * points
    slopes = scale * centre_spike.gradient(rho * scale, 0)[0]
    return Law(centre_spike.energy / scale**2 / 2, float(-2 / 3 * reach * weights @ (slopes * rho) ** 2))


def fitted_slopes(table: Any) -> dict[tuple[float, str], float]:
    """For each b and position, the slope at 0 of the parabola in κ√δ through the three smallest δ."""
    slopes = {}
    for key, rows in table[table["position"] != "centre"].groupby(["b", "position"]):
        rows = rows.nsmallest(3, "delta")
        x, y = rows["curvature"] * rows["delta"] ** 0.5, rows["energy"] / rows["delta"]
        slopes[key] = float(np.polynomial.polynomial.polyfit(x, y, len(rows) - 1)[1]) if len(rows) > 1 else np.nan
    return slopes


# Measurements on one computed spike

_DISTANCES, _FINEST = np.geomspace(1e-12, 200, 300), 1e-18  # from far below the narrowest spike to across any ellipse


def half_width(solution: Solution, top: complex, direction: complex) -> float:
    """The distance from a peak, in this direction, at which u has fallen to half its height."""
    half = solution(top.real, top.imag) / 2

    def excess(distance: Array | float) -> Array:
        point = top + direction * np.asarray(distance)
        return solution(point.real, point.imag) - half

    below = np.flatnonzero(excess(_DISTANCES) < 0)
    return root_between(excess, *_DISTANCES[below[0] - 1 : below[0] + 1], xtol=_FINEST) if len(below) else np.nan


def along_boundary(solution: Solution, count: int = 720) -> dict[str, Array]:
    """u, the mean curvature of its graph (positive where the graph is convex), and the boundary's own curvature."""
    problem, theta = solution.problem, np.arange(count) * (2 * np.pi / count)
    if not problem.domain.is_plane or "outer" not in problem.domain.sides or not problem.conditions.plain:
        raise InputError("boundary profiles need a plane domain with a round outer side, with u = 0 or ∂ₙu = 0 there")
    position, normal, speed = problem.domain.side_frame(problem.domain.sides["outer"], theta)

    def by_arclength(values: Array) -> Array:
        return np.fft.ifft(1j * np.fft.fftfreq(count, 1 / count) * np.fft.fft(values)) / speed

    tangent = 1j * normal
    curvature = (by_arclength(tangent) / tangent).imag
    u, (u_x, u_y) = solution.field.on_grid(np.ones(1), theta)[:, 0], solution.gradient(position.real, position.imag)
    u_s = by_arclength(u).real
    # One of the two derivatives vanishes on the boundary, and the equation supplies the Laplacian.
    is_fixed = problem.domain.sides["outer"] in problem.conditions.fixed
    u_n = u_x * normal.real + u_y * normal.imag if is_fixed else np.zeros(count)
    laplacian = -problem.nonlinearity(position)(u) / problem.typical_diffusion
    u_tt = by_arclength(u_s).real + curvature * u_n
    slope = 1 + u_s**2 + u_n**2
    mean = (laplacian * slope - u_s**2 * u_tt - u_n**2 * (laplacian - u_tt)) / (2 * slope**1.5)
    return {"theta": theta, "u": u, "mean_curvature": mean, "boundary_curvature": curvature}
