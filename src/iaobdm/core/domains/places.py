"""The values of one coordinate at which some formulas may jump, have a kink, be singular or have a narrow feature.

A formula can do so only through a steep function, such as abs, heaviside, a power or exp, and only where the argument
of that is zero or extreme. So those points are found on several lines along an axis. A *place* is a point that two
lines share. Whether the formula does anything there is for discretisation/cuts.py to find out.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, cast

import numpy as np

from ..arrays import GOLDEN_FRACTION, Array
from ..axes.axis import SAME_PLACE
from ..fields.cell import Side
from ..formulas.formula import COORDINATES, Formula, coordinates
from ..formulas.trees import Tree, parts
from ..precision import NOISE, ROUNDING, SOLVED
from .domain import Domain

UNFOLLOWED = (
    "along a line that no axis can follow (they follow x = c and y = c on a rectangle, and on a round domain the "
    "scaled copies of its boundary)"
)

_LINES = (np.arange(1, 10) * GOLDEN_FRACTION) % 1  # irregular, so that no symmetry makes two of them alike
_BESIDE = np.array([1e-6, 1e-4])  # further lines lie so far from each place of the other axis, to cross a small patch
_POINTS = (np.arange(512) + GOLDEN_FRACTION) / 512  # on a line
_SECTIONS, _NARROWINGS = 33, 9  # each narrows a bracket 32-fold, and together they take it down to rounding
# An extremum is a zero of the central difference with this step. That is exact for a symmetric one, such as those of r
# and of (x − c)², and has little rounding.
_STEP = 1e-3
_MOST_BRACKETS = 2000  # beyond them, an argument is all waves or all noise
_A_JUMP = 1e-6  # no formula that a grid can resolve changes by this fraction within SOLVED of a point

Places = tuple[tuple[float, ...], tuple[float, ...]]  # in t and in s


class Argument(NamedTuple):
    """That of a steep function, the values of its parameters, and the side on which alone it matters, if any."""

    formula: Formula
    parameters: tuple[tuple[str, float], ...]
    side: Side | None = None


def arguments_in(formula: Formula, parameters: Mapping[str, float], side: Side | None = None) -> list[Argument]:
    """Inner ones come first. Factors that are free of the position are left out, so that few depend on a parameter."""
    return [
        Argument(each, tuple((name, parameters[name]) for name in parameters if name in each.names), side)
        for each in _steep_in_position(formula)
    ]


@lru_cache(maxsize=256)
def _steep_in_position(formula: Formula) -> list[Formula]:
    trees = [switch.argument.tree for switch in formula.switches]
    trees += [part[1] for part in parts(formula.tree) if isinstance(part, tuple) and part[0] == "atan2"]
    trees += [steep for name, steep in (("r", "r"), ("theta", "y")) if name in formula.names]  # a kink, and a jump
    found = dict.fromkeys(map(_essence, filter(_depends_on_position, trees)))
    return [Formula(tree) for tree in sorted(found, key=lambda tree: len(list(parts(tree))))]


def _depends_on_position(tree: Tree) -> bool:
    return any(part in COORDINATES for part in parts(tree))


def _essence(tree: Tree) -> Tree:
    """Without constant factors. A power with a fixed exponent can do no more than its base does."""
    match tree:
        case ("*", *operands):
            factors = [_essence(each) for each in operands if _depends_on_position(each)]
            return factors[0] if len(factors) == 1 else ("*", *factors)
        case ("log", ("abs", base)):
            return cast(Tree, base)
    return tree


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def places_of(arguments: tuple[Argument, ...], domain: Domain, u: tuple[float, ...] = (0.0,)) -> Places:
    """Those inside each axis that can be cut. The lines take the values `u` in turn, so a place holds for any u."""
    found: list[Array] = [np.empty(0), np.empty(0)]
    axes = [axis for axis in (0, 1) if domain.cell.can_be_cut(axis)]
    for axis in axes * len(axes):  # twice in the plane, since the places of one axis give lines to the other
        for argument in arguments:
            if argument.side is None or argument.side.axis != axis:
                lines = _Lines(argument, domain, axis, found[1 - axis], u)
                for search in (lines.extrema, lines.zeros):
                    found[axis] = _merged(found[axis], lines.shared(*search(found[axis])), lines.length)
    in_t, in_s = (tuple(each.tolist()) for each in found)
    return in_t, in_s


def _merged(known: Array, new: Array, length: float) -> Array:
    for place in new:
        if abs(np.append(known, [0, length]) - place).min() > SAME_PLACE * length:
            known = np.append(known, place)
    return np.sort(known)


class _Lines:
    """An argument on some lines along one axis. Each search gives the line and the coordinate of what it finds."""

    def __init__(self, argument: Argument, domain: Domain, axis: int, crossed: Array, u: Sequence[float]) -> None:
        self.argument, self.domain, self.axis = argument, domain, axis
        self.length, width = domain.cell.axes[axis].length, domain.cell.axes[1 - axis].length
        others = np.append(width * _LINES, np.add.outer(crossed, width * _BESIDE))
        if argument.side:
            others = np.full(1, float(argument.side.end))
        elif not width and "u" not in argument.formula.names:
            others = np.zeros(1)
        self.others, self.u = others, np.resize(u, len(others))

    def points(self, lines: Array, along: Array) -> tuple[Array, Array]:
        others = self.others[lines, None]
        return (along, others) if self.axis else (others, along)

    def values(self, lines: Array, along: Array) -> Array:
        """With a row for each of these lines."""
        formula, parameters, _ = self.argument
        named = coordinates(self.domain.position(*self.points(lines, along)), formula.names)
        return formula.evaluate({**dict(parameters), **named, "u": self.u[lines, None]}) + 0 * along

    def _differences(self, lines: Array, along: Array) -> Array:
        step = _STEP * self.length
        ahead, behind = np.split(self.values(lines, np.hstack([along + step, along - step])), 2, axis=1)
        return ahead - behind

    def zeros(self, known: Array) -> tuple[Array, Array]:
        """A pair may lie close on both sides of a `known` place, so those are among the points that are tried."""
        return self._changes_of_sign(self.values, self.length * _POINTS, np.array([0, *known, self.length]))

    def extrema(self, known: Array) -> tuple[Array, Array]:
        """A difference across a steep part is no slope. That part is `known`, since inner arguments go first."""
        grid = self.length * (_STEP + (1 - 2 * _STEP) * _POINTS)
        lines, along = self._changes_of_sign(self._differences, grid, np.empty(0))
        steep = known if self.argument.formula.switches else np.empty(0)
        is_clear = abs(along[:, None] - steep).min(axis=1, initial=np.inf) > 2 * _STEP * self.length
        return lines[is_clear], along[is_clear]

    def _changes_of_sign(
        self, function: Callable[[Array, Array], Array], grid: Array, known: Array
    ) -> tuple[Array, Array]:
        every, grid = np.arange(len(self.others)), np.union1d(grid, known)
        grid = np.broadcast_to(grid, (len(every), len(grid)))
        values, sizes = function(every, grid), abs(self.values(every, grid))
        # A function that only touches zero may seem to cross it twice, and one that is flat to do so everywhere.
        is_signed = abs(values) > ROUNDING * np.where(np.isin(grid, known), np.median(sizes, axis=1)[:, None], sizes)
        is_sure = (abs(np.diff(values)) > NOISE * sizes[:, 1:]) & is_signed[:, 1:] & is_signed[:, :-1]
        lines, k = np.nonzero(np.diff(values > 0) & is_sure)
        lines, k = lines[:_MOST_BRACKETS], k[:_MOST_BRACKETS]
        low, high, each = grid[lines, k], grid[lines, k + 1], np.arange(len(k))
        for _ in range(_NARROWINGS if len(k) else 0):
            points = np.linspace(low, high, _SECTIONS, axis=1)
            k = np.diff(function(lines, points) > 0).argmax(axis=1)
            low, high = points[each, k], points[each, k + 1]
        return lines, (low + high) / 2

    def shared(self, lines: Array, along: Array) -> Array:
        if len(self.others) == 1:
            return along
        is_twin = (abs(along[:, None] - along) <= SAME_PLACE * self.length) & (lines[:, None] != lines)
        return along[is_twin.any(axis=1)]


@np.errstate(all="ignore")
def stray_jump(formula: Formula, parameters: Mapping[str, float], domain: Domain, u: float = 0.0) -> complex | None:
    """A position at which a formula jumps along a line that no axis can follow, if it does."""
    arguments = [each for each in arguments_in(formula, parameters) if "u" not in each.formula.names]
    places = places_of(tuple(arguments), domain.snapshot())

    def at(points: Callable[[Array], tuple[Array, Array]], along: Array) -> Array:
        named = coordinates(domain.position(*points(along[:, None])), formula.names)
        return np.ravel(formula.evaluate({**parameters, **named, "u": u}))

    for points, along in _zeros_off_the_places(arguments, places, domain):
        before, after = (at(points, along + way * SOLVED) for way in (-1, 1))
        further = np.maximum(*(abs(at(points, along + way * _STEP)) for way in (-1, 1)))
        if (jumps := abs(after - before) > _A_JUMP * (abs(after) + abs(before)) + _STEP * further).any():
            return complex(domain.position(*points(along[:, None])).ravel()[jumps.argmax()])
    return None


def _zeros_off_the_places(
    arguments: list[Argument], places: Places, domain: Domain
) -> Iterator[tuple[Callable[[Array], tuple[Array, Array]], Array]]:
    """For each argument and each axis: a map from that coordinate to (s, t) on some lines, and its value on each."""
    for argument in arguments if domain.cell.variables == 2 else ():
        for axis in (1, 0):
            lines = _Lines(argument, domain, axis, np.array(places[1 - axis]), (0.0,))
            found, along = lines.zeros(np.array(places[axis]))
            ends = [] if domain.cell.axes[axis].is_periodic else [0, lines.length]
            is_off = (abs(along[:, None] - np.array([*places[axis], *ends])) > SOLVED).all(axis=1)
            if is_off.any():
                yield partial(lines.points, found[is_off]), along[is_off]
