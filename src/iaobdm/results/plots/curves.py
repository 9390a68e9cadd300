"""The curves of a diagram, with their Morse indices and their events. They are drawn from a table of points."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import blended_transform_factory

from ...continuation.event import Kind
from .labels import symbol
from .style import SMALL, is_narrow, signed

EVENT_MARKERS = {Kind.FOLD: "o", Kind.BRANCH_POINT: "D", Kind.END: "s", Kind.STALLED: "X"}
_BY_ANGULAR_MODE = "^v<>"  # the markers of branch points that are not followed. The last is for all higher modes too.
_DASHES = (0, (4, 1.5))  # of a branch that does not reach the start
_NUMERAL = 0.14  # inches: the room that one needs, and the shortest stretch that gets one


class Stretch(NamedTuple):
    """The part of a branch between two events: its first and last row, and its Morse index."""

    first: int
    last: int
    morse_index: int


def draw_curves(
    ax: Any, table: pd.DataFrame, y: str, cap: float | None, has_margins: bool, style: dict[str, Any]
) -> list[tuple[pd.DataFrame, int]]:
    """With their keys, which keep clear of any margins for labels. Returns the rows and the index of each stretch."""
    colours = index_colours(highest_index(table, cap))
    drawn = _draw_stretches(ax, table, y, colours, style)
    if not style.keys() & {"color", "c"}:
        _draw_colour_bar(ax, colours, has_margins)
    if handles := _key_to_dashes(table) + _draw_events(ax, table, y):
        _draw_legend(ax, handles, has_margins)
    return drawn


def _draw_colour_bar(ax: Any, colours: ScalarMappable, has_margins: bool) -> None:
    """To the right of the axes, or below them if labels need that side."""
    place = {"location": "right", "shrink": 0.6}
    if has_margins:
        place["location"] = "bottom"
        if is_narrow(ax.figure):  # its numbers need the whole width of the axes
            place["shrink"] = 1
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    ax.figure.colorbar(colours, ax=ax, label="Morse index", ticks=ticks, aspect=30, pad=0.02, **place).minorticks_off()


def _draw_legend(ax: Any, handles: list[Line2D], has_margins: bool) -> None:
    """Above the axes, in as many columns as fit their share of the figure.

    In a narrow figure with a margin it is wider than they are, so it is centred on the figure.
    """
    look = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "columnspacing": 1.0, "handletextpad": 0.3}
    if is_narrow(ax.figure) and has_margins:
        look["bbox_transform"] = blended_transform_factory(ax.figure.transSubfigure, ax.transAxes)
    room = ax.bbox.width
    if (place := ax.get_subplotspec()) is not None:
        place = place.get_topmost_subplotspec()
        room = ax.figure.bbox.width * len(place.colspan) / place.get_gridspec().ncols
    for columns in range(2 if is_narrow(ax.figure) else 5, 0, -1):
        if ax.legend(handles=handles, frameon=False, ncols=columns, **look).get_window_extent().width <= room:
            break


def stretches(curve: pd.DataFrame) -> list[Stretch]:
    """Those of one branch. An eigenvalue is zero at an event, so the index is taken as far from those as it can be."""
    indices, nullities = curve["morse_index"].to_numpy(), curve["nullity"].to_numpy()
    ends = sorted({0, len(curve) - 1, *np.flatnonzero(curve["event"] != "").tolist()})
    if len(ends) == 1:
        return [Stretch(0, 0, int(indices[0]))]
    found = []
    for first, last in pairwise(ends):
        if last > first + 1:
            surest = (first + last) // 2
        else:
            surest = first + nullities[first : last + 1].argmin()
        found.append(Stretch(first, last, int(indices[surest])))
    return found


def up_to(cap: float | None, table: pd.DataFrame) -> pd.DataFrame:
    """The rows with J up to the cap, or all if there are none."""
    return table[table["energy"] <= cap] if cap is not None and (table["energy"] <= cap).any() else table


def highest_index(table: pd.DataFrame, cap: float | None) -> int:
    """Where the scale of colours ends."""
    return int(max([0, *up_to(cap, table)["morse_index"]]))


def index_colours(highest: int) -> ScalarMappable:
    """Black for stable solutions, and then a scale that also runs from dark to light."""
    unstable = matplotlib.colormaps["viridis"](np.linspace(0.12, 0.88, highest))
    between_indices = BoundaryNorm(np.arange(highest + 2) - 0.5, highest + 1)
    return ScalarMappable(between_indices, ListedColormap([(0, 0, 0, 1), *unstable]))


def _draw_stretches(
    ax: Any, table: pd.DataFrame, y: str, colours: ScalarMappable, style: dict[str, Any]
) -> list[tuple[pd.DataFrame, int]]:
    """Returns the rows and the Morse index of each."""
    drawn, users_style = [], matplotlib.cbook.normalize_kwargs(style, Line2D)
    for _, curve in table.groupby("branch", sort=False):
        for first, last, index in stretches(curve):
            rows = curve.iloc[first : last + 1]
            own_style: dict[str, Any] = {
                "color": colours.to_rgba(np.array(index)) if index >= 0 else "0.6",
                "linewidth": 1.9 if index == 0 else 1.0,
                "linestyle": "-" if curve["reaches_start"].iloc[0] else _DASHES,
                "marker": "." if len(curve) == 1 else "",
            }
            ax.plot(rows["value"].to_numpy(), rows[y].to_numpy(), **own_style | users_style)
            drawn.append((rows, index))
    return drawn


def _key_to_dashes(table: pd.DataFrame) -> list[Line2D]:
    """An entry of the legend, if there are both kinds of line."""
    reaching = table["reaches_start"]
    if reaching.all() or not reaching.any():
        return []
    parameter, start = symbol(table["parameter"].iloc[0]), table.loc[reaching, "value"].iloc[0]
    return [Line2D([], [], color="0.2", linestyle=_DASHES, label=f"does not reach {parameter} = {signed(start)}")]


def _draw_events(ax: Any, table: pd.DataFrame, y: str) -> list[Line2D]:
    """Returns their entries of the legend. An end often lies on a branch point, so it is larger and lies beneath."""
    handles, look = [], {"color": "0.1", "markerfacecolor": "white", "markeredgewidth": 0.7}
    for events, marker, label in _by_marker(table):
        if len(events):
            size, layer = (4.6, 2.5) if marker == EVENT_MARKERS[Kind.END] else (3.2, 3)
            places = events["value"].to_numpy(), events[y].to_numpy()
            handles += ax.plot(*places, marker, markersize=size, zorder=layer, label=label, **look)
    return handles


def _by_marker(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str, str]]:
    """The rows of each kind of event, its marker and its name. A branch point with no branch to draw names its mode."""
    modes = table["unfollowed_mode"].clip(upper=len(_BY_ANGULAR_MODE))
    for kind, marker in EVENT_MARKERS.items():
        yield table[(table["event"] == kind) & (modes == 0)], marker, kind.replace("_", " ")
    letter = "m" if table["solution"].iloc[0].problem.domain.is_revolved else "l"
    for mode, marker in enumerate(_BY_ANGULAR_MODE, start=1):
        relation = r"\geq" if mode == len(_BY_ANGULAR_MODE) else "="
        yield table[modes == mode], marker, f"${letter} {relation} {mode}$ branches off, not followed"


def number_stretches(ax: Any, drawn: list[tuple[pd.DataFrame, int]], y: str, marked: list[tuple[float, float]]) -> None:
    """The Morse index as a numeral on each stretch, the longest first, as near its middle as there is room.

    No numeral covers an event, or one of the places that are `marked`.
    """
    size, to_fractions = ax.bbox.size / ax.figure.dpi, (ax.transData - ax.transAxes).transform
    backing = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.08", "alpha": 0.85}
    events = [rows.loc[rows["event"] != "", ["value", y]].to_numpy() for rows, _ in drawn]
    taken = size * to_fractions(np.vstack([*events, *marked]))  # in inches from the corner of the axes
    for rows, index in sorted(drawn, key=lambda pair: -np.ptp(pair[0]["value"].to_numpy())):
        places = rows[["value", y]].to_numpy()
        points = size * to_fractions(places)
        is_inside = (abs(points - size / 2) < size / 2 - _NUMERAL / 2).all(axis=1)
        places, points = places[is_inside], points[is_inside]
        if index < 0 or len(points) <= 2 or np.ptp(points, axis=0).max() <= _NUMERAL:
            continue
        for k in sorted(range(1, len(points) - 1), key=lambda k: abs(k - len(points) / 2)):
            if not (abs(taken - points[k]) < _NUMERAL).all(axis=1).any():
                taken = np.vstack([taken, points[k]])
                ax.text(*places[k], index, size=SMALL, ha="center", va="center", bbox=backing, zorder=2.2, clip_on=True)
                break
