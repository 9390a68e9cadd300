"""The regions into which some curves cut the unit square.

They are the connected sets of pixels that no curve touches. Unlike an exact arrangement, that is not upset by curves
that coincide, touch, or end on each other within rounding.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy

from ..core.arrays import Array

PIXELS = 1000  # along each side. A pixel is then thinner than a printed line, and a map takes a tenth of a second.
NO_REGION = 0
# A set of pixels that holds no disk with this radius is a sliver, and no region. Two curves that touch leave a trail of
# those. A point on a pixel that a curve touches looks twice as far for its region.
_THINNEST = 2


def centre_of(pixel: Array | int) -> Array:
    return np.asarray((pixel + 1 / 2) / PIXELS)


class RegionMap:
    """Each curve is an array with a row for each vertex.

    Attributes
    ----------
    labels
        The region of each pixel, from 1 to `count`, or else NO_REGION. The first axis is that of the first coordinate.
    depths
        The distance of each pixel from the nearest curve or side, in pixels. It is 0 for one that is not clear.
    """

    def __init__(self, curves: Sequence[Array]) -> None:
        self._chords = np.array([chord for curve in curves for chord in pairwise(curve)]).reshape(-1, 2, 2)
        is_free = np.ones((PIXELS, PIXELS), dtype=bool)
        for curve in (each for each in curves if len(each) > 1):
            is_free[tuple(pixels_along(curve).T)] = False
        from_curves = scipy.ndimage.distance_transform_edt(is_free) if len(self._chords) else np.inf * is_free
        from_a_side = np.minimum(np.arange(PIXELS), np.arange(PIXELS)[::-1]) + 1
        self._is_clear = from_curves > _THINNEST
        self.depths = np.minimum(from_curves, np.minimum.outer(from_a_side, from_a_side))
        self.depths[self.depths <= _THINNEST] = 0
        labels, count = scipy.ndimage.label(is_free)
        wide = np.unique(labels[self.depths > 0])
        numbers = np.full(count + 1, NO_REGION)
        numbers[wide] = np.arange(1, len(wide) + 1)
        self.labels, self.count = numbers[labels], len(wide)

    def region_at(self, point: Array) -> int:
        """That of the nearest pixel whose centre can be reached without crossing a curve."""
        reach = np.arange(-2 * _THINNEST, 2 * _THINNEST + 1)
        pixels = (pixel_of(point) + np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 2)).clip(0, PIXELS - 1)
        for pixel in pixels[np.argsort(((centre_of(pixels) - point) ** 2).sum(axis=1))]:
            if self.labels[tuple(pixel)] != NO_REGION and not self._is_crossed(point, centre_of(pixel)):
                return int(self.labels[tuple(pixel)])
        return NO_REGION

    def _is_crossed(self, start: Array, end: Array) -> bool:
        first, second = self._chords[:, 0], self._chords[:, 1]
        is_astride = _is_left(start, end, first) != _is_left(start, end, second)
        return bool((is_astride & (_is_left(first, second, start) != _is_left(first, second, end))).any())

    def is_clear(self, point: Array) -> bool:
        """Whether no curve comes near it."""
        return bool(self._is_clear[tuple(pixel_of(point))])


def pixel_of(points: Array, shape: Array | int = PIXELS) -> Array:
    """In a grid of this shape over the unit square."""
    return np.asarray(np.floor(points * shape).astype(int).clip(0, shape - 1))


def pixels_along(curve: Array, shape: Array | int = PIXELS) -> Array:
    """In order, from two points to a pixel, so that each touches the next."""
    chords = [np.linspace(a, b, 2 + int(2 * abs((b - a) * shape).max())) for a, b in pairwise(curve)]
    return pixel_of(np.vstack([curve[:1], *chords]), shape)


def _is_left(start: Array, end: Array, point: Array) -> Array:
    """Whether a point lies on the left of the line from start to end."""
    along, across = (end - start).T, (point - start).T
    return np.asarray(along[0] * across[1] > along[1] * across[0])
