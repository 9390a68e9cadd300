"""Many solutions on one page: the gallery of a catalogue, strips along branches, and both views side by side."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..continuation.branch import Branch
from ..problem.problem import Problem
from ..search.catalogue import Catalogue
from ..solvers.solution import Solution
from .fields import draw_surface, draw_top, sampled
from .style import FIELD_COLOURS, SPACING, WIDTH, literal, notice, scientific, signed

_MOST_STRIPS = 80


class Cell(NamedTuple):
    row: int
    column: int
    solution: Solution | None
    title: str


def sheet(cells: Sequence[Cell], heading: str = "", row_labels: Sequence[str] = (), size: float = 7.5) -> Figure:
    """Top views at one scale and their true shape. They share one axes, which draws many times faster than a grid."""
    outlines = np.concatenate([cell.solution.problem.domain.outline(73) for cell in cells if cell.solution])
    centre = complex(outlines.real.max() + outlines.real.min(), outlines.imag.max() + outlines.imag.min()) / 2
    rows, columns = 1 + max(cell.row for cell in cells), 1 + max(cell.column for cell in cells)
    margin, footer, header = 1.05 if row_labels else 0.0, 0.55, 0.17 * (heading.count("\n") + 1.5) if heading else 0.03
    pitch = min(1.8, (WIDTH - margin) / columns)  # inches, like every length from here on
    scale = 0.86 * pitch / max(np.ptp(outlines.real), 0.8 * np.ptp(outlines.imag))
    tall = scale * np.ptp(outlines.imag)
    lines = max(cell.title.count("\n") + 1 for cell in cells if cell.solution)
    line = tall + lines * size * SPACING / 72 + 0.17
    height, left = rows * line + footer + header, (WIDTH - margin - columns * pitch) / 2 + margin

    figure = Figure(figsize=(WIDTH, height))
    ax = figure.add_axes((0, 0, 1, 1))
    for row, column, solution, title in cells:
        middle = complex(left + (column + 0.5) * pitch, footer + (rows - 1 - row) * line + tall / 2)
        if solution is None:
            ax.text(middle.real, middle.imag, title, ha="center", va="center", size=size, color="0.35")
            continue
        position, values = sampled(solution, *((24, 72) if pitch < 1 else (40, 120)))
        outline = solution.problem.domain.outline(181)
        limit = 1.0 if solution.is_constant and abs(values).max() < 1e-9 else abs(values).max()
        draw_top(ax, middle + scale * (position - centre), values, limit, middle + scale * (outline - centre))
        ax.text(
            middle.real, middle.imag + tall / 2 + 0.02, title, ha="center", va="bottom", size=size, linespacing=SPACING
        )
    for row, label in enumerate(row_labels):
        ax.text(
            left - 0.04, footer + (rows - 1 - row) * line + tall / 2, literal(label), ha="right", va="center", size=size
        )
    ax.text(WIDTH / 2, height - 0.06, literal(heading), ha="center", va="top", linespacing=SPACING)
    ax.set(xlim=(0, WIDTH), ylim=(0, height))
    ax.set_axis_off()
    _colour_key(figure, height)
    return figure


def _colour_key(figure: Figure, height: float) -> None:
    ax = figure.add_axes((0.38, 0.36 / height, 0.24, 0.06 / height))
    bar = figure.colorbar(
        ScalarMappable(Normalize(-1, 1), FIELD_COLOURS), cax=ax, orientation="horizontal", ticks=[-1, 0, 1]
    )
    bar.set_label(r"$u\,/\,\|u\|_\infty$", labelpad=0, size=8)


def equation_of(problem: Problem) -> str:
    factor = "" if problem.diffusion == 1 else f"{problem.diffusion:g} "
    values = "".join(f", {key} = {value:g}" for key, value in problem.parameters.items())
    text = f"−{factor}Δu = {problem.f}{values},  {problem.boundary.capitalize()} condition"
    return text if len(text) < 100 else f"{text:.97}..."


def gallery(name: str, catalogue: Catalogue) -> Figure:
    if not catalogue:
        return notice(f"{name}:  {equation_of(catalogue.problem)}\n{catalogue.summary}")
    columns = len(catalogue) if len(catalogue) <= 5 else 3 if len(catalogue) == 6 else 4 if len(catalogue) <= 20 else 5
    cells = []
    for k, u in enumerate(catalogue):
        title = (
            f"({k})  $J$ = {signed(u.energy, 9)}\n{u.symmetry if u.resolved else 'UNRESOLVED'}, index {u.morse_index}\n"
            f"$\\|u\\|_\\infty$ = {abs(sampled(u)[1]).max():.3g}, residual {scientific(u.residual)}"
        )
        cells.append(Cell(*divmod(k, columns), u, title))
    return sheet(cells, f"{name}:  {equation_of(catalogue.problem)}\n{catalogue.summary}")


def strips(branches: Sequence[Branch], heading: str = "", count: int = 7) -> Figure:
    """Each branch at its first passage through some reported values. An empty cell says what became of the branch."""
    reported = sorted({value for b in branches for value, flag in zip(b.values, b.reported, strict=True) if flag})
    shown = [branch for branch in branches if not all(u.is_constant for u in branch)]
    if not (shown and reported):
        return notice(f"{heading}\nThere is no non-constant branch to draw.")
    if len(shown) > _MOST_STRIPS:
        heading, shown = f"{heading}\nThe first {_MOST_STRIPS} of {len(shown)} branches", shown[:_MOST_STRIPS]
    reported = reported[:: -1 if branches[0].values[0] > reported[0] else 1]
    values = [reported[k] for k in np.unique(np.linspace(0, len(reported) - 1, count).round().astype(int))]
    cells, symbol = [], literal(branches[0].parameter)
    for row, branch in enumerate(shown):
        passages = [branch.at(value) for value in values]
        for column, (value, passage) in enumerate(zip(values, passages, strict=True)):
            if passage:
                title = f"{_italic(symbol)} = {value:g}\n$J$ = {signed(passage[0].energy, 5)}"
                cells.append(Cell(row, column, passage[0], title))
        if not passages[-1] or not any(passages):
            column = max((k + 1 for k, passage in enumerate(passages) if passage), default=0)
            cells.append(Cell(row, column, None, _fate(branch, _italic(symbol))))
    if not any(cell.solution for cell in cells):
        return notice(f"{heading}\nNo branch passes through the values that are drawn.")
    return sheet(cells, heading, [branch.name for branch in shown], size=7)


def _italic(symbol: str) -> str:
    return f"${symbol}$" if len(symbol) == 1 and symbol.isalpha() else symbol


def _fate(branch: Branch, symbol: str) -> str:
    verbs = {"fold": "turns back", "end": "ends", "stalled": "stalled"}
    event = next((event for event in branch.events if event.kind in verbs), None)
    return f"{verbs[event.kind]} at\n{symbol} = {event.value:.4g}" if event else ""


def both_views(
    panels: Sequence[tuple[Solution, str, float]], columns: int, extra: float = 0.0
) -> tuple[Figure, list[Any]]:
    """Each (solution, title, constant added to u) from the top, with its surface beside it.

    `extra` inches are kept free below each panel. Returns the figure, and the rectangle of each free space.
    """
    rows, pitch = -(-len(panels) // columns), WIDTH / columns
    side = min(pitch / 2, 1.6)
    line = side + 0.45 + extra
    height = rows * line + 0.65
    figure, spaces = Figure(figsize=(WIDTH, height)), []

    def box(left: float, bottom: float, width: float, tall: float) -> tuple[float, float, float, float]:
        return left / WIDTH, bottom / height, width / WIDTH, tall / height

    for k, (solution, title, shift) in enumerate(panels):
        middle, bottom = (k % columns + 0.5) * pitch, height - (k // columns + 1) * line + extra
        position, values = sampled(solution)
        limit = abs(values + shift).max()
        top = figure.add_axes(box(middle - 0.97 * side, bottom + 0.09 * side, 0.82 * side, 0.82 * side))
        draw_top(top, position, values + shift, limit, solution.problem.domain.outline())
        top.set_axis_off()
        position, values = sampled(solution, 22, 72)
        draw_surface(
            figure.add_axes(box(middle - 0.17 * side, bottom, side, side), projection="3d"),
            position,
            values + shift,
            limit,
        )
        figure.text(
            middle / WIDTH, (bottom + side) / height, title, ha="center", va="bottom", size=8, linespacing=SPACING
        )
        spaces.append(box(middle - pitch / 2 + 0.45, bottom - extra + 0.35, pitch - 0.9, extra - 0.42))
    _colour_key(figure, height)
    return figure, spaces
