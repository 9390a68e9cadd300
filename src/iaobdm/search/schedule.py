"""Which strategies a search has, and whose turn it is.

The paper's method opens, with one pass in each subspace. After that the strategies take turns, so that each gets its
share of the work. Each of the last few orbits adds one to the share of the strategy that found it, since what suits
one equation can be useless on another.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.solutions.measures import FoundBy
from ..errors import SolveError
from .added_bumps import AddedBumps
from .descents import Descents
from .effort import COST_OF_A_START, SearchMethod
from .homotopy import Continuation
from .nestings import Nestings
from .passes import Passes
from .rotations import Rotations
from .starts import STARTS_IN_A_TURN, Proposal, Strategy, Workbench
from .superpositions import Superpositions
from .twins import Twins
from .valleys import Valleys

FAILURES = (SolveError, ArithmeticError, np.linalg.LinAlgError)  # what an f that overflows can raise
_COST_OF_A_TURN = 10  # in the units of the budget, which therefore ends a search even if no strategy has a start
_RECENT = 6  # orbits. They then decide about a third of the work.


class Recipe(NamedTuple):
    """The strategies of a search, and whether a start that stalls in a valley goes on by sliding."""

    strategies: tuple[type[Strategy], ...]
    slides: bool


RECIPES = {
    SearchMethod.IAOBDM: Recipe((Passes,), slides=False),
    SearchMethod.FULL: Recipe(
        (Passes, Descents, AddedBumps, Superpositions, Rotations, Valleys, Twins, Nestings, Continuation), slides=True
    ),
}


class Schedule:
    """The strategies of one search, and the work that each has had."""

    def __init__(self, bench: Workbench, recipe: Recipe) -> None:
        self.collector = bench.collector
        self._spent = {kind(bench): 0.0 for kind in recipe.strategies}  # the work of each, over its share
        self._orbits_of_opening = 0

    def opening(self) -> Iterator[tuple[Proposal, FoundBy]]:
        for strategy in self._spent:
            for labelled in _labelled(strategy, strategy.opening()):
                yield labelled
                self._orbits_of_opening = len(self.collector.admitted)

    @property
    def unfinished(self) -> list[Strategy]:
        return [strategy for strategy in self._spent if strategy.is_unfinished]

    def turn(self, only_unfinished: bool) -> Iterator[tuple[Proposal, FoundBy]]:
        """That of the strategy which is furthest behind its share. One with nothing to do is charged all the same."""
        counter, report = self.collector.counter, self.collector.report
        strategy = min(self.unfinished if only_unfinished else self._spent, key=self._spent.__getitem__)
        work, starts = counter.work, report.starts
        yield from _labelled(strategy, strategy.turn())
        counter.work += _COST_OF_A_TURN
        work = counter.work - work + COST_OF_A_START * (report.starts - starts or STARTS_IN_A_TURN)
        recent = self.collector.admitted[self._orbits_of_opening :][-_RECENT:]
        self._spent[strategy] += work / (strategy.share + sum(u.found_by == strategy.found_by for u in recent))


def _labelled(strategy: Strategy, turn: Iterator[Proposal]) -> Iterator[tuple[Proposal, FoundBy]]:
    """A failure costs only the rest of the turn."""
    try:
        for proposal in turn:
            yield proposal, strategy.found_by
    except FAILURES:
        strategy.collector.counter.failures["strategy"] += 1
        yield None, strategy.found_by
