"""Where to lay lines through the inside of the box. All places are in τ, so that the box is the unit square."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from .regions import PIXELS, RegionMap, centre_of

_DEEP_ENOUGH = 1 / 3  # of the radius of a region's largest disk: how far from all curves it is searched, at least
# A line that passes a special point at up to this distance is taken to cross the curves which leave that point. If
# there is none, one is laid at a third of it.
_BESIDE = 0.06


class Slice(NamedTuple):
    """A line along the parameter with this `number`, at a `level` of the other, with the places at which to search."""

    number: int
    level: float
    samples: Sequence[float] = ()


def through(regions: RegionMap, wanted: Iterable[int]) -> Iterator[Slice]:
    """A few lines that pass through all these regions. Each passes through the most that are left, and most deeply."""
    depths = {}
    for region in wanted:
        own = np.where(regions.labels == region, regions.depths, 0).astype(np.float32)
        # For each line, in either direction: how deep it gets, and where.
        depths[region] = np.array([own.max(axis=0), own.max(axis=1)]) / own.max(), [own.argmax(0), own.argmax(1)]
    while depths:
        scores = sum(np.where(depth >= _DEEP_ENOUGH, len(depths) + depth, 0) for depth, _ in depths.values())
        number, level = map(int, np.unravel_index(np.argmax(scores), (2, PIXELS)))
        passed = [region for region, (depth, _) in depths.items() if depth[number, level] >= _DEEP_ENOUGH]
        samples = sorted(float(centre_of(depths.pop(region)[1][number][level])) for region in passed)
        yield Slice(number, float(centre_of(level)), samples)


def beside(point: Array, heading: Array, laid: Sequence[Slice]) -> Iterator[Slice]:
    """Lines across a curve with this heading, on both sides of one of its points, unless such are `laid` already."""
    number = int(abs(heading).argmin())
    for way in (-1, 1):
        distances = [way * (each.level - point[1 - number]) for each in laid if each.number == number]
        if not any(-1 / PIXELS < distance <= _BESIDE for distance in distances):
            yield Slice(number, float(centre_of(int(PIXELS * (point[1 - number] + way * _BESIDE / 3)))))
