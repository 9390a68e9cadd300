"""The peaks of a function: all of them to the spacing of a grid, and the height of the highest to rounding."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..precision import NOISE
from .field import Field

_CONTENDERS = 4  # peaks of a grid that are closed in on, since the true highest may lie between its points
_NEAR_THE_TOP = 0.05  # of the range of u: no peak gains more than this between the points of a fine grid
_DIGITS_OF_A_COPY = 7  # symmetric copies of a peak agree to these, and count as one contender
_ZOOM = 8  # spacings of a grid from the centre of a box to its edge
_LAST_BOX = 1e-4  # of the first. The error of the height is the square of its spacing.
_MOST_BOXES = 40  # five close in on a round peak, and a ridge takes a few more

_RINGS, _RAYS = 241, 720  # of the grid on which all peaks are sought: half a degree, and finer towards both ends of s
_CENTRAL_RINGS = 4  # these are so small that the differences on them are noise, so they count as one point
_SAME_PEAK = 0.02  # two maxima this close in the unit disk are one flat top
_ON_THE_BOUNDARY = 0.999  # the last few rings lie beyond this s


def is_local_maximum(values: Array, periodic: bool) -> Array:
    """Whether each value of a grid is at least all eight of its neighbours. The rows wrap round if `periodic`."""
    walled = np.pad(values, 1, constant_values=-np.inf)
    if periodic:
        walled[0], walled[-1] = walled[-2], walled[1]
    of_three_rows = np.maximum(np.maximum(walled[:-2], walled[1:-1]), walled[2:])
    return values >= np.maximum(np.maximum(of_three_rows[:, :-2], of_three_rows[:, 1:-1]), of_three_rows[:, 2:])


def maximum(field: Field) -> float:
    """The greatest value on the cell."""
    if field.is_constant:
        return field.mean
    s, t, values = field.on_fine_grid()
    spread = np.ptp(values)
    is_high = values >= values.max() - _NEAR_THE_TOP * spread
    rows, columns = np.nonzero(is_high & is_local_maximum(values, periodic=False))  # this grid has both 0 and 2π
    levels = np.round(values[rows, columns] / (spread or 1), _DIGITS_OF_A_COPY)
    heights = [float(values.max())]  # a peak that is a kink lies on a line of the grid
    for k in np.unique(-levels, return_index=True)[1][:_CONTENDERS]:
        place, reach = np.array([s[columns[k]], t[rows[k]]]), np.array([_gap(s, columns[k]), _gap(t, rows[k])])
        heights.append(_height_near(field, place, reach, NOISE * spread))
    return max(heights) if abs(max(heights)) > NOISE * spread else 0.0  # as on a side where u = 0


def _gap(line: Array, k: int) -> float:
    """The distance from a point to the further of its neighbours."""
    return float(np.diff(line[max(k - 1, 0) : k + 2]).max(initial=0.0))


def _height_near(field: Field, place: Array, reach: Array, noise: float) -> float:
    """The top that is reached from a place (s, t), by a box that moves to the highest point of a grid on it.

    Then it shrinks to one spacing of that grid. But a ridge that runs across the axes may lead far out of the first
    box. So if its edge is higher than all of its inside, it doubles instead.
    """
    offsets, scale = np.arange(-_ZOOM, _ZOOM + 1) / _ZOOM, 1.0
    for _ in range(_MOST_BOXES):
        s, t = (
            axis.wrapped(line) if axis.is_periodic else line.clip(0, axis.length)
            for axis, line in zip(field.cell.axes[::-1], place[:, None] + scale * np.outer(reach, offsets), strict=True)
        )
        values = field.on_grid(s, t)
        row, column = divmod(int(values.argmax()), len(s))
        height, place = float(values[row, column]), np.array([s[column], t[row]])
        leads_out = height > values[1:-1, 1:-1].max() + noise
        scale *= 2 if leads_out else 1 / _ZOOM
        if scale < _LAST_BOX:
            break
    return height


class Peak(NamedTuple):
    """A local maximum at (s, t)."""

    s: float
    t: float
    height: float

    @property
    def on_boundary(self) -> bool:
        return self.s > _ON_THE_BOUNDARY

    @property
    def in_unit_disk(self) -> complex:
        return complex(self.s * np.exp(1j * self.t))


def peaks(field: Field, least: float = 0.1) -> list[Peak]:
    """The local maxima of a function on the disk that reach the fraction `least` of the highest, from that one down."""
    if field.is_constant:
        return []
    s, t = field.cell.grid(_RINGS, _RAYS + 1)
    u = field.on_grid(s, t[:-1])
    is_peak = is_local_maximum(u, periodic=True) & (s > s[_CENTRAL_RINGS])
    is_peak[0, 0] = u[0, 0] >= u[:, _CENTRAL_RINGS].max()
    on_grid = [Peak(float(s[j]), float(t[i]), float(u[i, j])) for i, j in np.argwhere(is_peak & (u >= least * u.max()))]
    found: list[Peak] = []
    for peak in sorted(on_grid, key=lambda peak: -peak.height):
        if all(abs(peak.in_unit_disk - other.in_unit_disk) > _SAME_PEAK for other in found):
            found.append(peak)
    return found
