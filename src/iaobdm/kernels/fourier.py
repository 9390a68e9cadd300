"""How well two Fourier series in t overlap, as one of them is turned by an angle α.

The overlap is a trigonometric polynomial Re Σ row[m]·exp(−imα). symmetry/orbits.py needs its local maxima.
"""

import math

import numpy as np

from ..arrays import TINY, Array
from .compiling import compiled, inner

_CELLS_PER_MODE = 12  # of the grid in α, so that no cell holds two turning points but by accident
_OFF_THE_GRID = 0.13  # of a cell. Mirror lines lie at round angles, and the slope has no sign there.
_NEWTON_STEPS = 4  # from half a cell away, that reaches rounding


@compiled
def overlaps(first: Array, second: Array, elements: Array, continuous: bool) -> tuple[Array, Array, Array]:
    """Twice the covariance of the images of one series with another. A row of `elements` is (angle, mirror, sign).

    Returns the covariances, the element of each, and its angle. If the group is continuous, each element may be turned
    by any angle, and all local maxima are returned.
    """
    count = min(len(first), len(second))
    rows = np.empty((len(elements), count), np.complex128)
    for m in range(count):
        plain = mirrored = 0j
        for j in range(1 if m == 0 else 0, min(first.shape[1], second.shape[1])):  # all but the mean
            plain += second[m, j].conjugate() * first[m, j]
            mirrored += (second[m, j] * first[m, j]).conjugate()
        twice_mean_square = 2 if m == 0 else 1
        for k in range(len(elements)):
            mirror, sign = elements[k, 1], elements[k, 2]
            rows[k, m] = sign * twice_mean_square * (mirrored if mirror else plain)
    if continuous and count > 1:
        which, angles = local_maxima(rows)
    else:
        which, angles = np.arange(len(elements)), elements[:, 0].copy()
    products = np.empty(len(which))
    for k in range(len(which)):
        products[k] = _value_slope_curvature(rows[which[k]], angles[k])[0]
    return products, which, angles


@compiled
def local_maxima(rows: Array) -> tuple[Array, Array]:
    """Those of each row's polynomial: the row of each, and its angle. A constant has one, at 0."""
    cells, found = _CELLS_PER_MODE * rows.shape[1], 0
    cell = 2 * math.pi / cells
    which, angles = np.empty(len(rows) * cells, np.int64), np.empty(len(rows) * cells)
    for k in range(len(rows)):
        found_before, slope_before = found, _value_slope_curvature(rows[k], -_OFF_THE_GRID * cell)[1]
        for i in range(1, cells + 1):
            slope_after = _value_slope_curvature(rows[k], (i % cells - _OFF_THE_GRID) * cell)[1]
            if slope_before > 0 >= slope_after:
                angle = (i - _OFF_THE_GRID - 1 / 2) * cell
                for _ in range(_NEWTON_STEPS):
                    _, slope, curvature = _value_slope_curvature(rows[k], angle)
                    angle += slope / max(abs(curvature), abs(slope) / cell + TINY)  # never more than one cell
                which[found], angles[found] = k, angle
                found += 1
            slope_before = slope_after
        if found == found_before:
            which[found], angles[found] = k, 0.0
            found += 1
    return which[:found], angles[:found]


@inner
def _value_slope_curvature(row: Array, angle: float) -> tuple[float, float, float]:
    wave, step = 1 + 0j, complex(math.cos(angle), -math.sin(angle))
    value, slope, curvature = row[0].real, 0.0, 0.0
    for m in range(1, len(row)):
        wave *= step
        term = row[m] * wave
        value, slope, curvature = value + term.real, slope + m * term.imag, curvature - m * m * term.real
    return value, slope, curvature
