"""The two kinds of series in one variable. A function on a cell is a series in t of series in s.

In an array of coefficients the first axis counts the terms, and the first term is the mean.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Array, gauss_rule
from ..domains.cell import TURN, Cell

_FEW_POINTS = 400  # up to this many, cosines and one matrix product are faster than Legendre's recurrence in Python
_SMALL_TABLE = 40_000  # entries. The tables that are kept then take 160 MB at the very most.
_POINTS_PER_MODE = 2.4  # a fifth more than interpolation needs, so that the modes just above the highest do not alias
# The number of points round a circle is a multiple of these, so that turns of the common orders map the points onto
# each other. Boundary values are sampled only once, and can afford every order up to 8.
_COMMON_ORDERS, _ORDERS_UP_TO_8 = 24, 840
_ON_AN_AXIS = 1e-12  # a point of the unit circle this near an axis lies on it, but for rounding


def scales(count: int) -> Array:
    """The factors that give each Legendre polynomial the mean square 1."""
    return np.sqrt(2 * np.arange(count) + 1)


class Legendre:
    """Σ a[j]·√(2j + 1)·Lⱼ(2s − 1) on [0, 1]."""

    dtype: type = float
    mean_square = 1.0  # of each term but the first

    @staticmethod
    def table(points: Array, count: int) -> Array:
        """The first `count` terms, with a row for each point."""
        points = np.clip(points, 0, 1)
        if len(points) > _FEW_POINTS:
            return legendre.legvander(2 * points - 1, count - 1) * scales(count)
        angles = 2 * np.arccos(np.sqrt(points))  # 2s − 1 = cos(angle)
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
        """Points, and the matrix that takes values there to the nearest series. A quarter more points curb aliasing."""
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
    def reversed(series: Array) -> Array:
        """The image of a double series under s → 1 − s."""
        return series * (-1.0) ** np.arange(series.shape[-1])

    @staticmethod
    def mapped(series: Array, angle: float, mirror: bool) -> Array:
        """The image of a double series under a symmetry of the square, which reverses t or s and may swap them."""
        swaps, signs = _square_symmetry(angle, mirror, *series.shape[-2:])
        return (series.swapaxes(-1, -2) if swaps else series) * signs


class Fourier:
    """Re Σ a[m]·exp(imt). The methods are those of `Legendre`."""

    dtype: type = complex
    mean_square = 1 / 2

    @staticmethod
    def table(points: Array, count: int) -> Array:
        return np.vander(np.exp(1j * points), count, increasing=True)

    @staticmethod
    def derivative(series: Array) -> Array:
        return 1j * np.arange(len(series))[:, None] * series

    @staticmethod
    def quadrature(count: int) -> tuple[Array, Array]:
        """The midpoint rule with twice `count` points, since each mode has a sine and a cosine."""
        return (np.arange(2 * count) + 1 / 2) * (TURN / 2 / count), np.full(2 * count, 1 / 2 / count)

    @staticmethod
    @lru_cache(maxsize=32)
    def analysis(highest: int, multiple: int = _COMMON_ORDERS) -> tuple[Array, Array]:
        count = multiple * (int(_POINTS_PER_MODE * highest) // multiple + 1)
        points = np.arange(count) * (TURN / count)
        matrix = Fourier.table(-points, highest + 1).T * (2 / count)
        matrix[0] /= 2
        return points, matrix

    @staticmethod
    def interpolation(highest: int) -> tuple[Array, Array]:
        return Fourier.analysis(highest, _ORDERS_UP_TO_8)

    @staticmethod
    def mapped(series: Array, angle: float, mirror: bool) -> Array:
        return (series.conj() if mirror else series) * phases(-angle, series.shape[-2])[:, None]


def series_across(cell: Cell) -> type[Fourier] | type[Legendre]:
    """The series in t. Where there is no t, it is a Legendre series with one term."""
    return Fourier if cell.periodic else Legendre


@lru_cache(maxsize=256)
def phases(angle: float, count: int) -> Array:
    """exp(im·angle). Quarter turns are exact, so that the rows which a mirror leaves out stay zero."""
    values = np.exp(1j * angle * np.arange(count))
    return np.where(abs(values.real * values.imag) < _ON_AN_AXIS, values.round(), values)


@lru_cache(maxsize=512)
def _square_symmetry(angle: float, mirror: bool, rows: int, columns: int) -> tuple[bool, Array]:
    """Whether it swaps t and s, and the sign that each coefficient then takes, since Lⱼ(−x) = (−1)ʲ·Lⱼ(x)."""
    cos, sin = round(np.cos(angle)), round(np.sin(angle))
    determinant = -1.0 if mirror else 1.0
    if sin == 0:
        return False, np.outer(cos ** np.arange(rows), (determinant * cos) ** np.arange(columns))
    return True, np.outer((-determinant * sin) ** np.arange(columns), sin ** np.arange(rows))


@lru_cache(maxsize=64)
def _as_chebyshev(count: int) -> Array:
    """Column j holds the Chebyshev coefficients of term j.

    They come from Lⱼ(cos φ) = Σₖ cₖ·cⱼ₋ₖ·cos (j − 2k)φ, where cₖ = (1/2)·(3/4)·…·(1 − 1/2k).
    """
    c = np.cumprod(np.append(1.0, 1 - 1 / 2 / np.arange(1, count)))
    order, degree = np.indices((count, count))
    present = (order <= degree) & ((degree - order) % 2 == 0)
    entries = c[abs(degree - order) // 2] * c[(degree + order) // 2] * np.where(order, 2, 1)
    return np.where(present, entries, 0.0) * scales(count)


@lru_cache(maxsize=64)
def _differentiation(count: int) -> Array:
    """From Lⱼ′ = Σ (2k + 1)·Lₖ over the k < j of the other parity."""
    lower, degree = np.indices((count, count))
    return 2 * np.outer(scales(count), scales(count)) * ((lower < degree) & ((degree - lower) % 2 == 1))


def tabulated(table: Callable[[Array, int], Array], points: Array, count: int) -> Array:
    """table(points, count). The same few grids come back again and again, so small tables are kept."""
    if len(points) * count > _SMALL_TABLE:
        return table(points, count)
    return _kept_table(table, np.asarray(points, float).tobytes(), count)


@lru_cache(maxsize=256)
def _kept_table(table: Callable[[Array, int], Array], points: bytes, count: int) -> Array:
    return table(np.frombuffer(points), count)
