"""Many solutions on one page, at one scale and in their true shape. Lengths on the page are in inches.

They share one axes that covers the page, which draws many times faster than a grid of axes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...arrays import Array
from ...solutions.solution import Solution
from .fields import draw_top, less_level, level_of, sampled
from .labels import literal
from .style import COLOURS, FIELD_COLOURS, LINE, SPACING, WIDTH, signed

_WIDEST_COLUMN, _WIDEST_MARGIN = 1.8, 1.5
_FILLED = 0.86  # of its column, by a domain
_ROUNDING = 1e-9  # of the unit. A constant this near the level is drawn at it, and not scaled up.
_POINTS_PER_INCH = 72


class Panel(NamedTuple):
    """One place of a sheet. If it has no solution, its title stands there alone."""

    row: int
    column: int
    solution: Solution | None
    title: str


class _Layout(NamedTuple):
    """Where the panels lie.

    Attributes
    ----------
    left, top
        The edges of the block of panels.
    column_width, row_height
        A row holds a picture, with its title above.
    scale
        Inches for each unit of length in the domain.
    """

    page_height: float
    left: float
    top: float
    column_width: float
    row_height: float
    picture_height: float
    scale: float

    def middle(self, row: int, column: int) -> complex:
        """That of a panel's picture, as x + iy."""
        bottom = self.top - (row + 1) * self.row_height
        return complex(self.left + (column + 1 / 2) * self.column_width, bottom + self.picture_height / 2)


def _lay_out(
    panels: Sequence[Panel],
    points: Array,
    planar: bool,
    heading: str,
    row_labels: Sequence[str],
    has_column_labels: bool,
    size: float,
) -> _Layout:
    """`points` span all the domains, and `size` is that of the titles' font."""
    rows, columns = 1 + max(panel.row for panel in panels), 1 + max(panel.column for panel in panels)
    margin = min(0.2 + 0.05 * max(map(len, row_labels)), _WIDEST_MARGIN) if row_labels else 0.0
    footer = 0.55 if planar else 0.35  # for the key
    header = LINE * (heading.count("\n") + 1.7) if heading else 0.03
    gap_between_rows = LINE
    if has_column_labels:
        header, gap_between_rows = header + 0.2, 0.1

    column_width = min(_WIDEST_COLUMN, (WIDTH - margin) / columns)
    scale = _FILLED * column_width / max(np.ptp(points.real), 0.8 * np.ptp(points.imag))
    picture_height = scale * np.ptp(points.imag) if planar else 0.55 * column_width
    title_lines = max(panel.title.count("\n") + 1 for panel in panels if panel.solution)
    row_height = picture_height + title_lines * size * SPACING / _POINTS_PER_INCH + gap_between_rows

    top = footer + rows * row_height
    left = margin + (WIDTH - margin - columns * column_width) / 2
    return _Layout(top + header, left, top, column_width, row_height, picture_height, scale)


def sheet(
    panels: Sequence[Panel],
    heading: str = "",
    row_labels: Sequence[str] = (),
    column_labels: Sequence[str] = (),
    size: float = 7.5,
    new: Any = Figure,
    **style: Any,
) -> Figure:
    """`size` is that of the titles' font, and `new` makes the figure. Further keywords go to Matplotlib."""
    domains = [panel.solution.problem.domain for panel in panels if panel.solution]
    points, planar = np.concatenate([domain.extent(73) for domain in domains]), domains[0].cell.planar
    centre = complex(points.real.max() + points.real.min(), points.imag.max() + points.imag.min()) / 2
    layout = _lay_out(panels, points, planar, heading, row_labels, bool(column_labels), size)
    level = level_of([panel.solution for panel in panels if panel.solution])
    figure = new(figsize=(WIDTH, layout.page_height))
    ax, picture = figure.add_axes((0, 0, 1, 1)), None

    for row, column, solution, title in panels:
        middle = layout.middle(row, column)
        if solution is None:
            ax.text(middle.real, middle.imag, title, ha="center", va="center", size=size, color="0.35")
        else:
            picture = _draw(ax, solution, level, layout, middle, centre, style)
            above = middle.imag + layout.picture_height / 2 + 0.02
            ax.text(middle.real, above, title, ha="center", va="bottom", size=size, linespacing=SPACING)

    for row, label in enumerate(row_labels):
        ax.text(layout.left - 0.04, layout.middle(row, 0).imag, literal(label), ha="right", va="center", size=size)
    for column, label in enumerate(column_labels):
        ax.text(layout.middle(0, column).real, layout.top + 0.02, label, ha="center", size=size + 1)
    for k, text in enumerate(heading.split("\n")):  # one by one, since a line of mathematics has no fallback fonts
        ax.text(WIDTH / 2, layout.page_height - 0.19 - LINE * k, text, ha="center", va="baseline")
    ax.set(xlim=(0, WIDTH), ylim=(0, layout.page_height))
    ax.set_axis_off()

    if planar:
        colour_key(figure, layout.page_height, picture, level)
    else:
        span = f"${domains[0].arguments[0]}$, from {signed(points.real.min())} to {signed(points.real.max())}"
        key = f"{_normalised(level)} against {span}. The grey line is $u$ = {signed(level)}."
        ax.text(WIDTH / 2, 0.12, key, ha="center", size=8)
    return figure


def _draw(
    ax: Any, solution: Solution, level: float, layout: _Layout, middle: complex, centre: complex, style: dict[str, Any]
) -> Any:
    """Draw u − level at the height 1, with the domain's point `centre` at `middle`. Returns any picture."""
    along, across = (20, 60) if layout.column_width < 1 else (32, 96)
    position, values = sampled(solution, along, across)
    values = values - level
    if not solution.is_constant or abs(values).max() > _ROUNDING * solution.problem.units.unit:
        values = values / abs(values).max()
    domain, origin = solution.problem.domain, middle - layout.scale * centre
    if domain.cell.planar:
        return draw_top(ax, domain, values, 1.0, origin, layout.scale, **style)
    x = (origin + layout.scale * position).real[0]
    ax.plot(x[[0, -1]], [middle.imag] * 2, color="0.6", linewidth=0.5)
    ax.plot(x, middle.imag + layout.picture_height / 2 * values[0], **{"color": COLOURS[0]} | style)
    return None


def colour_key(figure: Figure, height: float, picture: Any = None, level: float = 0.0) -> None:
    """A bar at the foot of a page of this height."""
    ax = figure.add_axes((0.38, 0.36 / height, 0.24, 0.06 / height))
    colours = picture or ScalarMappable(Normalize(-1, 1), FIELD_COLOURS)
    bar = figure.colorbar(colours, cax=ax, orientation="horizontal", ticks=[-1, 0, 1])
    bar.set_label(_normalised(level), labelpad=0, size=8)


def _normalised(level: float) -> str:
    difference = less_level(level)
    numerator = f"({difference})" if level else difference
    return rf"${numerator}\,/\,\|{difference}\|_\infty$"
