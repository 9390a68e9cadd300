"""The balance at each branch point of a diagram: one that fails shows that a side branch is missing.

Each branch that meets the point has one or two *arms*, which leave it towards a lower or a higher value of the
parameter. degree/check.py compares the signed counts of the two sides, given a solution on each arm.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, takewhile

from ..continuation.branch import Branch
from ..continuation.branch_set import BranchSet
from ..continuation.event import Event, Kind
from ..continuation.recorder import KnownPoints
from ..continuation.switching import is_switched_at
from ..core.degree.check import balance
from ..core.solutions.solution import Solution
from ..core.symmetry.group import Group
from ..core.symmetry.subgroups import free_turns
from ..errors import SolveError

# On a flat arm, the eigenvalue that crossed and the change of the parameter are both tiny at first. So the solution is
# taken up to this many points out, and it must be this many times the event's error away.
_POINTS_ALONG_AN_ARM, _ERRORS_AWAY = 8, 10


def check_balance(branch_set: BranchSet) -> None:
    """Give a verdict to each branch point at which the set has switched."""
    settings, family = branch_set.settings, branch_set.family
    meetings = defaultdict[Solution, list[tuple[Branch, int]]](list)  # each with its branches, and its position on them
    for branch in branch_set.branches:
        with_event = {event.solution for event in branch.events if event.kind != Kind.STALLED}
        for position, u in enumerate(branch):
            if u in with_event or (position == 0 and branch.parent):
                meetings[u].append((branch, position))
    known = KnownPoints(settings, meetings)

    for branch in filter(branch_set.switches_on, branch_set.branches):
        for event in (each for each in branch.events if is_switched_at(each, branch_set.max_energy)):
            with settings.counter.attempt("balance"):
                here = [each for u in known.matches(event.solution, at_event=True) for each in meetings[u]]
                arms = [arm for other, run in _runs(here) for arm in _arms(family.group, other, run, event)]
                below = [u for u in arms if u.value_of(family.parameter) < event.value]
                above = [u for u in arms if u.value_of(family.parameter) > event.value]
                event.balance = balance(family.group, below, above)


def _runs(here: list[tuple[Branch, int]]) -> Iterator[tuple[Branch, range]]:
    """Events that follow each other at one place, as a fold and a pitchfork may, are balanced together."""
    positions = {(branch.name, position) for branch, position in here}
    for branch, first in here:
        if (branch.name, first - 1) not in positions:
            yield branch, range(first, next(k for k in count(first) if (branch.name, k) not in positions))


def _arms(group: Group, branch: Branch, run: range, event: Event) -> Iterator[Solution]:
    """For each way from an event, a solution that has the arm's Morse index and lies on the arm's side."""
    with_event = {each.solution for each in branch.events}

    def is_sure(u: Solution) -> bool:
        has_sure_side = abs(u.value_of(branch.parameter) - event.value) > _ERRORS_AWAY * event.error
        return has_sure_side and u.nullity == free_turns(group, u.symmetry_class, u.field)

    for arm in (branch[: run.start][::-1], branch[run.stop :]):
        if arm:
            sure = list(filter(is_sure, takewhile(lambda u: u not in with_event, arm[:_POINTS_ALONG_AN_ARM])))
            if not sure:
                raise SolveError("no solution beside the branch point has a sure index")
            yield sure[-1]
