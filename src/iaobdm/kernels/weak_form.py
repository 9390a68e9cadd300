"""The transforms of a Galerkin space, and weak forms on it. discretisation/space.py explains the three forms of u.

The arguments are plain tuples of arrays, which Numba's dispatcher reads fastest. A part that is absent is empty.

space = (place, scale, across, across_t, along, along_t, factor)
    table[m, j] = scale[m, j]·x[place[m, j]], and the values are across·table·along_t. The test functions are in
    across_t and along, which are the transposes of those two, except in a ball. If there is a Cholesky `factor`, x is
    first multiplied by the inverse of its transpose.
stiffness = (diagonal, in_t, in_s, metric, across_slopes, along_slopes, along_quotients)
    ∫∇u·∇v as discretisation/stiffness.py splits it up.
weak_form = (space, stiffness, with_stiffness, weights)
    Σ weights·u·v over the grid, plus the stiffness if that is wanted.
form = (weak_form, factor, shift, columns, rows)
    The class Form of solvers/linear.py.
"""

import numpy as np

from ..arrays import Array, Tables
from .compiling import compiled, inner
from .formula import evaluate
from .vectors import add_multiple, dot, put_multiple


@inner
def _triple_product(left: Array, middle: Array, right: Array) -> Array:
    """left·middle·right, in the cheaper order."""
    (a, b), (c, d) = left.shape, right.shape
    if a * c * (b + d) < b * d * (a + c):
        return (left @ middle) @ right
    return left @ (middle @ right)


@compiled
def table_of(space: Tables, x: Array) -> Array:
    """From coordinates to the table of coefficients."""
    place, scale, _, _, _, _, factor = space
    if len(factor):  # back substitution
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
    """The transpose of `table_of`, padded with zeros to this size."""
    place, scale, _, _, _, _, factor = space
    x = np.zeros(size)
    for k in range(scale.size):
        x[place.flat[k]] += scale.flat[k] * load.flat[k]
    for i in range(len(factor)):  # forward substitution
        x[i] = (x[i] - dot(x[:i], factor[i])) / factor[i, i]
    return x


@inner
def _on_grid(space: Tables, table: Array) -> Array:
    _, _, across, _, _, along_t, _ = space
    return _triple_product(across, table, along_t)


@inner
def _summed_over_grid(space: Tables, weighted_values: Array) -> Array:
    """The transpose of `_on_grid`: Σ weighted_values·v, for each basis function v."""
    _, _, _, across_t, along, _, _ = space
    return _triple_product(across_t, weighted_values, along)


@compiled
def values_of(space: Tables, x: Array) -> Array:
    return _on_grid(space, table_of(space, x))


@inner
def _add_stiffness(space: Tables, stiffness: Tables, table: Array, load: Array) -> None:
    """Add ∫∇u·∇v, and the reference cell's shift·∫u·v, for each basis function v."""
    _, _, across, across_t, _, _, _ = space
    diagonal, in_t, in_s, metric, across_slopes, along_slopes, along_quotients = stiffness
    for k in range(table.size):
        load.flat[k] += diagonal.flat[k] * table.flat[k]
    if len(in_t):  # four Kronecker products at once: their factors are stacked
        add_multiple(load, 1.0, (in_t @ table).reshape(len(table), len(in_s)) @ in_s)
    if len(metric):
        in_s_direction, in_t_direction = across @ table @ along_slopes.T, across_slopes @ table @ along_quotients.T
        for i in range(in_s_direction.shape[0]):
            for j in range(in_s_direction.shape[1]):  # the gradient becomes the flux
                u_s, u_t = in_s_direction[i, j], in_t_direction[i, j]
                in_s_direction[i, j] = metric[0, i, j] * u_s + metric[1, i, j] * u_t
                in_t_direction[i, j] = metric[1, i, j] * u_s + metric[2, i, j] * u_t
        add_multiple(load, 1.0, across_t @ in_s_direction @ along_slopes)
        add_multiple(load, 1.0, across_slopes.T @ in_t_direction @ along_quotients)


@compiled
def residual(
    space: Tables, stiffness: Tables, linear: Array, weights: Array, f: Tables, lift: Array, x: Array
) -> tuple[Array, Array]:
    """With u = lift + w: the stiffness of w plus Σ (linear·w − weights·f(u))·v for each v, and u on the grid."""
    table = table_of(space, x)
    terms = _on_grid(space, table)
    u = terms.copy()
    if len(lift):
        add_multiple(u, 1.0, lift)
    source = evaluate(f, u.ravel())
    for k in range(u.size):
        terms.flat[k] = linear.flat[k] * terms.flat[k] - weights.flat[k] * source[k]
    load = _summed_over_grid(space, terms)
    _add_stiffness(space, stiffness, table, load)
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
    weak_form, factor, shift, columns, rows = form
    space, stiffness, with_stiffness, weights = weak_form
    table = table_of(space, x)
    values = _on_grid(space, table)
    for k in range(values.size):
        values.flat[k] *= weights.flat[k]
    load = _summed_over_grid(space, values)
    if with_stiffness:
        _add_stiffness(space, stiffness, table, load)
    image = tested(space, load, len(x))
    for k in range(len(rows)):
        add_multiple(image, dot(rows[k], x), columns[k])
    for i in range(len(image)):
        image[i] = factor * (image[i] + shift * x[i])
    return image


@compiled
def apply_to_rows(form: Tables, vectors: Array) -> Array:
    images = np.empty(vectors.shape)
    for k in range(len(vectors)):
        put_multiple(images[k], 1.0, apply(form, vectors[k]))
    return images
