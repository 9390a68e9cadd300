"""A bifurcation diagram as one picture, coloured by the Morse index."""

from itertools import pairwise
from typing import Any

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
from .labels import heading_of, literal, symbol, wrapped
from .style import notice, page, signed

EVENT_MARKERS = {"fold": "o", "branch_point": "D", "end": "s", "stalled": "X"}
ORDINATES = {
    "norm": r"$\|u\|_2$",
    "energy": "$J$",
    "relative_energy": "$J^*$",
    "minimum": r"$\min\, u$",
    "maximum": r"$\max\, u$",
}
_APART = (0, (4, 1.5))  # the dashes of a branch that does not reach the start


def diagram(name: str, branches: Branches, y: str = "norm") -> Figure:
    """The axis covers the solutions under the energy cap, above which nothing was searched for."""
    heading, cap = literal(name), None
    if isinstance(branches, Diagram):
        heading, cap = heading_of(name, branches.problem), branches.settings["max_energy"]
        heading = "\n".join([heading, *wrapped(branches.summary)])
    if not branches:
        return notice(f"{heading}\nThere is no branch to draw.")
    lines, table = heading.split("\n"), branches.to_dataframe()
    figure = page(height := 6.2 + 0.17 * len(lines))
    figure.get_layout_engine().set(rect=(0, 0, 1, 6.1 / height))  # type: ignore[union-attr, call-arg]
    for k, line in enumerate(lines):
        figure.text(0.5, 1 - (0.19 + 0.17 * k) / height, line, ha="center")
    plot_branches(table, figure.subplots(), y, cap=cap)
    return figure


def plot_branches(table: pd.DataFrame, ax: Any = None, y: str = "norm", cap: float | None = None, **style: Any) -> Any:
    y = one_of("y", y, ORDINATES)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    if table.empty:
        return ax
    shown = table if cap is None or not (table["energy"] <= cap).any() else table[table["energy"] <= cap]
    is_idle = (
        table["branch"].map((table["norm"].ne(0) | table["event"].ne("")).groupby(table["branch"]).any()).eq(False)
    )
    framed = shown[~is_idle[shown.index]] if cap is not None else shown  # u = 0 gets no room unless something leaves it
    colours, labels = _index_colours(int(max(shown["morse_index"].max(), 0))), []
    for _, curve in table.groupby("branch", sort=False):
        for first, last, index in stretches(curve):
            part = curve.iloc[first : last + 1]
            line: dict[str, Any] = {
                "color": colours.to_rgba(np.array(index)) if index >= 0 else "0.6",
                "linewidth": 1.9 if index == 0 else 1.0,
            }
            line |= {
                "linestyle": "-" if curve["reaches_start"].iloc[0] else _APART,
                "marker": "." if len(curve) == 1 else "",
            }
            ax.plot(
                part["value"].to_numpy(), part[y].to_numpy(), **line | matplotlib.cbook.normalize_kwargs(style, Line2D)
            )
            labels.append((part, index))
    handles, parameter = [], symbol(table["parameter"].iloc[0])
    if 0 < table["reaches_start"].sum() < len(table):
        start = table.loc[table["reaches_start"], "value"].iloc[0]
        handles.append(
            Line2D([], [], color="0.2", linestyle=_APART, label=f"does not reach {parameter} = {signed(start)}")
        )
    for kind, marker in EVENT_MARKERS.items():
        if len(events := table[table["event"] == kind]):
            size, layer = (4.6, 2.5) if kind == "end" else (3.2, 3)  # an end often lies on a branch point
            look = {
                "color": "0.1",
                "mfc": "white",
                "mew": 0.7,
                "ms": size,
                "zorder": layer,
                "label": kind.replace("_", " "),
            }
            handles += ax.plot(events["value"].to_numpy(), events[y].to_numpy(), marker, **look)
    if len(framed) < len(table) and (span := framed[y].max() - framed[y].min()) > 0:
        ax.set_ylim(framed[y].min() - 0.03 * span, framed[y].max() + 0.03 * span)
    keep_flat(ax)
    ax.set(xlabel=parameter, ylabel=ORDINATES[y])
    _number_stretches(ax, labels, y)
    if not style.keys() & {"color", "c"}:
        ax.figure.colorbar(
            colours,
            ax=ax,
            label="Morse index",
            ticks=MaxNLocator(integer=True, min_n_ticks=1),
            shrink=0.6,
            aspect=30,
            pad=0.02,
        ).minorticks_off()
    if handles:
        ax.legend(
            handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False, handletextpad=0.3
        )
    return ax


def _index_colours(highest: int) -> ScalarMappable:
    """Black for stable solutions, and then a scale that also runs from dark to light."""
    unstable = matplotlib.colormaps["viridis"](np.linspace(0.12, 0.88, highest))
    return ScalarMappable(
        BoundaryNorm(np.arange(highest + 2) - 0.5, highest + 1), ListedColormap([(0, 0, 0, 1), *unstable])
    )


def stretches(curve: pd.DataFrame) -> list[tuple[int, int, int]]:
    """The first and last row of each part of a branch between events, with its Morse index."""
    indices, sure = curve["morse_index"].to_numpy(), curve["nullity"].to_numpy()
    ends = sorted({0, len(curve) - 1, *np.flatnonzero(curve["event"] != "").tolist()})
    return [
        (
            first,
            last,
            int(indices[(first + last) // 2] if last > first + 1 else indices[first + sure[first : last + 1].argmin()]),
        )
        for first, last in (pairwise(ends) if len(ends) > 1 else [(0, 0)])
    ]


def _number_stretches(ax: Any, parts: list[tuple[pd.DataFrame, int]], y: str) -> None:
    """A numeral on each stretch, the longest first, at a place where it covers no other."""
    corner, size = np.array([ax.get_xlim()[0], ax.get_ylim()[0]]), np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    placed = np.empty((0, 2))
    for part, index in sorted(parts, key=lambda pair: -np.ptp(pair[0]["value"].to_numpy())):
        points = (part[["value", y]].to_numpy() - corner) / size
        points = points[(abs(points - 0.5) < 0.49).all(axis=1)]
        if len(points) > 2 and index >= 0 and np.ptp(points, axis=0).max() > 0.03:
            for k in sorted(range(1, len(points) - 1), key=lambda k: abs(k - len(points) / 2)):
                if not (abs(placed - points[k]) < 0.028).all(axis=1).any():
                    placed = np.vstack([placed, points[k]])
                    backing = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.08", "alpha": 0.85}
                    ax.text(
                        *(corner + size * points[k]),
                        index,
                        size=6.5,
                        ha="center",
                        va="center",
                        bbox=backing,
                        zorder=2.2,
                    )
                    break


def keep_flat(ax: Any) -> None:
    """A constant must look like one. Otherwise its rounding errors would fill the axis."""
    low, high = ax.get_ylim()
    if high - low < 1e-4 * max(abs(low), abs(high)):
        ax.set_ylim(low - 0.1 * abs(low), high + 0.1 * abs(high))
