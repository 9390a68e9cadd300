"""A function on a cell: the form in which solutions, directions and starts are kept."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..domains.cell import Cell, Move
from .series import Legendre, series_across, tabulated

Resolution = tuple[int, int]  # the highest mode M in t, and the degree N in s
FLAT = 1e-10  # a function whose variation is this small a part of its mean is a constant, but for rounding


class Field:
    """`coefficients[m, j]` multiplies term m of the series in t, and term j of the Legendre series in s."""

    __array_ufunc__ = None  # so that a NumPy scalar times a field is a field

    def __init__(self, cell: Cell, coefficients: Array) -> None:
        self.cell, self.coefficients, self._across = cell, coefficients, series_across(cell)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.array(self.coefficients, dtype)

    @staticmethod
    def constant(cell: Cell, value: float, resolution: Resolution = (0, 4)) -> "Field":
        return Field(cell, np.full((1, 1), value, series_across(cell).dtype)).resized(resolution)

    @staticmethod
    def sample_points(cell: Cell, resolution: Resolution) -> tuple[Array, Array]:
        """The (s, t) at which `sampled` calls its function."""
        return Legendre.analysis(resolution[1])[0], series_across(cell).analysis(resolution[0] * cell.planar)[0][
            :, None
        ]

    @staticmethod
    def sampled(cell: Cell, function: Callable[[Array, Array], Any], resolution: Resolution) -> "Field":
        """The series of function(s, t)."""
        t, across = series_across(cell).analysis(resolution[0] * cell.planar)
        s, along = Legendre.analysis(resolution[1])
        return Field(cell, across.dot((function(s, t[:, None]) + np.zeros((len(t), len(s)))).dot(along.T)))

    # Arithmetic

    @property
    def resolution(self) -> Resolution:
        rows, columns = self.coefficients.shape
        return rows - 1, columns - 1

    def resized(self, resolution: Resolution) -> "Field":
        old, shape = self.coefficients, (resolution[0] * self.cell.planar + 1, resolution[1] + 1)
        if old.shape == shape:
            return self
        new = np.zeros(shape, old.dtype)
        new[: len(old), : old.shape[1]] = old[: shape[0], : shape[1]]
        return Field(self.cell, new)

    def truncated(self, resolution: Sequence[int]) -> "Field":
        if resolution[0] + 1 >= len(self.coefficients) and resolution[1] + 1 >= self.coefficients.shape[1]:
            return self
        return Field(self.cell, self.coefficients[: resolution[0] + 1, : resolution[1] + 1])

    def __add__(self, other: "Field | float") -> "Field":
        if not isinstance(other, Field):
            shifted = self.coefficients.copy()
            shifted[0, 0] += other
            return Field(self.cell, shifted)
        common = max(self.resolution[0], other.resolution[0]), max(self.resolution[1], other.resolution[1])
        return Field(self.cell, self.resized(common).coefficients + other.resized(common).coefficients)

    def __sub__(self, other: "Field | float") -> "Field":
        return self + -other

    def __mul__(self, factor: float) -> "Field":
        return Field(self.cell, factor * self.coefficients)

    __rmul__ = __mul__

    def __neg__(self) -> "Field":
        return self * -1.0

    def moved(self, move: Move) -> "Field":
        """The image under a move, which reflects u about 0 if its sign is negative."""
        return Field(self.cell, move.sign * self._across.moved(self.coefficients, move))

    def turned(self, angle: float) -> "Field":
        """Turned about the middle of the cell by any angle. A square is taken as a disk for that."""
        if self.cell.periodic:
            return self.moved(Move(angle, False, 1))

        def source(s: Array, t: Array) -> Array:
            x, y = 2 * t - 1, 2 * s - 1  # to the disk and back by a map that is smooth inside
            z = (x * np.sqrt(1 - y**2 / 2) + 1j * y * np.sqrt(1 - x**2 / 2)) * np.exp(-1j * angle)
            back = [
                np.sqrt(abs(2 + way * (z**2).real + 8**0.5 * part * np.array([[[1]], [[-1]]])))
                for way, part in ((-1, z.imag), (1, z.real))
            ]
            return self.at(*((roots[0] - roots[1]) / 4 + 0.5 for roots in back))

        return Field.sampled(self.cell, source, (max(self.resolution),) * 2)

    def symmetrised(self, moves: Sequence[Move]) -> "Field":
        """The mean of its images under a finite group. No moves stand for every turn."""
        if not moves:
            return self.truncated((0, self.resolution[1]))
        return sum((self.moved(move) for move in moves[1:]), self) * (1 / len(moves))

    def derivative(self, axis: int) -> "Field":
        """∂/∂t for axis 0, and ∂/∂s for axis 1."""
        series = self.coefficients
        return Field(self.cell, Legendre.derivative(series.T).T if axis else self._across.derivative(series))

    # Measures. Means are over (s, t), so they can compare functions on different domains.

    @cached_property
    def mean(self) -> float:
        return float(self.coefficients[0, 0].real)

    def dot(self, other: "Field") -> float:
        """The mean of the product."""
        first, second = self.truncated(other.resolution).coefficients, other.truncated(self.resolution).coefficients
        return float(np.vdot(first[0], second[0]).real + self._across.mean_square * np.vdot(first[1:], second[1:]).real)

    @cached_property
    def variation(self) -> float:
        """The root mean square of u less its mean."""
        first, rest = self.coefficients[0, 1:], self.coefficients[1:]
        return math.sqrt(np.vdot(first, first).real + self._across.mean_square * np.vdot(rest, rest).real)

    @property
    def size(self) -> float:
        """The root mean square."""
        return math.hypot(self.variation, self.mean)

    @property
    def is_constant(self) -> bool:
        return self.variation <= FLAT * abs(self.mean)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.coefficients).all())

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        """In t and in s, the share of ∫|∇u|² that lies in each term and those above it."""
        across = (abs(self.derivative(0).coefficients) ** 2).sum(axis=1)
        along = (abs(self.derivative(1).coefficients) ** 2).sum(axis=0) * (0.5 if self.cell.periodic else 1)
        if not self.cell.periodic:  # differentiating lowers a Legendre series by one degree
            across = np.roll(across, 1)
        total = across.sum() + along.sum() or 1.0
        return np.cumsum(across[::-1])[::-1] / total, np.cumsum(np.roll(along, 1)[::-1])[::-1] / total

    def sufficient_resolution(self, share: float) -> Resolution:
        """The resolution beyond which lies only this share of ∫|∇u|², judged from the coefficients."""
        modes, degree = (int((tail > share).sum()) for tail in self._tails)
        return modes, max(degree, 4)

    def last_terms(self, across: int, along: int) -> tuple[float, float]:
        """The largest coefficient among the last few in t, and among the last few in s."""
        sizes = abs(self.coefficients)
        return float(sizes[-across:].max()) * self.cell.planar, float(sizes[:, -along:].max())

    def shares_beyond(self, resolution: Sequence[int]) -> list[float]:
        """In t and in s, the share of ∫|∇u|² that lies beyond a resolution."""
        return [float(tail[n + 1 :].max(initial=0.0)) for tail, n in zip(self._tails, resolution, strict=True)]

    # Values

    def on_grid(self, s: Array, t: Array) -> Array:
        """Values at every (t, s)."""
        rows, columns = self.coefficients.shape
        profiles = tabulated(self._across.table, t, rows).dot(self.coefficients).real
        return np.ascontiguousarray(profiles).dot(tabulated(Legendre.table, s, columns).T)

    def at(self, s: Array, t: Array) -> Array:
        """Values at scattered points."""
        s, t = np.broadcast_arrays(s, t)
        (rows, columns), result, flat = self.coefficients.shape, np.empty(s.size), (s.ravel(), t.ravel())
        for start in range(0, s.size, 4096):
            part = slice(start, start + 4096)
            profiles = Legendre.table(flat[0][part], columns) @ self.coefficients.T
            result[part] = np.einsum("pm,pm->p", profiles, self._across.table(flat[1][part], rows)).real
        return result.reshape(s.shape)

    def quadrature(self, density: int = 2) -> tuple[Array, Array, Array]:
        """Lines of s and of t, and weights for the cell's measure, with about `density` points to a term."""
        modes, degree = self.resolution
        s, along = Legendre.quadrature(density * degree + 16)
        t, across = self._across.quadrature((density * modes + 32) if self.cell.planar else 1)
        return s, t, self.cell.width * np.outer(across, along * s ** max(self.cell.pole - 1, 0))

    def survey(self) -> tuple[Array, Array, Array]:
        """Lines of s and of t that show every feature, and the values there."""
        modes, degree = self.resolution
        s, t = self.cell.grid(16 * (degree // 8) + 17, 48 * (modes // 12) + 49)
        return s, t, self.on_grid(s, t)

    def maximum(self) -> float:
        """The few highest peaks of a grid are closed in on."""
        if self.is_constant:
            return self.mean
        s, t, values = self.survey()
        walled = np.pad(values, 1, constant_values=-np.inf)
        around = np.maximum.reduce([walled[:-2, 1:-1], walled[2:, 1:-1], walled[1:-1, :-2], walled[1:-1, 2:]])
        rows, columns = np.nonzero((values >= around) & (values >= values.max() - 0.05 * np.ptp(values)))
        levels = np.round(values[rows, columns] / (np.ptp(values) or 1), 7)  # copies of a peak have one level
        peaks = np.unique(-levels, return_index=True)[1][:4]
        top = max(self._summit(*_beside(s, columns[k], False), *_beside(t, rows[k], self.cell.periodic)) for k in peaks)
        return top if abs(top) > 1e-12 * np.ptp(values) else 0.0  # as on a side where u = 0

    def _summit(self, *box: float) -> float:
        steps, (rows, columns) = np.arange(17) / 16, self.coefficients.shape
        for _ in range(5):
            s, t = box[0] + (box[1] - box[0]) * steps, box[2] + (box[3] - box[2]) * steps
            values = (self._across.table(t, rows) @ self.coefficients).real @ Legendre.table(s, columns).T
            i, j = divmod(int(values.argmax()), len(s))
            box = *_beside(s, j, False), *_beside(t, i, False)
        return float(values[i, j])

    # Storage

    def rows(self) -> tuple[Array, Array]:
        """The rows that are not zero, as real numbers, each with its mode: m for a cosine, and −m for a sine."""
        series, modes = self.coefficients, np.arange(len(self.coefficients))
        if self.cell.periodic:
            series, modes = np.concatenate([series.real, -series.imag[1:]]), np.concatenate([modes, -modes[1:]])
        kept = series.any(axis=1)
        return modes[kept], series[kept]

    @staticmethod
    def from_rows(cell: Cell, highest: int, modes: Array, rows: Array) -> "Field":
        series: Array = np.zeros((highest + 1, rows.shape[1]), series_across(cell).dtype)
        series.real[modes[modes >= 0]] = rows[modes >= 0]
        if cell.periodic:
            series.imag[-modes[modes < 0]] = -rows[modes < 0]
        return Field(cell, series)


def _beside(line: Array, k: int, periodic: bool) -> tuple[float, float]:
    """The neighbours of a point of a grid line."""
    if periodic:
        return line[k] - line[1], line[k] + line[1]
    return line[max(k - 1, 0)], line[min(k + 1, len(line) - 1)]
