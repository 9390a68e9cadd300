"""Many branches, each traced once.

A branch keeps its symmetry class, so two seeds can only lead to the same branch if they share one. Classes are
therefore independent pieces of work, and the result does not depend on how they are dealt out to jobs.
"""

import logging
import time
from collections.abc import Iterable, Sequence

from ..discretisation.orbits import class_key, class_of
from ..solvers.solution import Solution
from .branch import Branch, Branches
from .plan import Plan
from .seeds import primary_seeds, side_seeds
from .tracer import Seed, Tracer, is_same

log = logging.getLogger(__name__)


def trace_all(plan: Plan, solutions: Sequence[Solution], depth: int = 1, max_energy: float | None = None) -> Branches:
    """Every branch from these solutions, and the side branches down to this depth."""
    branches = Branches()
    for level in range(depth + 1):
        seeds = next_seeds(plan, branches, level, max_energy) if level else primary_seeds(plan, solutions)
        branches = in_order([*branches, *trace_seeds(plan, seeds, branches)])
    return branches


def in_order(branches: Iterable[Branch]) -> Branches:
    """By level, then by starting energy and name, whichever job traced them."""
    branches = list(branches)
    levels = _levels(branches)
    return Branches(sorted(branches, key=lambda b: (levels[b.name], float(f"{b[0].energy:.8g}"), b.name)))


def _levels(branches: Sequence[Branch]) -> dict[str, int]:
    levels = {"": -1}
    for branch in sorted(branches, key=lambda branch: len(branch.name)):  # a name starts with its parent's
        levels[branch.name] = levels[branch.parent] + 1
    return levels


def next_seeds(plan: Plan, branches: Sequence[Branch], level: int, max_energy: float | None) -> list[Seed]:
    """The seeds of a level above 0, on the branches of the level before."""
    levels = _levels(branches)
    return [seed for b in branches if levels[b.name] == level - 1 for seed in side_seeds(plan, b, max_energy)]


def deal(plan: Plan, seeds: Sequence[Seed], jobs: int) -> list[list[Seed]]:
    """Share whole classes out to jobs, the costliest first, each to the job that has least so far."""
    classes: dict[tuple[str, float], list[Seed]] = {}
    for seed in seeds:
        classes.setdefault(class_key(plan.group, seed.symmetry), []).append(seed)

    def cost(group: list[Seed]) -> float:
        return sum(1500 + seed.origin.coefficients.size / max(seed.symmetry.order, 1) for seed in group)

    hands: list[list[Seed]] = [[] for _ in range(jobs)]
    for group in sorted(classes.values(), key=cost, reverse=True):
        min(hands, key=cost).extend(group)
    return hands


def trace_seeds(plan: Plan, seeds: Sequence[Seed], earlier: Sequence[Branch]) -> list[Branch]:
    """The new branches from these seeds, leaving out any that is one of `earlier` or of each other."""
    keyed = [(_class_key(plan, branch), branch) for branch in earlier]
    for seed in seeds:
        key = class_key(plan.group, seed.symmetry)
        rivals = [branch for other, branch in keyed if other == key and branch.name != seed.parent]
        if not seed.crossed and (twin := next((b for b in rivals if _ends_at(plan, b, seed.origin)), None)):
            log.info("%s is %s from its other end", seed.name, twin.name)
            continue

        def is_known(solution: Solution) -> bool:
            return any(is_same(plan, solution, other) for rival in rivals for other in rival[1:])  # noqa: B023

        started = time.perf_counter()
        branch = Tracer(plan, seed, is_known).run()
        if _is_repeat(plan, branch, rivals):
            log.info("%s is a branch that is traced already", seed.name)
            continue
        branch.status = "ended" if branch.status == "known" else branch.status
        keyed.append((key, branch))
        events = "".join(f"; {e.kind} at {e.value:.8g}" + f" ({e.note})" * bool(e.note) for e in branch.events)
        log.info(
            "%s: %d points in %.2f s, %s%s",
            seed.name,
            len(branch),
            time.perf_counter() - started,
            branch.status,
            events,
        )
    return [branch for _, branch in keyed[len(earlier) :]]


def _class_key(plan: Plan, branch: Branch) -> tuple[str, float]:
    """The ends of a branch can have more symmetry than the rest."""
    return class_key(
        plan.group, branch[1].symmetry_class if len(branch) > 2 else class_of(plan.group, branch[0].coefficients)
    )


def _ends_at(plan: Plan, branch: Branch, solution: Solution) -> bool:
    return branch.status in ("ended", "returned") and is_same(plan, branch[-1], solution, 1e-5, 5e-3)


def _is_repeat(plan: Plan, branch: Branch, rivals: list[Branch]) -> bool:
    """Whether the first landmark was known, or the branch is too short to have one and joins a rival's two ends."""
    if any(branch.reported[1:-1]) or any(event.kind == "fold" for event in branch.events):
        return False
    return branch.status == "known" or any(
        _ends_at(plan, rival, branch[0]) and _ends_at(plan, branch, rival[0]) for rival in rivals
    )
