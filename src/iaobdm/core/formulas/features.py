"""The places at which a formula may do something that a grid does not show.

A narrow bump, a small spot or a thin shell can lie wholly between the points of any grid. But it has to be written with
a steep function, such as exp, tanh or max, and that function's *argument* is not narrow: it is a plain expression such
as 1 − 200·(x² + y²). So we zoom in on the points where such an argument is greatest, least or zero.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from .formula import Formula, Switch, Values

# Each zoom lays this many points along each side of its box, and shrinks the box round the best of them. The first do
# so slowly enough to follow a slanting valley. Together they narrow a cell of the grid down to 4e-10 of its width.
_ZOOM_POINTS, _SHRINKING = 7, (1 / 2,) * 6 + (1 / 3,) * 16
_MOST_PAIRS = 28  # of arguments, which is all for eight of them
_IRREGULAR = 0.013  # of a box. The points are moved by this, so that none lies exactly on a jump at a round coordinate.
_REACH = 2  # an argument that stays this many of its own steps away from zero has no zero between the points
_BEYOND_THE_GRID = 3  # a grid shows a part of a formula if that leaves its range there by less than this many ranges
# A feature is negligible if its height times its width in the cell is this fraction of the formula's size.
# Cancellation, as in (1 − cos r)/r², makes false ones of a tenth of that.
_NEGLIGIBLE = 1e-7
# A singularity is no hidden feature, since its tails show on any grid. It is told by its typical size in a box,
# which is still growing by this factor over the last zooms. Even a logarithm's is.
_TYPICAL, _LAST_ZOOMS, _STILL_GROWING = 0.8, 3, 1.1

ValuesAt = Callable[[Array, Array], Values]  # gives the value of each name of a formula, at points (s, t)
Fold = Callable[[Array, Array], tuple[Array, Array]]  # brings points that have passed a side back inside


class Points(NamedTuple):
    """Points (s, t). Those of zooms are listed by the feature, then by the zoom, and then within its box."""

    s: Array
    t: Array


@np.errstate(all="ignore")
def zooms(formula: Formula, values_at: ValuesAt, s: Array, t: Array, on_grid: Values, folded: Fold) -> Points | None:
    """Zoom in on the features that lines of s and of t may miss. The values `on_grid` have a row for each t."""
    grid = np.zeros((len(t), len(s)))
    arguments = {switch: switch.argument.evaluate(on_grid) + grid for switch in formula.switches}
    steep = {switch.argument: values for switch, values in arguments.items() if _may_hide(switch, values)}
    if not steep:
        return None
    aims = _aims(steep)
    rows, columns = np.divmod(_least(np.array([aim(steep).ravel() for aim in aims])), len(s))
    centre, half_width = Points(s[columns], t[rows]), Points(_spacing(s)[columns], _spacing(t)[rows])

    line = np.linspace(-1, 1, _ZOOM_POINTS) + _IRREGULAR
    lines = [line if len(each) > 1 else np.zeros(1) for each in (s, t)]  # on an interval or a side, a box is a line
    offsets = [each.ravel() for each in np.meshgrid(*lines)]
    boxes, each_aim = [], np.arange(len(aims))
    for factor in _SHRINKING:
        box_s, box_t = (centre[k][:, None] + half_width[k][:, None] * offsets[k] for k in (0, 1))
        box = Points(*folded(box_s, box_t))
        values = values_at(*box)
        in_boxes = {argument: argument.evaluate(values) + 0 * box.s for argument in steep}
        best = _least(np.array([aim(in_boxes)[k] for k, aim in enumerate(aims)]))
        centre = Points(box.s[each_aim, best], box.t[each_aim, best])
        half_width = Points(*(each * factor for each in half_width))
        boxes.append(box)
    return Points(*(np.stack(each, axis=1) for each in zip(*boxes, strict=True)))


_Arguments = Mapping[Formula, Array]


def _aims(on_grid: _Arguments) -> list[Callable[[_Arguments], Array]]:
    """What each zoom makes least: ±g and |g| for each argument g. Two ridges make a spot where they cross, too."""

    def alone(argument: Formula, objective: Callable[[Array], Array], values: _Arguments) -> Array:
        return objective(values[argument])

    def crossing(pair: tuple[Formula, ...], values: _Arguments) -> Array:
        first, second = (values[each] / sizes[each] for each in pair)
        return np.hypot(first, second)

    sizes = {argument: np.median(np.nan_to_num(abs(values))) + TINY for argument, values in on_grid.items()}
    aims = [partial(alone, each, objective) for each in on_grid for objective in (np.positive, np.negative, np.abs)]
    return [*aims, *(partial(crossing, pair) for pair in islice(combinations(on_grid, 2), _MOST_PAIRS))]


def _may_hide(switch: Switch, values: Array) -> bool:
    """A smooth function changes on the scale 1 of its argument. Any other acts where its argument is zero."""
    step = max(abs(np.diff(values, axis=axis)).max(initial=0.0) for axis in (0, 1))
    return not (step <= 1 if switch.is_smooth else _REACH * step <= abs(values).min())


def _least(values: Array) -> Array:
    return np.where(np.isnan(values), np.inf, values).argmin(axis=-1)


def _spacing(line: Array) -> Array:
    """From each point to the farther of its neighbours. At an end that is doubled, to reach the side beyond it."""
    gaps = abs(np.diff(line)) if len(line) > 1 else np.zeros(1)
    return np.maximum(np.append(2 * gaps[0], gaps), np.append(gaps, 2 * gaps[-1]))[: len(line)]


@np.errstate(all="ignore")
def hidden_feature(formula: Formula, on_grid: Values, points: Points, values_at: ValuesAt) -> Points | None:
    """One of the points of some zooms at which the formula does more than a grid shows, if there is one.

    Each part of the formula has a range on the grid. If the formula changes when its parts are held near their ranges,
    one of them has a feature that the grid misses, and that feature matters.
    """
    on_zooms, ranges = values_at(*points), []
    for seen, part in zip(formula.parts_at(on_grid), formula.parts_at(on_zooms), strict=True):
        low, high = _surely_seen(np.atleast_2d(seen))
        low, high = low - _BEYOND_THE_GRID * (high - low), high + _BEYOND_THE_GRID * (high - low)
        is_held = np.isfinite(high - low) and not _is_unbounded(abs(part - np.clip(part, low, high)) + 0 * points.s)
        ranges.append((low, high) if is_held else (-np.inf, np.inf))
    heights = _typical(abs(formula.evaluate(on_zooms) - formula.evaluate_within(ranges, on_zooms)))
    widths = np.min([np.ptp(each, axis=2) for each in points if np.ptp(each[0, 0])], axis=0)
    weights = heights * widths
    if not weights.max() > _NEGLIGIBLE * np.max(abs(formula.evaluate(on_grid))):
        return None
    feature = weights.max(axis=1).argmax()
    return Points(points.s[feature, -1, 0], points.t[feature, -1, 0])


def _surely_seen(values: Array) -> tuple[float, float]:
    """The range that every other point of a grid would still show. One point may hit a feature by luck."""
    halves = [values[i::2, j::2] for i in (0, 1) for j in (0, 1)]
    return max(each.min() for each in halves if each.size), min(each.max() for each in halves if each.size)


def _typical(sizes: Array) -> Array:
    """One for each box. A single point that happens to lie very near a singularity does not count."""
    return np.quantile(np.nan_to_num(sizes, posinf=0.0), _TYPICAL, axis=2)


def _is_unbounded(sizes: Array) -> bool:
    if not sizes.any():
        return False
    typical = _typical(sizes)
    return bool((typical[:, -1] > _STILL_GROWING * typical[:, :-_LAST_ZOOMS].max(axis=1)).any())
