"""The transforms of a Galerkin space, and weak forms on it. discretisation/space.py explains the three forms of u.

tables.py packs their arguments, and says what each holds. The inner functions write into arrays that they are given,
since allocating those would take as long as the arithmetic does in a small space.
"""

import math

import numpy as np

from ..arrays import Array
from .compiling import EQUATION, FORM, INTEGER, MATRIX, PROGRAM, SPACE, VECTOR, allocating, compiled, inner
from .formula import evaluate_into, slots_for
from .tables import KRONECKER_PRODUCTS, Tables
from .vectors import add_multiple, dot, product, put_product

_FORWARD, _TRANSPOSED = np.False_, np.True_  # for Python's own False and True, Numba would compile twice


@allocating
def room_for(space: Tables) -> Tables:
    """Room for two tables, a table with one axis transformed, the values on the grid, and a stack of tables."""
    _, scale, across, _, along, _, _, _ = space
    (m, n), points_in_t, points_in_s = scale.shape, len(across), len(along)
    is_cheaper_in_t_first = points_in_t * n * (m + points_in_s) < m * points_in_s * (n + points_in_t)
    halfway = np.empty((points_in_t, n) if is_cheaper_in_t_first else (m, points_in_s))
    grid, stack = np.empty((points_in_t, points_in_s)), np.empty((m * KRONECKER_PRODUCTS, n))
    return np.empty((m, n)), np.empty((m, n)), halfway, grid, stack


# Between coordinates and tables


@allocating
def _balance(balance: Tables, is_transposed: bool, table: Array) -> None:
    """Take a table to the nodes and back."""
    in_t, in_s, factors = balance
    for step in range(2):
        matrix = 2 * is_transposed + step
        put_product(table, product(in_t[matrix], table), in_s[matrix])
        for k in range(0 if step else factors.size):
            table.flat[k] *= factors.flat[k]


@inner
def _expand(space: Tables, x: Array, spare: Array, table: Array) -> None:
    """From coordinates to the table of coefficients. It may overwrite the `spare` vector."""
    place, scale, _, _, _, _, balance, factor = space
    if len(factor):  # back substitution
        for i in range(len(factor)):
            spare[i] = x[i]
        x = spare
        for i in range(len(factor) - 1, -1, -1):
            x[i] /= factor[i, i]
            add_multiple(x[:i], -x[i], factor[i])
    for k in range(scale.size):
        table.flat[k] = scale.flat[k] * x[place.flat[k]]
    if len(balance[0]):
        _balance(balance, _FORWARD, table)


@inner
def _test(space: Tables, load: Array, x: Array) -> None:
    """The transpose of `_expand`. It overwrites the load, and pads x with zeros."""
    place, scale, _, _, _, _, balance, factor = space
    if len(balance[0]):
        _balance(balance, _TRANSPOSED, load)
    for i in range(len(x)):
        x[i] = 0.0
    for k in range(scale.size):
        x[place.flat[k]] += scale.flat[k] * load.flat[k]
    for i in range(len(factor)):  # forward substitution
        x[i] = (x[i] - dot(x[:i], factor[i])) / factor[i, i]


@compiled(SPACE, VECTOR)
def table_of(space: Tables, x: Array) -> Array:
    table = np.empty(space[1].shape)
    _expand(space, x, np.empty(len(x)), table)
    return table


@compiled(SPACE, MATRIX, INTEGER)
def tested(space: Tables, load: Array, size: int) -> Array:
    """The transpose of `table_of`."""
    x = np.empty(size)
    _test(space, load.copy(), x)
    return x


# Between tables and the grid


@inner
def _put_values(space: Tables, table: Array, halfway: Array, values: Array) -> None:
    """across·table·alongᵀ, in the order that the shape of `halfway` stands for."""
    _, _, across, _, _, along_t, _, _ = space
    if halfway.shape == (len(across), len(along_t)):
        put_product(halfway, across, table)
        put_product(values, halfway, along_t)
    else:
        put_product(halfway, table, along_t)
        put_product(values, across, halfway)


@inner
def _put_sums(space: Tables, integrand: Array, halfway: Array, load: Array) -> None:
    """The transpose of that: Σ integrand·v over the grid, for each basis function v."""
    _, _, across, across_t, along, along_t, _, _ = space
    if halfway.shape == (len(across), len(along_t)):
        put_product(halfway, integrand, along)
        put_product(load, across_t, halfway)
    else:
        put_product(halfway, across_t, integrand)
        put_product(load, halfway, along)


@compiled(SPACE, VECTOR)
def values_of(space: Tables, x: Array) -> Array:
    """From coordinates to the values on the grid."""
    table, spare, halfway, values, _ = room_for(space)
    _expand(space, x, spare.ravel(), table)
    _put_values(space, table, halfway, values)
    return values


# The stiffness


