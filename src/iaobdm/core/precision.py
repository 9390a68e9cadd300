"""The levels of error from which tolerances follow: that of rounding, that of a solve, and that which is asked for.

All are relative. A tolerance elsewhere is one of these, an error that has been estimated, or a small multiple of one.
"""

import sys

EPS = sys.float_info.epsilon
ROUNDING = 50 * EPS  # 1e-14: what a formula, or a sum over a grid, may be off by
NOISE = 100 * ROUNDING  # 1e-12: the same after a series has been summed, a map inverted or a zero found
DIFFERENCE_STEP = EPS ** (1 / 3)  # at which a central difference loses as much to rounding as to its own error

RESIDUAL = 1e-11  # at which a solve stops. Rounding stops large spaces near 1e-13.
SOLVED = 100 * RESIDUAL  # 1e-9: the error of u that this leaves, unless J″ is nearly singular
NULL = 1e-6  # an eigenvalue of J″ below this has no sign that can be trusted, at the default tolerance
SYMMETRIC = RESIDUAL / NULL  # 1e-5: the error of u that a solve leaves at the least eigenvalue that has a sign
# 1e-3: u is rounded at its own level, so a solve can reach its residual only relative to this fraction of that level.
OF_THE_LEVEL = ROUNDING / RESIDUAL

TOLERANCE = 1e-9  # the default for J. A table can then print eight digits of it.


def error_of_u(error_of_energy: float) -> float:
    """The error of u that goes with an error of J. J is stationary at a solution, so that is about its square root."""
    return 3 * error_of_energy ** (1 / 2)


SAME_ORBIT = 2 * error_of_u(TOLERANCE)  # 2e-4: the distance of two copies. The closest known orbits differ by 1e-2.
