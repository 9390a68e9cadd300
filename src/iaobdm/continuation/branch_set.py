"""Many branches, each traced once.

A branch keeps its symmetry class, so two seeds can only lead to the same branch if they share one. Classes are
therefore independent pieces of work, and the result does not depend on how they are dealt out to jobs.
"""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ..solutions.solution import Solution
from ..symmetry.isotropy import Isotropy
from ..symmetry.subgroups import conjugacy_class, isotropy_of
from .branch import Branch, Branches, Kind, Status
from .known_points import Ledger, is_same
from .seeds import primary_seeds
from .settings import Plan
from .switching import side_seeds
from .tracer import Seed, Tracer

log = logging.getLogger(__name__)

MAX_BRANCHES = 2000  # switching stops there, since without a cap it may have no end


@dataclass
class _Class:
    """The branches of one symmetry class, and their points that no other branch of it can pass."""

    landmarks: Ledger
    branches: list[Branch] = field(default_factory=list)


class Network:
    def __init__(self, plan: Plan, max_energy: float | None = None, depth: int | None = None) -> None:
        self.plan, self.max_energy, self.depth = plan, max_energy, depth
        self.branches: list[Branch] = []
        self.generation = {"": -1}
        self._classes = defaultdict[Hashable, _Class](lambda: _Class(Ledger(plan)))

    def add(self, branch: Branch) -> None:
        """A branch comes after its parent."""
        self.branches.append(branch)
        self.generation[branch.name] = self.generation[branch.parent] + 1
        own = self._class(self._symmetry_of(branch))
        own.branches.append(branch)
        kinds = {id(event.solution): event.kind for event in branch.events if event.kind is not Kind.STALLED}
        own.landmarks.extend(
            u for u, mark in zip(branch, branch.reported, strict=True) if kinds.get(id(u), mark) in (True, Kind.FOLD)
        )

    def _class(self, symmetry: Isotropy) -> _Class:
        return self._classes[conjugacy_class(self.plan.group, symmetry)]

    def _symmetry_of(self, branch: Branch) -> Isotropy:
        """The ends of a branch can have more symmetry than the rest, and so can its seed."""
        traced = [u for u in branch[1:-1] if u.found_by == "continuation"]
        return (
            traced[0].symmetry_class
            if traced
            else isotropy_of(self.plan.group, branch[0].field * 0.5 + branch[-1].field * 0.5)
        )

    def in_order(self) -> Branches:
        """Those from the start first; then by generation, starting energy and name, whichever job traced them."""
        return Branches(
            sorted(
                self.branches,
                key=lambda b: (b.name.startswith("at"), self.generation[b.name], float(f"{b[0].energy:.8g}"), b.name),
            )
        )

    def switches_on(self, branch: Branch) -> bool:
        return self.depth is None or self.generation[branch.name] < self.depth

    def seeds_from(self, branches: Sequence[Branch], solutions: Iterable[Solution] = ()) -> list[Seed]:
        """What is to be traced after these branches and these finds.

        That is their side branches, and the other orientations of a solution that a branch has come back to.
        """
        plan, seeds, arrivals = self.plan, [], list(solutions)
        for branch in sorted(branches, key=lambda b: (float(f"{b[0].energy:.8g}"), b.name)):
            if self.switches_on(branch) and len(self.branches) < MAX_BRANCHES:
                seeds += side_seeds(plan, branch, self.max_energy)
            for u in (branch[0], branch[-1]):
                is_new = u.found_by == "continuation" and plan.progress_of(u) in (0, 1)
                if is_new and (self.max_energy is None or u.energy <= self.max_energy) and self._has_more_symmetry(u):
                    arrivals.append(u)
        return seeds + primary_seeds(plan, arrivals, self.generation)

    def _has_more_symmetry(self, solution: Solution) -> bool:
        group, along = solution.problem.group, self.plan.group
        return (group.continuous, len(group.elements)) != (along.continuous, len(along.elements))

    def trace(self, seeds: Iterable[Seed]) -> Iterator[Branch]:
        """Add the branches from these seeds, leaving out any that is known."""
        for seed in seeds:
            own = self._class(seed.symmetry)
            rivals = [branch for branch in own.branches if branch.name != seed.parent]
            if (
                own.landmarks.matches(seed.origin)
                if seed.direction is None
                else not seed.crossed and self._leads_from(rivals, seed)
            ):
                continue
            if branch := self._traced(seed, own.landmarks, rivals):
                self.add(branch)
                events = "".join(f"; {e.kind} at {e.value:.8g}" + f" ({e.note})" * bool(e.note) for e in branch.events)
                log.info("%s: %d points, %s%s", branch.name, len(branch), branch.status, events)
                yield branch

    def grow(self, seeds: list[Seed]) -> Iterator[Branch]:
        """The same, and then their side branches, until there is no new one."""
        while seeds:
            count = len(self.branches)
            yield from self.trace(seeds)
            seeds = self.seeds_from(self.branches[count:])

    def _leads_from(self, rivals: list[Branch], seed: Seed) -> bool:
        """Whether a branch of the seed's class has come to an end at its branch point, so that it is that branch."""
        return not seed.tentative and any(self._ends_at(rival, seed.origin) for rival in rivals)

    def _ends_at(self, branch: Branch, solution: Solution) -> bool:
        return any(e.kind is Kind.END and is_same(self.plan, e.solution, solution, loosely=True) for e in branch.events)

    def _traced(self, seed: Seed, known: Ledger, rivals: list[Branch]) -> Branch | None:
        progress = self.plan.progress_of(seed.origin)
        halves: list[Branch] = []
        for heading in (1,) if seed.direction or progress == 0 else (-1,) if progress == 1 else (1, -1):
            tracer = Tracer(self.plan, seed, known, heading)
            halves.append(half := tracer.run())
            if seed.tentative and len(half) == 1:
                self.plan.counter.failures["switch"] += 1
                return None
            if seed.direction and self._is_repeat(half, tracer.met_known, rivals):
                return None
            if half.status is Status.CLOSED:
                halves = [half]
                break
        branch = _joined(*halves[::-1]) if len(halves) == 2 else halves[0]
        branch.reaches_start = any(self.plan.progress_of(u) == 0 for u in (branch[0], branch[-1]))
        return branch

    def _is_repeat(self, branch: Branch, met_known: bool, rivals: list[Branch]) -> bool:
        """Whether the first landmark was known, or the branch is too short to have one and joins a rival's two ends."""
        if any(branch.reported[1:-1]) or any(event.kind is Kind.FOLD for event in branch.events):
            return False
        return met_known or any(
            all(is_same(self.plan, u, v, loosely=True) for u, v in zip((branch[0], branch[-1]), ends, strict=True))
            for rival in rivals
            for ends in ((rival[0], rival[-1]), (rival[-1], rival[0]))
        )


def _joined(backward: Branch, forward: Branch) -> Branch:
    """One branch from the two that leave a solution in opposite ways."""
    return replace(
        forward,
        solutions=backward.solutions[:0:-1] + forward.solutions,
        reported=backward.reported[:0:-1] + forward.reported,
        events=backward.events[::-1] + forward.events,
        status=Status.STALLED if backward.status is Status.STALLED else forward.status,
    )


def deal(plan: Plan, seeds: Sequence[Seed], jobs: int) -> list[list[Seed]]:
    """Share whole classes out to jobs, the costliest first, each to the job that has least so far."""
    classes: dict[Hashable, list[Seed]] = {}
    for seed in seeds:
        classes.setdefault(conjugacy_class(plan.group, seed.symmetry), []).append(seed)

    def cost(group: list[Seed]) -> float:
        return sum(
            1500 + seed.origin.resolution[0] * seed.origin.resolution[1] / (len(seed.symmetry.elements) or 20)
            for seed in group
        )

    hands: list[list[Seed]] = [[] for _ in range(jobs)]
    for group in sorted(classes.values(), key=cost, reverse=True):
        min(hands, key=cost).extend(group)
    return hands
