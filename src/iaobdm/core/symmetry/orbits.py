"""Orbits: when two functions lie in the same one, a set that holds each once, and the representative that is stored."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from math import inf
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .. import kernels
from ..fields.field import Field
from ..precision import OF_THE_LEVEL, RESIDUAL, SAME_ORBIT
from .group import Group
from .subgroups import isotropy_of

T = TypeVar("T")


def same_orbit(group: Group, first: Field, second: Field, tolerance: float = SAME_ORBIT, absolute: float = 0.0) -> bool:
    """Whether some image of one lies near the other: within a fraction of their variation, plus a fixed distance.

    Constants have no variation, so a part of their distance from the origin stands in.
    """
    scale = max(first.variation, second.variation, OF_THE_LEVEL * group.units.distance(first.mean))
    of_level = 10 * RESIDUAL * ((group.period or 0.0) + abs(first.mean))  # what a solve may leave on a constant
    limit = tolerance * scale + absolute + of_level
    # The group keeps the variation, so most pairs can be told apart without aligning them.
    return abs(first.variation - second.variation) <= limit and group.distance(first, second) <= limit


class _Member(NamedTuple, Generic[T]):
    field: Field
    item: T
    tolerance: float


class OrbitSet(Generic[T]):
    """Items, such as solutions, that can be looked up by the orbit of a function.

    The set, a member and a question each have a tolerance, and the largest one counts. A member may have a key, such as
    its energy or its value of a parameter, and a question may be limited to a range of keys. Members are in the order
    of their keys, and then of their arrival.
    """

    def __init__(self, group: Group, tolerance: float = SAME_ORBIT) -> None:
        self.group, self.tolerance = group, tolerance
        self._members: list[_Member[T]] = []
        self._keys: list[float] = []

    def __iter__(self) -> Iterator[T]:
        return (member.item for member in self._members)

    def __len__(self) -> int:
        return len(self._members)

    def matches(
        self, field: Field, tolerance: float = 0.0, absolute: float = 0.0, keys: tuple[float, float] = (-inf, inf)
    ) -> Iterator[T]:
        """The items in the orbit of a function."""
        for member in self._members[bisect_left(self._keys, keys[0]) : bisect_right(self._keys, keys[1])]:
            if same_orbit(self.group, field, member.field, max(self.tolerance, member.tolerance, tolerance), absolute):
                yield member.item

    def find(self, field: Field, tolerance: float = 0.0) -> T | None:
        return next(self.matches(field, tolerance), None)

    def add(self, field: Field, item: T, tolerance: float = 0.0, key: float = 0.0) -> None:
        """Add an item, whether or not its orbit is there."""
        position = bisect_right(self._keys, key)
        self._keys.insert(position, key)
        self._members.insert(position, _Member(field, item, tolerance))

    def add_if_new(self, field: Field, item: T, tolerance: float = 0.0) -> None:
        if self.find(field, tolerance) is None:
            self.add(field, item, tolerance)


def one_of_each_orbit(group: Group, fields: Iterable[Field]) -> list[Field]:
    orbits = OrbitSet[Field](group)
    for field in fields:
        orbits.add_if_new(field, field)
    return list(orbits)


def canonical(group: Group, field: Field) -> Field:
    """The representative of an orbit: the image that the cell prefers.

    If it can turn freely, a mirror line, or else a peak, lies on the x axis.
    """
    elements = list(group.elements)
    if group.continuous and not (isotropy := isotropy_of(group, field)).is_radial:
        lines = isotropy.lines_like_axis or _directions_of_peaks(field.as_waves())
        elements = [element.after_turning_back(line) for element in elements for line in lines]
    return max((group.image(field, element, near=group.units.origin) for element in elements), key=_score)


def _directions_of_peaks(field: Field) -> list[float]:
    """Those of its mean along each ray. On a cylinder that may vanish by symmetry, and its largest term in s serves."""
    has_flip = any(element.flip for element in field.cell.symmetries)
    term = abs(field.coefficients[1:]).sum(axis=0).argmax() if has_flip else 0
    series = field.coefficients[:, term].conj()
    both_signs = np.array([series, -series])
    maxima = kernels.local_maxima(both_signs.real.copy(), both_signs.imag.copy())
    return [angle + field.cell.front for _, angle, _ in maxima.tolist()]


def _score(field: Field) -> float:
    weights = field.cell.preference
    first = field.on(field.cell.whole, weights.shape).coefficients[: len(weights), : weights.shape[1]]
    return float(np.vdot(weights[: len(first), : first.shape[1]], first).real)
