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

# Each zoom lays this many points along each side of its box, and halves the box round the best of them. That is slow
# enough to follow a slanting valley, and narrows a cell of the grid down to 4e-6 of its width.
_ZOOM_POINTS, _SHRINK, _ZOOMS = 7, 1 / 2, 18
_MOST_PAIRS = 28  # of arguments, which is all for eight of them
_IRREGULAR = 0.013  # of a box. The points are moved by this, so that none lies exactly on a jump at a round coordinate.
_OFF_THE_SIDES = 1e-9  # a formula may be undefined on a side, or at a pole
_REACH = 2  # a smooth argument that stays this many of its own steps away from zero has no zero between the points
_BEYOND_THE_GRID = 3  # a grid shows a part of a formula if that leaves its range there by less than this many ranges
# A singularity is no hidden feature, since its tails show on any grid. It is told by the typical size of its effect,
# which is still growing by this factor over the last zooms. Even a logarithm's is.
_TYPICAL, _LAST_ZOOMS, _STILL_GROWING = 0.8, 4, 1.1

ValuesAt = Callable[[Array, Array], Values]  # gives the value of each name of a formula, at points (s, t)


class Points(NamedTuple):
    """Points (s, t). Those of zooms are listed by the feature, then by the zoom, and then within its box."""

    s: Array
    t: Array


@np.errstate(all="ignore")
def zooms(formula: Formula, values_at: ValuesAt, s: Array, t: Array, on_grid: Values, periodic: bool) -> Points | None:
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
    offsets = [each.ravel() for each in np.meshgrid(line if len(s) > 1 else [0.0], line if len(t) > 1 else [0.0])]
    boxes, each_aim = [], np.arange(len(aims))
    for _ in range(_ZOOMS):
        box_s, box_t = (centre[k][:, None] + half_width[k][:, None] * offsets[k] for k in (0, 1))
        box = Points(_inside(box_s) if len(s) > 1 else box_s, box_t if periodic or len(t) == 1 else _inside(box_t))
        values = values_at(*box)
        in_boxes = {argument: argument.evaluate(values) + 0 * box.s for argument in steep}
        best = _least(np.array([aim(in_boxes)[k] for k, aim in enumerate(aims)]))
        centre = Points(box.s[each_aim, best], box.t[each_aim, best])
        half_width = Points(*(each * _SHRINK for each in half_width))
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


def _inside(coordinate: Array) -> Array:
    return np.clip(coordinate, _OFF_THE_SIDES, 1 - _OFF_THE_SIDES)


@np.errstate(all="ignore")
def hidden_feature(formula: Formula, on_grid: Values, on_zooms: Values, negligible: float) -> tuple[int, ...] | None:
    """The index among the zooms of a point at which the formula does more than a grid shows, if there is one.

    Each part of the formula has a range on the grid. If the formula changes when its parts are held near their ranges,
    one of them has a feature that the grid misses, and that feature matters.
    """
    ranges = []
    for part in formula.parts_at(on_grid):
        low, high = np.min(part), np.max(part)
        ranges.append((low - _BEYOND_THE_GRID * (high - low), high + _BEYOND_THE_GRID * (high - low)))
    effect = np.nan_to_num(abs(formula.evaluate(on_zooms) - formula.evaluate_within(ranges, on_zooms)), posinf=0.0)
    typical = np.quantile(effect, _TYPICAL, axis=2)
    is_singular = typical[:, -1] > _STILL_GROWING * typical[:, :-_LAST_ZOOMS].max(axis=1) + negligible
    effect[is_singular] = 0
    return tuple(map(int, np.unravel_index(effect.argmax(), effect.shape))) if effect.max() > negligible else None
