"""Across a branch point, the signed count of the branches that meet there does not change. It needs no bound."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..degree.check import balance
from ..errors import SolveError
from ..solutions.solution import Solution
from .branch import Branch, Kind
from .branch_set import Network
from .known_points import Ledger
from .switching import is_switched


def check_balance(network: Network) -> None:
    """Give a verdict to each branch point at which the driver switched."""
    plan, places = network.plan, defaultdict[Solution, list[tuple[Branch, int]]](list)
    for branch in network.branches:
        meetings = {event.solution for event in branch.events if event.kind in (Kind.BRANCH_POINT, Kind.END)}
        for k, u in enumerate(branch):
            if u in meetings or (k == 0 and branch.parent):
                places[u].append((branch, k))
    ledger = Ledger(plan, places)
    for branch in filter(network.switches_on, network.branches):
        for event in (event for event in branch.events if is_switched(event, network.max_energy)):
            with plan.counter.attempt("balance"):
                meeting = [place for u in ledger.matches(event.solution, loosely=True) for place in places[u]]
                arms = [
                    (np.sign(beside.value_of(plan.parameter) - event.value), witness)
                    for place in meeting
                    for beside, witness in _arms(network, *place)
                ]
                below, above = ([u for side, u in arms if side == way] for way in (-1, 1))
                event.balance = balance(plan.group, below, above)


def _arms(network: Network, branch: Branch, position: int) -> Iterator[tuple[Solution, Solution]]:
    """For each way along a branch from a point: the next point, and one before the next event whose index is sure."""
    events = {event.solution for event in branch.events}
    for way in (-1, 1):
        stretch = branch[position + 1 :] if way > 0 else branch[:position][::-1]
        if stretch:
            plain = stretch[: next((k for k, u in enumerate(stretch) if u in events), len(stretch))]
            sure = [u for u in plain[:4] if u.nullity == u.symmetry_class.turns_freely(network.plan.group)]
            if not sure:
                raise SolveError("no solution beside the branch point has a sure index")
            yield stretch[0], sure[-1]
