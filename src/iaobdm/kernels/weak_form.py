"""The transforms of a space, and the weak form on it. They take plain tuples, which Numba's dispatcher reads fastest:

space      (place, scale, across, across_t, along, along_t, factor)   see Space
stiffness  (diagonal, left, right, metric, across_slopes, along_slopes, along_quotients)   see stiffness_tables
form       (space, stiffness, with_stiffness, weights, scale, shift, columns, rows)   see Form
"""

import numpy as np

from ..arrays import Array, Tables
from .compiling import compiled, inner
from .formula import evaluate
from .vectors import add_multiple, dot, put_multiple


@inner
def between(left: Array, middle: Array, right: Array) -> Array:
    """left·middle·right, in the cheaper order."""
    (a, b), (c, d) = left.shape, right.shape
    if a * c * (b + d) < b * d * (a + c):
        return (left @ middle) @ right
    return left @ (middle @ right)


@compiled
def table_of(space: Tables, x: Array) -> Array:
    place, scale, factor = space[0], space[1], space[6]
    if len(factor):  # x becomes factor⁻ᵀ·x
        x = x[: len(factor)].copy()
        for i in range(len(factor) - 1, -1, -1):
            x[i] /= factor[i, i]
            pivot, row = x[i], factor[i]
            for j in range(i):
                x[j] -= pivot * row[j]
    table = np.empty(scale.shape)
    for k in range(scale.size):
        table.flat[k] = scale.flat[k] * x[place.flat[k]]
    return table


@compiled
def tested(space: Tables, load: Array, size: int) -> Array:
    """The transpose of `table_of`."""
    place, scale, factor = space[0], space[1], space[6]
    x = np.zeros(size)
    for k in range(scale.size):
        x[place.flat[k]] += scale.flat[k] * load.flat[k]
    for i in range(len(factor)):
        x[i] = (x[i] - dot(x[:i], factor[i])) / factor[i, i]
    return x


@compiled
def values_of(space: Tables, x: Array) -> Array:
    return between(space[2], table_of(space, x), space[5])


@inner
def _stiffness_load(space: Tables, stiffness: Tables, table: Array, load: Array) -> None:
    """Add ∫∇u·∇v, and the reference cell's shift·∫u·v, for each v."""
    diagonal, left, right, metric, across_slopes, along_slopes, along_quotients = stiffness
    for k in range(table.size):
        load.flat[k] += diagonal.flat[k] * table.flat[k]
    if len(left):
        add_multiple(load, 1.0, (left @ table).reshape(len(table), len(right)) @ right)
    if len(metric):
        outward, around = space[2] @ table @ along_slopes.T, across_slopes @ table @ along_quotients.T
        for i in range(outward.shape[0]):
            for j in range(outward.shape[1]):
                first, second = outward[i, j], around[i, j]
                outward[i, j] = metric[0, i, j] * first + metric[1, i, j] * second
                around[i, j] = metric[1, i, j] * first + metric[2, i, j] * second
        add_multiple(load, 1.0, space[3] @ outward @ along_slopes)
        add_multiple(load, 1.0, across_slopes.T @ around @ along_quotients)


@compiled
def residual(
    space: Tables, stiffness: Tables, linear: Array, weights: Array, f: Tables, base: Array, x: Array
) -> tuple[Array, Array]:
    """The stiffness of x, plus Σ (linear·(u − base) − weights·f(u))·v, for each v; and u. The base may be empty."""
    table = table_of(space, x)
    weighted = between(space[2], table, space[5])
    u = weighted.copy()
    if len(base):
        add_multiple(u, 1.0, base)
    source = evaluate(f, u.ravel())
    for k in range(u.size):
        weighted.flat[k] = linear.flat[k] * weighted.flat[k] - weights.flat[k] * source[k]
    load = between(space[3], weighted, space[4])
    _stiffness_load(space, stiffness, table, load)
    return tested(space, load, len(x)), u


@compiled
def linearised(linear: Array, weights: Array, slope: Tables, u: Array) -> tuple[Array, bool]:
    """linear − weights·slope(u), and whether that is finite."""
    result, total = evaluate(slope, u.ravel()), 0.0
    for k in range(len(result)):
        total += result[k]
        result[k] = linear.flat[k] - weights.flat[k] * result[k]
    return result.reshape(u.shape), np.isfinite(total)


@compiled
def apply(form: Tables, x: Array) -> Array:
    space, stiffness, with_stiffness, weights, scale, shift, columns, rows = form
    table = table_of(space, x)
    values = between(space[2], table, space[5])
    for k in range(values.size):
        values.flat[k] *= weights.flat[k]
    load = between(space[3], values, space[4])
    if with_stiffness:
        _stiffness_load(space, stiffness, table, load)
    image = tested(space, load, len(x))
    for k in range(len(rows)):
        add_multiple(image, dot(rows[k], x), columns[k])
    for i in range(len(image)):
        image[i] = scale * (image[i] + shift * x[i])
    return image


@compiled
def apply_to_rows(form: Tables, vectors: Array) -> Array:
    images = np.empty(vectors.shape)
    for k in range(len(vectors)):
        put_multiple(images[k], 1.0, apply(form, vectors[k]))
    return images
