"""Array types, and two operations on which NumPy's general routines spend more time deciding than computing."""

import math
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
LinearMap = Callable[[Array], Array]


def norm(vector: Array) -> float:
    """The length of a real vector, at a third of the cost of numpy.linalg.norm on short ones."""
    return math.sqrt(vector.dot(vector))


def between(left: Array, middle: Array, right: Array) -> Array:
    """left·middle·right, where `middle` is a matrix or a stack of them."""
    if middle.ndim == 2:
        return left.dot(middle).dot(right)
    half = left @ middle
    return half.reshape(-1, len(right)).dot(right).reshape(half.shape[:-1] + right.shape[1:])
