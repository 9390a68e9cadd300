"""The number of orbits in each region, and the signs that one of those numbers is wrong."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..continuation.event import Kind
from ..core.degree.check import CountCheck
from ..core.solutions.collection import count_of
from ..core.solutions.solution import Solution
from ..core.wording import counted
from ..loci.path import Path
from ..loci.plane import Plane, in_words
from ..search.catalogue import COUNT_FAILS
from .lines import Line
from .regions import NO_REGION, RegionMap


class Tally(NamedTuple):
    """The number of orbits at a place, and of those with the Morse index 0."""

    orbits: int
    stable: int

    @staticmethod
    def of(solutions: Sequence[Solution]) -> "Tally":
        return Tally(len(solutions), sum(count_of(u, "morse_index") == 0 for u in solutions))

    def __str__(self) -> str:
        return f"{counted(self.orbits, 'orbit')} with {self.stable} stable"


class Region(NamedTuple):
    """A part of the box that no curve crosses.

    Attributes
    ----------
    orbits, stable : int
        The number of orbits up to the cap on J, and of those with the Morse index 0.
    values : dict
        Those of both parameters where it was searched.
    searched : int
        The number of orbits that the search had there. It began with those of the branches.
    share : float
        Its part of the area of the box.
    """

    orbits: int
    stable: int
    values: dict[str, float]
    searched: int
    share: float

    @property
    def tally(self) -> Tally:
        return Tally(self.orbits, self.stable)


class Census:
    """A place is a pair of values of the parameters.

    Attributes
    ----------
    regions
        Each that one of the lines has searched, by its label in the map, from the last search in it that
        is not at a singular place, if there is such.
    """

    def __init__(self, plane: Plane, paths: Sequence[Path], lines: Sequence[Line]) -> None:
        self.plane, self.lines, self.map = plane, lines, RegionMap([path.taus_in(plane) for path in paths])
        self.regions: dict[int, Region] = {}
        shares = np.bincount(self.map.labels.ravel()) / self.map.labels.size
        for line in lines:
            for search in line.searches:
                place = line.course.place(search.value)
                label = self._label_if_clear(place)
                if label and not (label in self.regions and self._is_singular(place)):
                    values, tally = dict(zip(plane.names, place, strict=True)), Tally.of(line.stored_at(search.value))
                    self.regions[label] = Region(*tally, values, search.orbits, float(shares[label]))

    @property
    def unsearched(self) -> list[int]:
        return [label for label in range(1, self.map.count + 1) if label not in self.regions]

    def region_at(self, place: Sequence[float]) -> Region | None:
        """None in a sliver, and where the problem has more symmetry than in the rest of the box."""
        return None if self._is_singular(place) else self.regions.get(self.map.region_at(self.plane.taus(place)))

    def _label_if_clear(self, place: Sequence[float]) -> int:
        taus = self.plane.taus(place)
        return self.map.region_at(taus) if self.map.is_clear(taus) else NO_REGION

    def _is_singular(self, place: Sequence[float]) -> bool:
        problem = self.plane.problem.with_parameters(dict(zip(self.plane.names, place, strict=True)))
        return problem.with_units(self.plane.units).group.is_larger_than(self.plane.group)

    # Warnings

    def warnings(self) -> Iterator[str]:
        if self.unsearched:
            yield f"{counted(len(self.unsearched), 'region')} could not be searched, and so cannot be counted"
        for region in (each for each in self.regions.values() if each.searched > each.orbits):
            counts = f"the search has {counted(region.searched, 'orbit')} and the branches have {region.orbits}"
            yield f"at {self._in_words(list(region.values.values()))}, {counts}"
        yield from self._disagreements()
        for line in self.lines:
            yield from self._warnings_of(line)

    def _in_words(self, place: Sequence[float]) -> str:
        return in_words(self.plane.names, place, digits=5)

    def _disagreements(self) -> Iterator[str]:
        """Every output of every line must have the counts of its region. It gives the first that does not, in each."""
        unfaulted = dict(self.regions)
        for line in (each for each in self.lines if not each.is_singular):
            for value in line.family.output_values:
                place = line.course.place(value)
                region, tally = unfaulted.get(label := self._label_if_clear(place)), Tally.of(line.stored_at(value))
                if region and tally != region.tally and not self._is_singular(place):
                    del unfaulted[label]
                    yield (
                        f"a curve or a branch is missing: one region has {tally} at {self._in_words(place)}, "
                        f"but {region.tally} at {self._in_words(list(region.values.values()))}"
                    )

    def _warnings_of(self, line: Line) -> Iterator[str]:
        for search in line.searches:
            where = f"at {self._in_words(line.course.place(search.value))}"
            yield from (f"{where}, {shortfall}" for shortfall in search.shortfalls)
            if line.at(search.value).count_check == CountCheck.FAILS:
                yield f"{where}, {COUNT_FAILS}"
        along = f"along {self.plane.names[1 - line.course.number]} = {line.course.level:.5g}"
        for branch in line.branches:
            stalls_below_the_cap = any(each.kind is Kind.STALLED and line.admits(each.energy) for each in branch.events)
            if stalls_below_the_cap or branch.unexplained:
                yield from (f"{along}, {warning}" for warning in branch.warnings)
