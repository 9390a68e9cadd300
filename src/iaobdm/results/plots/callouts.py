"""The names of the branches in the margins of a diagram, each with a small picture and a line to its place on a curve.

The margins lie outside the axes and have their size in inches, so the limits of the axes stay those of the curves.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.transforms import ScaledTranslation
from scipy.optimize import isotonic_regression

from ...core.arrays import Array
from ...core.solutions.collection import NOT_COUNTED, count_of
from ...core.solutions.solution import Solution
from .fields import level_of
from .labels import broken, literal, width_of
from .panels import Frame, inset_picture
from .style import POINT, SMALL, SMALL_LINE, is_narrow

_AT_AN_EDGE = 0.08  # of the width of the axes: more than their margin, and than most steps along a branch
_DECIMALS = 9  # so that rounding puts no point on an edge outside the axes
# All these are in inches.
_LEADER, _GAP = 0.28, 0.05  # from the axes to a picture, and from there to its name
_WIDEST_PICTURE, _TALLEST_PICTURE, _SMALLEST_PICTURE = 0.5, 0.4, 0.12
_ROOMY = 0.3  # both ends of a branch are labelled if that leaves each label this much height
_LEADER_STYLE = {"arrowstyle": "-", "color": "0.55", "linewidth": 0.35, "shrinkA": 0, "shrinkB": 0}


class Side(IntEnum):
    """Its value is its place in fractions of the axes."""

    LEFT = 0
    RIGHT = 1

    @property
    def outward(self) -> int:
        return 1 if self is Side.RIGHT else -1


class Callout(NamedTuple):
    """A solution of a branch, with its place in the data and in fractions of the axes."""

    name: str
    solution: Solution
    place: tuple[float, float]
    across: float
    up: float
    side: Side


def label_branches(ax: Any, table: pd.DataFrame, y: str) -> list[tuple[float, float]]:
    """Returns the places that it marks. If the names do not all fit, a note says how many are missing.

    The table of points needs a column `solution`.
    """
    height = ax.bbox.height / ax.figure.dpi
    name_height = SMALL_LINE * max(broken(name).count("\n") + 1 for name in table["branch"].unique())
    visible = [points for _, curve in table.groupby("branch", sort=False) if (points := _visible(ax, curve, y))]
    callouts, shown = _choose(visible, height, one_margin=is_narrow(ax.figure)), []
    ax.spines[["top", "right"]].set_visible(False)  # the left one may move, which would break a box
    for side in Side:
        if margin := [each for each in callouts if each.side is side][: int(height / name_height)]:
            _fill_margin(ax, margin, height, name_height)
            shown += margin
    if missing := len(visible) - len({each.name for each in shown}):
        ax.set_xlabel(f"{ax.get_xlabel()}\n({missing} of {len(visible)} branches have no room for a name)")
    return [each.place for each in shown]


# Which points are labelled


def _visible(ax: Any, curve: pd.DataFrame, y: str) -> list[Callout]:
    """The points of a branch within the axes, in order.

    Other branches may meet it at an event, and where it has a further zero eigenvalue, as on the disk that an ellipse
    starts from. So those points are left out.
    """
    if (curve["event"] == "").any():
        curve = curve[curve["event"] == ""]
    curve = curve[curve["nullity"] <= max(curve["nullity"].min(), 0)]
    places = curve[["value", y]].to_numpy()
    fractions = (ax.transData - ax.transAxes).transform(places).round(_DECIMALS)
    return [
        Callout(curve["branch"].iloc[0], solution, tuple(place), across, up, Side(int(across > 1 / 2)))
        for solution, place, (across, up) in zip(curve["solution"], places, fractions, strict=True)
        if 0 <= across <= 1 and 0 <= up <= 1
    ]


def _choose(branches: list[list[Callout]], height: float, one_margin: bool) -> list[Callout]:
    """Every end of a branch at an edge of the axes, or if they are too many, the last one of each branch."""
    ends = [_ends(points) for points in branches]
    if one_margin and ends:
        side = max(Side, key=[each[-1].side for each in ends].count)
        ends = [_ends_towards(side, points) for points in branches]
    every = [each for own in ends for each in own]
    if all(_ROOMY * sum(each.side is side for each in every) <= height for side in Side):
        return every
    return [own[-1] for own in ends]


def _is_at_its_edge(point: Callout) -> bool:
    return abs(point.across - point.side) < _AT_AN_EDGE


def _ends(points: list[Callout]) -> list[Callout]:
    """Those at an edge. If neither is, the middle stands for them. A constant needs only one."""
    first, last = points[0], points[-1]
    ends = [last] if first is last or last.solution.is_constant else [first, last]
    return [each for each in ends if _is_at_its_edge(each)] or [points[len(points) // 2]]


def _ends_towards(side: Side, points: list[Callout]) -> list[Callout]:
    """Those at the edge on one side, or else the point that is nearest to it."""
    turned = [each._replace(side=side) for each in points]
    at_the_edge = [each for each in _ends(turned) if _is_at_its_edge(each)]
    return at_the_edge or [min(turned, key=lambda each: abs(each.across - side))]


# Drawing them


def _fill_margin(ax: Any, callouts: list[Callout], height: float, name_height: float) -> None:
    """As room runs out, the Morse indices go, and then the pictures."""
    callouts = sorted(callouts, key=lambda each: each.up)
    solutions, room = [each.solution for each in callouts], height / len(callouts)
    frame = None
    if room - _GAP >= _SMALLEST_PICTURE:
        frame = Frame.around(solutions, _WIDEST_PICTURE, min(_TALLEST_PICTURE, room - _GAP))
    labels = [broken(each.name) for each in callouts]
    if room >= name_height + SMALL_LINE + _GAP:
        labels = [label + _index_line(u) for label, u in zip(labels, solutions, strict=True)]
        name_height += SMALL_LINE + _GAP
    pitch = max(name_height, frame.height + _GAP if frame else 0) / height
    for callout, label, up in zip(callouts, labels, spread_out([each.up for each in callouts], pitch), strict=True):
        _draw(ax, callout, label, up, frame, level_of(solutions))
    if callouts[0].side is Side.LEFT:  # the axis steps aside
        inches = _name_offset(frame) + max(map(width_of, labels)) + 2 * _GAP
        ax.spines["left"].set_position(("outward", inches / POINT))


def _index_line(solution: Solution) -> str:
    index = count_of(solution, "morse_index")
    return "" if index == NOT_COUNTED else f"\nindex {index}"


def spread_out(wanted: Sequence[float], pitch: float) -> Array:
    """Places in (0, 1) that are `pitch` apart, and as near in the mean square to some ascending ones as that allows.

    With k·pitch taken from place k, they only have to ascend. That is an isotonic regression.
    """
    offsets = pitch * np.arange(len(wanted))
    ascending = isotonic_regression(np.array(wanted) - offsets).x
    return np.clip(ascending, pitch / 2, 1 - pitch / 2 - offsets[-1]) + offsets


def _name_offset(frame: Frame | None) -> float:
    return _LEADER + _GAP + (frame.width if frame else 0)


def _draw(ax: Any, callout: Callout, label: str, up: float, frame: Frame | None, level: float) -> None:
    side = callout.side
    inches = ax.figure.dpi_scale_trans + ScaledTranslation(side, up, ax.transAxes)  # from that point of the edge
    ax.annotate("", callout.place, (side.outward * _LEADER, 0), textcoords=inches, arrowprops=_LEADER_STYLE, zorder=1)
    ax.plot(*callout.place, ".", color="0.2", markersize=3, scalex=False, scaley=False)
    look = {"ha": "left" if side is Side.RIGHT else "right", "va": "center", "size": SMALL, "linespacing": 1}
    ax.text(side.outward * _name_offset(frame), 0, literal(label), transform=inches, **look)
    if frame:
        middle = side.outward * (_LEADER + frame.width / 2)
        inset_picture(ax, callout.solution, level, frame, (middle - frame.width / 2, -frame.height / 2), inches)
