"""A line across the box, parallel to one of its sides, with every branch that is known along it."""

from collections.abc import Iterable, Iterator
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..continuation.branch import Branch, solution_between
from ..continuation.branch_set import BranchSet
from ..continuation.event import Event, Kind
from ..continuation.family import Family, Settings
from ..continuation.recorder import KnownPoints
from ..core.solutions.solution import Solution
from ..core.solvers.scalar import root_between
from ..diagrams.diagram import SearchRecord, catalogue_at, distinct
from ..diagrams.driver import search_beside
from ..loci.path import NEAR
from ..loci.plane import Plane
from ..search.catalogue import Catalogue
from ..search.schedule import Effort

_INTERVALS = 8  # between a line's own output values, by which a branch is recognised when it is reached again


class Course(NamedTuple):
    """Where a line runs: along the parameter with this `number`, while the other one stays at a `level`."""

    number: int
    level: float

    def place(self, value: float) -> tuple[float, float]:
        """The values of both parameters."""
        return (self.level, value) if self.number else (value, self.level)


@dataclass
class Progress:
    """What has been done already. Branches and loci are only ever added, so their numbers tell.

    Attributes
    ----------
    followed
        The line's branches whose events lie on loci.
    paths_met
        The loci that it has been compared with.
    branches_met
        The same for the branches of each other line, by its position among the lines.
    """

    followed: int = 0
    paths_met: int = 0
    branches_met: dict[int, int] = field(default_factory=dict)


class Line:
    """It runs across the whole box, unless it is given a `span`. Every branch has a solution at each of the `outputs`.

    Attributes
    ----------
    cap
        Solutions count, and branches switch, up to this J.
    is_singular
        Whether the problem has more symmetry on this line than beside it, as it has on the disk.
    """

    def __init__(
        self,
        in_plane: Settings,
        course: Course,
        cap: float | None,
        outputs: Iterable[float] = (),
        span: tuple[float, float] | None = None,
    ) -> None:
        plane = in_plane.family
        assert isinstance(plane, Plane)
        axis, wanted = plane.axes[course.number], set(outputs)
        low, high = span or (axis.start, axis.end)
        own = np.linspace(low, high, _INTERVALS + 1)[1:-1].tolist()
        apart = [value for value in own if all(abs(value - each) > NEAR * (high - low) for each in wanted)]
        problem = plane.problem.with_parameters(dict(zip(plane.names, course.place(low), strict=True)))
        self.family = Family(problem, axis.parameter, high, {low, high, *wanted, *apart})
        self.settings, self.course = replace(in_plane, family=self.family), course
        self.branch_set = BranchSet(self.settings, cap)
        self.is_singular = self.family.group.is_larger_than(plane.group)
        self.searches: list[SearchRecord] = []
        self.progress = Progress()

    def copy(self) -> "Line":
        twin = copy(self)
        twin.branch_set, twin.searches, twin.progress = (
            self.branch_set.copy(),
            list(self.searches),
            deepcopy(self.progress),
        )
        return twin

    @property
    def branches(self) -> list[Branch]:
        """In the order in which they were traced."""
        return self.branch_set.branches

    @property
    def cap(self) -> float | None:
        return self.branch_set.max_energy

    def admits(self, energy: float) -> bool:
        return self.cap is None or energy <= self.cap

    # Its solutions

    def at(self, value: float) -> Catalogue:
        """Those up to the cap. Away from the outputs they are solved for."""
        problem = self.family.problem.with_parameter(self.family.parameter, value)
        found = catalogue_at(self.branches, problem, value, self.cap)
        return replace(found, solutions=[u for u in found if self.admits(u.energy)])

    def stored_at(self, value: float) -> list[Solution]:
        """The same at an output, as the branches hold them."""
        stored = (branch[k] for branch in self.branches for k in branch.stored_at(value))
        return distinct(self.family.group, (u for u in stored if self.admits(u.energy)))

    def passages(self, value: float) -> int:
        """Their number, by interpolation between the stored points."""
        count = 0
        for branch in self.branches:
            values, energies = branch.values, branch.energies
            for k in np.flatnonzero((values[:-1] < value) != (values[1:] < value)):
                fraction = (value - values[k]) / (values[k + 1] - values[k])
                count += self.admits(energies[k] + fraction * (energies[k + 1] - energies[k]))
        return count

    def supply(self, solutions: Iterable[Solution], value: float) -> None:
        """Trace the branches of those solutions at a value that lie on none yet, and all their side branches."""
        branch_set, kept = self.branch_set, ("error_estimate", "morse_index", "nullity")
        solutions = [u.restated(self.family.at(value), kept, meter=self.settings.counter) for u in solutions]
        if value in self.family.output_values:  # where the set itself can tell
            list(branch_set.grow(branch_set.seeds_from([], solutions)))
            return
        known, compared = KnownPoints(self.settings), 0
        for solution in solutions:
            known.extend(u for branch in self.branches[compared:] for u in branch.at(value))
            compared = len(self.branches)
            if not known.matches(solution):
                list(branch_set.grow(branch_set.seeds_from([], [solution])))

    def search(self, value: float, effort: Effort, is_thorough: bool) -> tuple[Catalogue, list[Solution]]:
        """What a search at an output value finds, and the part of that which is on no branch."""
        found, new = search_beside(self.branch_set, value, effort, is_thorough)
        self.searches.append(SearchRecord.of(value, found, len(new)))
        return found, new

    # Its events

    def events_to_follow(self) -> Iterator[Event]:
        """Those up to the cap on the branches that are new, and the places where those branches pass the cap."""
        events = [event for branch in self.branches for event in branch.events]
        parents = KnownPoints(self.settings, (each.solution for each in events if each.kind is Kind.BRANCH_POINT))
        for branch in self.branches[self.progress.followed :]:
            for event in (each for each in branch.events if each.multiplicity and self.admits(each.energy)):
                if not (event.kind is Kind.END and parents.matches(event.solution, at_event=True)):
                    yield event
            for k in self.steps_over_the_cap(branch):
                with self.settings.counter.attempt("cap"):
                    yield Event.at(self._at_the_cap(branch[k], branch[k + 1]), branch.parameter, Kind.MAX_ENERGY)

    def steps_over_the_cap(self, branch: Branch) -> list[int]:
        """The positions of the points of a branch after which it passes the cap, up or down."""
        return np.flatnonzero(np.diff(list(map(self.admits, branch.energies)))).tolist()

    def _at_the_cap(self, first: Solution, second: Solution) -> Solution:
        """Near enough for a locus to be recognised by, and to start from."""
        family, cap = self.family, self.cap
        assert cap is not None
        known = {family.tau_of(u): u for u in (first, second)}

        def at(tau: float) -> Solution:
            if tau not in known:
                known[tau] = solution_between(family, first, second, family.value(tau), self.settings.accuracy)
            return known[tau]

        return at(root_between(lambda tau: at(tau).energy - cap, min(known), max(known), xtol=NEAR / 100))
