"""Legendre series on [0, 1]: Σ a[j]·√(2j + 1)·Lⱼ(2x − 1), in which each term has the mean square 1."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Array, gauss_rule

_FEW_POINTS = 400  # up to this many, cosines and one matrix product are faster than Legendre's recurrence in Python


def scales(count: int) -> Array:
    """The factors that give each Legendre polynomial the mean square 1."""
    return np.sqrt(2 * np.arange(count) + 1)


@lru_cache(maxsize=64)
def parities(count: int) -> Array:
    """A column with the sign that each term takes when the axis is reversed."""
    return (-1.0) ** np.arange(count)[:, None]


def legendre_table(points: Array, count: int) -> Array:
    """The first `count` terms, with a row for each point."""
    points = np.clip(points, 0, 1)
    if len(points) > _FEW_POINTS:
        return exact_table(points, count - 1)
    angles = 2 * np.arccos(np.sqrt(points))  # 2x − 1 = cos(angle)
    return np.cos(angles[:, None] * np.arange(count)) @ _as_chebyshev(count)


def exact_table(points: Array, degree: int) -> Array:
    """The same by the recurrence, which loses fewer digits."""
    return legendre.legvander(2 * points - 1, degree) * scales(degree + 1)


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
def differentiation(count: int) -> Array:
    """From Lⱼ′ = Σ (2k + 1)·Lₖ over the k < j of the other parity."""
    lower, degree = np.indices((count, count))
    return 2 * np.outer(scales(count), scales(count)) * ((lower < degree) & ((degree - lower) % 2 == 1))


@lru_cache(maxsize=64)
def division_by_x(count: int) -> Array:
    """Takes the series of p to that of (p(x) − p(0))/x."""
    points, weights = gauss_rule(count)
    terms = legendre_table(points, count)
    return (terms.T * weights / points) @ (terms - legendre_table(np.zeros(1), count))


@lru_cache(maxsize=64)
def at_gauss_points(degree: int) -> tuple[Array, Array]:
    """Points, and the matrix that takes values there to the nearest series. A quarter more points curb aliasing."""
    points, weights = gauss_rule(degree + degree // 4 + 2 if degree else 1)
    return points, legendre_table(points, degree + 1).T * weights


@lru_cache(maxsize=32)
def at_lobatto_points(degree: int) -> tuple[Array, Array]:
    """The same by interpolation. These points include the ends, so the series of two sides agree at their corner."""
    inner = np.sort(legendre.Legendre.basis(degree).deriv().roots().real)
    points = np.concatenate([[0], (inner + 1) / 2, [1]])[: degree + 1]
    return points, np.linalg.inv(legendre_table(points, degree + 1))


def crowded(even: Array) -> Array:
    """Even points of [0, 1] become Chebyshev's, which crowd towards the ends as the zeros of polynomials do."""
    return np.sin(np.pi / 2 * even) ** 2
