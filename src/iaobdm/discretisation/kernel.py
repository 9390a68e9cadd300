"""The inner loops, compiled by Numba: the transforms, the weak form, and GMRES.

They see only arrays, so they do not depend on the user's formula, and are compiled once and kept on disk. All are in
one file because Numba renews that cache only when the file of the function itself changes. They take plain tuples,
which Numba's dispatcher reads fastest:

space      (place, scale, across, across_t, along, along_t, factor)   see Space
stiffness  (diagonal, left, band, right, metric, across_slopes, along_slopes, along_quotients)   see stiffness_tables
form       (space, stiffness, with_stiffness, weights, scale, shift, columns, rows)   see Form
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
    # Sums may be reordered, which lets them be vectorised. Infinities and NaN keep their meaning.
    options: Any = {"error_model": "numpy", "forceinline": True, "fastmath": {"reassoc", "contract"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # there is nowhere to write the cache
        return numba.njit(**options)(function)


@intrinsic
def _tile(typing: Any, left: Any, right: Any, product: Any, row: Any, column: Any, first: Any, stop: Any) -> Any:
    """4 × 8 entries of a product, summed from `first` to `stop` in registers. Numba does not vectorise such loops."""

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

        with cgutils.for_range(builder, given[6], given[5]) as loop:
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
        return numba.void(left, right, product, *[numba.intp] * 4), generate
    return None


@_compiled
def _banded_times(left: Array, band: int, right: Array) -> Array:
    """left·right, where left is zero more than `band` columns away from its diagonal, which may be steep."""
    (rows, depth), columns = left.shape, right.shape[1]
    # At the sizes of a search, BLAS spends half its time copying its operands.
    if rows < 4 or columns < 8 or min(band, depth) * columns > 30_000 or depth != len(right):
        return left @ right
    product = np.empty((rows, columns))
    for tile in range(0, rows, 4):
        i, first, stop = min(tile, rows - 4), 0, depth  # the last tiles overlap the others
        if band < depth:
            first, stop = max(i * depth // rows - band, 0), min((i + 3) * depth // rows + band + 1, depth)
        for j in range(0, columns, 8):
            _tile(left, right, product, i, min(j, columns - 8), first, stop)  # type: ignore[call-arg]
    return product


@_compiled
def _times(left: Array, right: Array) -> Array:
    return _banded_times(left, len(right), right)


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
    for k in range(scale.size):
        table.flat[k] = scale.flat[k] * x[place.flat[k]]
    return table


@_compiled
def tested(space: Tables, load: Array, size: int) -> Array:
    """The transpose of `table_of`."""
    place, scale, factor = space[0], space[1], space[6]
    x = np.zeros(size)
    for k in range(scale.size):
        x[place.flat[k]] += scale.flat[k] * load.flat[k]
    for i in range(len(factor)):
        x[i] = (x[i] - _dot(x[:i], factor[i])) / factor[i, i]
    return x


@_compiled
def values_of(space: Tables, x: Array) -> Array:
    return _between(space[2], table_of(space, x), space[5])


@_compiled
def _stiffness_load(space: Tables, stiffness: Tables, table: Array, load: Array) -> None:
    """Add ∫∇u·∇v, and the reference cell's shift·∫u·v, for each v."""
    diagonal, left, band, right, metric, across_slopes, along_slopes, along_quotients = stiffness
    for k in range(table.size):
        load.flat[k] += diagonal.flat[k] * table.flat[k]
    if len(left):
        _add_multiple(load, 1.0, _times(_banded_times(left, band, table).reshape(len(table), len(right)), right))
    if len(metric):
        outward, around = space[2] @ table @ along_slopes.T, across_slopes @ table @ along_quotients.T
        for i in range(outward.shape[0]):
            for j in range(outward.shape[1]):
                first, second = outward[i, j], around[i, j]
                outward[i, j] = metric[0, i, j] * first + metric[1, i, j] * second
                around[i, j] = metric[1, i, j] * first + metric[2, i, j] * second
        _add_multiple(load, 1.0, space[3] @ outward @ along_slopes)
        _add_multiple(load, 1.0, across_slopes.T @ around @ along_quotients)