@inner
def _put_sparse_product(result: Array, entries: Array, columns: Array, table: Array) -> None:
    """With a matrix that has three entries in each row."""
    for i in range(len(entries)):
        (a, b, c), (first, second, third) = entries[i], columns[i]
        for j in range(table.shape[1]):
            result[i, j] = a * table[first, j] + b * table[second, j] + c * table[third, j]


@allocating
def _add_summed_stiffness(space: Tables, on_grid: Tables, table: Array, load: Array) -> None:
    _, _, across, across_t, _, _, _, _ = space
    metric, across_slopes, across_slopes_t, along_parts, along_parts_t = on_grid
    in_s_direction = product(product(across, table), along_parts_t[0])
    in_t_direction = product(product(across_slopes, table), along_parts_t[1])
    for i in range(in_s_direction.shape[0]):
        for j in range(in_s_direction.shape[1]):  # the gradient becomes the flux
            u_s, u_t = in_s_direction[i, j], in_t_direction[i, j]
            in_s_direction[i, j] = metric[0, i, j] * u_s + metric[1, i, j] * u_t
            in_t_direction[i, j] = metric[1, i, j] * u_s + metric[2, i, j] * u_t
    add_multiple(load, 1.0, product(product(across_t, in_s_direction), along_parts[0]))
    add_multiple(load, 1.0, product(product(across_slopes_t, in_t_direction), along_parts[1]))


@inner
def _add_stiffness(space: Tables, stiffness: Tables, table: Array, stack: Array, load: Array) -> None:
    """Add ∫∇u·∇v, and the reference cell's shift·∫u·v, for each basis function v. It overwrites the table."""
    diagonal, in_t, columns, in_s, on_grid = stiffness
    for k in range(table.size):
        load.flat[k] += diagonal.flat[k] * table.flat[k]
    if len(on_grid[0]):
        _add_summed_stiffness(space, on_grid, table, load)
    if len(in_t):  # all Kronecker products at once: their factors are stacked
        stacked = stack[: len(in_t)]
        if len(columns):
            _put_sparse_product(stacked, in_t, columns, table)
        else:
            put_product(stacked, in_t, table)
        put_product(table, stacked.reshape(len(table), len(in_s)), in_s)
        add_multiple(load, 1.0, table)


# Forms


@inner
def put_image(form: Tables, x: Array, room: Tables, image: Array) -> None:
    """That of x: the value of the form for each basis function v."""
    weak_form, factor, shift, columns, rows = form
    space, stiffness, with_stiffness, weights = weak_form
    table, load, halfway, integrand, stack = room
    _expand(space, x, image, table)
    _put_values(space, table, halfway, integrand)
    for k in range(integrand.size):
        integrand.flat[k] *= weights.flat[k]
    _put_sums(space, integrand, halfway, load)
    if with_stiffness:
        _add_stiffness(space, stiffness, table, stack, load)
    _test(space, load, image)
    for k in range(len(rows)):
        add_multiple(image, dot(rows[k], x), columns[k])
    for i in range(len(image)):
        image[i] = factor * (image[i] + shift * x[i])


@compiled(FORM, MATRIX)
def apply(form: Tables, vectors: Array) -> Array:
    """The image of each row."""
    images, room = np.empty(vectors.shape), room_for(form[0][0])
    for k in range(len(vectors)):
        put_image(form, vectors[k], room, images[k])
    return images


@compiled(EQUATION, VECTOR)
def residual(equation: Tables, x: Array) -> tuple[Array, Array]:
    """F(x), and u on the grid."""
    space, stiffness, f, linear, weights, lift, constant = equation
    table, load, halfway, w, stack = room_for(space)
    _expand(space, x, load.ravel(), table)
    _put_values(space, table, halfway, w)
    u, sources, result = w.copy(), np.empty(w.size), np.empty(len(x))
    if len(lift):
        add_multiple(u, 1.0, lift)
    evaluate_into(f, u.ravel(), slots_for(f), sources)
    for k in range(w.size):
        w.flat[k] = linear.flat[k] * w.flat[k] - weights.flat[k] * sources[k]
    _put_sums(space, w, halfway, load)
    _add_stiffness(space, stiffness, table, stack, load)
    _test(space, load, result)
    if len(constant):
        add_multiple(result, 1.0, constant)
    return result, u


@compiled(PROGRAM, MATRIX, MATRIX, MATRIX)
def weights_of_jacobian(derivative: Tables, linear: Array, weights: Array, u: Array) -> tuple[Array, bool]:
    """linear − weights·f′(u), and whether f′ is finite everywhere."""
    slopes, result, total = np.empty(u.size), np.empty(u.shape), 0.0
    evaluate_into(derivative, u.ravel(), slots_for(derivative), slopes)
    for k in range(len(slopes)):
        total += slopes[k]
        result.flat[k] = linear.flat[k] - weights.flat[k] * slopes[k]
    return result, math.isfinite(total)
