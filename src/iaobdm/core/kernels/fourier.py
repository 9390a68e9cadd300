"""The local maxima of trigonometric polynomials Σ cosines[m]·cos(mα) + sines[m]·sin(mα).

The overlap of two series in t is one, as a function of the angle α by which the first is turned.
"""

import math

import numpy as np

from ..arrays import TINY, Array
from .compiling import MATRIX, compiled, inner

_CELLS_PER_MODE = 12  # of the grid in α, so that no cell holds two turning points but by accident
_OFF_THE_GRID = 0.13  # of a cell. Mirror lines lie at round angles, and the slope has no sign there.
_NEWTON_STEPS = 4  # from half a cell away, that reaches rounding


@compiled(MATRIX, MATRIX)
def local_maxima(cosines: Array, sines: Array) -> Array:
    """Those of the polynomial of each row, as (row, angle, value). A constant has one, at 0."""
    cells, found = _CELLS_PER_MODE * cosines.shape[1], 0
    cell, maxima = 2 * math.pi / cells, np.empty((len(cosines) * cells, 3))
    for k in range(len(cosines)):
        found_before, slope_before = found, _value_slope_curvature(cosines, sines, k, -_OFF_THE_GRID * cell)[1]
        for i in range(1, cells + 1):
            slope_after = _value_slope_curvature(cosines, sines, k, (i % cells - _OFF_THE_GRID) * cell)[1]
            if slope_before > 0 >= slope_after:
                angle = (i - _OFF_THE_GRID - 1 / 2) * cell
                for _ in range(_NEWTON_STEPS):
                    _, slope, curvature = _value_slope_curvature(cosines, sines, k, angle)
                    angle += slope / np.maximum(abs(curvature), abs(slope) / cell + TINY)  # never more than one cell
                maxima[found, 1] = angle
                found += 1
            slope_before = slope_after
        if found == found_before:
            maxima[found, 1] = 0.0
            found += 1
        for i in range(found_before, found):
            maxima[i, 0], maxima[i, 2] = k, _value_slope_curvature(cosines, sines, k, maxima[i, 1])[0]
    return maxima[:found]


@inner
def _value_slope_curvature(cosines: Array, sines: Array, row: int, angle: float) -> tuple[float, float, float]:
    cos_step, sin_step = math.cos(angle), math.sin(angle)
    cos, sin = 1.0, 0.0  # of m·angle
    value, slope, curvature = cosines[row, 0], 0.0, 0.0
    for m in range(1, cosines.shape[1]):
        cos, sin = cos * cos_step - sin * sin_step, sin * cos_step + cos * sin_step
        term = cosines[row, m] * cos + sines[row, m] * sin
        value += term
        slope += m * (sines[row, m] * cos - cosines[row, m] * sin)
        curvature -= m * m * term
    return value, slope, curvature
