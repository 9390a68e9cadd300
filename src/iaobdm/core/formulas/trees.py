"""A formula is a tree: a number, a name, or a tuple of an operation and its operands.

So 2·sin(u) + x is ("+", ("*", 2.0, ("sin", "u")), "x"). Differences and quotients are written with −1 as a factor and
as an exponent.
"""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np
import scipy

from ...errors import InputError

Tree = float | str | tuple[Any, ...]

POLYNOMIAL_POWERS = range(65)  # a higher power is evaluated like any other function


def _special(name: str) -> Callable[[Any], Any]:
    """SciPy loads each part on first use, and this one is seldom needed."""
    return lambda value: getattr(scipy.special, name)(value)


_OF_NUMPY = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp expm1 log log1p sqrt abs sign"
FUNCTIONS: dict[str, Callable[..., Any]] = {name: getattr(np, name) for name in _OF_NUMPY.split()}
FUNCTIONS |= {"min": np.minimum, "max": np.maximum, "erf": _special("erf"), "erfc": _special("erfc")}
OPERATIONS = FUNCTIONS | {
    "+": lambda *terms: reduce(np.add, terms),
    "*": lambda *factors: reduce(np.multiply, factors),
    "**": np.power,
}


def node(operation: str, *operands: Tree) -> Tree:
    """Join operands. Constants are worked out at once in floating point, so none can grow without bound."""
    if len(operands) == 1 and operation in ("+", "*"):
        return operands[0]
    if all(isinstance(operand, float) for operand in operands):
        with np.errstate(all="ignore"):
            return finite(float(OPERATIONS[operation](*operands)))
    return (operation, *operands)


def power(base: Tree, exponent: Tree) -> Tree:
    return node("**", base, exponent)


def finite(value: float) -> float:
    if not np.isfinite(value):
        raise InputError("a constant in it is too large or undefined")
    return value


def parts(tree: Tree) -> Iterator[Tree]:
    """Every subtree."""
    pending = [tree]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, tuple):
            pending.extend(part[1:])


def degree_in_u(tree: Tree) -> float:
    """An upper bound on the degree as a polynomial in u; infinity if it is not one."""
    if not isinstance(tree, tuple):
        return float(tree == "u")
    operation, degrees = tree[0], [degree_in_u(operand) for operand in tree[1:]]
    if operation == "+" or not any(degrees):
        return max(degrees)
    if operation == "*":
        return sum(degrees)
    if operation == "**" and tree[2] in POLYNOMIAL_POWERS:
        return degrees[0] * tree[2] if tree[2] else 0.0
    return np.inf


def affine_parts(tree: Tree) -> Iterator[Tree]:
    """The largest parts of the form a·u + b, and the sums of that form inside them."""
    if degree_in_u(tree) == 1:
        yield tree
        yield from (
            part for part in parts(tree) if isinstance(part, tuple) and part[0] == "+" and degree_in_u(part) == 1
        )
    elif isinstance(tree, tuple):
        for operand in tree[1:]:
            yield from affine_parts(operand)


def divisors(tree: Tree) -> list[Tree]:
    """The parts at whose zeros the tree may be infinite, each once."""
    found: list[Tree] = []
    for part in parts(tree):
        match part:
            case ("**", base, exponent) if not (isinstance(exponent, float) and exponent >= 0):
                found.append(base)
            case ("log", argument):
                found.append(argument)
            case ("log1p", argument):
                found.append(("+", 1.0, argument))
            case ("tan", argument):
                found.append(("cos", argument))
            case ("atanh", argument):
                found.append(("+", -1.0, ("abs", argument)))
    return list(dict.fromkeys(factor for divisor in found for factor in _factors(divisor)))


def steep_arguments(tree: Tree) -> list[tuple[Tree, bool]]:
    """Each argument of a function that can be steep, once, and whether that function is smooth where it is zero."""
    found: list[tuple[Tree, bool]] = []
    for part in parts(tree):
        match part:
            case ("exp" | "expm1" | "sinh" | "cosh" | "tanh" | "erf" | "erfc" | "atan", argument):
                found.append((argument, True))
            case ("abs" | "sign" | "sqrt" | "log", argument):
                found.append((argument, False))
            case ("min" | "max", first, second):
                found.append((("+", first, ("*", -1.0, second)), False))
            case ("**", base, exponent) if exponent not in POLYNOMIAL_POWERS:
                found.append((base, False))
                found.append((("*", exponent, ("log", ("abs", base))), True))  # it is the exponential of this
    return list(dict.fromkeys(found))


def _factors(tree: Tree) -> list[Tree]:
    """Parts that vanish where the tree does, and more often change their sign there."""
    match tree:
        case ("*", *operands):
            return [factor for operand in operands for factor in _factors(operand)]
        case ("**", base, _) | ("abs" | "sqrt", base):
            return _factors(base)
    return [tree]


