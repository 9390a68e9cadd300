"""Steps 2 and 4 of the paper's Algorithm 1: the grid search for a bracket, and the deflation of a known root.

A root shows on a grid as a change of sign. Two roots in one cell do not, but |ω| has a dip there, and zooming in on
its bottom finds a point between them. A root close to a known one is found by sampling ever closer to that one.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..arrays import TINY, Array

Bracket = tuple[float, float]  # its ends are equal where ω is zero at a sample

# Where ω is sampled beside a root, in cells of the grid: on both sides, from 1/2 down to 3e-8 by factors of 4. A double
# root is only known to the square root of the rounding error, so nothing closer can be told from it.
_OFFSETS = np.outer([-2, 2], 0.25 ** np.arange(1, 14)).ravel()
_ROUNDING = 2e-15  # about ten units in the last place of the neighbouring values: a smaller |ω| has no sign
_DIP = 0.9  # a sample is a dip if it is this far below a neighbour. A shallower one is a flat stretch with noise on it.
_ZOOM_POINTS = 9  # each zoom keeps two of their eight cells, and so narrows the dip fourfold
_MOST_ZOOMS, _NARROWEST_ZOOM = 30, 1e-12  # the second is relative to x. Either means that rounding has been reached.
_LEVELLED_OFF = 0.7  # a dip whose bottom is this near its sides has a minimum above zero


class Samples:
    """What is known of ω, and its roots so far.

    A sample that is NaN is a fence, which no bracket crosses. Every known root and pole has one.
    """

    def __init__(self, omega: Callable[[Array], Array], grid: Array, unit: float) -> None:
        self.omega, self.grid, self.unit = omega, grid, unit
        self.on_grid = np.asarray(omega(grid), float)
        self.points, self.values = grid, self.on_grid
        self.roots: list[float] = []
        self._opened_dips: set[float] = set()
        self._single_values: dict[float, float] = {}  # the ends of a bracket, and its root, are asked for again

    def value(self, x: float) -> float:
        if x not in self._single_values:
            self._single_values[x] = float(self.omega(np.array([x]))[0])
        return self._single_values[x]

    def deflated_value(self, x: float) -> float:
        """ω times the paper's ψ for each known root."""
        distances = [(x - root) / self.unit for root in self.roots]
        return self.value(x) * math.prod(1 / (distance * distance or TINY) + 1 for distance in distances)

    def _lift(self, x: Array) -> Array:
        """√ψ for each known root. It cancels a simple root, so that |ω| times this has no dip there."""
        return np.sqrt(((self.unit / (x[:, None] - np.array(self.roots))) ** 2 + 1).prod(axis=1))

    def _around(self, x: float) -> slice:
        """The two points of the grid on each side of x."""
        index = int(self.grid.searchsorted(x))
        return slice(max(index - 2, 0), index + 2)

    def noise(self, x: float) -> float:
        """The size of the rounding errors in ω near x."""
        sizes = [abs(value) for value in self.on_grid[self._around(x)].tolist() if math.isfinite(value)]
        return _ROUNDING * max(sizes, default=0.0)

    def next_bracket(self) -> Bracket | None:
        """Step 2."""
        x, values = self.points, np.where(np.isfinite(self.values), self.values, np.nan)
        signs = np.sign(values)
        zeros = (signs == 0).nonzero()[0]
        if len(zeros):
            return float(x[zeros[0]]), float(x[zeros[0]])
        changes = (signs[:-1] * signs[1:] < 0).nonzero()[0]
        if len(changes):
            return float(x[changes[0]]), float(x[changes[0] + 1])

        heights = np.concatenate([[np.inf], abs(values) * self._lift(x), [np.inf]])
        left, here, right = heights[:-2], heights[1:-1], heights[2:]
        is_dip = (here < left) & (here <= right) & (here < _DIP * np.maximum(left, right))
        for i in np.flatnonzero(is_dip).tolist():
            if x[i] not in self._opened_dips:
                self._opened_dips.add(x[i])
                if bracket := self._open_dip(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], signs[i]):
                    return bracket
        return None

    def _open_dip(self, low: float, high: float, sign: float) -> Bracket | None:
        """Zoom in on the bottom of a dip, until ω changes its sign, touches zero or levels off above it."""
        for _ in range(_MOST_ZOOMS):
            x = np.linspace(low, high, _ZOOM_POINTS)
            values = sign * self.omega(x)
            heights = values * self._lift(x)
            i = int(heights.argmin())
            if values[i] < -self.noise(x[i]):
                self._insert(x[i : i + 1], sign * values[i : i + 1])
                return self.next_bracket()
            if not heights[i] < _LEVELLED_OFF * heights.max() or high - low < _NARROWEST_ZOOM * abs(x[i]):
                break
            low, high = x[max(i - 1, 0)], x[min(i + 1, _ZOOM_POINTS - 1)]
        return (x[i], x[i]) if abs(values[i]) <= self.noise(x[i]) else None

    def deflate(self, x: float, is_root: bool) -> None:
        """Step 4. Fence x off, and sample ever closer to it, since another root can hide at any distance."""
        cell = max(high - low for low, high in pairwise(self.grid[self._around(x)].tolist()))
        if any(abs(x - root) < 2 * cell * _OFFSETS[-1] for root in self.roots):  # rounding noise beside a known root
            self._insert(np.empty(0), np.empty(0), x)
            return
        beside = x + cell * _OFFSETS
        beside = beside[(self.grid[0] < beside) & (beside < self.grid[-1]) & (beside != x)]
        values = np.asarray(self.omega(beside), float)
        self._insert(beside, np.where(abs(values) > self.noise(x), values, np.nan), x)
        if is_root:
            self.roots.append(float(x))

    def _insert(self, points: Array, values: Array, *fences: float) -> None:
        """Merge new samples into the old. Where several lie at one point, a fence is the one that is kept."""
        points = np.concatenate([fences, points, self.points])
        values = np.concatenate([np.full(len(fences), np.nan), values, self.values])
        order = np.lexsort((~np.isnan(values), points))
        is_first = np.concatenate([[True], points[order[1:]] != points[order[:-1]]])
        self.points, self.values = points[order[is_first]], values[order[is_first]]
