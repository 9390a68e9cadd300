"""The inner loops, compiled by Numba: the transforms, the weak form, and GMRES.

They see only arrays, so they do not depend on the user's formula, and are compiled once and kept on disk. All are in
one file because Numba renews that cache only when the file of the function itself changes. They take plain tuples,
which Numba's dispatcher reads fastest:

space      (place, scale, across, across_t, along, along_t, factor)   see Space
stiffness  (diagonal, left, right, metric, across_slopes, along_slopes, along_quotients)   see stiffness_tables
form       (space, stiffness, with_stiffness, weights, scale, columns, rows)   see Form
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload
from scipy.linalg import lapack

from ..arrays import Array, Tables


def _compiled(function: Callable[..., Any]) -> Any:
    options: Any = {"error_model": "numpy", "forceinline": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # there is nowhere to write the cache
        return numba.njit(**options)(function)


@intrinsic
def _tile(typing: Any, left: Any, right: Any, product: Any, row: Any, column: Any) -> Any:
    """4 × 8 entries of a matrix product, summed in vector registers. Numba does not vectorise loops this short."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        a, b, c = (
            context.make_array(kind)(context, builder, each)
            for kind, each in zip(signature.args[:3], given, strict=False)
        )
        (depth, width), vector = cgutils.unpack_tuple(builder, b.shape), ir.VectorType(ir.DoubleType(), 8)
        rows = [builder.add(given[3], width.type(k)) for k in range(4)]
        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in rows]

        def entry(array: Any, i: Any, length: Any, j: Any, kind: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [builder.add(builder.mul(i, length), j)]), kind.as_pointer())

        with cgutils.for_range(builder, depth) as loop:
            strip = builder.load(entry(b, loop.index, width, given[4], vector), align=8)
            for i, total in zip(rows, sums, strict=True):
                factor = builder.insert_element(
                    vector(None), builder.load(entry(a, i, depth, loop.index, vector.element)), width.type(0)
                )
                factor = builder.shuffle_vector(factor, factor, ir.VectorType(ir.IntType(32), 8)(None))
                term = builder.fmul(factor, strip, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        for i, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), entry(c, i, width, given[4], vector), align=8)

    if all(array.layout == "C" and array.dtype == numba.float64 for array in (left, right, product)):
        return numba.void(left, right, product, numba.intp, numba.intp), generate
    return None


@_compiled
def _times(left: Array, right: Array) -> Array:
    """left·right. At the sizes of a search, BLAS spends half its time copying its operands."""
    rows, columns = left.shape[0], right.shape[1]
    if rows < 4 or columns < 8 or right.size > 16_000 or left.shape[1] != len(right):
        return left @ right
    product = np.empty((rows, columns))
    for i in range(0, rows, 4):
        for j in range(0, columns, 8):
            # The last tiles overlap the others.
            _tile(left, right, product, min(i, rows - 4), min(j, columns - 8))  # type: ignore[call-arg]
    return product


@_compiled
def _between(left: Array, middle: Array, right: Array) -> Array:
    """left·middle·right, in the cheaper order."""
    (a, b), (c, d) = left.shape, right.shape
    if a * c * (b + d) < b * d * (a + c):
        return _times(_times(left, middle), right)
    return _times(left, _times(middle, right))


@_compiled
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
    for i in range(scale.shape[0]):
        for j in range(scale.shape[1]):
            table[i, j] = scale[i, j] * x[place[i, j]]
    return table


@_compiled
def tested(space: Tables, load: Array, size: int) -> Array:
    """The transpose of `table_of`."""
    place, scale, factor = space[0], space[1], space[6]
    x = np.zeros(size)
    for i in range(scale.shape[0]):
        for j in range(scale.shape[1]):
            x[place[i, j]] += scale[i, j] * load[i, j]
    for i in range(len(factor)):
        x[i] = (x[i] - (factor[i, :i] @ x[:i] if i else 0.0)) / factor[i, i]
    return x


