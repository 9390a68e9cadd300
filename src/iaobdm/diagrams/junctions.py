"""Which branches meet where: an end learns the branch that it joins, and a branch point those that leave it."""

from collections import defaultdict

from ..continuation.branch import Branch, Status
from ..continuation.branch_set import BranchSet
from ..continuation.event import Event, Kind
from ..continuation.recorder import KnownPoints
from ..core.solutions.solution import Solution


def name_junctions(branch_set: BranchSet) -> None:
    branches = branch_set.in_order()
    events = {each.solution: each for branch in branches for each in branch.events if each.kind is Kind.BRANCH_POINT}
    known, leaving = KnownPoints(branch_set.settings, events), defaultdict[Solution, list[str]](list)

    def branch_point_at(u: Solution, arriving: Branch) -> Event | None:
        """Two may lie closer together than any tolerance, so it is the nearest. Another branch's comes first."""
        near = [events[each] for each in known.matches(u, at_event=True)]
        value = u.value_of(arriving.parameter)
        return min(near, key=lambda each: (each.branch == arriving.name, abs(each.value - value)), default=None)

    for branch in branches:
        if branch.parent and (origin := branch_point_at(branch[0], branch)):
            leaving[origin.solution].append(branch.name)
        for end in (each for each in branch.events if each.kind is Kind.END):
            if joined := branch_point_at(end.solution, branch):
                end.joins = joined.branch
                leaving[joined.solution].append(branch.name)
            elif branch.status is Status.CLOSED:
                end.joins = branch.name
    for u, event in events.items():
        event.leaving = tuple(dict.fromkeys(leaving[u]))
