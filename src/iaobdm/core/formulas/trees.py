"""A formula is a tree: a number, a name, or a tuple of an operation and its operands.

So 2·sin(u) + x is ("+", ("*", 2.0, ("sin", "u")), "x"). Differences and quotients are written with −1 as a factor and
as an exponent.
"""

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
