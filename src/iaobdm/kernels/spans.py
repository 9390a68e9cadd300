"""Work on a few long vectors: projected systems, distances, and orthogonal bases."""

import math

import numpy as np
from scipy.linalg import lapack

from ..arrays import Array
from .compiling import compiled, inner
from .products import add_multiple, dot, put_multiple, times


@inner
def _nine(first: Array, second: Array, i: int, j: int, products: Array) -> None:
    """Three rows of each against one another, in one pass. At the end of a matrix, its last row is repeated."""
    i1, i2 = min(i + 1, len(first) - 1), min(i + 2, len(first) - 1)
    j1, j2 = min(j + 1, len(second) - 1), min(j + 2, len(second) - 1)
    ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
    for k in range(first.shape[1]):
        a, b, c, x, y, z = first[i, k], first[i1, k], first[i2, k], second[j, k], second[j1, k], second[j2, k]
        ax, ay, az = ax + a * x, ay + a * y, az + a * z
        bx, by, bz = bx + b * x, by + b * y, bz + b * z
        cx, cy, cz = cx + c * x, cy + c * y, cz + c * z
    products[i, j], products[i, j1], products[i, j2] = ax, ay, az
    products[i1, j], products[i1, j1], products[i1, j2] = bx, by, bz
    products[i2, j], products[i2, j1], products[i2, j2] = cx, cy, cz


@compiled
def inner_products(first: Array, second: Array) -> Array:
    """first·secondᵀ."""
    if len(first) > 24:
        return first @ second.T
    products = np.empty((len(first), len(second)))
    for j in range(0, len(second), 3):
        for i in range(0, len(first), 3):
            _nine(first, second, i, j, products)
    return products


@compiled
def combinations(weights: Array, rows: Array) -> Array:
    """weights·rows."""
    if len(weights) >= 4:
        return times(weights, rows)
    sums = np.zeros((len(weights), rows.shape[1]))
    for k in range(len(rows)):
        for i in range(len(weights)):
            add_multiple(sums[i], weights[i, k], rows[k])
    return sums


@compiled
def ritz_residuals(ritz: Array, values: Array, images: Array, weighted: Array) -> tuple[Array, Array]:
    """ritz·images − diag(values)·ritz·weighted, and the length of each row."""
    residuals, vectors, lengths = combinations(ritz, images), combinations(ritz, weighted), np.empty(len(ritz))
    for k in range(len(ritz)):
        add_multiple(residuals[k], -values[k], vectors[k])
        lengths[k] = math.sqrt(dot(residuals[k], residuals[k]))
    return residuals, lengths


@inner
def _orthogonalise(vector: Array, rows: Array) -> float:
    """Returns the length that is left, and scales that to 1."""
    for k in range(len(rows)):
        add_multiple(vector, -dot(rows[k], vector), rows[k])
    length = math.sqrt(dot(vector, vector))
    for i in range(len(vector)):
        vector[i] *= 1 / length
    return length


@compiled
def extend(basis: Array, size: int, vectors: Array) -> int:
    """Append to the first `size` rows of an orthonormal basis what the vectors add to them. Returns its new size."""
    known, rests = size, vectors.copy()
    if known:
        add_multiple(rests, -1.0, combinations(inner_products(vectors, basis[:known]), basis[:known]))
    for k in range(len(vectors)):
        share = _orthogonalise(rests[k], basis[known:size]) / math.sqrt(dot(vectors[k], vectors[k]))
        if share > 3e-7 and size < len(basis):
            if share < 0.1:  # much cancelled, so once is not enough
                _orthogonalise(rests[k], basis[:size])
            put_multiple(basis[size], 1.0, rests[k])
            size += 1
    return size


@compiled
def squared_distances(x: Array, points: Array) -> Array:
    squares = np.empty(len(points))
    for k in range(len(points)):
        total, point = 0.0, points[k]
        for i in range(len(x)):
            total += (x[i] - point[i]) * (x[i] - point[i])
        squares[k] = total
    return squares


@compiled
def repulsion(x: Array, points: Array, square: float) -> tuple[float, Array, Array, Array]:
    """m = Π square/‖x − p‖² + 1, and the gradient of log m. Its Hessian is Σ slope·I + weight·(x − p)ᵀ·(x − p)."""
    squares, slopes, weights = squared_distances(x, points), np.empty(len(points)), np.empty(len(points))
    value, gradient = 1.0, np.zeros(len(x))
    for k in range(len(points)):
        near, far, point = 1 / (squares[k] + 1e-100), 1 / (squares[k] + square), points[k]
        value, slope = value * near / far, -2 * square * near * far
        slopes[k], weights[k] = slope, -2 * slope * (near + far)
        for i in range(len(x)):
            gradient[i] += slope * (x[i] - point[i])
    return value, gradient, slopes, weights


@compiled
def weighted_products(tests: Array, weight: Array, trials: Array) -> Array:
    """tests·diag(weight)·trialsᵀ, which must be symmetric."""
    products, weighted = np.empty((len(tests), len(tests))), np.empty((3, len(weight)))
    for first in range(0, len(tests), 3):  # the lower triangle, by three rows at a time
        stop = min(first + 3, len(tests))
        for i in range(first, stop):
            row, test = weighted[i - first], tests[i]
            for k in range(len(weight)):
                row[k] = test[k] * weight[k]
        part = inner_products(weighted[: stop - first], trials[:stop])
        for i in range(first, stop):
            for j in range(i + 1):
                products[i, j] = products[j, i] = part[i - first, j]
    return products


def least_squares(matrix: Array, right: Array) -> Array:
    """The least singular values are cut off, as GMRES would leave them out: a circle of roots has a zero one."""
    if not math.isfinite(np.vdot(matrix, matrix)):
        return 0 * right
    return lapack.dgelsy(matrix, right, np.zeros(len(right), np.int32), 1e-7, 40 * len(right) + 40)[1]


def symmetric_eigenpairs(matrix: Array, metric: Array | None) -> tuple[Array, Array]:
    """From the lower triangles, with a row for each vector. The values are NaN if there are none to find."""
    if metric is None:
        values, vectors, failed = lapack.dsyevd(matrix, lower=True)
    else:
        values, vectors, failed = lapack.dsygvd(matrix, metric)
    return np.full(len(values), np.nan) if failed else values, vectors.T
