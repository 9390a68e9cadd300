"""A parsed formula that can be evaluated on arrays and differentiated."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from ..errors import InputError, number
from .parser import FUNCTIONS, NAME, OPERATIONS, Tree, canonical_name, parse

Values = Mapping[str, Any]
COORDINATES = ("x", "y", "r")
_RESERVED = {"u", *COORDINATES, "theta", "pi", "diffusion", *FUNCTIONS}


class Formula:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.names = frozenset(part for part in self.parts() if isinstance(part, str))
        self.evaluate = _compile(tree)
        self._derivatives: dict[str, Formula] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.tree,)

    def parts(self) -> Iterator[Tree]:
        """Every subtree."""
        pending = [self.tree]
        while pending:
            yield (part := pending.pop())
            if isinstance(part, tuple):
                pending.extend(part[1:])

    def derivative(self, name: str) -> "Formula":
        if name not in self._derivatives:
            from .symbolic import differentiate  # SymPy is slow to import, and jobs that only draw never need it

            self._derivatives[name] = Formula(differentiate(self.tree, name))
        return self._derivatives[name]

    @cached_property
    def degree(self) -> float:
        """An upper bound on the degree as a polynomial in u; infinity if it is not one."""
        return _degree(self.tree)


def read_formula(label: str, text: Any, allowed: Iterable[str]) -> Formula:
    """Parse the user's text, and check that it uses only the allowed names."""
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise InputError(f"{label} must be a formula written as text, not {type(text).__name__}")
    allowed = list(allowed)
    try:
        formula = _parsed(str(text))
        if unknown := sorted(formula.names.difference(allowed)):
            raise InputError(f"'{unknown[0]}' is not defined. Known names: {', '.join(allowed)}, pi")
    except InputError as error:
        shown = str(text) if len(str(text)) <= 60 else f"{text!s:.57}..."
        raise InputError(f"cannot read {label} = {shown!r}: {error}") from None
    return formula


def read_parameters(parameters: Mapping[str, Any] | None) -> dict[str, float]:
    """Check names and values, and give each name its canonical spelling."""
    if not isinstance(parameters, Mapping | None):
        raise InputError("parameters must map names to numbers, such as {'lam': 30}")
    result: dict[str, float] = {}
    for given, value in (parameters or {}).items():
        name = canonical_name(str(given))
        if not re.fullmatch(NAME, name):
            raise InputError(f"{given!r} cannot name a parameter: use letters, digits and '_', and start with a letter")
        if name in _RESERVED:
            raise InputError(f"{given!r} cannot name a parameter, because it has a fixed meaning")
        if name in result:
            raise InputError(f"the parameter {given!r} is given twice, in two spellings")
        result[name] = number(f"parameter {given}", value)
    return result


def coordinates(position: Any) -> dict[str, Any]:
    """The values of x, y and r at points x + iy."""
    return {"x": position.real, "y": position.imag, "r": np.abs(position)}


@lru_cache(maxsize=256)
def _parsed(text: str) -> Formula:
    return Formula(parse(text))


def _compile(tree: Tree) -> Callable[[Values], Any]:
    if isinstance(tree, float):
        return lambda values: tree
    if isinstance(tree, str):
        return lambda values: values[tree]
    operation, operands = OPERATIONS[tree[0]], [_compile(operand) for operand in tree[1:]]
    first, last = operands[0], operands[-1]
    if tree[0] == "**" and tree[2] in range(2, 9):  # repeated products are many times faster than pow
        return lambda values: reduce(np.multiply, [first(values)] * int(tree[2]))
    if len(operands) == 1:
        return lambda values: operation(first(values))
    if len(operands) == 2:
        return lambda values: operation(first(values), last(values))
    return lambda values: operation(*[operand(values) for operand in operands])


def _degree(tree: Tree) -> float:
    if not isinstance(tree, tuple):
        return float(tree == "u")
    degrees = [_degree(operand) for operand in tree[1:]]
    if tree[0] == "+" or not any(degrees):
        return max(degrees)
    if tree[0] == "*":
        return sum(degrees)
    return degrees[0] * tree[2] if tree[0] == "**" and tree[2] in range(1, 65) else np.inf
