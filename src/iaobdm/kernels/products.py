"""Products of small vectors and matrices. At these sizes BLAS spends half its time on the call and on copying."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ..arrays import Array
from .compiling import inner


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


@inner
def banded_times(left: Array, band: int, right: Array) -> Array:
    """left·right, where left is zero more than `band` columns away from its diagonal, which may be steep."""
    (rows, depth), columns = left.shape, right.shape[1]
    if rows < 4 or columns < 8 or (rows > 16 and min(band, depth) * columns > 30_000) or depth != len(right):
        return left @ right
    product = np.empty((rows, columns))
    for tile in range(0, rows, 4):
        i, first, stop = min(tile, rows - 4), 0, depth  # the last tiles overlap the others
        if band < depth:
            first, stop = max(i * depth // rows - band, 0), min((i + 3) * depth // rows + band + 1, depth)
        for j in range(0, columns, 8):
            _tile(left, right, product, i, min(j, columns - 8), first, stop)  # type: ignore[call-arg]
    return product


@inner
def times(left: Array, right: Array) -> Array:
    return banded_times(left, len(right), right)


@inner
def between(left: Array, middle: Array, right: Array) -> Array:
    """left·middle·right, in the cheaper order."""
    (a, b), (c, d) = left.shape, right.shape
    if a * c * (b + d) < b * d * (a + c):
        return times(times(left, middle), right)
    return times(left, times(middle, right))


@inner
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@inner
def add_multiple(total: Array, factor: float, vector: Array) -> None:
    for i in range(total.size):
        total.flat[i] += factor * vector.flat[i]


@inner
def put_multiple(target: Array, factor: float, vector: Array) -> None:
    for i in range(len(vector)):
        target[i] = factor * vector[i]
