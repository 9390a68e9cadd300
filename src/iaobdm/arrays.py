"""Array types and the one array helper that every layer needs."""

import math
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
LinearMap = Callable[[Array], Array]


def norm(vector: Array) -> float:
    """The length of a real vector, at a third of the cost of numpy.linalg.norm on short ones."""
    return math.sqrt(vector.dot(vector))
