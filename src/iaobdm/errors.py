"""The errors that the package raises on purpose, and the checks of plain arguments."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum
from typing import Any


class IaobdmError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(IaobdmError, ValueError):
    """An equation, a domain, an argument or a configuration is not valid."""


class SolveError(IaobdmError, RuntimeError):
    """An iteration did not reach a solution."""


class ResolutionError(SolveError):
    """The largest allowed resolution does not resolve the answer."""


class FormatError(IaobdmError, ValueError):
    """A file is not one that this version can read."""


class Word(StrEnum):
    """A word of a fixed list, which prints as plain text."""

    __repr__ = str.__repr__


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or else all of them."""
    known = list(known)
    near = get_close_matches(word.lower(), known, n=1)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(known)}."


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """The known word of which this is a slip of the fingers. A word that may mean something else has none."""
    letters = set(word.lower())
    return next((other for other in known if set(other) == letters and abs(len(other) - len(word)) <= 1), None)


def one_of(name: str, value: Any, known: Iterable[str]) -> str:
    word, known = str(value).strip().lower(), list(known)
    if word not in known:
        raise InputError(f"{name} {value!r} is unknown. {suggestion(word, known)}")
    return word


def number(name: str, value: Any) -> float:
    """A finite float from a number or from its text."""
    if isinstance(value, str):
        if "," in value:
            raise InputError(f"{name} is {value!r}: write numbers with a decimal point and no comma")
        value = value.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {value!r:.60}")
    return result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} must be positive, not {result:g}")
    return result


def number_within(name: str, given: Any, low: float, high: float) -> float:
    value = number(name, given)
    if not low <= value <= high:
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {value:g}".replace("0.001,", "1e-3,"))
    return value


def integer(name: str, value: Any, low: int, high: int) -> int:
    result = number(name, value)
    if result != int(result) or not low <= result <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r:.60}")
    return int(result)


def energy_cap(value: Any) -> float | None:
    """`max_energy`, where infinity is no cap."""
    if value is None or str(value).lower().lstrip("+.") in ("inf", "infinity"):
        return None
    return number("max_energy", value)
