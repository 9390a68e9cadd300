"""Formulas written out again: as plain text that reads back to the same values, in Unicode, or for Matplotlib."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction

from .spelling import GREEK
from .trees import Tree

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a piece of text holds together
_RAISED = str.maketrans("−0123456789uxy", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵘˣʸ")
_LETTERS = GREEK | {"lam": "λ", "eps": "ε"}

Piece = tuple[str, int]


class Plain:
    minus, pi = "-", "pi"

    def __call__(self, tree: Tree) -> str:
        return self.piece(tree)[0]

    def piece(self, tree: Tree) -> Piece:
        if isinstance(tree, str):
            return self.name(tree), _ATOM
        if (positive := _negated(tree)) is not None:
            return self.minus + self.held(positive, _PRODUCT), _SUM
        if not isinstance(tree, tuple):
            return self.constant(tree)
        operation, *operands = tree
        if operation == "+":
            signed = [
                (" + ", term) if (p := _negated(term)) is None else (f" {self.minus} ", p) for term in operands[1:]
            ]
            return self(operands[0]) + "".join(sign + self.held(term, _PRODUCT) for sign, term in signed), _SUM
        if operation == "*" or (operation == "**" and operands[1] == -1):
            return self.product(operands if operation == "*" else [tree]), _PRODUCT
        return self.power(*operands) if operation == "**" else self.call(operation, operands)

    def held(self, tree: Tree, tightness: int) -> str:
        text, own = self.piece(tree)
        return text if own >= tightness else f"({text})"

    def product(self, factors: list[Tree]) -> str:
        text, divided = "", False
        for factor in factors:
            if isinstance(factor, tuple) and factor[0] == "**" and factor[2] == -1:
                text, divided = f"{text or 1}/{self.held(factor[1], _POWER)}", True
            elif text and isinstance(factor, float) and factor in [1 / k for k in range(3, 13)]:
                text, divided = f"{text}/{1 / factor:.0f}", True
            else:
                following = self.held(factor, _PRODUCT)
                text, divided = text + (self.times(following, divided) if text else "") + following, False
        return text

    def constant(self, value: float) -> Piece:
        """Constants were worked out as they were read. A simple fraction, or one of π, is told as that again."""
        for unit, symbol in ((1.0, ""), (math.pi, self.pi)):
            ratio = Fraction(value / unit).limit_denominator(12)
            if 0 < ratio < 100 and len(repr(value)) > 12 and abs(ratio * unit - value) <= 4e-16 * value:
                top = (
                    f"{ratio.numerator}"
                    if not symbol
                    else symbol
                    if ratio.numerator == 1
                    else f"{ratio.numerator}{self.times(symbol, False)}{symbol}"
                )
                return (
                    (top, _ATOM if ratio.numerator == 1 else _PRODUCT)
                    if ratio.denominator == 1
                    else (f"({top}/{ratio.denominator})", _ATOM)
                )
        return self.number(value)

    def name(self, name: str) -> str:
        return name

    def number(self, value: float) -> Piece:
        return repr(value + 0.0).removesuffix(".0"), _ATOM

    def times(self, following: str, after_division: bool) -> str:
        return "*"

    def power(self, base: Tree, exponent: Tree) -> Piece:
        return f"{self.held(base, _ATOM)}^{self.held(exponent, _ATOM)}", _POWER

    def call(self, function: str, arguments: list[Tree]) -> Piece:
        return f"{function}({', '.join(map(self, arguments))})", _ATOM


class Unicode(Plain):
    minus, pi = "−", "π"

    def name(self, name: str) -> str:
        return _LETTERS.get(name, name)

    def number(self, value: float) -> Piece:
        mantissa, _, exponent = f"{value + 0.0:.7g}".partition("e")
        if not exponent:
            return mantissa, _ATOM
        text, tightness = self.power(10.0, float(exponent))
        return (text, tightness) if mantissa == "1" else (mantissa + self.times("1", False) + text, _PRODUCT)

    def times(self, following: str, after_division: bool) -> str:
        return "·" if after_division or following[0].isdigit() else " "

    def power(self, base: Tree, exponent: Tree) -> Piece:
        if re.fullmatch(r"−?\d+|[uxy]", raised := self(exponent)):
            return self.held(base, _ATOM) + raised.translate(_RAISED), _POWER
        return super().power(base, exponent)

    def call(self, function: str, arguments: list[Tree]) -> Piece:
        if function == "abs" and "|" not in (inside := self(arguments[0])):
            return f"|{inside}|", _ATOM
        return super().call(function, arguments)


class Mathtext(Unicode):
    """For use between dollar signs. A name reaches it only as letters and digits, so none can act as a command."""

    minus = "-"

    def name(self, name: str) -> str:
        name = "".join(c if c.isascii() or "Α" <= c <= "ω" else f"u{ord(c):04x}" for c in super().name(name))
        return name if len(name) == 1 else r"\mathit{" + name.replace("_", r"\_") + "}"

    def times(self, following: str, after_division: bool) -> str:
        return r"\cdot " if after_division or following[0].isdigit() else r"\,"

    def power(self, base: Tree, exponent: Tree) -> Piece:
        return f"{self.held(base, _ATOM)}^{{{self(exponent)}}}", _POWER

    def call(self, function: str, arguments: list[Tree]) -> Piece:
        if function == "sqrt":
            return rf"\sqrt{{{self(arguments[0])}}}", _ATOM
        if function == "exp" and len(inside := self(arguments[0])) <= 8:
            return rf"\mathrm{{e}}^{{{inside}}}", _POWER
        text, tightness = super().call(function, arguments)
        return re.sub(rf"^{function}", rf"\\mathrm{{{function}}}", text), tightness


def _negated(tree: Tree) -> Tree | None:
    """The tree without its leading minus sign, if it has one."""
    if isinstance(tree, float):
        return -tree if tree < 0 else None
    if isinstance(tree, tuple) and tree[0] == "*" and (first := _negated(tree[1])) is not None:
        factors = (first, *tree[2:])[first == 1 :]
        return factors[0] if len(factors) == 1 else ("*", *factors)
    return None


PLAIN, UNICODE, MATHTEXT = Plain(), Unicode(), Mathtext()


def assignments(style: Plain, values: Mapping[str, float]) -> list[str]:
    return [f"{style(name)} = {style(float(value))}" for name, value in values.items()]
