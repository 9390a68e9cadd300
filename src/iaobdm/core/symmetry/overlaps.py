"""How well two Fourier series in t overlap, as the first is mirrored, turned or changed in sign.

After a turn by α, their covariance is a trigonometric polynomial Re Σ row[m]·exp(−imα).
"""

from collections.abc import Iterator

import numpy as np

from .. import kernels
from ..arrays import Array
from ..fields.series import Legendre


def local_maxima(rows: Array) -> list[list[float]]:
    """Those of each row's polynomial, as [row, angle, value]."""
    return kernels.local_maxima(rows.real.copy(), rows.imag.copy()).tolist()


def overlaps(first: Array, second: Array, elements: Array, continuous: bool) -> Iterator[tuple[int, float, float]]:
    """Twice the covariance of the images of one series with another. A row of `elements` is a GroupElement.

    Yields the place of an element, its angle and that value. If the group is continuous, each element may be turned by
    any angle, and all local maxima are yielded.
    """
    modes, degrees = min(len(first), len(second)), min(first.shape[1], second.shape[1])
    first, second = first[:modes, :degrees], second[:modes, :degrees].conj().copy()
    second[0, 0] = 0  # the mean
    second[0] *= 2  # the mean square of a constant is twice that of a wave
    angles, mirrors, signs, flips = elements.T

    def products(series: Array) -> Array:
        return np.where(mirrors[:, None], (second * series.conj()).sum(axis=1), (second * series).sum(axis=1))

    rows = products(first)
    if flips.any():
        rows = np.where(flips[:, None], products(Legendre.reversed(first)), rows)
    rows = signs[:, None] * rows
    if continuous and modes > 1:
        return ((int(k), angle, value) for k, angle, value in local_maxima(rows))
    values = (rows * np.exp(np.outer(angles, -1j * np.arange(modes)))).real.sum(axis=1)
    return zip(range(len(elements)), angles.tolist(), values.tolist(), strict=True)
