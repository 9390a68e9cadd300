"""Boundary conditions as users write them: a word, a mapping of formulas, or one of those for each side."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from ...errors import InputError
from ..arguments import one_of
from ..formulas.reading import as_text, read_formula
from ..wording import suggestion
from .boundary import ZERO, Boundary, Condition
from .cell import Side
from .domain import Domain
from .periodic import can_be_periodic, with_sides_joined

DIRICHLET, NEUMANN = BOUNDARIES = ("dirichlet", "neumann")
PERIODIC, _JOINED_SIDES = "periodic", ("left", "right")
KEYS = ("value", "flux", "robin")


class WrittenBoundary(Mapping[str, Any]):
    """A mapping as it was given, with its keys tidied. It cannot be edited, so its problem can be hashed."""

    def __init__(self, given: Mapping[Any, Any]) -> None:
        self._items = {str(key).strip().lower(): _tidied(f"boundary.{key}", value) for key, value in given.items()}

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __repr__(self) -> str:
        return repr(self._items)


def _tidied(label: str, given: Any) -> Any:
    if isinstance(given, Mapping):
        return WrittenBoundary(given)
    return given if type(given) in (int, float) else as_text(label, given)


def read_boundary(
    given: Any, domain: Domain, parameters: Iterable[str]
) -> tuple[str | WrittenBoundary, Boundary, Domain]:
    """The conditions in their tidy written form and as formulas, and the domain with any periodic sides joined."""
    written: str | WrittenBoundary
    if isinstance(given, Mapping):
        written = given if isinstance(given, WrittenBoundary) else WrittenBoundary(given)
    elif _is_periodic(given):
        written = PERIODIC
    else:
        written = DIRICHLET if _condition("boundary", str(given).strip(), ()).fixed else NEUMANN
    domain = with_sides_joined(domain, _joins_sides(written, domain))
    return written, _boundary(written, tuple(domain.sides.items()), (*domain.coordinates, *parameters)), domain


def _is_periodic(written: Any) -> bool:
    return isinstance(written, str) and written.strip().lower() == PERIODIC


def _joins_sides(written: str | WrittenBoundary, domain: Domain) -> bool:
    if isinstance(written, str):
        sides = set(with_sides_joined(domain, False).sides) if written == PERIODIC else set()
    else:
        sides = {key for key, each in written.items() if _is_periodic(each) and key not in KEYS}
    if sides and not can_be_periodic(domain):
        raise InputError("only an interval, or a rectangle in x, can be periodic")
    if sides and sides != set(_JOINED_SIDES):
        others = ", bottom: neumann, top: neumann" if domain.cell.planar else ""
        raise InputError(
            "the sides that are periodic must be left and right, and no others, as in "
            f"{{left: periodic, right: periodic{others}}}"
        )
    return bool(sides)


@lru_cache(maxsize=64)  # continuation makes a new problem at every step
def _boundary(
    written: str | WrittenBoundary, sides: tuple[tuple[str, Side], ...], allowed: tuple[str, ...]
) -> Boundary:
    if isinstance(written, str) or written.keys() <= set(KEYS):
        return Boundary(tuple((side, _condition("boundary", written, allowed)) for _, side in sides))
    names = [name for name, _ in sides]
    joined = [name for name in _JOINED_SIDES if _is_periodic(written.get(name))]
    if unknown := written.keys() - {*KEYS, *names, *joined}:
        key = min(unknown)
        raise InputError(f"boundary has no key '{key}' on this domain. {suggestion(key, [*KEYS, *names])}")
    if misplaced := written.keys() & KEYS:
        key = min(misplaced)
        raise InputError(
            f"boundary mixes '{key}' with sides. Put it under a side: {{{[*names, *joined][0]}: {{{key}: ...}}}}"
        )
    if missing := [name for name in names if name not in written]:
        raise InputError(
            f"boundary has no condition for {' and '.join(missing)}. Add {missing[0]}: dirichlet, or another"
        )
    return Boundary(tuple((side, _condition(f"boundary.{name}", written[name], allowed)) for name, side in sides))


def _condition(label: str, written: Any, allowed: tuple[str, ...]) -> Condition:
    if not isinstance(written, Mapping):
        if not str(written).isalpha():
            raise InputError(f"{label} is {written!r:.60}. For a value of u, write {{value: {written}}}")
        return Condition(fixed=one_of(label, written, (*BOUNDARIES, PERIODIC)) == DIRICHLET)
    if unknown := written.keys() - KEYS:
        raise InputError(f"{label} has no key '{min(unknown)}'. {suggestion(min(unknown), KEYS)}")
    if not written or ("value" in written and len(written) > 1):
        raise InputError(f"{label} needs either a value, or a flux and a robin coefficient")
    formulas = {key: read_formula(f"{label}.{key}", text, allowed) for key, text in written.items()}
    if "value" in formulas:
        return Condition(fixed=True, datum=formulas["value"])
    return Condition(fixed=False, datum=formulas.get("flux", ZERO), robin=formulas.get("robin", ZERO))