# Functions that are written out in terms of the others as they are read.
DEFINED: dict[str, Callable[..., Tree]] = {
    "sec": lambda a: power(node("cos", a), -1.0),
    "csc": lambda a: power(node("sin", a), -1.0),
    "cot": lambda a: node("*", node("cos", a), power(node("sin", a), -1.0)),
    "sech": lambda a: power(node("cosh", a), -1.0),
    "csch": lambda a: power(node("sinh", a), -1.0),
    "coth": lambda a: power(node("tanh", a), -1.0),
    "log10": lambda a: node("*", node("log", a), power(float(np.log(10)), -1.0)),
    "log2": lambda a: node("*", node("log", a), power(float(np.log(2)), -1.0)),
    "cbrt": lambda a: node("*", node("sign", a), power(node("abs", a), 1 / 3)),
    "hypot": lambda a, b: node("sqrt", node("+", power(a, 2.0), power(b, 2.0))),
    "heaviside": lambda a: node("*", 0.5, node("+", 1.0, node("sign", a))),
    "pow": power,
}


# Derivatives of formula trees, by the chain rule alone.
#
# Nothing is expanded or regrouped. An algebra system would turn exp(−1000·(1 − r)) into 0·exp(1000·r).


def _sum(*terms: Tree) -> Tree:
    kept = [term for term in terms if term != 0]
    return node("+", *kept) if kept else 0.0


def _product(*factors: Tree) -> Tree:
    if 0.0 in factors:
        return 0.0
    kept = [factor for factor in factors if factor != 1]
    return node("*", *kept) if kept else 1.0


def _square_plus(constant: float, sign: float, a: Tree) -> Tree:
    """constant + sign·a²."""
    return _sum(constant, _product(sign, power(a, 2.0)))


# The derivative of each function of one argument, at a.
_OUTER: dict[str, Callable[[Tree], Tree]] = {
    "sin": lambda a: ("cos", a),
    "cos": lambda a: _product(-1.0, ("sin", a)),
    "tan": lambda a: _square_plus(1.0, 1.0, ("tan", a)),
    "asin": lambda a: power(_square_plus(1.0, -1.0, a), -0.5),
    "acos": lambda a: _product(-1.0, power(_square_plus(1.0, -1.0, a), -0.5)),
    "atan": lambda a: power(_square_plus(1.0, 1.0, a), -1.0),
    "sinh": lambda a: ("cosh", a),
    "cosh": lambda a: ("sinh", a),
    "tanh": lambda a: _square_plus(1.0, -1.0, ("tanh", a)),
    "asinh": lambda a: power(_square_plus(1.0, 1.0, a), -0.5),
    "acosh": lambda a: power(_square_plus(-1.0, 1.0, a), -0.5),
    "atanh": lambda a: power(_square_plus(1.0, -1.0, a), -1.0),
    "exp": lambda a: ("exp", a),
    "expm1": lambda a: ("exp", a),
    "log": lambda a: power(a, -1.0),
    "log1p": lambda a: power(_sum(1.0, a), -1.0),
    "sqrt": lambda a: _product(0.5, power(("sqrt", a), -1.0)),
    "abs": lambda a: ("sign", a),
    "sign": lambda a: 0.0,
    "erf": lambda a: _product(2 / math.sqrt(math.pi), ("exp", _product(-1.0, power(a, 2.0)))),
    "erfc": lambda a: _product(-1.0, _OUTER["erf"](a)),
}


def differentiate(tree: Tree, name: str) -> Tree:
    """The partial derivative with respect to one name."""
    if not isinstance(tree, tuple):
        return float(tree == name)
    operation, operands = tree[0], tree[1:]
    if operation == "*" and len(operands) > 2:  # by halves, so that n factors give n·log n and not n²
        half = len(operands) // 2
        operands = (node("*", *operands[:half]), node("*", *operands[half:]))
    rates = [differentiate(operand, name) for operand in operands]
    if operation == "+" or not any(rates):
        return _sum(*rates)
    if len(operands) == 1:
        return _product(_OUTER[operation](operands[0]), rates[0])
    (a, b), (da, db) = operands, rates
    if operation == "*":
        return _sum(_product(da, b), _product(a, db))
    if operation == "**":
        return _sum(_power_rate(a, b, da), _product(tree, ("log", a), db))
    if operation == "atan2":
        return _product(_sum(_product(b, da), _product(-1.0, a, db)), power(_sum(power(a, 2.0), power(b, 2.0)), -1.0))
    # min or max. The sign is 1 where a is chosen, and −1 where b is.
    sign = ("sign", _sum(a, _product(-1.0, b)) if operation == "max" else _sum(b, _product(-1.0, a)))
    return _sum(_product(1 / 2, _sum(1.0, sign), da), _product(1 / 2, _sum(1.0, _product(-1.0, sign)), db))


def _power_rate(base: Tree, exponent: Tree, rate: Tree) -> Tree:
    """The part of the derivative of base^exponent that comes from the base, whose derivative is `rate`."""
    if rate == 0:
        return 0.0
    if isinstance(exponent, float) and exponent < 0:  # a lower power could underflow where this one does not
        return _product(exponent, _product(rate, power(base, -1.0)), power(base, exponent))
    lower = _sum(exponent, -1.0)
    if lower == 0:
        return _product(exponent, rate)
    return _product(exponent, base if lower == 1 else power(base, lower), rate)
