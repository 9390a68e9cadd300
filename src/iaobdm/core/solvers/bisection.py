"""The paper's Algorithm 1: every root of a scalar function ω in a region, by Dekker's method and deflation.

1. Start with no roots.
2. Look on a grid for x₀ and x₁ with ω(x₀)·ω(x₁) ≤ 0. If there are none, return the roots.
3. Close in on the root x* between them, by secant steps where those are safe and by bisection otherwise.
4. Deflate: replace ω by ψ·ω with ψ(x) = 1/|x − x*|² + 1, and return to step 2.

Step 3 is from T. J. Dekker, "Finding a zero by means of successive linear interpolation" (1969). This differs from the
printed text in four ways:

- It compares the sizes of two values of ω, where the paper compares the values.
- Step 4 returns to step 2. The paper returns to step 1, which would forget the roots.
- ψ turns a simple root into a pole at which the sign still changes, and step 3 would converge to that again. So no
  bracket may hold a known root. `brackets.py` has that, with the rest of step 2.
- Step 3 bisects whenever three iterations have not halved the bracket, as it would otherwise creep towards a
  multiple root.
"""

import math
from collections.abc import Callable

import numpy as np

from ...errors import SolveError
from ..arrays import Array
from .brackets import Samples

_LEAST_EPS = 1e-18  # of the first bracket's width. eps(b) alone would chase a root at 0 into the subnormal numbers.
# At a root, |ω| ends far below its size at the bracket's ends. At a jump it does not shrink, and at a pole it grows.
_SHRUNK = 1e-4
_PASSES_PER_ROOT, _SPARE_PASSES = 4, 20  # of steps 2 to 4. They end the search on an ω that is all poles or all noise.


@np.errstate(all="ignore")
def all_roots(omega: Callable[[Array], Array], grid: Array, limit: int = 1000, unit: float = 1.0) -> list[float]:
    """Up to `limit` roots between the ends of an increasing grid, in order. `omega` takes and returns arrays.

    The distance in ψ is measured in this `unit`.

    Examples
    --------
    Two of these roots lie in one cell of the grid.

    >>> roots = all_roots(lambda x: (x + 2) * (x - 0.3) * (x - 0.301), np.linspace(-5, 5, 10))
    >>> [round(root, 12) for root in roots]
    [-2.0, 0.3, 0.301]
    """
    samples = Samples(omega, np.asarray(grid, float), unit)
    roots = samples.roots  # step 1
    for _ in range(_PASSES_PER_ROOT * limit + _SPARE_PASSES):
        bracket = samples.next_bracket() if len(roots) < limit else None  # step 2
        if bracket is None:
            break
        x, is_root = _close_in(samples, *bracket)  # step 3
        if is_root and limit == 1:
            return [float(x)]
        samples.deflate(x, is_root)  # step 4
    return sorted(roots)


def _close_in(samples: Samples, x0: float, x1: float) -> tuple[float, bool]:
    """The point at which the deflated ω changes its sign, and whether that is a root and not a pole or a jump."""
    at_ends = [abs(samples.value(x0)), abs(samples.value(x1))]
    if x0 == x1:
        return x0, True
    try:
        x = dekker(samples.deflated_value, x0, x1)
    except SolveError:  # the change of sign was rounding noise at one end
        x = x1 if at_ends[1] < at_ends[0] else x0
    return x, abs(samples.value(x)) <= max(_SHRUNK * max(at_ends), samples.noise(x))


def dekker(omega: Callable[[float], float], x0: float, x1: float) -> float:
    """Step 3. As in the paper, b is the best point, a is the one before it, and the root lies between b and c."""
    a, b, c = x0, x1, x0
    omega_a, omega_b = omega(a), omega(b)
    omega_c = omega_a
    if not (omega_a <= 0 <= omega_b or omega_b <= 0 <= omega_a):
        raise SolveError(f"the function does not change its sign between {x0:g} and {x1:g}")
    widths = [math.inf] * 3
    while True:
        if abs(omega_c) < abs(omega_b):
            a, b, c = b, c, b
            omega_a, omega_b, omega_c = omega_b, omega_c, omega_b
        eps = max(math.ulp(b), _LEAST_EPS * abs(x1 - x0))
        if omega_b == 0 or not math.isfinite(omega_b) or abs(b - c) <= 2 * eps:
            return b

        secant = b - (b - a) / (omega_b - omega_a) * omega_b if omega_b != omega_a else math.inf  # ω₁(b, a)
        least_step = b + math.copysign(eps, c - b)  # ω₂(b, c)
        midpoint = (b + c) / 2  # ω₃(b, c)
        if abs(b - c) > widths[-3] / 2:
            x = midpoint
        elif abs(secant - b) <= eps:  # this case and the next two are ω₄(secant, b, c)
            x = least_step
        elif min(least_step, midpoint) <= secant <= max(least_step, midpoint):
            x = secant
        else:
            x = midpoint

        widths.append(abs(b - c))
        a, omega_a = b, omega_b
        b, omega_b = x, omega(x)
        if (omega_b > 0) == (omega_c > 0):  # c must be the last point at which ω has the other sign
            c, omega_c = a, omega_a
