"""The two kinds of series in one variable. A function on a cell is a series in t of series in s.

Their first axis counts the terms, and the first term is the mean.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Array, gauss_rule
from ..domains.cell import TURN, Cell, Move


def scales(count: int) -> Array:
    return np.sqrt(2 * np.arange(count) + 1)


class Legendre:
    """Σ a[j]·√(2j + 1)·Lⱼ(2s − 1) on [0, 1]. Each term has mean square 1."""

    dtype: type = float
    mean_square = 1.0  # of each term but the first

    @staticmethod
    def table(points: Array, count: int) -> Array:
        """A few points go by way of Chebyshev polynomials, which need no loop over the degree."""
        if len(points) > 400:
            return legendre.legvander(2 * np.clip(points, 0, 1) - 1, count - 1) * scales(count)
        angles = 2 * np.arccos(np.sqrt(np.clip(points, 0, 1)))
        return np.cos(angles[:, None] * np.arange(count)) @ _as_chebyshev(count)

    @staticmethod
    def derivative(series: Array) -> Array:
        return _differentiation(len(series)) @ series

    @staticmethod
    def quadrature(count: int) -> tuple[Array, Array]:
        """Points, and weights that give the mean."""
        return gauss_rule(count)

    @staticmethod
    @lru_cache(maxsize=64)
    def analysis(highest: int) -> tuple[Array, Array]:
        """Points, and the matrix that takes values there to the nearest series."""
        points, weights = gauss_rule(highest + highest // 4 + 2 if highest else 1)
        return points, Legendre.table(points, highest + 1).T * weights

    @staticmethod
    @lru_cache(maxsize=32)
    def interpolation(highest: int) -> tuple[Array, Array]:
        """Likewise for boundary values. Lobatto's points include the ends, so two sides agree at their corner."""
        inner = np.sort(legendre.Legendre.basis(highest).deriv().roots().real)
        points = np.concatenate([[0], (inner + 1) / 2, [1]])[: highest + 1]
        return points, np.linalg.inv(Legendre.table(points, highest + 1))

    @staticmethod
    def moved(series: Array, move: Move) -> Array:
        """On a square, a move reverses t or s, and may swap them."""
        swaps, signs = _reversals(move.angle, move.mirror, *series.shape[-2:])
        return (series.swapaxes(-1, -2) if swaps else series) * signs


class Fourier:
    """Re Σ a[m]·exp(imt)."""

    dtype: type = complex
    mean_square = 0.5

    @staticmethod
    def table(points: Array, count: int) -> Array:
        return np.vander(np.exp(1j * points), count, increasing=True)

    @staticmethod
    def derivative(series: Array) -> Array:
        return 1j * np.arange(len(series))[:, None] * series

    @staticmethod
    def quadrature(count: int) -> tuple[Array, Array]:
        return (np.arange(2 * count) + 0.5) * (TURN / 2 / count), np.full(2 * count, 0.5 / count)

    @staticmethod
    @lru_cache(maxsize=32)
    def analysis(highest: int, multiple: int = 24) -> tuple[Array, Array]:
        """A count of points with many divisors keeps the common symmetries exact."""
        count = multiple * (int(2.4 * highest) // multiple + 1)
        points = np.arange(count) * (TURN / count)
        matrix = Fourier.table(-points, highest + 1).T * (2 / count)
        matrix[0] /= 2
        return points, matrix

    @staticmethod
    def interpolation(highest: int) -> tuple[Array, Array]:
        return Fourier.analysis(highest, 840)

    @staticmethod
    def moved(series: Array, move: Move) -> Array:
        return (series.conj() if move.mirror else series) * phases(-move.angle, series.shape[-2])[:, None]


@lru_cache(maxsize=256)
def phases(angle: float, count: int) -> Array:
    """exp(im·angle). Quarter turns are exact, so that the rows which a mirror leaves out stay zero."""
    values = np.exp(1j * angle * np.arange(count))
    return np.where(abs(values.real * values.imag) < 1e-12, values.round(), values)


@lru_cache(maxsize=512)
def _reversals(angle: float, mirror: bool, rows: int, columns: int) -> tuple[bool, Array]:
    cos, sin, hand = round(np.cos(angle)), round(np.sin(angle)), -1.0 if mirror else 1.0
    if not sin:
        return False, np.outer(cos ** np.arange(rows), (hand * cos) ** np.arange(columns))
    return True, np.outer((-hand * sin) ** np.arange(columns), sin ** np.arange(rows))


def series_across(cell: Cell) -> type[Fourier] | type[Legendre]:
    return Fourier if cell.periodic else Legendre


@lru_cache(maxsize=64)
def _as_chebyshev(count: int) -> Array:
    """Column j holds the Chebyshev coefficients of term j, from Lⱼ(cos φ) = Σ cₖ·cⱼ₋ₖ·cos (j − 2k)φ."""
    c = np.cumprod(np.append(1.0, 1 - 0.5 / np.arange(1, count)))
    order, degree = np.indices((count, count))
    present = (order <= degree) & ((degree - order) % 2 == 0)
    entries = c[abs(degree - order) // 2] * c[(degree + order) // 2] * np.where(order, 2, 1)
    return np.where(present, entries, 0.0) * scales(count)


@lru_cache(maxsize=64)
def _differentiation(count: int) -> Array:
    lower, degree = np.indices((count, count))
    return 2 * np.outer(scales(count), scales(count)) * ((lower < degree) & ((degree - lower) % 2 == 1))


def tabulated(table: Callable[[Array, int], Array], points: Array, count: int) -> Array:
    """The same few grids come back again and again, so small tables are kept."""
    if len(points) * count > 40_000:
        return table(points, count)
    return _kept_table(table, np.asarray(points, float).tobytes(), count)


@lru_cache(maxsize=256)
def _kept_table(table: Callable[[Array, int], Array], points: bytes, count: int) -> Array:
    return table(np.frombuffer(points), count)
