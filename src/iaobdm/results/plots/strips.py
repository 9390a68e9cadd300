"""Strips: a row for each branch, with its solutions at a few values of the parameter."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ...continuation.branch import Branch
from ...continuation.event import Kind
from .labels import literal, symbol
from .sheet import Panel, sheet
from .style import notice, signed

_MOST_STRIPS = 80  # the page is then about two metres long
_VERBS = {Kind.FOLD: "turns back", Kind.END: "ends", Kind.STALLED: "stalled"}


def strips(branches: Sequence[Branch], heading: str = "", count: int = 7) -> Figure:
    """Each branch that is not constant, at its first passage through up to `count` output values."""
    heading, values = literal(heading), _values_to_draw(branches, count)
    shown = [branch for branch in branches if not all(u.is_constant for u in branch)]
    if not (shown and values):
        return notice(f"{heading}\nThere is no non-constant branch to draw.")
    if len(shown) > _MOST_STRIPS:
        heading += f"\nThe first {_MOST_STRIPS} of {len(shown)} branches"
        shown = shown[:_MOST_STRIPS]
    panels = [panel for row, branch in enumerate(shown) for panel in _strip(row, branch, values)]
    if not any(panel.solution for panel in panels):
        return notice(f"{heading}\nNo branch passes through the values that are drawn.")
    heading = "\n".join([*heading.splitlines(), "The number above each solution is its energy $J$."])
    columns = 1 + max(panel.column for panel in panels)
    column_labels = [f"{symbol(branches[0].parameter)} = {signed(value)}" for value in values[:columns]]
    return sheet(panels, heading, [branch.name for branch in shown], column_labels, size=7)


def _values_to_draw(branches: Sequence[Branch], count: int) -> list[float]:
    """Output values at even distances, from the end at which the first branch starts."""
    outputs = sorted({value for branch in branches for value in branch.values[branch.reported]})
    if not outputs:
        return []
    if branches[0].values[0] > outputs[0]:
        outputs.reverse()
    return [outputs[k] for k in np.unique(np.linspace(0, len(outputs) - 1, count).round().astype(int))]


def _strip(row: int, branch: Branch, values: list[float]) -> list[Panel]:
    """If the branch does not reach the last value, the first empty place after it says why."""
    panels = []
    for column, value in enumerate(values):
        if passages := branch.stored_at(value):
            u = branch[passages[0]]
            panels.append(Panel(row, column, u, signed(u.energy, 5)))
    empty = panels[-1].column + 1 if panels else 0
    if empty < len(values):
        panels.append(Panel(row, empty, None, _fate(branch, values[empty], values[max(empty - 1, 0)])))
    return panels


def _fate(branch: Branch, missed: float, reached: float) -> str:
    """The event that keeps a branch from the value `missed`. One on the other side of `reached` is not that."""
    stops = [(_VERBS[event.kind], event.value) for event in branch.events if event.kind in _VERBS]
    if branch.parent:
        stops.append(("branches off", branch.values[0]))
    for verb, value in stops:
        if (value - reached) * (missed - reached) >= 0:
            return f"{verb} at\n{symbol(branch.parameter)} = {signed(value, 4)}"
    return ""
