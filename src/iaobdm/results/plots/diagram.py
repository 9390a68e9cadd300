"""A bifurcation diagram as one picture, coloured by the Morse index. It is drawn from a table of points."""

from itertools import pairwise
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...arguments import one_of
from ...continuation.branch import Branches
from ...continuation.diagram import Diagram
from ...continuation.event import Kind
from ..tables import points_table
from .labels import heading_of, literal, symbol, wrapped
from .style import LINE, notice, page, signed

EVENT_MARKERS = {Kind.FOLD: "o", Kind.BRANCH_POINT: "D", Kind.END: "s", Kind.STALLED: "X"}
ORDINATES = {
    "norm": r"$\|u\|_2$",
    "energy": "$J$",
    "relative_energy": "$J^*$",
    "minimum": r"$\min\, u$",
    "maximum": r"$\max\, u$",
}
_DASHES = (0, (4, 1.5))  # of a branch that does not reach the start
# In fractions of the axes: the margin round the curves, the shortest stretch that gets a numeral, the room that a
# numeral needs, and the margin that numerals keep.
_MARGIN, _SHORTEST_NUMBERED, _NUMERAL, _NUMERAL_MARGIN = 0.03, 0.03, 0.028, 0.01
_FLAT = 1e-4  # an axis with a smaller relative range than this shows only the errors of a constant


class Stretch(NamedTuple):
    """The part of a branch between two events: its first and last row, and its Morse index."""

    first: int
    last: int
    morse_index: int


def diagram(name: str, branches: Branches, y: str = "norm") -> Figure:
    """A whole page, with the equation and the summary as its heading."""
    heading, cap = literal(name), None
    if isinstance(branches, Diagram):
        heading = "\n".join([heading_of(name, branches.problem), *wrapped(branches.summary)])
        cap = branches.settings["max_energy"]
    if not branches:
        return notice(f"{heading}\nThere is no branch to draw.")
    lines = heading.split("\n")
    height = 6.2 + LINE * len(lines)
    figure = page(height)
    figure.get_layout_engine().set(rect=(0, 0, 1, 6.1 / height))  # type: ignore[union-attr, call-arg]
    for k, line in enumerate(lines):
        figure.text(0.5, 1 - (0.19 + LINE * k) / height, line, ha="center")
    plot_branches(points_table(branches), figure.subplots(), y, cap=cap)
    return figure


def plot_branches(table: pd.DataFrame, ax: Any = None, y: str = "norm", cap: float | None = None, **style: Any) -> Any:
    """The axis covers the solutions with J up to `cap`, above which nothing was searched for. Returns the axes."""
    y = one_of("y", y, ORDINATES)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    if table.empty:
        return ax
    colours = index_colours(highest_index(table, cap))
    parameter = symbol(table["parameter"].iloc[0])

    drawn = _draw_stretches(ax, table, y, colours, style)
    handles = _key_to_dashes(table, parameter) + _draw_events(ax, table, y)
    if cap is not None:
        _frame(ax, table, _up_to(cap, table), y)
    keep_flat(ax)
    ax.set(xlabel=parameter, ylabel=ORDINATES[y])
    _number_stretches(ax, drawn, y)

    if not style.keys() & {"color", "c"}:
        ticks = MaxNLocator(integer=True, min_n_ticks=1)
        bar = ax.figure.colorbar(colours, ax=ax, label="Morse index", ticks=ticks, shrink=0.6, aspect=30, pad=0.02)
        bar.minorticks_off()
    if handles:
        above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
        ax.legend(handles=handles, ncols=5, frameon=False, handletextpad=0.3, **above)
    return ax


# The curves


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


def _up_to(cap: float | None, table: pd.DataFrame) -> pd.DataFrame:
    """The rows with J up to the cap, or all if there are none."""
    return table[table["energy"] <= cap] if cap is not None and (table["energy"] <= cap).any() else table


def highest_index(table: pd.DataFrame, cap: float | None) -> int:
    """Where the scale of colours ends."""
    return int(max([0, *_up_to(cap, table)["morse_index"]]))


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


def _key_to_dashes(table: pd.DataFrame, parameter: str) -> list[Line2D]:
    """An entry of the legend, if there are both kinds of line."""
    reaching = table["reaches_start"]
    if reaching.all() or not reaching.any():
        return []
    start = table.loc[reaching, "value"].iloc[0]
    return [Line2D([], [], color="0.2", linestyle=_DASHES, label=f"does not reach {parameter} = {signed(start)}")]


def _draw_events(ax: Any, table: pd.DataFrame, y: str) -> list[Line2D]:
    """Returns their entries of the legend. An end often lies on a branch point, so it is larger and lies beneath."""
    handles, look = [], {"color": "0.1", "markerfacecolor": "white", "markeredgewidth": 0.7}
    for kind, marker in EVENT_MARKERS.items():
        events = table[table["event"] == kind]
        if len(events):
            size, layer = (4.6, 2.5) if kind is Kind.END else (3.2, 3)
            places = events["value"].to_numpy(), events[y].to_numpy()
            handles += ax.plot(*places, marker, markersize=size, zorder=layer, label=kind.replace("_", " "), **look)
    return handles


def _number_stretches(ax: Any, drawn: list[tuple[pd.DataFrame, int]], y: str) -> None:
    """The Morse index as a numeral on each stretch, the longest first, as near its middle as there is room."""
    limits = np.array([ax.get_xlim(), ax.get_ylim()])
    corner, size = limits[:, 0], np.ptp(limits, axis=1)
    backing = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.08", "alpha": 0.85}
    placed = np.empty((0, 2))
    for rows, index in sorted(drawn, key=lambda pair: -np.ptp(pair[0]["value"].to_numpy())):
        points = (rows[["value", y]].to_numpy() - corner) / size
        points = points[(abs(points - 1 / 2) < 1 / 2 - _NUMERAL_MARGIN).all(axis=1)]
        if index < 0 or len(points) <= 2 or np.ptp(points, axis=0).max() <= _SHORTEST_NUMBERED:
            continue
        for k in sorted(range(1, len(points) - 1), key=lambda k: abs(k - len(points) / 2)):
            is_taken = (abs(placed - points[k]) < _NUMERAL).all(axis=1).any()
            if not is_taken:
                placed = np.vstack([placed, points[k]])
                place = corner + size * points[k]
                ax.text(*place, index, size=6.5, ha="center", va="center", bbox=backing, zorder=2.2)
                break


# The axis


def _frame(ax: Any, table: pd.DataFrame, shown: pd.DataFrame, y: str) -> None:
    """Fit the axis to the rows that are shown. The branch u = 0 gets no room, unless something leaves it."""
    of_interest = table.loc[table["norm"].ne(0) | table["event"].ne(""), "branch"]
    heights = shown.loc[shown["branch"].isin(of_interest), y]
    span = heights.max() - heights.min()
    if len(heights) < len(table) and span > 0:
        ax.set_ylim(heights.min() - _MARGIN * span, heights.max() + _MARGIN * span)


def keep_flat(ax: Any) -> None:
    """A constant must look like one. Otherwise its rounding errors would fill the axis."""
    low, high = ax.get_ylim()
    if high - low < _FLAT * max(abs(low), abs(high)):
        ax.set_ylim(low - abs(low) / 10, high + abs(high) / 10)
