"""How many dimensions of a span of functions a subgroup keeps."""

from collections.abc import Sequence

import numpy as np

from ..domains.cell import TURN
from ..fields.field import Field
from ..fields.series import Legendre, series_across
from .group import GroupElement

_ANGLE_DIGITS = 6  # angles that agree to these share a trace. A dimension is a whole number, and needs far fewer.


class InvariantSpan:
    """The span of some independent functions, which the elements that it is asked about must map onto itself."""

    def __init__(self, functions: Sequence[Field]) -> None:
        self.dimension = len(functions)
        if not functions:
            return
        cell, (modes, degree) = functions[0].cell, np.max([function.resolution for function in functions], axis=0)
        if not cell.periodic:  # a square may swap its axes
            modes = degree = max(modes, degree)
        self._across = series_across(cell)
        self._series = np.array([function.resized((modes, degree)).coefficients for function in functions])
        rows = self._series.reshape(self.dimension, -1).view(float)
        self._dual_basis = np.linalg.solve(rows @ rows.T, rows)
        self._traces: dict[tuple[float, bool, bool], float] = {}

    def trace(self, element: GroupElement) -> float:
        key = round(element.angle % TURN, _ANGLE_DIGITS), element.mirror, element.flip
        if key not in self._traces:
            series = Legendre.reversed(self._series) if element.flip else self._series
            images = np.ascontiguousarray(self._across.mapped(series, element.angle, element.mirror))
            self._traces[key] = float(np.vdot(self._dual_basis, images.reshape(self.dimension, -1).view(float)))
        return element.sign * self._traces[key]

    def fixed_dimension(self, subgroup: Sequence[GroupElement]) -> int:
        """The mean of a subgroup's elements projects on the part that it keeps, and that has its rank as its trace."""
        return round(sum(map(self.trace, subgroup)) / len(subgroup)) if self.dimension else 0
