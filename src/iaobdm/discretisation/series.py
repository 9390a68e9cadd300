"""Functions on the disk as series u = Re Σ a[m, j]·Pⱼ(r)·exp(imθ), the form in which solutions are kept.

Pⱼ is the Legendre polynomial of degree j on [0, 1] with mean square 1, so a[0, 0] is the mean of u over (r, θ).
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..arrays import Array, between
from ..problem.nonlinearity import gauss_rule

Resolution = tuple[int, int]  # the highest Fourier mode M and the radial degree N


def legendre(r: Array, degree: int) -> Array:
    return np.polynomial.legendre.legvander(2 * r - 1, degree) * np.sqrt(2 * np.arange(degree + 1) + 1)


def resolution_of(series: Array) -> Resolution:
    return series.shape[0] - 1, series.shape[1] - 1


def resized(series: Array, resolution: Resolution) -> Array:
    result = np.zeros((resolution[0] + 1, resolution[1] + 1), complex)
    rows, columns = min(len(result), len(series)), min(result.shape[1], series.shape[1])
    result[:rows, :columns] = series[:rows, :columns]
    return result


def constant(value: float, resolution: Resolution) -> Array:
    return resized(np.full((1, 1), value), resolution)


def padded(*several: Array) -> list[Array]:
    """The same functions at one common resolution."""
    shape = max(len(series) for series in several), max(series.shape[1] for series in several)
    return [series if series.shape == shape else resized(series, (shape[0] - 1, shape[1] - 1)) for series in several]


def size(series: Array) -> float:
    """The root mean square over (r, θ)."""
    return math.sqrt((np.vdot(series, series).real + np.vdot(series[0], series[0]).real) / 2)


def variation(series: Array) -> float:
    """The root mean square of u less its mean."""
    rest = series.copy()
    rest[0, 0] = 0
    return size(rest)


def is_constant(series: Array) -> bool:
    return variation(series) <= 1e-10 * abs(series[0, 0])


def on_grid(series: Array, r: Array, theta: Array) -> Array:
    """Values at every (θ, r)."""
    angular, radial = _tabulated(_waves, theta, len(series)), _tabulated(_polynomials, r, series.shape[1])
    return between(angular, np.concatenate([series.real, series.imag]), radial)


def _waves(theta: Array, count: int) -> Array:
    angles = np.outer(theta, np.arange(count))
    return np.concatenate([np.cos(angles), -np.sin(angles)], axis=1)


def _polynomials(r: Array, count: int) -> Array:
    return legendre(r, count - 1).T


def _tabulated(table: Callable[[Array, int], Array], points: Array, count: int) -> Array:
    """The same few grids come back again and again, so small tables are kept."""
    if len(points) * count > 40_000:
        return table(points, count)
    return _kept_table(table, np.asarray(points, float).tobytes(), count)


@lru_cache(maxsize=128)
def _kept_table(table: Callable[[Array, int], Array], points: bytes, count: int) -> Array:
    return table(np.frombuffer(points), count)


def at_points(series: Array, points: Array) -> Array:
    """Values at points r·exp(iθ)."""
    flat, result = points.ravel(), np.empty(points.size)
    for start in range(0, len(flat), 4096):
        chunk = flat[start : start + 4096]
        profiles = legendre(abs(chunk), series.shape[1] - 1) @ series.T
        waves = np.vander(np.exp(1j * np.angle(chunk)), len(series), increasing=True)
        result[start : start + 4096] = np.einsum("pm,pm->p", profiles, waves).real
    return result.reshape(points.shape)


def radial_derivative(series: Array) -> Array:
    scale = np.sqrt(2 * np.arange(series.shape[1]) + 1)
    derivative = np.polynomial.legendre.legder(series * scale, scl=2, axis=1)
    return resized(derivative, resolution_of(series)) / scale


def angular_derivative(series: Array) -> Array:
    return 1j * np.arange(len(series))[:, None] * series


def from_function(function: Callable[[Array, Array], Array], resolution: Resolution) -> Array:
    """The series of function(r, θ)."""
    r, analysis = _radial_analysis(resolution[1])
    count = 24 * (resolution[0] // 10 + 1)  # a multiple of 24 keeps the common symmetries exact
    values = function(r, np.arange(count)[:, None] * (2 * np.pi / count)) + np.zeros((count, len(r)))
    series = np.fft.rfft(values @ analysis, axis=0)[: resolution[0] + 1] * (2 / count)
    series[0] /= 2
    return series


@lru_cache(maxsize=32)
def _radial_analysis(degree: int) -> tuple[Array, Array]:
    r, weights = gauss_rule(degree + degree // 4 + 2)
    return r, weights[:, None] * legendre(r, degree)
