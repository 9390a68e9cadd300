"""The paper's form of a diagram: J and J* against the parameter, a few branches to a panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from iaobdm.results.plots.curves import EVENT_MARKERS, stretches
from iaobdm.results.plots.labels import literal, symbol
from iaobdm.results.plots.style import COLOURS, SMALL, keep_flat, notice, page


def energy_panels(table: pd.DataFrame, panels: Sequence[Sequence[str]]) -> Figure:
    if not (panels := [names for names in panels if names]):
        return notice("There is no branch to draw.")
    figure = page(2.1 * len(panels) + 0.6)
    for (left, middle, right), names in zip(figure.subplots(len(panels), 3, squeeze=False), panels, strict=True):
        draw_branches(left, table, names, "energy")
        draw_branches(middle, table, names, "relative_energy")
        draw_timelines(right, table, names)
    event_key(figure, table)
    return figure


def _draw_curve(ax: Any, curve: pd.DataFrame, heights: Any, number: int) -> None:
    colour, dashes = COLOURS[number % len(COLOURS)], ":" if curve["is_constant"].all() else "-"
    ax.plot(curve["value"], heights, dashes, color=colour, marker="." if len(curve) == 1 else "", linewidth=1.1)
    for kind, marker in EVENT_MARKERS.items():
        here = (curve["event"] == kind).to_numpy()
        size, layer = (4.6, 2.5) if kind == "end" else (3.2, 3)  # an end often lies on a branch point
        ax.plot(curve["value"][here], heights[here], marker, color=colour, mfc="white", mew=0.8, ms=size, zorder=layer)
    ax.set_xlabel(symbol(str(curve["parameter"].iloc[0])))


def draw_branches(ax: Any, table: pd.DataFrame, names: Sequence[str], column: str) -> None:
    for number, name in enumerate(names):
        curve = table[table["branch"] == name]
        _draw_curve(ax, curve, curve[column].to_numpy(), number)
    keep_flat(ax)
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
    ax.set_yticks(ticks, [literal(name) for name in names], size=SMALL)
    for number, label in enumerate(ax.get_yticklabels()):
        label.set_color(COLOURS[number % len(COLOURS)])
    ax.yaxis.tick_right()
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set(xlim=(table["value"].min() - 0.04 * span, table["value"].max() + 0.04 * span), ylim=(top + 0.5, 0.7))
    ax.set_title("Morse index on each branch", size=8)


def _label_indices(ax: Any, curve: pd.DataFrame, heights: Any, span: float) -> None:
    """One numeral above each stretch between events. It is left out where two would print on top of each other."""
    values, placed = curve["value"].to_numpy(), list[tuple[float, float]]()
    for first, last, index in sorted(stretches(curve), key=lambda part: -abs(values[part[0]] - values[part[1]])):
        x, y = (
            (values[first] + values[last]) / 2,
            (heights[first] + heights[last]) / 2 if last == first + 1 else heights[(first + last) // 2],
        )
        if all(y != other or abs(x - there) > 0.05 * span for there, other in placed):
            placed.append((x, y))
            ax.annotate(index, (x, y), (0, 1.2), textcoords="offset points", ha="center", va="baseline", size=SMALL)


def event_key(figure: Figure, table: pd.DataFrame) -> None:
    kinds = [kind for kind in EVENT_MARKERS if (table["event"] == kind).any()]
    handles = [Line2D([], [], color="0.2", marker=EVENT_MARKERS[kind], mfc="white", linestyle="") for kind in kinds]
    labels = [kind.replace("_", " ") for kind in kinds]
    if kinds:
        figure.legend(handles, labels, loc="outside lower center", ncols=5, handletextpad=0.2)
