"""Many solutions in rows and columns, at one scale and in their true shape. Lengths on the page are in inches.

They share one axes that covers the page, which draws many times faster than a grid of axes.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...core.solutions.solution import Solution
from .fields import less_level, less_level_over, level_of
from .labels import broken, literal, width_of
from .panels import Frame, draw_in_detail, draw_picture
from .style import FIELD_COLOURS, POINT, SMALL, SMALL_LINE, SPACING, heading_height, page_size, signed, write_heading

_WIDEST_COLUMN, _WIDEST_GRAPH = 1.7, 2.4
_FILLED = 0.86  # of its column, by a domain
_TALLEST = 1.25  # a picture's height over its greatest width
_GAP = 0.1  # between rows, and beside the labels of the rows
_COLUMN_LABELS, _COLOUR_KEY, _WORDED_KEY = 0.18, 0.52, 0.3  # the height of each
_COLOUR_BAR = 1.5  # its length


class Panel(NamedTuple):
    """One place of a sheet. If it has no solution, its title stands there alone."""

    row: int
    column: int
    solution: Solution | None
    title: str


@dataclass
class Sheet:
    """Panels `in_detail` have nodal lines, or axes. The `style` goes to Matplotlib."""

    panels: Sequence[Panel]
    row_labels: Sequence[str] = ()
    column_labels: Sequence[str] = ()
    in_detail: bool = False
    style: dict[str, Any] = field(default_factory=dict)

    def pages(self) -> list[Figure]:
        """As few as the height of a page allows, with about the same number of rows on each."""
        most = max(int((page_size().height - self._header - self._footer) / self._row_height), 1)
        on_each = even_share(self._rows, most)
        return [self._page(range(k, min(k + on_each, self._rows))) for k in range(0, self._rows, on_each)]

    def whole(self, heading: Sequence[str], new: Callable[..., Figure]) -> Figure:
        """One page of any height, which `new` makes."""
        return self._page(range(self._rows), heading, new)

    # The layout, which all pages share

    @cached_property
    def _solutions(self) -> list[Solution]:
        return [panel.solution for panel in self.panels if panel.solution]

    @cached_property
    def _is_planar(self) -> bool:
        return self._solutions[0].field.cell.variables == 2

    @cached_property
    def _rows(self) -> int:
        return 1 + max(panel.row for panel in self.panels)

    @cached_property
    def _columns(self) -> int:
        return 1 + max(panel.column for panel in self.panels)

    @cached_property
    def _column_width(self) -> float:
        widest = _WIDEST_GRAPH if self.in_detail and not self._is_planar else _WIDEST_COLUMN
        return min(widest, (page_size().width - margin_for(self.row_labels)) / self._columns)

    @cached_property
    def _left(self) -> float:
        """The edge of the first column."""
        return (page_size().width + margin_for(self.row_labels) - self._columns * self._column_width) / 2

    @cached_property
    def _frame(self) -> Frame:
        width = _FILLED * self._column_width
        return Frame.around(self._solutions, width, _TALLEST * width)

    @cached_property
    def _row_height(self) -> float:
        """A row holds a picture, with its title above. One that has no picture needs two lines."""
        title_lines = max(panel.title.count("\n") + 1 for panel in self.panels if panel.solution)
        return max(self._frame.height, SMALL_LINE) + title_lines * SMALL_LINE + _GAP

    @property
    def _header(self) -> float:
        return _COLUMN_LABELS if self.column_labels else 0.0

    @property
    def _footer(self) -> float:
        if self._is_planar:
            return _COLOUR_KEY
        return _GAP / 2 if self.in_detail else _WORDED_KEY

    # Drawing

    def _page(self, rows: range, heading: Sequence[str] = (), new: Callable[..., Figure] = Figure) -> Figure:
        top = self._footer + len(rows) * self._row_height
        width, height = page_size().width, top + self._header + (heading_height(heading) if heading else 0)
        figure, level = new(figsize=(width, height)), level_of(self._solutions)
        canvas, picture = figure.add_axes((0, 0, 1, 1)), None
        draw = draw_in_detail if self.in_detail else draw_picture

        def middle(row: int, column: int) -> complex:
            bottom = top - (row - rows.start + 1) * self._row_height
            return complex(self._left + (column + 1 / 2) * self._column_width, bottom + self._frame.height / 2)

        for row, column, solution, title in (panel for panel in self.panels if panel.row in rows):
            place = middle(row, column)
            if solution is None:
                canvas.text(place.real, place.imag, title, ha="center", va="center", size=SMALL, color="0.35")
            else:
                picture = draw(canvas, solution, level, self._frame, place, **self.style)
                above = place.imag + self._frame.top_of(solution) + 2 * POINT
                canvas.text(place.real, above, title, ha="center", va="bottom", size=SMALL, linespacing=SPACING)
        for row in rows if self.row_labels else ():
            label = literal(broken(self.row_labels[row]))
            canvas.text(self._left - _GAP / 2, middle(row, 0).imag, label, ha="right", va="center", size=SMALL)
        for column, label in enumerate(self.column_labels):
            canvas.text(middle(0, column).real, top + 2 * POINT, label, ha="center", size=SMALL + 1)
        write_heading(figure, heading)
        canvas.set(xlim=(0, width), ylim=(0, height))
        canvas.set_axis_off()
        if self._is_planar:
            colour_key(figure, picture, level)
        elif not self.in_detail:
            key = f"{_normalised(level)} against ${self._solutions[0].problem.domain.arguments[0]}$."
            canvas.text(width / 2, _GAP, f"{key} The grey line is $u$ = {signed(level)}.", ha="center", size=SMALL)
        return figure


def even_share(count: int, most: int) -> int:
    """The size of a row or a page, if `count` things are spread evenly over the fewest that hold `most` each."""
    return math.ceil(count / math.ceil(count / most))


def margin_for(row_labels: Sequence[str]) -> float:
    """The width that they need."""
    return max((_GAP + width_of(broken(label)) for label in row_labels), default=0.0)


def colour_key(figure: Figure, picture: Any = None, level: float = 0.0) -> None:
    """A bar at the foot of a page."""
    width, height = figure.get_size_inches()
    ax = figure.add_axes(((1 - _COLOUR_BAR / width) / 2, 0.36 / height, _COLOUR_BAR / width, 0.06 / height))
    colours = picture or ScalarMappable(Normalize(-1, 1), FIELD_COLOURS)
    bar = figure.colorbar(colours, cax=ax, orientation="horizontal", ticks=[-1, 0, 1])
    bar.set_label(_normalised(level), labelpad=0, size=SMALL + 1)


def _normalised(level: float) -> str:
    return less_level_over(level, rf"\|{less_level(level)}\|_\infty")
