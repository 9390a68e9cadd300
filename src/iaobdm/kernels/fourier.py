"""How well two Fourier series overlap, as one of them is turned."""

import math

import numpy as np

from ..arrays import Array
from .compiling import compiled, inner


@compiled
def overlaps(first: Array, second: Array, moves: Array, continuous: bool) -> tuple[Array, Array, Array]:
    """Twice the covariance of one Fourier series, moved, with another. A row of `moves` is (angle, mirror, sign).

    Returns the covariances, their rows and their angles. If the group is continuous, those are all the local maxima.
    """
    count = min(len(first), len(second))
    rows = np.empty((len(moves), count), np.complex128)
    for m in range(count):
        plain = mirrored = 0j
        for j in range(m == 0, min(first.shape[1], second.shape[1])):
            plain += second[m, j].conjugate() * first[m, j]
            mirrored += (second[m, j] * first[m, j]).conjugate()
        for k in range(len(moves)):
            rows[k, m] = moves[k, 2] * (1 if m else 2) * (mirrored if moves[k, 1] else plain)
    which, angles = peaks(rows) if continuous and count > 1 else (np.arange(len(moves)), moves[:, 0].copy())
    products = np.empty(len(which))
    for k in range(len(which)):
        products[k] = _series(rows[which[k]], angles[k])[0]
    return products, which, angles


@compiled
def peaks(rows: Array) -> tuple[Array, Array]:
    """The local maxima of Re Σ row[m]·exp(−imα), by a fine grid and Newton's method: their rows and their angles."""
    count, found = 12 * rows.shape[1], 0
    cell, which, angles = 2 * math.pi / count, np.empty(len(rows) * count, np.int64), np.empty(len(rows) * count)
    for k in range(len(rows)):
        first, before = found, _series(rows[k], -0.13 * cell)[1]  # off the mirror lines, where the slope is zero
        for i in range(1, count + 1):
            after = _series(rows[k], (i % count - 0.13) * cell)[1]
            if before > 0 >= after:
                angle = (i - 0.63) * cell
                for _ in range(4):
                    _, slope, curvature = _series(rows[k], angle)
                    angle += slope / max(abs(curvature), abs(slope) / cell + 1e-300)  # never more than one cell
                which[found], angles[found], found = k, angle, found + 1
            before = after
        if found == first:
            which[found], angles[found], found = k, 0.0, found + 1
    return which[:found], angles[:found]


@inner
def _series(row: Array, angle: float) -> tuple[float, float, float]:
    """Re Σ row[m]·exp(−imα), and its first two derivatives."""
    wave, step = 1 + 0j, complex(math.cos(angle), -math.sin(angle))
    value, slope, curvature = row[0].real, 0.0, 0.0
    for m in range(1, len(row)):
        wave *= step
        term = row[m] * wave
        value, slope, curvature = value + term.real, slope + m * term.imag, curvature - m * m * term.real
    return value, slope, curvature
