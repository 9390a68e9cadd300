"""Many branches of one family, each traced once.

A branch keeps its isotropy, so two seeds can lead to the same branch only if their subgroups are conjugate. Each
conjugacy class is therefore a piece of work of its own, and the result does not depend on which job does it.
"""

import logging
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ..core.solutions.collection import count_of
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.subgroups import conjugacy_class, isotropy_of
from .branch import Branch, Branches, Status
from .event import Kind
from .family import Settings
from .orientations import primary_seeds
from .recorder import KnownPoints, is_same_event, lies_on_one_branch_only
from .seeds import Seed
from .switching import side_seeds
from .tracer import Traced, trace_branch
from .two_ways import trace_through

log = logging.getLogger(__name__)

MAX_BRANCHES = 2000  # switching stops there, since without a cap on the energy it may have no end
_ENERGY_DIGITS = 8  # branches are ordered by these digits of J and then by name, so that rounding cannot reorder them


class _OfOneClass(NamedTuple):
    """The branches of one conjugacy class, and the points that identify them."""

    branches: list[Branch]
    points: KnownPoints


class BranchSet:
    """It switches at branch points up to `max_energy`, and for `depth` generations."""

    def __init__(self, settings: Settings, max_energy: float | None = None, depth: int | None = None) -> None:
        self.settings, self.family, self.max_energy, self.depth = settings, settings.family, max_energy, depth
        self.branches: list[Branch] = []
        self._ancestors: dict[str, list[Branch]] = {"": []}  # of each branch by its name, from the first down to itself
        self._classes = dict[Hashable, _OfOneClass]()

    def copy(self) -> "BranchSet":
        twin = BranchSet(self.settings, self.max_energy, self.depth)
        for branch in self.branches:
            twin.add(branch)
        return twin

    def add(self, branch: Branch) -> None:
        """A branch comes after its parent."""
        self.branches.append(branch)
        self._ancestors[branch.name] = [*self._ancestors.get(branch.parent, []), branch]
        own = self._class_of(self._isotropy_of(branch))
        own.branches.append(branch)
        # A stall shares its point with the event before it, and that one counts.
        events = {event.solution: event for event in reversed(branch.events)}
        points = zip(branch, branch.reported, strict=True)
        own.points.extend(u for u, is_output in points if lies_on_one_branch_only(is_output, events.get(u)))

    def _class_of(self, isotropy: Isotropy) -> _OfOneClass:
        if (key := conjugacy_class(self.family.group, isotropy)) not in self._classes:
            self._classes[key] = _OfOneClass([], KnownPoints(self.settings))
        return self._classes[key]

    def _isotropy_of(self, branch: Branch) -> Isotropy:
        """The ends of a branch can have more symmetry than the rest, and so can its seed."""
        for u in branch[1:-1]:
            if u.found_by == FoundBy.CONTINUATION:
                return u.symmetry_class
        return isotropy_of(self.family.group, (branch[0].field + branch[-1].field) * (1 / 2))

    def generation(self, branch: Branch) -> int:
        """0 for a branch that has no parent."""
        return len(self._ancestors[branch.name]) - 1

    def switches_on(self, branch: Branch) -> bool:
        return self.depth is None or self.generation(branch) < self.depth

    def in_order(self) -> Branches:
        """First those that descend from a solution at the start. Then by generation, by starting energy and by name."""

        def rank(branch: Branch) -> tuple[bool, int, float, str]:
            starts_elsewhere = self.family.tau_of(self._ancestors[branch.name][0][0]) != self.family.home
            return starts_elsewhere, self.generation(branch), *_by_energy(branch)

        return Branches(sorted(self.branches, key=rank))

    # What to trace

    def seeds_from(self, branches: Sequence[Branch], solutions: Iterable[Solution] = ()) -> list[Seed]:
        """What is to be traced after these branches and from these solutions.

        After a branch, that is its side branches, and the other orientations of a solution at which it has arrived.
        """
        seeds, origins = [], list(solutions)
        for branch in sorted(branches, key=_by_energy):
            if self.switches_on(branch) and len(self.branches) < MAX_BRANCHES:
                seeds += side_seeds(self.settings, branch, self.max_energy)
            origins += [u for u in (branch[0], branch[-1]) if self._is_arrival_with_more_symmetry(u)]
        return seeds + primary_seeds(self.settings, origins, taken=self._ancestors)

    def _is_arrival_with_more_symmetry(self, solution: Solution) -> bool:
        """Whether a branch came to this solution at an end of the family, such as the disk, that has a larger group."""
        if solution.found_by != FoundBy.CONTINUATION or self.family.tau_of(solution) not in (0, 1):
            return False
        if self.max_energy is not None and solution.energy > self.max_energy:
            return False
        return solution.problem.group.is_larger_than(self.family.group)

    # Tracing

    def trace(self, seeds: Iterable[Seed]) -> Iterator[Branch]:
        """Add the branches from these seeds, leaving out any that is known."""
        for seed in seeds:
            own = self._class_of(seed.isotropy)
            others = [branch for branch in own.branches if branch.name != seed.parent]
            if not self._is_known(seed, own.points, others) and (branch := self._from_seed(seed, own.points, others)):
                self.add(branch)
                log.info("%s: %d points, %s%s", branch.name, len(branch), branch.status, _events_in_words(branch))
                yield branch

    def grow(self, seeds: list[Seed]) -> Iterator[Branch]:
        """The same, and then their side branches, until there is no new one."""
        while seeds:
            count = len(self.branches)
            yield from self.trace(seeds)
            seeds = self.seeds_from(self.branches[count:])

    def _is_known(self, seed: Seed, points: KnownPoints, others: list[Branch]) -> bool:
        """Whether a seed can be seen to lie on a known branch, without tracing it."""
        events = [event for branch in others for event in branch.events]
        if not seed.is_branch_point:  # a search may land on an event, which the branch stores in place of an output
            at_events = KnownPoints(self.settings, (each.solution for each in events if each.kind is not Kind.STALLED))
            return bool(points.matches(seed.origin) or at_events.matches(seed.origin, at_event=True))
        if seed.parent_secant:  # several branches of this class leave here, and any of them may be the known one
            return False
        ends = [event for event in events if event.kind is Kind.END]
        return any(is_same_event(self.settings, end.solution, seed.origin) for end in ends)

    def _from_seed(self, seed: Seed, points: KnownPoints, others: list[Branch]) -> Branch | None:
        """The branch through a seed, unless it turns out to be a known one or none at all."""
        if seed.is_branch_point:
            traced = trace_branch(self.settings, seed, known=points)
            if seed.tentative and _never_leaves(traced.branch):
                self.settings.counter.failures["switch"] += 1
                return None
            if self._is_repeat(traced, others):
                return None
            branch = traced.branch
        else:
            branch = trace_through(self.settings, seed, points)
        taus = [self.family.tau_of(u) for u in branch]
        branch.reaches_start = min(taus) <= self.family.home <= max(taus)
        return branch

    def _is_repeat(self, traced: Traced, others: list[Branch]) -> bool:
        """Whether a side branch is one that has been traced already, from its other end.

        A repeat stops at its first output value or fold, since that point is known. So a branch that has stored such a
        point is new. One that is too short to pass any is known only by its two ends.
        """
        branch = traced.branch
        if any(branch.reported[1:-1]) or any(event.kind is Kind.FOLD for event in branch.events):
            return False
        return traced.met_known or any(
            is_same_event(self.settings, branch[0], first) and is_same_event(self.settings, branch[-1], last)
            for other in others
            for first, last in ((other[0], other[-1]), (other[-1], other[0]))
        )


def _never_leaves(branch: Branch) -> bool:
    """Where J″ is all but singular in several directions, any of them passes for a side branch for a short way."""
    is_singular = (count_of(u, "nullity") > u.free_turns for u in branch)
    return len(branch) == 1 or (branch.status is Status.STALLED and all(is_singular))


def _by_energy(branch: Branch) -> tuple[float, str]:
    return float(f"{branch[0].excess_energy:.{_ENERGY_DIGITS}g}"), branch.name


def _events_in_words(branch: Branch) -> str:
    words = ""
    for event in branch.events:
        words += f"; {event.kind} at {event.value:.8g}"
        if event.note:
            words += f" ({event.note})"
    return words
