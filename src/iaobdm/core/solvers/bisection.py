"""The paper's Algorithm 1: every root of a scalar function ω in a region, by Dekker's method and deflation.

1. Start with no roots.
2. Look on a grid for x₀ and x₁ with ω(x₀)·ω(x₁) ≤ 0. If there are none, return the roots.
3. Close in on the root x* between them, by secant steps where those are safe and by bisection otherwise.
4. Deflate: replace ω by ψ·ω with ψ(x) = 1/|x − x*|² + 1, and return to step 2.

Step 3 is from T. J. Dekker, "Finding a zero by means of successive linear interpolation" (1969). This differs from the
printed text in four ways:

- It compares the sizes of two values of ω, where the paper compares the values.
- Step 4 returns to step 2. The paper returns to step 1, which would forget the roots.
- ψ turns a simple root into a pole at which the sign still changes, and step 3 would converge to that again. So no
  bracket may hold a known root. `Samples` has that, with the rest of step 2.
- Step 3 bisects whenever three iterations have not halved the bracket, as it would otherwise creep towards a
  multiple root.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...errors import SolveError
from ..arrays import TINY, Array
from ..precision import EPS, NOISE

# Steps 2 and 4: the grid search for a bracket, and the deflation of a known root.
#
# A root shows on a grid as a change of sign. Two roots in one cell do not, but |ω| has a dip there, and zooming in on
# its bottom finds a point between them. A root close to a known one is found by sampling ever closer to that one.

Bracket = tuple[float, float]  # its ends are equal where ω is zero at a sample

# Where ω is sampled beside a root, in cells of the grid: on both sides, from 1/2 down to 3e-8 by factors of 4. A double
# root is only known to the square root of the rounding error, so nothing closer can be told from it.
_OFFSETS = np.outer([-2, 2], 0.25 ** np.arange(1, 14)).ravel()
_DIP = 0.9  # a sample is a dip if it is this far below a neighbour. A shallower one is a flat stretch with noise on it.
_ZOOM_POINTS = 9  # each zoom keeps two of their eight cells, and so narrows the dip fourfold
_MOST_ZOOMS = 30  # they reach rounding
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
        """The size of the rounding errors in ω near x. A smaller |ω| has no sign."""
        sizes = [abs(value) for value in self.on_grid[self._around(x)].tolist() if math.isfinite(value)]
        return 10 * EPS * max(sizes, default=0.0)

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
            if not heights[i] < _LEVELLED_OFF * heights.max() or high - low < NOISE * abs(x[i]):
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


# The algorithm, and its step 3

_LEAST_EPS = 1e-18  # of the first bracket's width. eps(b) alone would chase a root at 0 into the subnormal numbers.
# At a root, |ω| ends far below its size at the bracket's ends. At a jump it does not shrink, and at a pole it grows.
_SHRUNK = 1e-4
_PASSES_PER_ROOT, _SPARE_PASSES = 4, 20  # of steps 2 to 4. They end the search on an ω that is all poles or all noise.


@np.errstate(all="ignore")
def all_roots(omega: Callable[[Array], Array], grid: Array, limit: int = 1000, unit: float = 1.0) -> list[float]:
    """Up to `limit` roots between the ends of an increasing grid, in order. `omega` takes and returns arrays.

    The distance in ψ is measured in this `unit`.

    Examples
    --------
    Two of these roots lie in one cell of the grid.

    >>> roots = all_roots(lambda x: (x + 2) * (x - 0.3) * (x - 0.301), np.linspace(-5, 5, 10))
    >>> [round(root, 12) for root in roots]
    [-2.0, 0.3, 0.301]
    """
    samples = Samples(omega, np.asarray(grid, float), unit)
    roots = samples.roots  # step 1
    for _ in range(_PASSES_PER_ROOT * limit + _SPARE_PASSES):
        bracket = samples.next_bracket() if len(roots) < limit else None  # step 2
        if bracket is None:
            break
        x, is_root = _close_in(samples, *bracket)  # step 3
        if is_root and limit == 1:
            return [float(x)]
        samples.deflate(x, is_root)  # step 4
    return sorted(roots)


def _close_in(samples: Samples, x0: float, x1: float) -> tuple[float, bool]:
    """The point at which the deflated ω changes its sign, and whether that is a root and not a pole or a jump."""
    at_ends = [abs(samples.value(x0)), abs(samples.value(x1))]
    if x0 == x1:
        return x0, True
    try:
        x = dekker(samples.deflated_value, x0, x1)
    except SolveError:  # the change of sign was rounding noise at one end
        x = x1 if at_ends[1] < at_ends[0] else x0
    return x, abs(samples.value(x)) <= max(_SHRUNK * max(at_ends), samples.noise(x))


def dekker(omega: Callable[[float], float], x0: float, x1: float) -> float:
    """Step 3. As in the paper, b is the best point, a is the one before it, and the root lies between b and c."""
    a, b, c = x0, x1, x0
    omega_a, omega_b = omega(a), omega(b)
    omega_c = omega_a
    if not (omega_a <= 0 <= omega_b or omega_b <= 0 <= omega_a):
        raise SolveError(f"the function does not change its sign between {x0:g} and {x1:g}")
    widths = [math.inf] * 3
    while True:
        if abs(omega_c) < abs(omega_b):
            a, b, c = b, c, b
            omega_a, omega_b, omega_c = omega_b, omega_c, omega_b
        eps = max(math.ulp(b), _LEAST_EPS * abs(x1 - x0))
        if omega_b == 0 or not math.isfinite(omega_b) or abs(b - c) <= 2 * eps:
            return b

        secant = b - (b - a) / (omega_b - omega_a) * omega_b if omega_b != omega_a else math.inf  # ω₁(b, a)
        least_step = b + math.copysign(eps, c - b)  # ω₂(b, c)
        midpoint = (b + c) / 2  # ω₃(b, c)
        if abs(b - c) > widths[-3] / 2:
            x = midpoint
        elif abs(secant - b) <= eps:  # this case and the next two are ω₄(secant, b, c)
            x = least_step
        elif min(least_step, midpoint) <= secant <= max(least_step, midpoint):
            x = secant
        else:
            x = midpoint

        widths.append(abs(b - c))
        a, omega_a = b, omega_b
        b, omega_b = x, omega(x)
        if (omega_b > 0) == (omega_c > 0):  # c must be the last point at which ω has the other sign
            c, omega_c = a, omega_a
