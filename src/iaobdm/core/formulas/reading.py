"""Formulas, numbers and parameters as users give them. Text is parsed, and never evaluated as Python."""

import numbers
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ...errors import InputError
from ..arguments import number
from .formula import COORDINATES, Formula
from .parser import parse
from .spelling import NAME, canonical_name
from .trees import FUNCTIONS

# Version 1.0 did not have these four functions, so a study may have a parameter with the name of one.
_RESERVED = {"u", *COORDINATES, "pi", "diffusion", *FUNCTIONS} - {"erf", "erfc", "expm1", "log1p"}
_LONGEST_QUOTE = 60  # characters of a formula that a message repeats


def as_text(label: str, given: Any) -> str:
    """The text of a formula that came as text, as a number or as a SymPy expression."""
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if type(given).__module__.startswith("sympy."):
        has_symbol_e = "E" in map(str, given.free_symbols)  # otherwise that is how SymPy prints Euler's number
        return str(given) if has_symbol_e else re.sub(r"\bE\b", "exp(1)", str(given))
    if isinstance(given, bool) or not isinstance(given, str | numbers.Real):
        raise InputError(f"{label} must be a formula written as text, such as 'u**3', not {type(given).__name__}")
    return str(given)


def read_formula(label: str, given: Any, allowed: Iterable[str]) -> Formula:
    """Parse a formula that may use only the allowed names. `label` is what an error calls it."""
    text = as_text(label, given)
    try:
        return _parsed(text, tuple(allowed))
    except InputError as error:
        quote = text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."
        raise InputError(f"cannot read {label} = {quote!r}: {error}") from None


@lru_cache(maxsize=256)
def _parsed(text: str, allowed: tuple[str, ...]) -> Formula:
    return Formula(parse(text, allowed))


def read_number(label: str, value: Any) -> float:
    """A number, which may be written as a formula with no names, such as 2*pi or 1/3."""
    try:
        return number(label, value)
    except InputError:
        if not isinstance(value, str) or not re.search(r"[-+*/^(]|pi|π", value):
            raise
    return float(read_formula(label, value, ()).evaluate({}))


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
        result[name] = read_number(f"parameter {given}", value)
    return result
