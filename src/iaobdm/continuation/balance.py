"""The balance at each branch point of a diagram: one that fails shows that a side branch is missing.

Each branch that meets the point has one or two *arms*, which leave it towards a lower or a higher value of the
parameter. degree/check.py compares the signed counts of the two sides, given a solution on each arm.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from ..degree.check import balance
from ..errors import SolveError
from ..solutions.solution import Solution
from ..symmetry.group import Group
from .branch import Branch
from .branch_set import BranchSet
from .event import Kind
from .known_points import KnownPoints
from .switching import is_switched_at

_POINTS_ALONG_AN_ARM = 4  # the index is taken up to this far out, since the eigenvalue that crossed is tiny at first


def check_balance(branch_set: BranchSet) -> None:
    """Give a verdict to each branch point at which the set has switched."""
    settings, family = branch_set.settings, branch_set.family
    meetings = defaultdict[Solution, list[tuple[Branch, int]]](list)  # each with its branches, and its position on them
    for branch in branch_set.branches:
        with_event = {event.solution for event in branch.events if event.kind in (Kind.BRANCH_POINT, Kind.END)}
        for position, u in enumerate(branch):
            if u in with_event or (position == 0 and branch.parent):
                meetings[u].append((branch, position))
    known = KnownPoints(settings, meetings)

    for branch in filter(branch_set.switches_on, branch_set.branches):
        for event in (each for each in branch.events if is_switched_at(each, branch_set.max_energy)):
            with settings.counter.attempt("balance"):
                here = [each for u in known.matches(event.solution, at_event=True) for each in meetings[u]]
                arms = [arm for other, position in here for arm in _arms(family.group, other, position)]
                below = [u for value, u in arms if value < event.value]
                above = [u for value, u in arms if value > event.value]
                event.balance = balance(family.group, below, above)


def _arms(group: Group, branch: Branch, position: int) -> Iterator[tuple[float, Solution]]:
    """For each way from a point: the parameter at the next point, and a solution with the arm's Morse index."""
    with_event = {event.solution for event in branch.events}
    for arm in (branch[:position][::-1], branch[position + 1 :]):
        if arm:
            before_next_event = takewhile(lambda u: u not in with_event, arm[:_POINTS_ALONG_AN_ARM])
            sure = [u for u in before_next_event if u.nullity == u.symmetry_class.turns_freely(group)]
            if not sure:
                raise SolveError("no solution beside the branch point has a sure index")
            yield arm[0].value_of(branch.parameter), sure[-1]
