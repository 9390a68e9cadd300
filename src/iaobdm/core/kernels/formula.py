"""The steps of a formula, run on a few hundred points at a time so that all their results stay in the cache.

A program is (steps, given). Slot 0 holds u, the rows of `given` come next, and each step fills one more. A step is its
place in OPERATIONS and the slots of its operands. `given` has one column, or one for each point of a grid.
"""

import math

import numpy as np

from ..arrays import Array
from .compiling import NUMBER, PROGRAM, VECTOR, allocating, compiled, in_order, inner
from .tables import Tables
from .vectors import dot, put_multiple

# A sine that the compiler can vectorise, as it cannot the C library's.
#
# x is reduced by a multiple of π/2 to |x| ≤ π/4 (Cody and Waite, "Software Manual for the Elementary Functions", 1980).
# There Taylor's series to the degree 17 is exact to rounding. It makes a search of sine-Gordon a fifth shorter.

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


# Programs

_FUNCTIONS = """sin cos ** exp log sqrt abs sign min max tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh
    expm1 log1p erfc erf"""
OPERATIONS = ("+", "*", "reciprocal", *_FUNCTIONS.split())
_SUM, _PRODUCT, _RECIPROCAL, _SINE, _COSINE = range(5)  # the first of them, which have vectorised loops
_AT_ONCE = 256  # points. A slot then takes 2 kB, so that those of a usual formula fit in the fastest cache.
_LARGEST_SQUARE = LARGEST_ARGUMENT**2


@in_order
def _function(code: int, x: float, y: float) -> float:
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
        case 24:
            return np.expm1(x)
        case 25:
            return np.log1p(x)
        case 26:
            return math.erfc(x)
    return math.erf(x)


@allocating
def slots_for(program: Tables) -> Array:
    """Those that hold a number have it already."""
    steps, given = program
    slots = np.empty((1 + len(given) + len(steps), _AT_ONCE))
    for k in range(len(given)):
        for i in range(_AT_ONCE):
            slots[1 + k, i] = given[k, 0]
    return slots


@inner
def evaluate_into(program: Tables, u: Array, slots: Array, values: Array) -> None:
    """The formula at each entry of a flat array, which may run through the grid several times."""
    steps, given = program
    varies_on_grid = given.shape[1] > 1
    points = given.shape[1] if varies_on_grid else np.maximum(len(u), 1)
    assert len(u) % points == 0  # nothing checks the indices below
    for lap in range(0, len(u), points):
        for start in range(0, points, _AT_ONCE):
            count = np.minimum(_AT_ONCE, points - start)
            put_multiple(slots[0], 1.0, u[lap + start : lap + start + count])
            if varies_on_grid:
                for k in range(len(given)):
                    put_multiple(slots[1 + k], 1.0, given[k, start : start + count])
            for k in range(len(steps)):  # unsigned indices spare the test for negative ones, which stops vectorising
                code, x, y = steps[k, 0], np.uint64(steps[k, 1]), np.uint64(steps[k, 2])
                result = np.uint64(1 + len(given) + k)
                if code == _SUM:
                    for i in range(count):
                        slots[result, i] = slots[x, i] + slots[y, i]
                elif code == _PRODUCT:
                    for i in range(count):
                        slots[result, i] = slots[x, i] * slots[y, i]
                elif code == _RECIPROCAL:
                    for i in range(count):
                        slots[result, i] = 1 / slots[x, i]
                elif code <= _COSINE and dot(slots[x, :count], slots[x]) < _LARGEST_SQUARE:
                    for i in range(count):
                        slots[result, i] = shifted_sine(slots[x, i], code - _SINE)
                else:
                    for i in range(count):
                        slots[result, i] = _function(code, slots[x, i], slots[y, i])
            put_multiple(values[lap + start :], 1.0, slots[-1, :count])


@compiled(PROGRAM, VECTOR)
def evaluate(program: Tables, u: Array) -> Array:
    values = np.empty(len(u))
    evaluate_into(program, u, slots_for(program), values)
    return values


@compiled(PROGRAM, NUMBER, VECTOR, VECTOR, VECTOR)
def integral(f: Tables, start: float, u: Array, points: Array, weights: Array) -> Array:
    """∫f from `start` to each u, by a rule for [0, 1]."""
    slots, on_the_way, values, total = slots_for(f), np.empty(len(u)), np.empty(len(u)), np.zeros(len(u))
    for k in range(len(points)):
        for i in range(len(u)):
            on_the_way[i] = start + points[k] * (u[i] - start)
        evaluate_into(f, on_the_way, slots, values)
        for i in range(len(u)):
            total[i] += weights[k] * (u[i] - start) * values[i]
    return total


@compiled(PROGRAM, NUMBER, NUMBER, VECTOR, VECTOR, VECTOR, VECTOR)
def tested_on_line(
    f: Tables, level: float, slope: float, rest: Array, shape: Array, test: Array, multiples: Array
) -> Array:
    """level + slope·α − Σ test·f(rest + α·shape), for each multiple α."""
    slots, u, values, sums = slots_for(f), np.empty(len(rest)), np.empty(len(rest)), np.empty(len(multiples))
    for k in range(len(multiples)):
        for i in range(len(u)):
            u[i] = rest[i] + multiples[k] * shape[i]
        evaluate_into(f, u, slots, values)
        sums[k] = level + slope * multiples[k] - dot(test, values)
    return sums
