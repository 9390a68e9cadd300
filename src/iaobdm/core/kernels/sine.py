"""A sine that the compiler can vectorise, as it cannot the C library's.

x is reduced by a multiple of π/2 to |x| ≤ π/4 (Cody and Waite, "Software Manual for the Elementary Functions", 1980).
There Taylor's series to the degree 17 is exact to rounding. docs/measurements.md has what this gains.
"""

import math

import numpy as np

from .compiling import in_order

LARGEST_ARGUMENT = 1e5  # up to it, the multiples of the first two parts below are exact
_QUARTER_TURN = 1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21  # π/2 in parts of 33, 33 and 53 bits
_ODD_TERMS = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(17, 1, -2))
_EVEN_TERMS = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(16, 1, -2))


@in_order
def shifted_sine(x: float, quarters: int) -> float:
    """sin(x + quarters·π/2). So one quarter gives the cosine."""
    count = np.rint(x * (2 / math.pi))
    x = x - count * _QUARTER_TURN[0] - count * _QUARTER_TURN[1] - count * _QUARTER_TURN[2]
    square, odd, even = x * x, 0.0, 0.0
    for k in range(len(_ODD_TERMS)):  # Horner's rule
        odd, even = (odd + _ODD_TERMS[k]) * square, (even + _EVEN_TERMS[k]) * square
    quadrant = np.int32(count) + np.int32(quarters)
    value = 1 + even if quadrant & 1 else x + x * odd
    return -value if quadrant & 2 else value
