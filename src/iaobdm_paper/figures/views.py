"""The paper's way of showing a solution: from the top, with its surface beside it."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from iaobdm import Solution
from iaobdm.results.plots.fields import draw_surface, draw_top, sampled
from iaobdm.results.plots.sheet import colour_key
from iaobdm.results.plots.style import SPACING, page_size


def both_views(
    panels: Sequence[tuple[Solution, str, float]], columns: int, extra: float = 0.0
) -> tuple[Figure, list[Any]]:
    """Each (solution, title, constant added to u) from the top, with its surface beside it.

    `extra` inches are kept free below each panel. Returns the figure, and the rectangle of each free space.
    """
    page_width = page_size().width
    rows, pitch = -(-len(panels) // columns), page_width / columns
    side = min(pitch / 2, 1.6)
    line = side + 0.45 + extra
    height = rows * line + 0.65
    figure, spaces = Figure(figsize=(page_width, height)), []

    def box(left: float, bottom: float, width: float, tall: float) -> tuple[float, float, float, float]:
        return left / page_width, bottom / height, width / page_width, tall / height

    for k, (solution, title, shift) in enumerate(panels):
        middle, bottom = (k % columns + 0.5) * pitch, height - (k // columns + 1) * line + extra
        values = sampled(solution)[1]
        limit = abs(values + shift).max()
        top = figure.add_axes(box(middle - 0.97 * side, bottom + 0.09 * side, 0.82 * side, 0.82 * side))
        draw_top(top, solution.problem.domain, values + shift, limit)
        top.set_axis_off()
        position, values = sampled(solution, 22, 72)
        draw_surface(
            figure.add_axes(box(middle - 0.17 * side, bottom, side, side), projection="3d"),
            position,
            values + shift,
            limit,
        )
        figure.text(
            middle / page_width, (bottom + side) / height, title, ha="center", va="bottom", size=8, linespacing=SPACING
        )
        spaces.append(box(middle - pitch / 2 + 0.45, bottom - extra + 0.35, pitch - 0.9, extra - 0.42))
    colour_key(figure)
    return figure, spaces
