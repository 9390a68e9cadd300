"""A function on a reference cell: the form in which solutions, eigenfunctions and starts are kept."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ..arrays import Array
from ..axes.axis import Axis, tabulated
from ..axes.pieces import converted
from ..precision import RESIDUAL
from .cell import Cell, Resolution
from .elements import GroupElement

_LEAST_DEGREE = 4  # the least that leaves a few functions once both ends are fixed
_POINTS_AT_ONCE = 4096  # bounds the memory of an evaluation at scattered points
_SPARE_POINTS = 32  # of a quadrature, for the terms that the domain's map brings in


def larger(first: Sequence[int], second: Sequence[int]) -> Resolution:
    """The least resolution that holds both."""
    return max(first[0], second[0]), max(first[1], second[1])


class Field:
    """`coefficients[m, j]` multiplies term m of the series in t, and term j of that in s.

    Fields can be added, and multiplied by numbers. Means and sizes are taken over (s, t) and not over a domain, so
    they can compare solutions on different domains. Two fields may have their cell cut at different places.
    """

    __array_ufunc__ = None  # so that a NumPy scalar times a field is a field

    def __init__(self, cell: Cell, coefficients: Array) -> None:
        self.cell, self.coefficients = cell, coefficients

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.array(self.coefficients, dtype)

    @staticmethod
    def constant(cell: Cell, value: float, resolution: Resolution = (0, _LEAST_DEGREE)) -> "Field":
        return Field(cell, np.full((1, 1), value, cell.across.dtype)).resized(resolution)

    @staticmethod
    def sample_points(cell: Cell, resolution: Resolution) -> tuple[Array, Array]:
        """The row of s and the column of t at which `sampled` calls its function."""
        modes, degree = cell.held(resolution)
        (s, _), (t, _) = cell.along.analysis(degree), cell.across.analysis(modes)
        return s, t[:, None]

    @staticmethod
    def sampled(cell: Cell, function: Callable[[Array, Array], Any], resolution: Resolution) -> "Field":
        """The series of function(s, t)."""
        modes, degree = cell.held(resolution)
        (s, along), (t, across) = cell.along.analysis(degree), cell.across.analysis(modes)
        values = function(s, t[:, None]) + np.zeros((len(t), len(s)))
        return Field(cell, across.dot(values.dot(along.T)))

    # Arithmetic

    @property
    def resolution(self) -> Resolution:
        rows, columns = self.coefficients.shape
        return rows - 1, columns - 1

    def resized(self, resolution: Resolution) -> "Field":
        """Cut off, or filled up with zeros."""
        old, (modes, degree) = self.coefficients, self.cell.held(resolution)
        shape = modes + 1, degree + 1
        if old.shape == shape:
            return self
        new = np.zeros(shape, old.dtype)
        new[: len(old), : old.shape[1]] = old[: shape[0], : shape[1]]
        return Field(self.cell, new)

    def truncated(self, resolution: Sequence[int]) -> "Field":
        """Cut off, and never filled up."""
        if resolution[0] + 1 >= len(self.coefficients) and resolution[1] + 1 >= self.coefficients.shape[1]:
            return self
        modes, degree = self.cell.held(resolution)
        return Field(self.cell, self.coefficients[: modes + 1, : degree + 1])

    def on(self, cell: Cell, resolution: Sequence[int] | None = None) -> "Field":
        """The nearest field on the same cell, cut at other places. By default it has a rise more than this one."""
        if cell is self.cell or cell == self.cell:
            return self
        series = self.coefficients
        for k, (own, other) in enumerate(zip(self.cell.axes, cell.axes, strict=True)):
            highest = other.held(resolution[k]) if resolution else other.above(self.resolution[k], 0, 1)
            series = converted(series, own, other, highest).T
        return Field(cell, series)

    def as_waves(self) -> "Field":
        """With a Fourier series in a periodic t, even if that axis is cut. It can then be turned by any angle."""
        across, along = self.cell.axes
        return self if across.whole is across else self.on(self.cell.with_axes(across.whole, along))

    def __add__(self, other: "Field | float") -> "Field":
        if not isinstance(other, Field):
            return self.with_mean(self.mean + other)
        first, second = _on_one_cell([self, other])
        common = larger(first.resolution, second.resolution)
        return Field(first.cell, first.resized(common).coefficients + second.resized(common).coefficients)

    def __sub__(self, other: "Field | float") -> "Field":
        return self + -other

    def __mul__(self, factor: float) -> "Field":
        return Field(self.cell, factor * self.coefficients)

    __rmul__ = __mul__

    def __neg__(self) -> "Field":
        return self * -1.0

    def with_mean(self, mean: float) -> "Field":
        coefficients = self.coefficients.copy()
        coefficients[0, 0] = mean
        return Field(self.cell, coefficients)

    def mapped(self, element: GroupElement) -> "Field":
        """The image under the linear action, which reflects u about 0. That suits differences of solutions too."""
        swaps, (in_t, in_s) = self.cell.action(element)
        swapped = (
            Field(self.cell.with_axes(*self.cell.axes[::-1]), self.coefficients.T).on(self.cell) if swaps else self
        )
        series = self.cell.across.image(swapped.coefficients, in_t)
        return Field(self.cell, element.sign * self.cell.along.image(series.T, in_s).T)

    def by_s(self) -> "Field":
        """∂u/∂s."""
        return Field(self.cell, self.cell.along.derivative(self.coefficients.T).T)

    def by_t(self) -> "Field":
        """∂u/∂t."""
        return Field(self.cell, self.cell.across.derivative(self.coefficients))

    def slopes(self) -> tuple["Field", "Field"]:
        """The components of the gradient on the cell: ∂u/∂s, and ∂u/∂t over the radius."""
        return self.by_s(), Field(self.cell, self.cell.along.over_radius(self.by_t().coefficients.T).T)

    # Sizes

    @cached_property
    def mean(self) -> float:
        return float(self.coefficients[0, 0].real)

    def dot(self, other: "Field") -> float:
        """The mean of the product."""
        other = other.on(self.cell, self.resolution)
        first, second = self.truncated(other.resolution).coefficients, other.truncated(self.resolution).coefficients
        of_rest = np.vdot(first[1:], second[1:]).real / self.cell.across.functions_per_term
        return float(np.vdot(first[0], second[0]).real + of_rest)

    @cached_property
    def variation(self) -> float:
        """The root mean square of u less its mean."""
        first, rest = self.coefficients[0, 1:], self.coefficients[1:]
        return math.sqrt(np.vdot(first, first).real + np.vdot(rest, rest).real / self.cell.across.functions_per_term)

    @property
    def size(self) -> float:
        """The root mean square."""
        return math.hypot(self.variation, self.mean)

    @property
    def is_constant(self) -> bool:
        """Whether it varies by no more than a solve leaves of a constant."""
        return self.variation <= 10 * RESIDUAL * abs(self.mean)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.coefficients).all())

    # How fast the series converge

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        """In t and in s, the fraction of the squared gradient that lies in each term and those above it."""
        across, along = self.cell.axes
        in_t = _by_term((abs(self.by_t().coefficients) ** 2).sum(axis=1), across)
        in_s = _by_term((abs(self.by_s().coefficients) ** 2).sum(axis=0), along) / across.functions_per_term
        total = in_t.sum() + in_s.sum() or 1.0
        return np.cumsum(in_t[::-1])[::-1] / total, np.cumsum(in_s[::-1])[::-1] / total

    def tails_beyond(self, resolution: Sequence[int]) -> list[float]:
        """In t and in s, the fraction of the squared gradient that lies beyond a resolution."""
        return [float(tail[n + 1 :].max(initial=0.0)) for tail, n in zip(self._tails, resolution, strict=True)]

    def sufficient_resolution(self, fraction: float) -> Resolution:
        """The resolution beyond which lies only this fraction of the squared gradient."""
        modes, degree = (int((tail > fraction).sum()) for tail in self._tails)
        return modes, max(degree, _LEAST_DEGREE)

    def last_terms(self, count: int) -> list[float]:
        """The largest coefficient among the last few in t, and among the last few in s. An absent axis has none."""
        sizes = abs(self.coefficients)
        last = sizes[-count:], sizes[:, -count:]
        return [float(each.max()) if axis.length else 0.0 for axis, each in zip(self.cell.axes, last, strict=True)]

    # Values

    def on_grid(self, s: Array, t: Array) -> Array:
        """The values with a row for each t, and a column for each s."""
        return _summed_in_t(self.cell, self.coefficients, t).dot(self._table_in_s(s))

    def _table_in_s(self, s: Array) -> Array:
        return tabulated(self.cell.along.table, s, self.coefficients.shape[1]).T

    def at(self, s: Array, t: Array) -> Array:
        """The values at scattered points."""
        s, t = np.broadcast_arrays(s, t)
        flat_s, flat_t, result = s.ravel(), t.ravel(), np.empty(s.size)
        rows, columns = self.coefficients.shape
        for start in range(0, s.size, _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            profiles = self.cell.along.table(flat_s[part], columns) @ self.coefficients.T
            result[part] = np.einsum("pm,pm->p", profiles, self.cell.across.table(flat_t[part], rows)).real
        return result.reshape(s.shape)

    def on_fine_grid(self) -> tuple[Array, Array, Array]:
        """Lines of s and of t with about four points to the shortest wave, and the values there.

        The resolution is rounded up, so that fields of like resolution share their tables.
        """
        modes, degree = self.resolution
        more_degrees, more_modes = 8 * (degree // 8 + 1), 12 * (modes // 12 + 1)
        s, t = self.cell.grid(2 * more_degrees + 1, 4 * more_modes + 1)
        return s, t, self.on_grid(s, t)

    def quadrature(self, points_per_term: int = 2) -> tuple[Array, Array, Array]:
        """Lines of s and of t, and the weights of an integral over the cell."""
        (t, across), (s, along) = (
            axis.quadrature(points_per_term * highest + _SPARE_POINTS)
            for axis, highest in zip(self.cell.axes, self.resolution, strict=True)
        )
        return s, t, np.outer(across, along)

    # Storage

    def rows(self) -> tuple[Array, Array]:
        """The rows that are not zero, as real numbers, each with its mode: m for a cosine, and −m for a sine."""
        series, modes = self.coefficients, np.arange(len(self.coefficients))
        if self.cell.across.dtype is complex:
            series, modes = np.concatenate([series.real, -series.imag[1:]]), np.concatenate([modes, -modes[1:]])
        kept = series.any(axis=1)
        return modes[kept], series[kept]

    @staticmethod
    def from_rows(cell: Cell, highest: int, modes: Array, rows: Array) -> "Field":
        """The inverse of `rows`, for a field with this highest mode."""
        series: Array = np.zeros((highest + 1, rows.shape[1]), cell.across.dtype)
        series.real[modes[modes >= 0]] = rows[modes >= 0]
        if cell.across.dtype is complex:
            series.imag[-modes[modes < 0]] = -rows[modes < 0]
        return Field(cell, series)


def _summed_in_t(cell: Cell, series: Array, t: Array) -> Array:
    """The values of the series in each column, with a row for each t."""
    table = tabulated(cell.across.table, t, len(series))
    if cell.across.dtype is complex:  # only the real part is wanted, and as a real product it takes half the time
        table, series = table.view(float), np.conjugate(series.T, order="C").view(float).T
    return table.dot(series)


def all_on_grid(fields: Sequence[Field], s: Array, t: Array) -> Array:
    """`on_grid` for several fields with the same cell and the same resolution."""
    halfway = _summed_in_t(fields[0].cell, np.concatenate([field.coefficients for field in fields], axis=1), t)
    return halfway.reshape(len(t), len(fields), -1).swapaxes(0, 1) @ fields[0]._table_in_s(s)


def _by_term(of_derivative: Array, axis: Axis) -> Array:
    """Takes a number for each term of a derivative to the term of the function that it comes from."""
    count = len(of_derivative)
    return np.bincount(axis.terms_differentiated(count), of_derivative, count)


def _on_one_cell(fields: Sequence[Field]) -> Sequence[Field]:
    """On that of the first among those with the most pieces."""
    if all(field.cell is fields[0].cell for field in fields):
        return fields
    cell = max((field.cell for field in fields), key=lambda cell: sum(axis.least_highest for axis in cell.axes))
    return [field.on(cell) for field in fields]


def combination(weights: Sequence[float] | Array, fields: Sequence[Field]) -> Field:
    """Σ weights[k]·fields[k], for one field or more."""
    terms = [field * weight for weight, field in zip(weights, fields, strict=True)]
    return sum(terms[1:], terms[0])


def inner_products(first: Sequence[Field], second: Sequence[Field]) -> Array:
    """The matrix of first[i].dot(second[j])."""
    if not (first and second):
        return np.zeros((len(first), len(second)))
    fields = _on_one_cell([*first, *second])
    common = reduce(larger, (field.resolution for field in fields))
    left, right = np.split(np.array([field.resized(common).coefficients for field in fields]), [len(first)])
    right[:, 1:] /= fields[0].cell.across.functions_per_term
    return (left.reshape(len(left), -1).conj() @ right.reshape(len(right), -1).T).real


def orthonormal(fields: Sequence[Field], least_square: float) -> list[Field]:
    """A basis of their span, without the directions in which all of them together have less than this mean square."""
    squares, mixtures = np.linalg.eigh(inner_products(fields, fields))
    return [
        combination(mixture / math.sqrt(square), fields)
        for square, mixture in zip(squares, mixtures.T, strict=True)
        if square > least_square
    ]
