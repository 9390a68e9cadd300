"""Array types, the Euclidean norm, rounding, and Gauss quadrature."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .precision import ROUNDING

Array = NDArray[Any]
LinearMap = Callable[[Array], Array]

TINY = 1e-300  # added to a divisor that can be zero. It is near the least double, so it changes no other.
GOLDEN_FRACTION = 0.3819660112501051  # (3 − √5)/2. Its multiples fill [0, 1) evenly, and lie on no regular grid.
_SHORT_DECIMAL = 12  # digits
_NEWTON_STEPS = 4  # for the Gauss points. The start has two digits or more, and each step doubles them.


def norm(vector: Array) -> float:
    """The length of a real vector, at under half the cost of numpy.linalg.norm on short ones."""
    return math.sqrt(vector.dot(vector))


def rounded(value: float) -> float:
    """The short decimal, such as 0.3, that a computed value stands for. If there is none, it stays as it is."""
    short = float(f"{value:.{_SHORT_DECIMAL}g}")
    return short if abs(short - value) <= ROUNDING * abs(value) else float(value)


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre points and weights on [0, 1].

    The points are the roots of Lₙ, by Newton's method. With 500 points this rule keeps the Legendre polynomials
    orthonormal to 6e-14. Those of NumPy and SciPy keep them to 5e-12, which is too little for the least `tolerance`.
    """

    def legendre_with_slope(x: Array) -> tuple[Array, Array]:
        previous, current = np.ones(count), x
        for k in range(2, count + 1):
            previous, current = current, (2 - 1 / k) * x * current - (1 - 1 / k) * previous
        return current, count * (previous - x * current) / (1 - x**2)

    points = -np.cos(np.pi * (np.arange(count) + 3 / 4) / (count + 1 / 2))
    for _ in range(_NEWTON_STEPS):
        value, slope = legendre_with_slope(points)
        points = points - value / slope
    _, slope = legendre_with_slope(points)
    return (points + 1) / 2, 1 / ((1 - points**2) * slope**2)
