"""How many dimensions of a span of functions a group of moves leaves in place, if it maps the span onto itself."""

from collections.abc import Sequence

import numpy as np

from ..fields.field import Field
from ..fields.series import series_across
from ..symmetry.group import GroupElement


class Character:
    """The dimension is the mean, over the group, of the trace of each move on the span."""

    def __init__(self, functions: Sequence[Field]) -> None:
        self.count = len(functions)
        if not functions:
            return
        cell, (modes, degree) = functions[0].cell, np.max([function.resolution for function in functions], axis=0)
        resolution = (modes, degree) if cell.periodic else (max(modes, degree),) * 2  # a square may swap its axes
        self._across = series_across(cell)
        self._series = np.array([function.resized(resolution).coefficients for function in functions])
        rows = self._series.reshape(self.count, -1).view(float)
        self._dual = np.linalg.solve(rows @ rows.T, rows)
        self._traces: dict[tuple[float, bool], float] = {}

    def _trace(self, move: GroupElement) -> float:
        if (key := (round(move.angle % (2 * np.pi), 6), move.mirror)) not in self._traces:
            images = np.ascontiguousarray(self._across.mapped(self._series, move.angle, move.mirror))
            self._traces[key] = float(np.vdot(self._dual, images.reshape(self.count, -1).view(float)))
        return move.sign * self._traces[key]

    def dimension(self, moves: Sequence[GroupElement]) -> int:
        return round(sum(map(self._trace, moves)) / len(moves)) if self.count else 0
