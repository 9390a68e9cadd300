"""Formulas written out again: as plain text that reads back to the same values, in Unicode, or for Matplotlib."""

import math
import re
from collections.abc import Mapping
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from ..precision import EPS
from .parser import GREEK, LOCAL
from .trees import Tree

_RAISED = str.maketrans("−0123456789uxy", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵘˣʸ")
_LETTERS = GREEK | {"lam": "λ", "eps": "ε"}

# The parser works constants out. One that prints as a long decimal is shown as a simple fraction again, if it is one.
_LARGEST_DENOMINATOR, _LARGEST_FRACTION, _LONG_DECIMAL = 12, 100, 12
_SIMPLE_RECIPROCALS = [1 / k for k in range(3, _LARGEST_DENOMINATOR + 1)]


class Binding(IntEnum):
    """How tightly a piece of text holds together. One that binds less than its place demands gets brackets."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


class Piece(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM


class Plain:
    """Call a style on a tree to get its text. The other styles override how single pieces are written."""

    minus, pi, laplacian, normal_derivative = "-", "pi", "Laplacian(u)", "du/dn"
    divergence, gradient = "div", "grad(u)"
    periodic_in_x = "periodic in x"

    def __call__(self, tree: Tree) -> str:
        return self.piece(tree).text

    def piece(self, tree: Tree) -> Piece:
        if isinstance(tree, str):
            return Piece(self.name(tree.removeprefix(LOCAL)))
        if (positive := _without_minus(tree)) is not None:
            return Piece(self.minus + self.bracketed(positive, Binding.PRODUCT), Binding.SUM)
        if not isinstance(tree, tuple):
            return self.constant(tree)
        match tree:
            case ("+", *terms):
                return self.sum(terms)
            case ("*", half, ("+", 1, ("sign", argument))) if half == 1 / 2:  # as the parser spells it out
                return self.call("heaviside", [argument])
            case ("*", *factors):
                return self.product(factors)
            case ("**", _, -1):
                return self.product([tree])
            case ("**", base, exponent):
                return self.power(base, exponent)
        return self.call(tree[0], list(tree[1:]))

    def bracketed(self, tree: Tree, needed: Binding) -> str:
        """The text, in brackets if it binds less tightly than is needed."""
        text, binding = self.piece(tree)
        return text if binding >= needed else f"({text})"

    def sum(self, terms: list[Tree]) -> Piece:
        text = self(terms[0])
        for term in terms[1:]:
            if (positive := _without_minus(term)) is None:
                text += f" + {self.bracketed(term, Binding.PRODUCT)}"
            else:
                text += f" {self.minus} {self.bracketed(positive, Binding.PRODUCT)}"
        return Piece(text, Binding.SUM)

    def product(self, factors: list[Tree]) -> Piece:
        text, after_division = "", False
        for factor in factors:
            if isinstance(factor, tuple) and factor[0] == "**" and factor[2] == -1:
                text, after_division = f"{text or 1}/{self.bracketed(factor[1], Binding.POWER)}", True
            elif text and isinstance(factor, float) and factor in _SIMPLE_RECIPROCALS:
                text, after_division = f"{text}/{1 / factor:.0f}", True
            else:
                following = self.bracketed(factor, Binding.PRODUCT)
                if text:
                    text += self.times(following, after_division)
                text, after_division = text + following, False
        return Piece(text, Binding.PRODUCT)

    def constant(self, value: float) -> Piece:
        if ratio := _simple_multiple(value, 1.0):
            return _fraction(str(ratio.numerator), ratio)
        if ratio := _simple_multiple(value, math.pi):
            factor = "" if ratio.numerator == 1 else f"{ratio.numerator}{self.times(self.pi, False)}"
            return _fraction(factor + self.pi, ratio)
        return self.number(value)

    def name(self, name: str) -> str:
        return name

    def number(self, value: float) -> Piece:
        return Piece(repr(value + 0.0).removesuffix(".0"))

    def times(self, following: str, after_division: bool) -> str:
        return "*"

    def power(self, base: Tree, exponent: Tree) -> Piece:
        return Piece(f"{self.bracketed(base, Binding.ATOM)}^{self.bracketed(exponent, Binding.ATOM)}", Binding.POWER)

    def call(self, function: str, arguments: list[Tree]) -> Piece:
        return Piece(f"{function}({', '.join(map(self, arguments))})")

    def remark(self, word: str) -> str:
        """A word in brackets after a formula, such as the name of a side."""
        return f" ({word})"


class Unicode(Plain):
    minus, pi, laplacian, normal_derivative = "−", "π", "Δu", "∂ₙu"
    divergence, gradient = "∇·", "∇u"

    def name(self, name: str) -> str:
        return _LETTERS.get(name, name)

    def number(self, value: float) -> Piece:
        mantissa, _, exponent = f"{value + 0.0:.7g}".partition("e")
        if not exponent:
            return Piece(mantissa)
        power = self.power(10.0, float(exponent))
        return power if mantissa == "1" else Piece(mantissa + self.times("1", False) + power.text, Binding.PRODUCT)

    def times(self, following: str, after_division: bool) -> str:
        return "·" if after_division or following[0].isdigit() else " "

    def power(self, base: Tree, exponent: Tree) -> Piece:
        if re.fullmatch(r"−?\d+|[uxy]", raised := self(exponent)):
            return Piece(self.bracketed(base, Binding.ATOM) + raised.translate(_RAISED), Binding.POWER)
        return super().power(base, exponent)

    def call(self, function: str, arguments: list[Tree]) -> Piece:
        if function == "abs" and "|" not in (inside := self(arguments[0])):
            return Piece(f"|{inside}|")
        return super().call("H" if function == "heaviside" else function, arguments)


class Mathtext(Unicode):
    """For use between dollar signs. A name reaches it only as letters and digits, so none can act as a command."""

    minus, laplacian, normal_derivative = "-", r"\Delta u", r"\partial_n u"
    divergence, gradient = r"\nabla\cdot", r"\nabla u"
    periodic_in_x = r"\mathrm{periodic\ in}\ x"
    longest_exponent = 8  # characters. Any longer argument of exp stays on the line.

    def name(self, name: str) -> str:
        name = "".join(c if c.isascii() or "Α" <= c <= "ω" else f"u{ord(c):04x}" for c in super().name(name))
        return name if len(name) == 1 else r"\mathit{" + name.replace("_", r"\_") + "}"

    def times(self, following: str, after_division: bool) -> str:
        return r"\cdot " if after_division or following[0].isdigit() else r"\,"

    def power(self, base: Tree, exponent: Tree) -> Piece:
        return Piece(f"{self.bracketed(base, Binding.ATOM)}^{{{self(exponent)}}}", Binding.POWER)

    def call(self, function: str, arguments: list[Tree]) -> Piece:
        if function == "sqrt":
            return Piece(rf"\sqrt{{{self(arguments[0])}}}")
        if function == "exp" and len(inside := self(arguments[0])) <= self.longest_exponent:
            return Piece(rf"\mathrm{{e}}^{{{inside}}}", Binding.POWER)
        text, binding = super().call(function, arguments)
        return Piece(re.sub(rf"^{function}", rf"\\mathrm{{{function}}}", text), binding)

    def remark(self, word: str) -> str:
        return rf"\ \mathrm{{({word})}}"


PLAIN, UNICODE, MATHTEXT = Plain(), Unicode(), Mathtext()


Names = str | tuple[str, ...]  # of one parameter, or of several


def is_among(name: str, names: Names) -> bool:
    return name == names if isinstance(names, str) else name in names


def assignments(style: Plain, values: Mapping[str, float], leave_out: Names = "") -> list[str]:
    return [f"{style(name)} = {style(float(value))}" for name, value in values.items() if not is_among(name, leave_out)]


def _without_minus(tree: Tree) -> Tree | None:
    """The tree without its leading minus sign, or None if it has none."""
    if isinstance(tree, float):
        return -tree if tree < 0 else None
    if not (isinstance(tree, tuple) and tree[0] == "*") or (first := _without_minus(tree[1])) is None:
        return None
    factors = tree[2:] if first == 1 else (first, *tree[2:])
    return factors[0] if len(factors) == 1 else ("*", *factors)


def _simple_multiple(value: float, unit: float) -> Fraction | None:
    ratio = Fraction(value / unit).limit_denominator(_LARGEST_DENOMINATOR)
    is_simple = 0 < ratio < _LARGEST_FRACTION and abs(ratio * unit - value) <= 2 * EPS * value
    return ratio if is_simple and len(repr(value)) > _LONG_DECIMAL else None


def _fraction(numerator: str, ratio: Fraction) -> Piece:
    if ratio.denominator > 1:
        return Piece(f"({numerator}/{ratio.denominator})")
    return Piece(numerator, Binding.ATOM if ratio.numerator == 1 else Binding.PRODUCT)
