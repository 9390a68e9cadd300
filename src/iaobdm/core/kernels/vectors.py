"""Operations on vectors as plain loops. Inside a kernel, NumPy's notation for them would allocate a new array."""

import numpy as np

from ..arrays import Array
from .compiling import allocating, borrowed, inner


@inner
def dot(first: Array, second: Array) -> float:
    """The inner product, over the length of the first."""
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@inner
def add_multiple(total: Array, factor: float, vector: Array) -> None:
    """total += factor·vector."""
    for i in range(total.size):
        total.flat[i] += factor * vector.flat[i]


@inner
def put_multiple(target: Array, factor: float, vector: Array) -> None:
    """target[: len(vector)] = factor·vector."""
    for i in range(len(vector)):
        target[i] = factor * vector[i]


@inner
def put_product(result: Array, left: Array, right: Array) -> None:
    """That of two matrices, by BLAS."""
    _by_blas(borrowed(result), borrowed(left), borrowed(right))


@allocating
def _by_blas(result: Array, left: Array, right: Array) -> None:
    np.dot(left, right, result)


@allocating
def product(left: Array, right: Array) -> Array:
    """The same in a new array. Numba takes twice as long to compile `left @ right`."""
    return np.dot(left, right, np.empty((left.shape[0], right.shape[1])))
