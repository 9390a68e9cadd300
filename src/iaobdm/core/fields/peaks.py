"""The peaks of a function: all of them to the spacing of a grid, and the height of the highest to rounding."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..precision import NOISE
from .field import Field

_CONTENDERS = 4  # peaks of a grid that are closed in on, since the true highest may lie between its points
_NEAR_THE_TOP = 0.05  # of the range of u: no peak gains more than this between the points of a fine grid
_DIGITS_OF_A_COPY = 7  # symmetric copies of a peak agree to these, and count as one contender
_ZOOM_POINTS, _ZOOMS = 17, 5  # each zoom narrows the box eightfold. The height's error is the square of its width.

_RINGS, _RAYS = 241, 720  # of the grid on which all peaks are sought: half a degree, and finer towards both ends of s
_CENTRAL_RINGS = 4  # these are so small that the differences on them are noise, so they count as one point
_SAME_PEAK = 0.02  # two maxima this close in the unit disk are one flat top
_ON_THE_BOUNDARY = 0.999  # the last few rings lie beyond this s


def is_local_maximum(values: Array, periodic: bool) -> Array:
    """Whether each value of a grid is at least all eight of its neighbours. The rows wrap round if `periodic`."""
    walled = np.pad(values, 1, constant_values=-np.inf)
    if periodic:
        walled[0], walled[-1] = walled[-2], walled[1]
    rows, columns = values.shape
    return values >= np.max([walled[i : i + rows, j : j + columns] for i in range(3) for j in range(3)], axis=0)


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
        t_box = _neighbours(t, rows[k])
        if field.cell.across.is_periodic and rows[k] in (0, len(t) - 1):
            t_box = t[-2] - t[-1], t[1]
        heights.append(_height_within(field, _neighbours(s, columns[k]), t_box))
    return max(heights) if abs(max(heights)) > NOISE * spread else 0.0  # as on a side where u = 0


def _height_within(field: Field, s_box: tuple[float, float], t_box: tuple[float, float]) -> float:
    steps = np.linspace(0, 1, _ZOOM_POINTS)
    for _ in range(_ZOOMS):
        s, t = (low + (high - low) * steps for low, high in (s_box, t_box))
        values = field.on_grid(s, t)
        row, column = divmod(int(values.argmax()), len(s))
        s_box, t_box = _neighbours(s, column), _neighbours(t, row)
    return float(values[row, column])


def _neighbours(line: Array, k: int) -> tuple[float, float]:
    return line[max(k - 1, 0)], line[min(k + 1, len(line) - 1)]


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
