"""A parsed formula that can be evaluated on arrays and differentiated."""

import numbers
import re
from collections.abc import Callable, Container, Iterable, Mapping
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from .. import kernels
from ..arguments import number
from ..arrays import Array, Tables
from ..errors import InputError
from .derivative import differentiate
from .parser import parse
from .spelling import NAME, canonical_name
from .trees import FUNCTIONS, OPERATIONS, Tree, parts

Values = Mapping[str, Any]
_PARTS: dict[str, Callable[[Any], Any]] = {"x": np.real, "y": np.imag, "r": np.abs, "theta": np.angle}
COORDINATES = tuple(_PARTS)
_RESERVED = {"u", *COORDINATES, "pi", "diffusion", *FUNCTIONS} - {"erf"}  # a study may have a parameter of that name
_CHEAP: dict[str, Callable[..., Any]] = {"+": np.add, "*": np.multiply, "reciprocal": partial(np.divide, 1.0)}
_TRANSCENDENTAL_COST = 6  # in multiplications
_IN_NUMPY = OPERATIONS | _CHEAP

Step = tuple[str, int, int, int]  # an operation, the slot of its result, and those of its operands


class Formula:
    """The tree as a list of steps on numbered slots. A part that occurs twice is worked out once."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.cost = 0  # of the steps that depend on u, in multiplications
        self._slots: dict[Any, int] = {"u": 0}
        self._varying = {0}
        self._steps: tuple[list[Step], list[Step]] = ([], [])  # those that are free of u, and the others
        self._result = self._compile(tree)
        self.names = frozenset(part for part in parts(tree) if isinstance(part, str))
        self._derivatives: dict[str, Formula] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.tree,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.tree == other.tree

    def __hash__(self) -> int:
        return len(self._slots)

    def _compile(self, tree: Tree) -> int:
        if not isinstance(tree, tuple):
            return self._slots.setdefault(tree, len(self._slots))
        slot = self._compile(tree[1])
        if tree[0] == "**" and tree[2] in range(-32, 33) and tree[2]:  # products are many times faster than pow
            base = slot
            for bit in f"{int(abs(tree[2])):b}"[1:]:
                slot = self._step("*", slot, slot)
                slot = self._step("*", slot, base) if bit == "1" else slot
            return self._step("reciprocal", slot) if tree[2] < 0 else slot
        if tree[0] == "**" and tree[2] == 0.5:
            return self._step("sqrt", slot)
        for operand in tree[2:]:
            slot = self._step(tree[0], slot, self._compile(operand))
        return slot if len(tree) > 2 else self._step(tree[0], slot)

    def _step(self, operation: str, first: int, second: int = -1) -> int:
        if (key := (operation, first, second)) not in self._slots:
            slot = self._slots[key] = len(self._slots)
            if varies := bool(self._varying & {first, second}):
                self._varying.add(slot)
                self.cost += 1 if operation in _CHEAP else _TRANSCENDENTAL_COST
            self._steps[varies].append((operation, slot, first, second))
        return self._slots[key]

    def _fixed(self, values: Values) -> list[Any]:
        """The slots, with all that is free of u worked out."""
        slots = [values.get(key) if isinstance(key, str) else key for key in self._slots]
        if self._steps[False]:
            with np.errstate(all="ignore"):
                _run(self._steps[False], slots)
        return slots

    def of_u(self, values: Values) -> Callable[[Any], Any]:
        """The formula as a function of u, which broadcasts against the other values."""
        fixed = self._fixed(values)[1:]
        return lambda u: _run(self._steps[True], [u, *fixed])[self._result]

    def evaluate(self, values: Values) -> Any:
        return self.of_u(values)(values.get("u"))

    def program(self, values: Values, grid: tuple[int, ...]) -> Tables:
        """The same function as the kernels run it. The values are numbers, or lie on a grid of this shape."""
        (steps, needed), fixed = self._listing, self._fixed(values)
        if self.names.isdisjoint(COORDINATES):
            return steps, np.array([fixed[slot] for slot in needed], float).reshape(-1, 1)
        return steps, np.array([np.broadcast_to(fixed[slot], grid).ravel() for slot in needed], float)

    @cached_property
    def _listing(self) -> tuple[Array, list[int]]:
        """The steps that depend on u, with their slots numbered anew, and the other slots that they read."""
        varying = [
            (name, result, first, first if second < 0 else second) for name, result, first, second in self._steps[True]
        ]
        needed = sorted({self._result, *(slot for step in varying for slot in step[2:])} - self._varying)
        place = {slot: k for k, slot in enumerate([0, *needed, *(step[1] for step in varying)])}
        steps = [(kernels.OPERATIONS.index(name), place[first], place[second]) for name, _, first, second in varying]
        return np.array(steps, np.intp).reshape(-1, 3), needed

    def derivative(self, name: str) -> "Formula":
        if name not in self._derivatives:
            self._derivatives[name] = Formula(differentiate(self.tree, name))
        return self._derivatives[name]

    @cached_property
    def degree(self) -> float:
        """An upper bound on the degree as a polynomial in u; infinity if it is not one."""
        return _degree(self.tree)

    @property
    def is_piecewise(self) -> bool:
        """Only such a formula can vanish over a whole stretch, other than by underflow."""
        return any(isinstance(part, tuple) and part[0] in ("min", "max", "abs", "sign") for part in parts(self.tree))

    @cached_property
    def divisors(self) -> list["Formula"]:
        """The functions of u at whose zeros the formula may be infinite."""
        found: list[Tree] = []
        for part in parts(self.tree):
            match part:
                case ("**", base, exponent) if not (isinstance(exponent, float) and exponent >= 0):
                    found.append(base)
                case ("log", argument):
                    found.append(argument)
                case ("tan", argument):
                    found.append(("cos", argument))
                case ("atanh", argument):
                    found.append(("+", -1.0, ("abs", argument)))
        factors = dict.fromkeys(factor for tree in found for factor in _factors(tree))
        return [formula for formula in map(Formula, factors) if "u" in formula.names]


def _run(steps: list[Step], slots: list[Any]) -> list[Any]:
    for name, result, first, second in steps:
        operation = _IN_NUMPY[name]
        slots[result] = operation(slots[first]) if second < 0 else operation(slots[first], slots[second])
    return slots


def _factors(tree: Tree) -> list[Tree]:
    """Parts that vanish where the tree does, and more often change their sign there."""
    match tree:
        case ("*", *operands):
            return [factor for operand in operands for factor in _factors(operand)]
        case ("**", base, _) | ("abs" | "sqrt", base):
            return _factors(base)
    return [tree]


def _degree(tree: Tree) -> float:
    if not isinstance(tree, tuple):
        return float(tree == "u")
    degrees = [_degree(operand) for operand in tree[1:]]
    if tree[0] == "+" or not any(degrees):
        return max(degrees)
    if tree[0] == "*":
        return sum(degrees)
    return degrees[0] * tree[2] if tree[0] == "**" and tree[2] in range(1, 65) else np.inf


def as_text(label: str, given: Any) -> str:
    """The text of a formula that came as text, as a number or as a SymPy expression."""
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if type(given).__module__.startswith("sympy."):
        return re.sub(r"\bE\b", "E" if "E" in map(str, given.free_symbols) else "exp(1)", str(given))
    if isinstance(given, bool) or not isinstance(given, str | numbers.Real):
        raise InputError(f"{label} must be a formula written as text, such as 'u**3', not {type(given).__name__}")
    return str(given)


def read_formula(label: str, given: Any, allowed: Iterable[str]) -> Formula:
    """Parse the user's text, which may use only the allowed names."""
    text = as_text(label, given)
    try:
        return _parsed(text, tuple(allowed))
    except InputError as error:
        raise InputError(f"cannot read {label} = {text if len(text) <= 60 else text[:57] + '...'!r}: {error}") from None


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


def coordinates(position: Any, names: Container[str] = COORDINATES) -> dict[str, Any]:
    """The values of those of x, y, r and theta that are named, at points x + iy."""
    return {name: part(position) for name, part in _PARTS.items() if name in names}
