"""The paper's Algorithm 1: every root of a scalar function in a region, by Dekker's method and deflation."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..errors import SolveError

_LADDER = np.outer([-2, 2], 0.25 ** np.arange(1, 14)).ravel()  # from half a cell of the grid down to 3e-8 of one
_ROUNDING = 2e-15


def dekker(omega: Callable[[float], float], x0: float, x1: float, tolerance: float = 0.0) -> float:
    """Step 3: close in on a sign change. b is the best point, a the one before it, and the root is between b and c."""
    a, b, c = x0, x1, x0
    wa, wb = omega(a), omega(b)
    if not (wa <= 0 <= wb or wb <= 0 <= wa):
        raise SolveError(f"the function does not change its sign between {x0:g} and {x1:g}")
    wc, widths = wa, [math.inf] * 3
    floor = 1e-18 * abs(x1 - x0)  # eps(b) alone would chase a root at 0 into the subnormal numbers
    while True:
        if abs(wc) < abs(wb):
            a, wa, b, wb, c, wc = b, wb, c, wc, b, wb
        eps = max(math.ulp(b), tolerance * abs(b), floor)
        if wb == 0 or not math.isfinite(wb) or abs(b - c) <= 2 * eps:
            return b
        secant = b - (b - a) / (wb - wa) * wb if wb != wa else math.inf  # ω₁
        least, middle = b + math.copysign(eps, c - b), (b + c) / 2  # ω₂, ω₃
        x = secant if min(least, middle) <= secant <= max(least, middle) else middle  # ω₄
        x = least if abs(secant - b) <= eps else x
        if abs(b - c) > widths[-3] / 2:  # Dekker's steps alone can creep towards a multiple root
            x = middle
        widths.append(abs(b - c))
        a, wa, b, wb = b, wb, x, omega(x)
        if (wb > 0) == (wc > 0):
            c, wc = a, wa


@np.errstate(all="ignore")
def all_roots(omega: Callable[[Array], Array], grid: Array, limit: int = 1000) -> list[float]:
    """The roots between the ends of an increasing grid. `omega` takes and returns arrays."""
    search = _Search(omega, np.asarray(grid, float))  # step 1
    for _ in range(4 * limit + 20):  # the bound holds off a function that is all poles, or all noise
        if len(search.roots) >= limit or not (bracket := search.next_bracket()):  # step 2
            break
        try:
            x = dekker(search.deflated, *bracket) if bracket[0] != bracket[1] else bracket[0]  # step 3
        except SolveError:  # the sign change was rounding noise at one end
            x = min(bracket, key=lambda end: abs(search.plain(end)))
        ends = [abs(search.plain(end)) for end in bracket]
        is_root = bracket[0] == bracket[1] or abs(search.plain(x)) <= max(1e-4 * max(ends), search.noise(x))
        if is_root and limit == 1:
            return [float(x)]
        search.deflate(x, is_root)  # step 4. At a pole or a jump the sign changes too, but ω does not shrink.
    return sorted(search.roots)


class _Search:
    """Samples of ω. A sample that is NaN is a fence, which no bracket crosses: every known root and pole has one."""

    def __init__(self, omega: Callable[[Array], Array], grid: Array) -> None:
        self.omega, self.grid = omega, grid
        self.on_grid = np.asarray(omega(grid), float)
        self.x, self.values = grid, self.on_grid
        self.roots: list[float] = []
        self.tried: set[float] = set()
        self._seen: dict[float, float] = {}  # the ends of a bracket, and its root, are asked for again

    def plain(self, x: float) -> float:
        if x not in self._seen:
            self._seen[x] = float(self.omega(np.array([x]))[0])
        return self._seen[x]

    def factor(self, x: Array) -> Array:
        return (1 / (x[:, None] - np.array(self.roots)) ** 2 + 1).prod(axis=1)

    def deflated(self, x: float) -> float:
        return self.plain(x) * math.prod(1 / ((x - root) * (x - root) or 1e-300) + 1 for root in self.roots)

    def _cell(self, x: float) -> slice:
        index = int(self.grid.searchsorted(x))
        return slice(max(index - 2, 0), index + 2)

    def noise(self, x: float) -> float:
        return _ROUNDING * max((abs(v) for v in self.on_grid[self._cell(x)].tolist() if math.isfinite(v)), default=0.0)

    def next_bracket(self) -> tuple[float, float] | None:
        x, values = self.x, np.where(np.isfinite(self.values), self.values, np.nan)
        signs = np.sign(values)
        for i in (signs == 0).nonzero()[0][:1].tolist():
            return float(x[i]), float(x[i])
        for i in (signs[:-1] * signs[1:] < 0).nonzero()[0][:1].tolist():
            return float(x[i]), float(x[i + 1])
        # A close pair has no sign change on the grid. It shows as a dip, once deflation has lifted the known roots.
        heights = abs(values) * np.sqrt(self.factor(x))
        heights = np.concatenate([[np.inf], heights, [np.inf]])
        dips = (heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:])
        for i in np.flatnonzero(dips & (heights[1:-1] < 0.9 * np.maximum(heights[:-2], heights[2:]))).tolist():
            if x[i] not in self.tried:
                self.tried.add(x[i])
                if bracket := self._open_dip(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], signs[i]):
                    return bracket
        return None

    def _open_dip(self, low: float, high: float, sign: float) -> tuple[float, float] | None:
        """Zoom in on the bottom of a dip, until ω changes sign, touches zero or levels off above it."""
        for _ in range(30):
            x = np.linspace(low, high, 9)
            values = sign * self.omega(x)
            heights = values * np.sqrt(self.factor(x))
            i = int(heights.argmin())
            if values[i] < -self.noise(x[i]):
                self._insert(x[i : i + 1], sign * values[i : i + 1])
                return self.next_bracket()
            if not heights[i] < 0.7 * heights.max() or high - low < 1e-12 * abs(x[i]):
                break
            low, high = x[max(i - 1, 0)], x[min(i + 1, 8)]
        return (x[i], x[i]) if abs(values[i]) <= self.noise(x[i]) else None

    def deflate(self, x: float, is_root: bool) -> None:
        """Fence x off, and sample ever closer to it, since a neighbour can hide at any distance."""
        width = max(high - low for low, high in pairwise(self.grid[self._cell(x)].tolist()))
        if any(abs(x - root) < 2 * width * _LADDER[-1] for root in self.roots):  # rounding noise beside a known root
            self._insert(np.empty(0), np.empty(0), x)
            return
        ladder = x + width * _LADDER
        ladder = ladder[(self.grid[0] < ladder) & (ladder < self.grid[-1]) & (ladder != x)]
        values = np.asarray(self.omega(ladder), float)
        self._insert(ladder, np.where(abs(values) > self.noise(x), values, np.nan), x)
        if is_root:
            self.roots.append(float(x))

    def _insert(self, x: Array, values: Array, *fences: float) -> None:
        x, values = np.concatenate([fences, x, self.x]), np.concatenate([[np.nan] * len(fences), values, self.values])
        order = np.lexsort((values == values, x))  # of equal points the first is kept: a fence outranks a sample
        kept = order[np.concatenate([[True], x[order[1:]] != x[order[:-1]]])]
        self.x, self.values = x[kept], values[kept]
