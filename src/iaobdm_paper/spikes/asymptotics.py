"""The energy of a boundary spike as δ → 0: J/δ = level + slope·κ√δ + O(δ)."""

from typing import Any, NamedTuple

import numpy as np

from iaobdm import Solution
from iaobdm.toolkit import gauss_rule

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