@_compiled
def values_of(space: Tables, x: Array) -> Array:
    return _between(space[2], table_of(space, x), space[5])


@_compiled
def _stiffness_load(space: Tables, stiffness: Tables, table: Array, load: Array) -> None:
    """Add ∫∇u·∇v, and the reference cell's shift·∫u·v, for each v."""
    diagonal, left, right, metric, across_slopes, along_slopes, along_quotients = stiffness
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            load[i, j] += diagonal[i, j] * table[i, j]
    if len(left):
        _add(load, _times(_times(left, table).reshape(len(table), len(right)), right))
    if len(metric):
        outward, around = space[2] @ table @ along_slopes.T, across_slopes @ table @ along_quotients.T
        for i in range(outward.shape[0]):
            for j in range(outward.shape[1]):
                first, second = outward[i, j], around[i, j]
                outward[i, j] = metric[0, i, j] * first + metric[1, i, j] * second
                around[i, j] = metric[1, i, j] * first + metric[2, i, j] * second
        _add(load, space[3] @ outward @ along_slopes)
        _add(load, across_slopes.T @ around @ along_quotients)


@_compiled
def _add(total: Array, more: Array) -> None:
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += more[i, j]


@_compiled
def residual(space: Tables, stiffness: Tables, x: Array, linear: Array, u: Array, weights: Array, f: Array) -> Array:
    """The stiffness of x, plus Σ (linear·u − weights·f)·v, for each v."""
    weighted = np.empty(u.shape)
    for i in range(u.shape[0]):
        for j in range(u.shape[1]):
            weighted[i, j] = linear[i, j] * u[i, j] - weights[i, j] * f[i, j]
    load = _between(space[3], weighted, space[4])
    _stiffness_load(space, stiffness, table_of(space, x), load)
    return tested(space, load, len(x))


@_compiled
def apply(form: Tables, x: Array) -> Array:
    space, stiffness, with_stiffness, weights, scale, columns, rows = form
    table = table_of(space, x)
    values = _between(space[2], table, space[5])
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            values[i, j] *= weights[i, j]
    load = _between(space[3], values, space[4])
    if with_stiffness:
        _stiffness_load(space, stiffness, table, load)
    image = tested(space, load, len(x))
    for k in range(len(rows)):
        _add_multiple(image, rows[k] @ x, columns[k])
    for i in range(len(image)):
        image[i] *= scale
    return image


@_compiled
def _add_multiple(total: Array, factor: float, vector: Array) -> None:
    for i in range(len(total)):
        total[i] += factor * vector[i]


@_compiled
def apply_to_rows(form: Tables, vectors: Array) -> Array:
    images = np.zeros(vectors.shape)
    for k in range(len(vectors)):
        _add_multiple(images[k], 1.0, apply(form, vectors[k]))
    return images


def _product(system: Any, x: Array) -> Array:
    return np.ascontiguousarray(system(x))


@overload(_product)
def _compiled_product(system, x):  # type: ignore[no-untyped-def]  # Numba compares the two signatures
    return lambda system, x: apply(system, x)


@_compiled
def _arnoldi(basis: Array, triangle: Array, rotations: Array, target: Array, step: int, vector: Array) -> float:
    """Take a vector into the basis and into the QR factors of the Hessenberg matrix. Returns its new share."""
    known, column = basis[: step + 1], triangle[step]
    total = height = math.sqrt(vector @ vector)
    for _ in range(2):
        overlaps = known @ vector
        _add_multiple(vector, -1.0, overlaps @ known)
        _add_multiple(column[: step + 1], 1.0, overlaps)
        height = math.sqrt(vector @ vector)
        if height >= 0.05 * total:  # little cancelled, so once is enough
            break
    for i in range(len(vector)):
        basis[step + 1, i] = vector[i] / height
    for k in range(step):
        cos, sin = rotations[k, 0], rotations[k, 1]
        column[k], column[k + 1] = cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]
    length = math.hypot(column[step], height)
    if not 1e-14 * total < length < math.inf:
        return -1.0
    rotations[step, 0], rotations[step, 1], column[step] = column[step] / length, height / length, length
    target[step], target[step + 1] = rotations[step, 0] * target[step], -rotations[step, 1] * target[step]
    return height / total


