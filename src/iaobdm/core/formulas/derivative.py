"""Derivatives of formula trees, by the chain rule alone.

Nothing is expanded or regrouped. An algebra system would turn exp(−1000·(1 − r)) into 0·exp(1000·r).
"""

import math
from collections.abc import Callable

from .trees import Tree, node, power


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
