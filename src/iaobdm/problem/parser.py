"""Formulas as text, read into a tree. Only what the grammar lists gets through, and nothing is executed.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | atom ("**" signed)?
atom    = number | name | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import re
import unicodedata
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from ..errors import InputError, suggestion

MAX_LENGTH = 2000
MAX_NESTING = 30

# A tree is a number, a name, or a tuple of an operation and its operands.
Tree = float | str | tuple[Any, ...]

FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for name in "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log sqrt abs sign".split()
} | {"min": np.minimum, "max": np.maximum}
OPERATIONS = FUNCTIONS | {
    "+": lambda *terms: reduce(np.add, terms),
    "*": lambda *factors: reduce(np.multiply, factors),
    "**": np.power,
}
_TWO_ARGUMENTS = {"atan2", "min", "max"}
_SYNONYMS = {"lambda": "λ", "π": "pi", "θ": "theta", "ln": "log", "Abs": "abs"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
}
_TYPOGRAPHY = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("×·⋅∗", "*") | {"^": "**"})
NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME}|\*\*|\S")


def canonical_name(name: str) -> str:
    """One spelling for each name: `lambda` and `λ` are the same parameter."""
    name = unicodedata.normalize("NFKC", name).strip()
    return _SYNONYMS.get(name, name)


def parse(text: str) -> Tree:
    if len(text) > MAX_LENGTH:
        raise InputError(f"it has {len(text)} characters, and the limit is {MAX_LENGTH}")
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"**({power[0]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    parser = _Parser([canonical_name(token) for token in _TOKEN.findall(text)])
    tree = parser.sum()
    parser.expect("")
    return tree


def node(operation: str, *operands: Tree) -> Tree:
    """Join operands. Constants are worked out at once in floating point, so none can grow without bound."""
    if len(operands) == 1 and operation in ("+", "*"):
        return operands[0]
    if all(isinstance(operand, float) for operand in operands):
        with np.errstate(all="ignore"):
            return finite(float(OPERATIONS[operation](*operands)))
    return (operation, *operands)


def finite(value: float) -> float:
    if not np.isfinite(value):
        raise InputError("a constant in it is too large or undefined")
    return value


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = [*tokens, ""]
        self.position = 0
        self.depth = 0

    def take(self, *wanted: str) -> str:
        token = self.tokens[self.position]
        if token not in wanted:
            return ""
        self.position += 1
        return token

    def expect(self, wanted: str) -> None:
        token, before = self.tokens[self.position], self.tokens[self.position - 1]
        if token == wanted:
            self.position += 1
        elif token == ",":
            raise InputError("it has a stray comma. Write numbers with a decimal point")
        elif re.match(r"[\w(]", token):
            raise InputError(f"an operator is missing before '{token}'. For a product, write {before}*{token}")
        else:
            raise InputError(f"'{token}' is not allowed there" if token else "a closing bracket is missing")

    def sum(self) -> Tree:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else node("*", -1.0, self.product()))
        return node("+", *terms)

    def product(self) -> Tree:
        factors = [self.signed()]
        while operation := self.take("*", "/"):
            factors.append(self.signed() if operation == "*" else node("**", self.signed(), -1.0))
        return node("*", *factors)

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} levels deep, which is the limit")
        if sign := self.take("+", "-"):
            tree = self.signed() if sign == "+" else node("*", -1.0, self.signed())
        else:
            tree = self.atom()
            if self.take("**"):
                tree = node("**", tree, self.signed())
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        token = self.tokens[self.position]
        if not token:
            raise InputError("it ends where a value should follow")
        self.position += 1
        if token == "(":
            tree = self.sum()
            self.expect(")")
            return tree
        if re.match(r"\.?[0-9]", token):
            return finite(float(token))
        if not re.fullmatch(NAME, token):
            raise InputError(f"'{token}' is not allowed there")
        if self.take("("):
            return self.call(token)
        if token in FUNCTIONS:
            raise InputError(f"'{token}' is a function. Write {token}(...)")
        return np.pi if token == "pi" else token

    def call(self, name: str) -> Tree:
        if name not in FUNCTIONS:
            raise InputError(f"'{name}' is not a function (a product needs '*'). {suggestion(name, FUNCTIONS)}")
        arguments = [self.sum()]
        if name in _TWO_ARGUMENTS:
            if not self.take(","):
                raise InputError(f"{name} takes two arguments")
            arguments.append(self.sum())
        self.expect(")")
        return node(name, *arguments)
