"""Where a function is positive and where it is negative, on a fine grid. This gives an estimate, and no proof.

Two things make a plain count of connected points wrong. Far from a spike, u is smaller than its own error, so that its
computed sign there is noise. And where nodal lines cross, two neighbours can have one sign and yet lie in two domains.
"""

from functools import cached_property

import numpy as np
import scipy

from ..arrays import Array
from ..axes.polynomial import Radius
from .field import Field

_POINTS_PER_DEGREE, _POINTS_PER_MODE = 2, 4  # about four to the shortest wave, as in `Field.on_fine_grid`
_LEAST_POINTS = 128  # along a line of the grid. A short series has large last terms, which need more than four.
_ON_A_LINE = 8  # times as many in one dimension, where points are cheap
# Between two points, u departs from a straight line by an eighth of its second difference. This allows twice that.
_BETWEEN_POINTS = 1 / 4
_AROUND_A_CROSSING = 5  # the width of a window, in points, that holds both signs if nodal lines cross in its middle


class SignPattern:
    """The signs of a field whose values may be off by `noise`.

    Attributes
    ----------
    s, t, values
        The grid, and the values with a row for each t.
    is_faint
        Whether each value is within the noise.
    """

    def __init__(self, field: Field, noise: float) -> None:
        self.cell, (modes, degree) = field.cell.whole, field.resolution
        density = 1 if self.cell.variables == 2 else _ON_A_LINE
        along, across = (max(count, _LEAST_POINTS) for count in (_POINTS_PER_DEGREE * degree, _POINTS_PER_MODE * modes))
        self.s, self.t = self.cell.grid(density * along + 1, density * across + 1)
        self.values = field.on_grid(self.s, self.t)
        self.noise, self.is_faint = noise, abs(self.values) <= noise

    @cached_property
    def nearest(self) -> tuple[Array, ...]:
        """For each point, the row and the column of the nearest one that is not faint."""
        return _nearest_outside(self.is_faint)

    @cached_property
    def signs(self) -> Array:
        """±1, as at that nearest point. All are 0 if all are faint."""
        signs = np.where(self.is_faint, 0, np.sign(self.values)).astype(np.int8)[self.nearest]
        if self.cell.across.is_periodic:  # the first row and the last are one line
            signs[-1] = signs[0]
        return signs

    @property
    def changes_sign(self) -> bool:
        return bool(self.values.min() < -self.noise and self.noise < self.values.max())

    def count_domains(self) -> int:
        """The number of connected sets of one sign. Periodic sides are joined."""
        if not self.changes_sign:
            return int(not self.is_faint.all())
        if self.cell.variables == 1:
            return self._count_on_a_line()
        size, bend = abs(self.values), _second_differences(self.values)
        has_one_sign_around = scipy.ndimage.morphological_gradient(self.signs, _AROUND_A_CROSSING) == 0
        keeps_its_sign = np.where(self.is_faint, has_one_sign_around, size > _BETWEEN_POINTS * bend)
        # The tip of a domain may break up into specks. None of them has a point that passes the test four times over.
        is_well_inside = ~self.is_faint & (size > bend)
        counts = (self._count_components(keeps_its_sign & (self.signs == sign), is_well_inside) for sign in (1, -1))
        return sum(max(count, 1) for count in counts)  # each sign occurs, if only in a speck

    def _count_on_a_line(self) -> int:
        zeros = int(np.count_nonzero(np.diff(self.signs.ravel())))
        if self.cell.across.is_periodic:
            return zeros
        if self.cell.along == Radius(1):
            return 2 * zeros + 1  # the radius of this ball is one half of an interval
        return zeros + 1

    def _count_components(self, is_member: Array, is_marked: Array) -> int:
        """The connected sets of members that hold a marked point."""
        labels, count = scipy.ndimage.label(is_member)
        merged = np.arange(count + 1)
        if self.cell.across.is_periodic:
            for first, last in set(zip(labels[0].tolist(), labels[-1].tolist(), strict=True)):
                if first and last:
                    merged[merged == merged[last]] = merged[first]
        holds_a_mark = np.bincount(labels[is_member & is_marked], minlength=count + 1) > 0
        return len(set(merged[holds_a_mark].tolist()))


def _nearest_outside(region: Array) -> tuple[Array, ...]:
    if region.all() or not region.any():
        return tuple(np.indices(region.shape))
    return tuple(scipy.ndimage.distance_transform_edt(region, return_distances=False, return_indices=True))


def _second_differences(values: Array) -> Array:
    """The sum of their sizes in t and in s. A point on the edge of the grid takes that of its neighbour."""
    in_t = np.pad(abs(np.diff(values, 2, axis=0)), ((1, 1), (0, 0)), "edge")
    in_s = np.pad(abs(np.diff(values, 2, axis=1)), ((0, 0), (1, 1)), "edge")
    return in_t + in_s
