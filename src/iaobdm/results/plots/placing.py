"""Short labels among curves, each where it covers neither a curve nor another label.

The axes are cut into cells of a point. Places are given in fractions of the axes.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from ...core.arrays import Array
from ...phases.regions import pixel_of, pixels_along
from .labels import width_of
from .style import POINT, SMALL

_LEADER = {"arrowstyle": "-", "color": "0.15", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 0}
_AROUND_A_LABEL, _AROUND_A_MARKER = 1.5, 4  # points
_LEADERS = 5, 30  # points. A shorter one could be overlooked, and many longer ones would make a thicket.
_TAG = {"boxstyle": "circle, pad=0.12", "facecolor": "white", "edgecolor": "0.3", "linewidth": 0.3}
_ROOM_FOR_A_TAG = 14  # points. Beyond that much, a place nearer to the middle of its curve is better.


class Placer:
    def __init__(self, ax: Any, curves: Sequence[Array], markers: Sequence[Array]) -> None:
        self.ax, self.shape = ax, np.maximum(ax.bbox.size / ax.figure.dpi / POINT, 1).astype(int)
        self.curves = [pixels_along(curve, self.shape) for curve in curves]
        self.taken = np.zeros(self.shape, dtype=bool)  # by labels and markers
        for marker in markers:
            self._take(pixel_of(marker, self.shape), np.full(2, _AROUND_A_MARKER))

    def _take(self, cell: Array, half: Array) -> None:
        self.taken[tuple(slice(max(k - reach, 0), k + reach + 1) for k, reach in zip(cell, half, strict=True))] = True

    def _blocked(self, except_by: int | None = None) -> Array:
        blocked = self.taken.copy()
        for cells in (each for k, each in enumerate(self.curves) if k != except_by):
            blocked[tuple(cells.T)] = True
        return blocked

    def _write(self, text: str, cell: Array, **look: Any) -> None:
        place, alignment = (cell + 1 / 2) / self.shape, {"ha": "center", "va": "center_baseline"}
        self.ax.text(*place, text, transform=self.ax.transAxes, size=SMALL, zorder=5, **alignment, **look)

    def name_areas(self, areas: Sequence[tuple[str, Array]]) -> int:
        """Each is a mask over the axes, at any resolution. Returns the number of those that find no room.

        One that is too small for its name gets a leader. The first have the first choice.
        """
        too_small = []
        for text, mask in areas:
            inside = mask[np.ix_(*((np.arange(n) * size) // n for n, size in zip(self.shape, mask.shape, strict=True)))]
            half = (np.array([width_of(text) / POINT, SMALL]) / 2 + _AROUND_A_LABEL).astype(int)
            if (room := inside & self._room_for(half)).any():
                cell = _deepest(room)
                self._write(text, cell)
                self._take(cell, half)
            else:
                too_small.append((text, half, (_deepest(mask) + 1 / 2) / mask.shape))
        return sum(not self._lead_to(place, text, half) for text, half, place in too_small)

    def _room_for(self, half: Array) -> Array:
        """The cells on which a box of this half size can be centred."""
        return ~scipy.ndimage.maximum_filter(self._blocked(), size=2 * half + 1, mode="constant", cval=True)

    def _lead_to(self, place: Array, text: str, half: Array, **look: Any) -> bool:
        """By the shortest leader that crosses no label. False if there is none."""
        target, cells = pixel_of(place, self.shape), np.argwhere(self._room_for(half))
        gaps = np.hypot(*np.maximum(abs(cells - target) - half, 0).T)
        cells = cells[(gaps >= _LEADERS[0]) & (gaps <= _LEADERS[1])]
        for cell in cells[np.argsort(np.hypot(*(cells - target).T))]:
            edge = (target.clip(cell - half + 1, cell + half - 1) + 1 / 2) / self.shape
            leader = tuple(pixels_along(np.array([place, edge]), self.shape).T)
            if not self.taken[leader][4 * _AROUND_A_MARKER :].any():  # it may begin beside a marker
                self._write(text, cell, **look)
                self._take(cell, half)
                self.taken[leader] = True
                self.ax.annotate("", place, edge, "axes fraction", arrowprops=_LEADER, zorder=5)
                self.ax.plot(*place, ".", color=_LEADER["color"], markersize=2, transform=self.ax.transAxes, zorder=5)
                return True
        return False

    def name_curve(self, letter: str, number: int) -> None:
        """In a ring on the curve itself, or with a leader if others come too near all along it."""
        cells = self.curves[number]
        room = scipy.ndimage.distance_transform_edt(np.pad(~self._blocked(number), 1))[1:-1, 1:-1][tuple(cells.T)]
        best = (np.minimum(room, _ROOM_FOR_A_TAG) - abs(np.linspace(-1, 1, len(cells))) / 2).argmax()
        half, look = np.full(2, SMALL // 2 + 2), {"style": "italic", "weight": "bold", "bbox": _TAG}
        if room[best] > half[0] or not self._lead_to((cells[best] + 1 / 2) / self.shape, letter, half, **look):
            self._write(letter, cells[best], **look)
            self._take(cells[best], half)


def _deepest(mask: Array) -> Array:
    depths = scipy.ndimage.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    return np.array(np.unravel_index(depths.argmax(), mask.shape))
