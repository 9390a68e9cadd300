"""How well two Fourier series in t overlap, as the first is mirrored, turned or changed in sign.

After a turn by α, their covariance is a trigonometric polynomial Σ cosines[m]·cos(mα) + sines[m]·sin(mα).
"""

import math

import numpy as np

from ..arrays import TINY, Array
from .compiling import COMPLEX_MATRIX, MATRIX, allocating, compiled, inner
from .formula import shifted_sine

_CELLS_PER_MODE = 12  # of the grid in α, so that no cell holds two turning points but by accident
_OFF_THE_GRID = 0.13  # of a cell. Mirror lines lie at round angles, and the slope has no sign there.
_NEWTON_STEPS = 4  # from half a cell away, that reaches rounding


@compiled(COMPLEX_MATRIX, COMPLEX_MATRIX, COMPLEX_MATRIX, MATRIX)
def overlaps(series: Array, flipped: Array, target: Array, elements: Array) -> tuple[Array, Array, Array]:
    """Twice the covariance of each image of a series with a target. A row of `elements` is a GroupElement.

    Returns the cosines and the sines with a row for each element, and the values at the elements' own angles.
    """
    modes, degrees = np.minimum(len(series), len(target)), np.minimum(series.shape[1], target.shape[1])
    cosines, sines = np.empty((len(elements), modes)), np.empty((len(elements), modes))
    values = np.empty(len(elements))
    for k in range(len(elements)):
        angle, mirror, sign, flip = elements[k, 0], elements[k, 1], elements[k, 2], elements[k, 3]
        image = flipped if flip else series
        for m in range(modes):
            total = 0j
            for j in range(0 if m else 1, degrees):  # which leaves out the mean
                term = image[m, j].conjugate() if mirror else image[m, j]  # t → −t conjugates a Fourier series
                total += term * target[m, j].conjugate()
            weight = sign if m else 2 * sign  # the mean square of a constant is twice that of a wave
            cosines[k, m], sines[k, m] = weight * total.real, weight * total.imag
        values[k] = _value_slope_curvature(cosines, sines, k, angle)[0]
    return cosines, sines, values


@compiled(MATRIX, MATRIX)
def local_maxima(cosines: Array, sines: Array) -> Array:
    """Those of the polynomial of each row, as (row, angle, value). A constant has one, at 0."""
    cells, found = _CELLS_PER_MODE * cosines.shape[1], 0
    cell, maxima = 2 * math.pi / cells, np.empty((len(cosines) * cells, 3))
    slopes = _slopes_on_grid(cosines, sines, cells)
    for k in range(len(cosines)):
        found_before = found
        for i in range(1, cells + 1):
            if slopes[k, i - 1] > 0 >= slopes[k, i if i < cells else 0]:
                angle = (i - _OFF_THE_GRID - 1 / 2) * cell
                for _ in range(_NEWTON_STEPS):
                    _, slope, curvature = _value_slope_curvature(cosines, sines, k, angle)
                    angle += slope / np.maximum(abs(curvature), abs(slope) / cell + TINY)  # never more than one cell
                maxima[found, 1] = angle
                found += 1
        if found == found_before:
            maxima[found, 1] = 0.0
            found += 1
        for i in range(found_before, found):
            maxima[i, 0], maxima[i, 2] = k, _value_slope_curvature(cosines, sines, k, maxima[i, 1])[0]
    return maxima[:found]


@allocating
def _slopes_on_grid(cosines: Array, sines: Array, cells: int) -> Array:
    """With a row for each polynomial. The loops over the angles are innermost, so that they are vectorised."""
    slopes, steps, waves = np.zeros((len(cosines), cells)), np.empty((2, cells)), np.empty((2, cells))
    for i in range(cells):
        angle = (i - _OFF_THE_GRID) * 2 * math.pi / cells
        steps[0, i] = waves[0, i] = shifted_sine(angle, 1)
        steps[1, i] = waves[1, i] = shifted_sine(angle, 0)
    for m in range(1, cosines.shape[1]):
        for k in range(len(cosines)):
            for i in range(cells):
                slopes[k, i] += m * (sines[k, m] * waves[0, i] - cosines[k, m] * waves[1, i])
        for i in range(cells):
            cos, sin = waves[0, i], waves[1, i]
            waves[0, i], waves[1, i] = cos * steps[0, i] - sin * steps[1, i], sin * steps[0, i] + cos * steps[1, i]
    return slopes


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
