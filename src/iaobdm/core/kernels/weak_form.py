"""The transforms of a Galerkin space, and weak forms on it. discretisation/space.py explains the three forms of u.

tables.py packs their arguments, and says what each holds.
"""

import math

import numpy as np

from ..arrays import Array
from .compiling import FORM, INTEGER, MATRIX, SPACE, VECTOR, compiled, inlined, inner
from .tables import Tables
from .vectors import add_multiple, dot, product, put_multiple

_FORWARD, _TRANSPOSED = np.False_, np.True_  # for Python's own False and True, Numba would compile twice


@inner
def _triple_product(left: Array, middle: Array, right: Array) -> Array:
    """left·middle·right, in the cheaper order."""
    (a, b), (c, d) = left.shape, right.shape
    if a * c * (b + d) < b * d * (a + c):
        return product(product(left, middle), right)
    return product(left, product(middle, right))


@inner
def _balanced(balance: Tables, is_transposed: bool, table: Array) -> Array:
    """To the nodes and back. As a loop, which makes no pass if there is no balance, it compiles much sooner."""
    in_t, in_s, factors = balance
    for step in range(len(in_t) // 2):
        matrix = 2 * is_transposed + step
        table = product(product(in_t[matrix], table), in_s[matrix])
        for k in range(0 if step else factors.size):
            table.flat[k] *= factors.flat[k]
    return table


@compiled(SPACE, VECTOR)
def table_of(space: Tables, x: Array) -> Array:
    """From coordinates to the table of coefficients."""
    place, scale, _, _, _, _, balance, factor = space
    if len(factor):  # back substitution
        x = x[: len(factor)].copy()
        for i in range(len(factor) - 1, -1, -1):
            x[i] /= factor[i, i]
            add_multiple(x[:i], -x[i], factor[i])
    table = np.empty(scale.shape)
    for k in range(scale.size):
        table.flat[k] = scale.flat[k] * x[place.flat[k]]
    return _balanced(balance, _FORWARD, table)


@compiled(SPACE, MATRIX, INTEGER)
def tested(space: Tables, load: Array, size: int) -> Array:
    """The transpose of `table_of`, padded with zeros to this size."""
    place, scale, _, _, _, _, balance, factor = space
    x, load = np.zeros(size), _balanced(balance, _TRANSPOSED, load)
    for k in range(scale.size):
        x[place.flat[k]] += scale.flat[k] * load.flat[k]
    for i in range(len(factor)):  # forward substitution
        x[i] = (x[i] - dot(x[:i], factor[i])) / factor[i, i]
    return x


@compiled(SPACE, VECTOR)
def values_of(space: Tables, x: Array) -> Array:
    """From coordinates to the values on the grid."""
    _, _, across, _, _, along_t, _, _ = space
    return _triple_product(across, table_of(space, x), along_t)


@inner
def _stacked_product(in_t: Array, table: Array) -> Array:
    """in_t·table. If `in_t` has too few columns for that, they are the band that tables.py has cut out."""
    count, width = len(table), in_t.shape[1]
    if width == count:
        return product(in_t, table)
    result, stacked = np.zeros((len(in_t), table.shape[1])), len(in_t) // count
    for i in range(len(in_t)):
        first = i // stacked - width // 2
        for k in range(max(-first, 0), min(width, count - first)):
            factor = in_t[i, k]
            if factor != 0:
                for j in range(table.shape[1]):
                    result[i, j] += factor * table[first + k, j]
    return result


@inlined
def _add_stiffness(space: Tables, stiffness: Tables, table: Array, load: Array) -> None:
    """Add ∫∇u·∇v, and the reference cell's shift·∫u·v, for each basis function v."""
    _, _, across, across_t, _, _, _, _ = space
    diagonal, in_t, in_s, metric, across_slopes, across_slopes_t, along_parts, along_parts_t = stiffness
    for k in range(table.size):
        load.flat[k] += diagonal.flat[k] * table.flat[k]
    if len(in_t):  # four Kronecker products at once: their factors are stacked
        add_multiple(load, 1.0, product(_stacked_product(in_t, table).reshape(len(table), len(in_s)), in_s))
    if len(metric):
        in_s_direction = product(product(across, table), along_parts_t[0])
        in_t_direction = product(product(across_slopes, table), along_parts_t[1])
        for i in range(in_s_direction.shape[0]):
            for j in range(in_s_direction.shape[1]):  # the gradient becomes the flux
                u_s, u_t = in_s_direction[i, j], in_t_direction[i, j]
                in_s_direction[i, j] = metric[0, i, j] * u_s + metric[1, i, j] * u_t
                in_t_direction[i, j] = metric[1, i, j] * u_s + metric[2, i, j] * u_t
        add_multiple(load, 1.0, product(product(across_t, in_s_direction), along_parts[0]))
        add_multiple(load, 1.0, product(product(across_slopes_t, in_t_direction), along_parts[1]))


@compiled(FORM, VECTOR)
def apply(form: Tables, x: Array) -> Array:
    """The image of x: the value of the form for each basis function v."""
    weak_form, factor, shift, columns, rows = form
    space, stiffness, with_stiffness, weights, times_u = weak_form
    _, _, across, across_t, along, along_t, _, _ = space
    table, integrand = table_of(space, x), weights
    if times_u:
        integrand = _triple_product(across, table, along_t)
        for k in range(integrand.size):
            integrand.flat[k] *= weights.flat[k]
    load = _triple_product(across_t, integrand, along)
    if with_stiffness:
        _add_stiffness(space, stiffness, table, load)
    image = tested(space, load, len(x))
    for k in range(len(rows)):
        add_multiple(image, dot(rows[k], x), columns[k])
    for i in range(len(image)):
        image[i] = factor * (image[i] + shift * x[i])
    return image


@compiled(FORM, MATRIX)
def apply_to_rows(form: Tables, vectors: Array) -> Array:
    images = np.empty(vectors.shape)
    for k in range(len(vectors)):
        put_multiple(images[k], 1.0, apply(form, vectors[k]))
    return images


@compiled(MATRIX, MATRIX, MATRIX, VECTOR)
def weights_of_residual(linear: Array, w: Array, weights: Array, f: Array) -> Array:
    """linear·w − weights·f, where f is flat."""
    result = np.empty(linear.shape)
    for k in range(len(f)):
        result.flat[k] = linear.flat[k] * w.flat[k] - weights.flat[k] * f[k]
    return result


@compiled(MATRIX, MATRIX, VECTOR)
def weights_of_jacobian(linear: Array, weights: Array, slopes: Array) -> tuple[Array, bool]:
    """linear − weights·slopes, where the slopes are flat, and whether they are all finite."""
    result, total = np.empty(linear.shape), 0.0
    for k in range(len(slopes)):
        total += slopes[k]
        result.flat[k] = linear.flat[k] - weights.flat[k] * slopes[k]
    return result, math.isfinite(total)