@_compiled
def _combination(basis: Array, triangle: Array, target: Array, steps: int) -> Array:
    x = np.zeros(basis.shape[1])
    for k in range(steps - 1, -1, -1):
        weight = target[k] / triangle[k, k]
        _add_multiple(target[:k], -weight, triangle[k])
        _add_multiple(x, weight, basis[k])
    return x


@_compiled
def _grown(matrix: Array, rows: int, columns: int) -> Array:
    grown = np.zeros((rows, columns))
    for k in range(len(matrix)):
        _add_multiple(grown[k, : matrix.shape[1]], 1.0, matrix[k])
    return grown


def gmres_on_function(system: Any, right: Array, tolerance: float, limit: int) -> tuple[Array, float, int]:
    """Minimise ‖right − A·x‖ until it falls below tolerance·‖right‖. Returns x, that norm, and the steps taken.

    A singular but consistent system is fine, since x stays in the range of A.
    """
    length, steps = math.sqrt(right @ right), 0
    if not 0 < length < math.inf:
        return np.zeros(len(right)), length, 0
    basis, triangle = np.empty((24, len(right))), np.zeros((24, 24))
    rotations, target = np.empty((limit, 2)), np.zeros(limit + 1)
    target[0] = length
    for i in range(len(right)):
        basis[0, i] = right[i] / length
    while steps < limit and abs(target[steps]) > tolerance * length:
        if steps + 1 == len(basis):
            basis, triangle = (
                _grown(basis, 2 * len(basis), len(right)),
                _grown(triangle, 2 * len(basis), 2 * len(basis)),
            )
        share = _arnoldi(basis, triangle, rotations, target, steps, _product(system, basis[steps]))
        steps += share >= 0
        if share <= 1e-14:
            break
    return _combination(basis, triangle, target, steps), abs(target[steps]), steps


gmres_on_form = _compiled(gmres_on_function)


@_compiled
def peaks(rows: Array) -> tuple[Array, Array]:
    """The local maxima of Re Σ row[m]·exp(−imα), by a fine grid and Newton's method: their rows and their angles."""
    count, found = 12 * rows.shape[1], 0
    cell, which, angles = 2 * math.pi / count, np.empty(len(rows) * count, np.int64), np.empty(len(rows) * count)
    for k in range(len(rows)):
        first, before = found, _slopes(rows[k], -0.13 * cell)[0]  # off the mirror lines, where the slope is zero
        for i in range(1, count + 1):
            after = _slopes(rows[k], (i % count - 0.13) * cell)[0]
            if before > 0 >= after:
                angle = (i - 0.63) * cell
                for _ in range(4):
                    slope, curvature = _slopes(rows[k], angle)
                    angle += slope / max(abs(curvature), abs(slope) / cell + 1e-300)  # never more than one cell
                which[found], angles[found], found = k, angle, found + 1
            before = after
        if found == first:
            which[found], angles[found], found = k, 0.0, found + 1
    return which[:found], angles[:found]


@_compiled
def _slopes(row: Array, angle: float) -> tuple[float, float]:
    wave, step, slope, curvature = 1 + 0j, complex(math.cos(angle), -math.sin(angle)), 0.0, 0.0
    for m in range(1, len(row)):
        wave *= step
        term = row[m] * wave
        slope, curvature = slope + m * term.imag, curvature - m * m * term.real
    return slope, curvature


def least_squares(matrix: Array, right: Array) -> Array:
    """The least singular values are cut off, as GMRES would leave them out: a circle of roots has a zero one."""
    return lapack.dgelss(matrix, right, 1e-7)[1] if np.isfinite(matrix).all() else 0 * right
