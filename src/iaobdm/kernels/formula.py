"""The steps of a formula, run on a few hundred points at a time so that all their results stay in the cache.

A program is (steps, given). Slot 0 holds u, the rows of `given` come next, and each step fills one more. A step is its
place in OPERATIONS and the slots of its operands. `given` has one column, or one for each point of a grid.
"""

import math

import numpy as np

from ..arrays import Array, Tables
from .compiling import compiled, strict
from .products import dot, put_multiple

_PLAIN = "sin cos ** exp log sqrt abs sign min max tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf"
OPERATIONS = ("+", "*", "reciprocal", *_PLAIN.split())
_AT_ONCE = 256
_QUARTER_TURN = 1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21  # small multiples of two are exact
_SINE, _COSINE = (tuple((-1) ** (n // 2) / math.factorial(n) for n in range(top, 1, -2)) for top in (17, 16))


@strict
def _sine(x: float, quarters: int) -> float:
    """sin(x + quarters·π/2) for |x| < 1e5, by Taylor's series. Unlike the C library's, it can be vectorised."""
    count = np.rint(x * (2 / math.pi))
    x = x - count * _QUARTER_TURN[0] - count * _QUARTER_TURN[1] - count * _QUARTER_TURN[2]
    square, odd, even, quadrant = x * x, 0.0, 0.0, np.int32(count) + np.int32(quarters)
    for k in range(len(_SINE)):
        odd, even = (odd + _SINE[k]) * square, (even + _COSINE[k]) * square
    value = 1 + even if quadrant & 1 else x + x * odd
    return -value if quadrant & 2 else value


@strict
def _plain(code: int, x: float, y: float) -> float:
    match code:  # its place in OPERATIONS
        case 3:
            return np.sin(x)
        case 4:
            return np.cos(x)
        case 5:
            return np.power(x, y)
        case 6:
            return np.exp(x)
        case 7:
            return np.log(x)
        case 8:
            return np.sqrt(x)
        case 9:
            return np.abs(x)
        case 10:
            return np.sign(x)
        case 11:
            return np.minimum(x, y)
        case 12:
            return np.maximum(x, y)
        case 13:
            return np.tan(x)
        case 14:
            return np.asin(x)
        case 15:
            return np.acos(x)
        case 16:
            return np.atan(x)
        case 17:
            return np.atan2(x, y)
        case 18:
            return np.sinh(x)
        case 19:
            return np.cosh(x)
        case 20:
            return np.tanh(x)
        case 21:
            return np.asinh(x)
        case 22:
            return np.acosh(x)
        case 23:
            return np.atanh(x)
    return math.erf(x)


@compiled
def evaluate(program: Tables, u: Array) -> Array:
    """On a flat array, which may run through the grid several times."""
    steps, given = program
    first, points = 1 + len(given), given.shape[1] if given.shape[1] > 1 else max(len(u), 1)
    assert len(u) % points == 0  # nothing checks the indices below
    slots, values = np.empty((first + len(steps), _AT_ONCE)), np.empty(len(u))
    for k in range(len(given)):
        slots[1 + k].fill(given[k, 0])
    for turn in range(0, len(u), points):
        for start in range(0, points, _AT_ONCE):
            count, at = min(_AT_ONCE, points - start), turn + start
            put_multiple(slots[0], 1.0, u[at : at + count])
            for k in range(len(given) if given.shape[1] > 1 else 0):
                put_multiple(slots[1 + k], 1.0, given[k, start : start + count])
            for k in range(len(steps)):
                code, x, y, result = steps[k, 0], np.uint64(steps[k, 1]), np.uint64(steps[k, 2]), np.uint64(first + k)
                if code == 0:
                    for i in range(count):
                        slots[result, i] = slots[x, i] + slots[y, i]
                elif code == 1:
                    for i in range(count):
                        slots[result, i] = slots[x, i] * slots[y, i]
                elif code == 2:
                    for i in range(count):
                        slots[result, i] = 1 / slots[x, i]
                elif code <= 4 and dot(slots[x, :count], slots[x]) < 1e10:
                    for i in range(count):
                        slots[result, i] = _sine(slots[x, i], code - 3)
                else:
                    for i in range(count):
                        slots[result, i] = _plain(code, slots[x, i], slots[y, i])
            put_multiple(values[at:], 1.0, slots[-1, :count])
    return values


@compiled
def tested_on_line(
    f: Tables, level: float, slope: float, rest: Array, shape: Array, test: Array, multiples: Array
) -> Array:
    """level + slope·α − Σ test·f(rest + α·shape), for each multiple α."""
    sums, u = np.empty(len(multiples)), np.empty(len(rest))
    for k in range(len(multiples)):
        for i in range(len(u)):
            u[i] = rest[i] + multiples[k] * shape[i]
        sums[k] = level + slope * multiples[k] - dot(test, evaluate(f, u))
    return sums


@compiled
def integral(f: Tables, u: Array, points: Array, weights: Array) -> Array:
    """∫₀ᵘ f, by a rule for [0, 1]."""
    total, scaled = np.zeros(len(u)), np.empty(len(u))
    for k in range(len(points)):
        put_multiple(scaled, points[k], u)
        values, weight = evaluate(f, scaled), weights[k]
        for i in range(len(u)):
            total[i] += weight * u[i] * values[i]
    return total
