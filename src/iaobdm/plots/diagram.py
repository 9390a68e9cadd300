"""Bifurcation diagrams: J and J* against the parameter, a few branches to a panel."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..datasets.tables import points_table
from .style import COLOURS, literal, notice, page

EVENT_MARKERS = {"fold": "o", "branch_point": "D", "end": "s", "stalled": "X"}
_PER_PANEL = 6
_MOST_PANELS = 12


def families(branches: xr.Dataset) -> list[list[str]]:
    """The branches in panels, in the order of their starting energy, with each side branch after its parent."""
    names, parents = branches["branch"].values.tolist(), branches["parent"].values.tolist()

    def descendants(parent: str) -> list[str]:
        children = [name for name, own in zip(names, parents, strict=True) if own == parent]
        return [name for child in children for name in (child, *descendants(child))]

    ordered = descendants("")
    return [part.tolist() for part in np.array_split(ordered, -(-len(ordered) // _PER_PANEL))] if ordered else []


def diagram(heading: str, branches: xr.Dataset, panels: Sequence[Sequence[str]] | None = None) -> Figure:
    panels = [names for names in (families(branches) if panels is None else panels) if names]
    if not panels:
        return notice(f"{heading}\nThere is no branch to draw.")
    if len(panels) > _MOST_PANELS:
        heading, panels = (
            f"{heading}\nThe first {_MOST_PANELS} of {len(panels)} panels; the atlas has all",
            panels[:_MOST_PANELS],
        )
    table = points_table(branches)
    figure = page(2.1 * len(panels) + 0.6)
    for (left, middle, right), names in zip(figure.subplots(len(panels), 3, squeeze=False), panels, strict=True):
        draw_branches(left, table, names, "energy")
        draw_branches(middle, table, names, "relative_energy")
        draw_timelines(right, table, names)
    if heading:
        figure.suptitle(literal(heading), size=9)
    event_key(figure, table)
    return figure


def _draw_curve(ax: Any, curve: pd.DataFrame, heights: Any, number: int) -> None:
    colour, dashes = COLOURS[number % len(COLOURS)], ":" if curve["is_constant"].all() else "-"
    ax.plot(curve["value"], heights, dashes, color=colour, marker="." if len(curve) == 1 else "", linewidth=1.1)
    for kind, marker in EVENT_MARKERS.items():
        here = (curve["event"] == kind).to_numpy()
        size, layer = (4.6, 2.5) if kind == "end" else (3.2, 3)  # an end often lies on a branch point
        ax.plot(curve["value"][here], heights[here], marker, color=colour, mfc="white", mew=0.8, ms=size, zorder=layer)
    parameter = str(curve["parameter"].iloc[0])
    ax.set_xlabel(f"${parameter}$" if len(parameter) == 1 and parameter.isalpha() else literal(parameter))


def draw_branches(ax: Any, table: pd.DataFrame, names: Sequence[str], column: str) -> None:
    for number, name in enumerate(names):
        curve = table[table["branch"] == name]
        _draw_curve(ax, curve, curve[column].to_numpy(), number)
    ax.set_ylabel("$J$" if column == "energy" else "$J^*$")


def draw_timelines(ax: Any, table: pd.DataFrame, names: Sequence[str]) -> None:
    """The key to a panel: each branch on a line of its own, which drops a little at each fold, with its Morse index.

    Branches often have nearly the same energy, and their indices and events could not be read off the curves.
    """
    span = float(np.ptp(table["value"])) or 1.0
    ticks, top = [], 0.0
    for number, name in enumerate(names):
        curve = table[table["branch"] == name]
        is_fold = (curve["event"] == "fold").to_numpy()
        heights = top - 0.6 * (np.cumsum(is_fold) - is_fold / 2)
        # A fold is drawn as a hairpin: its point appears once on each of the two lines that it joins.
        rows = np.repeat(np.arange(len(curve)), np.where(is_fold, 3, 1))
        offsets = np.concatenate([[0.3, 0, -0.3] if fold else [0] for fold in is_fold])
        hairpin = curve.iloc[rows].assign(event=np.where(offsets == 0, curve["event"].to_numpy()[rows], ""))
        _draw_curve(ax, hairpin, heights[rows] + offsets, number)
        _label_indices(ax, curve, heights, span)
        ticks.append(top)
        top = heights[-1] - 1
    ax.set_yticks(ticks, [literal(name) for name in names], size=7)
    for number, label in enumerate(ax.get_yticklabels()):
        label.set_color(COLOURS[number % len(COLOURS)])
    ax.yaxis.tick_right()
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set(xlim=(table["value"].min() - 0.04 * span, table["value"].max() + 0.04 * span), ylim=(top + 0.5, 0.7))
    ax.set_ylabel("Morse index")


def _label_indices(ax: Any, curve: pd.DataFrame, heights: Any, span: float) -> None:
    """One numeral above each stretch between events. It is left out where two would print on top of each other."""
    values, indices = curve["value"].to_numpy(), curve["morse_index"].to_numpy()
    ends = sorted({0, len(curve) - 1, *np.flatnonzero(curve["event"] != "").tolist()})
    placed: list[tuple[float, float]] = []
    for first, last in sorted(pairwise(ends), key=lambda pair: -abs(values[pair[0]] - values[pair[1]])):
        inner = (first + last) // 2 if last > first + 1 else first if first == 0 else last
        x, y = (values[first] + values[last]) / 2, heights[inner]
        if not curve["event"].iloc[inner] and all(
            y != other or abs(x - there) > 0.05 * span for there, other in placed
        ):
            placed.append((x, y))
            ax.annotate(
                indices[inner], (x, y), (0, 1.2), textcoords="offset points", ha="center", va="baseline", size=6.5
            )


def event_key(figure: Figure, table: pd.DataFrame) -> None:
    kinds = [kind for kind in EVENT_MARKERS if (table["event"] == kind).any()]
    handles = [Line2D([], [], color="0.2", marker=EVENT_MARKERS[kind], mfc="white", linestyle="") for kind in kinds]
    labels = [kind.replace("_", " ") for kind in kinds]
    if kinds:
        figure.legend(handles, labels, loc="outside lower center", ncols=5, handletextpad=0.2)
