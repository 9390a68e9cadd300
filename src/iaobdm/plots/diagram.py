"""Bifurcation diagrams: J and J* against the parameter, a few branches to a panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ..datasets.tables import points_table
from .style import COLOURS, literal, notice, page

EVENT_MARKERS = {"fold": "o", "branch_point": "D", "end": "s", "stalled": "X"}
_PER_PANEL = 7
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
    figure = page(2.15 * len(panels) + 0.6)
    for (left, right), names in zip(figure.subplots(len(panels), 2, squeeze=False), panels, strict=True):
        draw_branches(left, table, names, "energy")
        draw_branches(right, table, names, "relative_energy")
        right.legend(*left.get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.5)
    if heading:
        figure.suptitle(literal(heading), size=9)
    event_key(figure, table)
    return figure


def draw_branches(ax: Any, table: pd.DataFrame, names: Sequence[str], column: str) -> None:
    curves = [table[table["branch"] == name] for name in names]
    for k, (name, curve) in enumerate(zip(names, curves, strict=True)):
        colour, dashes = COLOURS[k % len(COLOURS)], ":" if curve["is_constant"].all() else "-"
        label = literal(name)
        ax.plot(curve["value"], curve[column], dashes, color=colour, label=label, marker="." if len(curve) == 1 else "")
        for kind, marker in EVENT_MARKERS.items():
            events = curve[curve["event"] == kind]
            size = 5.5 if kind == "end" else 3.8
            ax.plot(
                events["value"],
                events[column],
                marker,
                color=colour,
                mfc="white",
                mew=0.9,
                ms=size,
                zorder=3 - (kind == "end") / 2,
            )
    parameter = str(table["parameter"].iloc[0])
    ax.set_xlabel("$b$" if parameter == "b" else literal(parameter))
    ax.set_ylabel("$J$" if column == "energy" else "$J^*$")
    _label_indices(ax, curves, column)


def _label_indices(ax: Any, curves: Sequence[pd.DataFrame], column: str) -> None:
    """Write the Morse index on each stretch between events, where it is farthest from other curves and labels."""
    origin, span = (
        np.array([ax.get_xlim()[0], ax.get_ylim()[0]]),
        np.array([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())]),
    )
    points = [((curve[["value", column]].to_numpy() - origin) / span) @ [1, 0.75j] for curve in curves]
    taken = [z for curve, own in zip(curves, points, strict=True) for z in own[curve["event"] != ""] if np.isfinite(z)]
    for k, (curve, own) in enumerate(zip(curves, points, strict=True)):
        others = np.concatenate([*points[:k], *points[k + 1 :], [9.0]])
        ordinary = (curve["event"] == "").to_numpy() & np.isfinite(own)
        stretch = (curve["event"] != "").cumsum().to_numpy()
        for number in np.unique(stretch[ordinary]):
            inside = np.flatnonzero(ordinary & (stretch == number))
            inside = inside[1:-1] if len(inside) > 2 else inside
            clear = abs(own[inside, None] - np.array([*taken, 9.0])).min(axis=1)
            room = np.minimum(np.nanmin(abs(own[inside, None] - others), axis=1), 0.06) + np.minimum(clear, 0.1)
            best = int((room - 0.01 * abs(np.linspace(-1, 1, len(inside)))).argmax())
            if clear[best] > 0.028:
                taken.append(own[inside[best]])
                row = curve.iloc[inside[best]]
                style = {"size": 7, "weight": "bold", "path_effects": [withStroke(linewidth=2.5, foreground="white")]}
                ax.text(
                    row["value"],
                    row[column],
                    row["morse_index"],
                    color=COLOURS[k % len(COLOURS)],
                    ha="center",
                    va="center",
                    **style,
                )


def event_key(figure: Figure, table: pd.DataFrame) -> None:
    kinds = [kind for kind in EVENT_MARKERS if (table["event"] == kind).any()]
    handles = [Line2D([], [], color="0.2", marker=EVENT_MARKERS[kind], mfc="white", linestyle="") for kind in kinds]
    labels = [kind.replace("_", " ") for kind in kinds]
    handles.append(Line2D([], [], linestyle=""))
    figure.legend(handles, [*labels, "numerals: Morse index"], loc="outside lower center", ncols=5, handletextpad=0.2)