@_compiled
def across_factors(tests: Array, trials: Array, lengths: Array, excess: Array, noise: float) -> tuple[Array, int]:
    """The four tests[k]·diag(excess[k])·trials[k] with their rows interleaved, and the band beyond which all is noise."""
    modes, points = tests.shape[1:]
    left, band, weighted = np.empty((4 * modes, modes)), 0, np.empty((points, modes))
    for k in range(4):
        for p in range(points):
            for j in range(modes):
                weighted[p, j] = excess[k, p, 0] * trials[k, p, j]
        factor = _times(tests[k], weighted)
        for i in range(modes):
            for j in range(modes):
                left[4 * i + k, j] = factor[i, j]
                if abs(i - j) > band and abs(factor[i, j]) > noise * lengths[k // 2, i] * lengths[k % 2, j]:
                    band = abs(i - j)
    return left, band


@_compiled
def residual(space: Tables, stiffness: Tables, x: Array, linear: Array, u: Array, weights: Array, f: Array) -> Array:
    """The stiffness of x, plus Σ (linear·u − weights·f)·v, for each v."""
    weighted = np.empty(u.shape)
    for k in range(u.size):
        weighted.flat[k] = linear.flat[k] * u.flat[k] - weights.flat[k] * f.flat[k]
    load = _between(space[3], weighted, space[4])
    _stiffness_load(space, stiffness, table_of(space, x), load)
    return tested(space, load, len(x))


@_compiled
def apply(form: Tables, x: Array) -> Array:
    space, stiffness, with_stiffness, weights, scale, shift, columns, rows = form
    table = table_of(space, x)
    values = _between(space[2], table, space[5])
    for k in range(values.size):
        values.flat[k] *= weights.flat[k]
    load = _between(space[3], values, space[4])
    if with_stiffness:
        _stiffness_load(space, stiffness, table, load)
    image = tested(space, load, len(x))
    for k in range(len(rows)):
        _add_multiple(image, _dot(rows[k], x), columns[k])
    for i in range(len(image)):
        image[i] = scale * (image[i] + shift * x[i])
    return image


@_compiled
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@_compiled
def _add_multiple(total: Array, factor: float, vector: Array) -> None:
    for i in range(total.size):
        total.flat[i] += factor * vector.flat[i]


@_compiled
def _put_multiple(target: Array, factor: float, vector: Array) -> None:
    for i in range(len(vector)):
        target[i] = factor * vector[i]


@_compiled
def apply_to_rows(form: Tables, vectors: Array) -> Array:
    images = np.empty(vectors.shape)
    for k in range(len(vectors)):
        _put_multiple(images[k], 1.0, apply(form, vectors[k]))
    return images


def _product(system: Any, x: Array) -> Array:
    """A function, a form, or three forms that stand for second·first + third."""
    return np.ascontiguousarray(system(x))


@overload(_product)
def _compiled_product(system, x):  # type: ignore[no-untyped-def]  # Numba compares the two signatures
    def composed(system, x):  # type: ignore[no-untyped-def]
        image = apply(system[1], apply(system[0], x))
        _add_multiple(image, 1.0, apply(system[2], x))
        return image

    return composed if len(system) == 3 else lambda system, x: apply(system, x)


@_compiled
def _arnoldi(basis: Array, triangle: Array, rotations: Array, target: Array, step: int, vector: Array) -> float:
    """Take a vector into the basis and into the QR factors of the Hessenberg matrix. Returns its new share."""
    column, total = triangle[step], math.sqrt(_dot(vector, vector))
    for k in range(step + 1):
        column[k] = _dot(basis[k], vector)
        _add_multiple(vector, -column[k], basis[k])
    height = math.sqrt(_dot(vector, vector))
    _put_multiple(basis[step + 1], 1 / height, vector)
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
    grown = np.empty((rows, columns))
    for k in range(len(matrix)):
        _put_multiple(grown[k], 1.0, matrix[k])
    return grown


def gmres_on_function(system: Any, right: Array, tolerance: float, limit: int) -> tuple[Array, float, int]:
    """Minimise ‖right − A·x‖ until it falls below tolerance·‖right‖. Returns x, that norm, and the steps taken.

    A singular but consistent system is fine, since x stays in the range of A.
    """
    length, steps = math.sqrt(_dot(right, right)), 0
    if not 0 < length < math.inf:
        return np.zeros(len(right)), length, 0
    basis, triangle = np.empty((24, len(right))), np.empty((24, 24))
    rotations, target = np.empty((limit, 2)), np.empty(limit + 1)
    target[0] = length
    _put_multiple(basis[0], 1 / length, right)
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
def weighted_products(tests: Array, weight: Array, trials: Array) -> Array:
    """tests·diag(weight)·trialsᵀ, which must be symmetric."""
    products, weighted = np.empty((len(tests), len(tests))), np.empty(len(weight))
    for i in range(len(tests)):
        for k in range(len(weight)):
            weighted[k] = tests[i, k] * weight[k]
        for j in range(i + 1):
            products[i, j] = products[j, i] = _dot(weighted, trials[j])
    return products


@_compiled
def on_line(rest: Array, shape: Array, multiples: Array) -> Array:
    """rest + α·shape, for each multiple α."""
    values = np.empty((len(multiples), *shape.shape))
    for i in range(len(multiples)):
        own, multiple = values[i], multiples[i]
        for k in range(shape.size):
            own.flat[k] = rest.flat[k] + multiple * shape.flat[k]
    return values


@_compiled
def tested_on_line(level: float, slope: float, multiples: Array, sources: Array, test: Array) -> Array:
    """level + slope·α − Σ test·source, for each multiple α with its source."""
    result = np.empty(len(multiples))
    for i in range(len(multiples)):
        result[i] = level + slope * multiples[i] - _dot(test, sources[i].ravel())
    return result


@_compiled
def overlaps(first: Array, second: Array, moves: Array, continuous: bool) -> tuple[Array, Array, Array]:
    """Twice the covariance of one Fourier series, moved, with another. A row of `moves` is (angle, mirror, sign).

    Returns the covariances, their rows and their angles. If the group is continuous, those are all the local maxima.
    """
    count = min(len(first), len(second))
    rows = np.empty((len(moves), count), np.complex128)
    for m in range(count):
        plain = mirrored = 0j
        for j in range(m == 0, min(first.shape[1], second.shape[1])):
            plain += second[m, j].conjugate() * first[m, j]
            mirrored += (second[m, j] * first[m, j]).conjugate()
        for k in range(len(moves)):
            rows[k, m] = moves[k, 2] * (1 if m else 2) * (mirrored if moves[k, 1] else plain)
    which, angles = peaks(rows) if continuous and count > 1 else (np.arange(len(moves)), moves[:, 0].copy())
    products = np.empty(len(which))
    for k in range(len(which)):
        products[k] = _series(rows[which[k]], angles[k])[0]
    return products, which, angles


@_compiled
def peaks(rows: Array) -> tuple[Array, Array]:
    """The local maxima of Re Σ row[m]·exp(−imα), by a fine grid and Newton's method: their rows and their angles."""
    count, found = 12 * rows.shape[1], 0
    cell, which, angles = 2 * math.pi / count, np.empty(len(rows) * count, np.int64), np.empty(len(rows) * count)
    for k in range(len(rows)):
        first, before = found, _series(rows[k], -0.13 * cell)[1]  # off the mirror lines, where the slope is zero
        for i in range(1, count + 1):
            after = _series(rows[k], (i % count - 0.13) * cell)[1]
            if before > 0 >= after:
                angle = (i - 0.63) * cell
                for _ in range(4):
                    _, slope, curvature = _series(rows[k], angle)
                    angle += slope / max(abs(curvature), abs(slope) / cell + 1e-300)  # never more than one cell
                which[found], angles[found], found = k, angle, found + 1
            before = after
        if found == first:
            which[found], angles[found], found = k, 0.0, found + 1
    return which[:found], angles[:found]


@_compiled
def _series(row: Array, angle: float) -> tuple[float, float, float]:
    """Re Σ row[m]·exp(−imα), and its first two derivatives."""
    wave, step = 1 + 0j, complex(math.cos(angle), -math.sin(angle))
    value, slope, curvature = row[0].real, 0.0, 0.0
    for m in range(1, len(row)):
        wave *= step
        term = row[m] * wave
        value, slope, curvature = value + term.real, slope + m * term.imag, curvature - m * m * term.real
    return value, slope, curvature


def least_squares(matrix: Array, right: Array) -> Array:
    """The least singular values are cut off, as GMRES would leave them out: a circle of roots has a zero one."""
    if not math.isfinite(np.vdot(matrix, matrix)):
        return 0 * right
    return lapack.dgelsy(matrix, right, np.zeros(len(right), np.int32), 1e-7, 40 * len(right) + 40)[1]
