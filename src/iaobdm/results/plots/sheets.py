"""Many solutions on one page: the gallery of a catalogue, and strips along branches."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...catalogue import Catalogue
from ...continuation.branch import Branch
from ...continuation.event import Kind
from ...solutions.collection import count_of
from ...solutions.solution import Solution
from .fields import draw_top, extent, sampled
from .labels import heading_of, literal, symbol, wrapped
from .style import COLOURS, FIELD_COLOURS, SPACING, STYLE, WIDTH, notice, scientific, signed

_MOST_STRIPS = 80


class Cell(NamedTuple):
    row: int
    column: int
    solution: Solution | None
    title: str


def sheet(
    cells: Sequence[Cell],
    heading: str = "",
    row_labels: Sequence[str] = (),
    column_labels: Sequence[str] = (),
    size: float = 7.5,
    new: Any = Figure,
    **style: Any,
) -> Figure:
    """Solutions at one scale and their true shape. They share one axes, which draws many times faster than a grid."""
    domains = [cell.solution.problem.domain for cell in cells if cell.solution]
    points, planar = np.concatenate([extent(domain) for domain in domains]), domains[0].cell.planar
    centre = complex(points.real.max() + points.real.min(), points.imag.max() + points.imag.min()) / 2
    rows, columns = 1 + max(cell.row for cell in cells), 1 + max(cell.column for cell in cells)
    margin = min(0.2 + 0.05 * max(map(len, row_labels)), 1.5) if row_labels else 0.0
    footer, header = 0.55 if planar else 0.35, 0.17 * (heading.count("\n") + 1.7) if heading else 0.03
    if column_labels:
        header += 0.2
    pitch = min(1.8, (WIDTH - margin) / columns)  # inches, like every length from here on
    scale = 0.86 * pitch / max(np.ptp(points.real), 0.8 * np.ptp(points.imag))
    tall = scale * np.ptp(points.imag) if planar else 0.55 * pitch
    lines = max(cell.title.count("\n") + 1 for cell in cells if cell.solution)
    line = tall + lines * size * SPACING / 72 + (0.1 if column_labels else 0.17)
    height, left = rows * line + footer + header, (WIDTH - margin - columns * pitch) / 2 + margin

    figure = new(figsize=(WIDTH, height))
    ax, mesh = figure.add_axes((0, 0, 1, 1)), None
    for row, column, solution, title in cells:
        middle = complex(left + (column + 0.5) * pitch, footer + (rows - 1 - row) * line + tall / 2)
        if solution is None:
            ax.text(middle.real, middle.imag, title, ha="center", va="center", size=size, color="0.35")
            continue
        position, values = sampled(solution, *((20, 60) if pitch < 1 else (32, 96)))
        values, origin = values / (abs(values).max() if abs(values).max() > 1e-9 else 1), middle - scale * centre
        if planar:
            mesh = draw_top(ax, solution.problem.domain, values, 1.0, origin, scale, **style)
        else:
            position = origin + scale * position
            ax.plot(position.real[0, [0, -1]], [middle.imag] * 2, color="0.6", linewidth=0.5)
            ax.plot(position.real[0], middle.imag + tall / 2 * values[0], **{"color": COLOURS[0]} | style)
        ax.text(
            middle.real, middle.imag + tall / 2 + 0.02, title, ha="center", va="bottom", size=size, linespacing=SPACING
        )
    for row, label in enumerate(row_labels):
        ax.text(
            left - 0.04, footer + (rows - 1 - row) * line + tall / 2, literal(label), ha="right", va="center", size=size
        )
    for column, label in enumerate(column_labels):
        ax.text(left + (column + 0.5) * pitch, height - header + 0.02, label, ha="center", size=size + 1)
    for k, text in enumerate(heading.split("\n")):  # one by one, since a line of mathematics has no fallback fonts
        ax.text(WIDTH / 2, height - 0.19 - 0.17 * k, text, ha="center", va="baseline")
    ax.set(xlim=(0, WIDTH), ylim=(0, height))
    ax.set_axis_off()
    if planar:
        colour_key(figure, height, mesh)
    else:
        span = f"${domains[0].arguments[0]}$, from {signed(points.real.min())} to {signed(points.real.max())}"
        key = rf"$u\,/\,\|u\|_\infty$ against {span}. The grey line is $u$ = 0."
        ax.text(WIDTH / 2, 0.12, key, ha="center", size=8)
    return figure


def colour_key(figure: Figure, height: float, mesh: Any = None) -> None:
    ax = figure.add_axes((0.38, 0.36 / height, 0.24, 0.06 / height))
    colours = mesh or ScalarMappable(Normalize(-1, 1), FIELD_COLOURS)
    bar = figure.colorbar(colours, cax=ax, orientation="horizontal", ticks=[-1, 0, 1])
    bar.set_label(r"$u\,/\,\|u\|_\infty$", labelpad=0, size=8)


def _columns_for(count: int) -> int:
    if count <= 5:
        return count
    if count == 6:
        return 3
    return 4 if count <= 20 else 5


def gallery(name: str, catalogue: Catalogue, **options: Any) -> Figure:
    heading = "\n".join([heading_of(name, catalogue.problem), *wrapped(catalogue.summary)])
    count = max(len(catalogue), len(catalogue.candidates))
    if not count:
        return notice(heading, options.get("new", Figure))
    columns = _columns_for(count)
    cells = []
    for k, u in enumerate(catalogue):
        index = count_of(u, "morse_index")
        title = (
            f"({k})  $J$ = {signed(u.energy, 9)}\n"
            f"{u.symmetry if u.resolved else 'UNRESOLVED'}, index {index if index >= 0 else 'unknown'}\n"
            f"$\\|u\\|_\\infty$ = {max(u.maximum, -u.minimum):.3g}, residual {scientific(u.residual)}"
        )
        cells.append(Cell(*divmod(k, columns), u, title))
    for k, u in enumerate(catalogue.candidates, start=-(-len(catalogue) // columns) * columns):  # on rows of their own
        cells.append(
            Cell(
                *divmod(k, columns),
                u,
                f"CANDIDATE, not counted\n$J$ ≈ {signed(u.energy, 3)}\nerror {scientific(min(u.error_estimate, 1))}",
            )
        )
    return sheet(cells, heading, size=7.5 if columns < 5 else 7, **options)


def plot_catalogue(catalogue: Catalogue, **style: Any) -> Figure:
    from matplotlib import pyplot

    pyplot.close(pyplot.figure())  # the first figure sets up a notebook's backend, which leaving the style would undo
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        return gallery("", catalogue, new=pyplot.figure, **style)


def strips(branches: Sequence[Branch], heading: str = "", count: int = 7) -> Figure:
    """Each branch at its first passage through some reported values. An empty cell says what became of the branch."""
    reported = sorted({value for b in branches for value, flag in zip(b.values, b.reported, strict=True) if flag})
    shown, heading = [branch for branch in branches if not all(u.is_constant for u in branch)], literal(heading)
    if not (shown and reported):
        return notice(f"{heading}\nThere is no non-constant branch to draw.")
    if len(shown) > _MOST_STRIPS:
        heading, shown = f"{heading}\nThe first {_MOST_STRIPS} of {len(shown)} branches", shown[:_MOST_STRIPS]
    reported = reported[:: -1 if branches[0].values[0] > reported[0] else 1]
    values = [reported[k] for k in np.unique(np.linspace(0, len(reported) - 1, count).round().astype(int))]
    cells, name = [], symbol(branches[0].parameter)
    for row, branch in enumerate(shown):
        passages = [branch.stored_at(value) for value in values]
        for column, passage in enumerate(passages):
            if passage:
                u = branch[passage[0]]
                cells.append(Cell(row, column, u, signed(u.energy, 5)))
        if not passages[-1]:
            column = max((k + 1 for k, passage in enumerate(passages) if passage), default=0)
            cells.append(Cell(row, column, None, _fate(branch, name, values[column], values[max(column - 1, 0)])))
    if not any(cell.solution for cell in cells):
        return notice(f"{heading}\nNo branch passes through the values that are drawn.")
    heading = "\n".join([*heading.splitlines(), "The number above each solution is its energy $J$."])
    columns = [f"{name} = {signed(value)}" for value in values][: 1 + max(cell.column for cell in cells)]
    return sheet(cells, heading, [branch.name for branch in shown], columns, size=7)


def _fate(branch: Branch, name: str, missed: float, reached: float) -> str:
    """The event that keeps a branch from the value `missed`. One on the other side of `reached` is not that."""
    verbs = {Kind.FOLD: "turns back", Kind.END: "ends", Kind.STALLED: "stalled"}
    stops = [(verbs[event.kind], event.value) for event in branch.events if event.kind in verbs]
    if branch.parent:
        stops.append(("branches off", branch.values[0]))
    beyond = ((verb, value) for verb, value in stops if (value - reached) * (missed - reached) >= 0)
    return next((f"{verb} at\n{name} = {signed(value, 4)}" for verb, value in beyond), "")
