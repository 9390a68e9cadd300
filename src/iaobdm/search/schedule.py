"""How hard a search tries, which strategies it has, and whose turn it is.

The paper's method opens, with one pass in each subspace. After that the strategies take turns, so that each gets its
share of the work. Each of the last few orbits adds one to the share of the strategy that found it, and one that has
found little loses some of its own. For what suits one equation can be useless on another.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arguments import integer, one_of, positive
from ..core.wording import Word
from ..errors import SolveError
from .added_bumps import AddedBumps
from .descents import Descents
from .passes import Passes
from .recombinations import Recombinations
from .starts import STARTS_IN_A_TURN, Proposal, Start, Strategy, Workbench
from .valleys import Valleys

# How hard a search tries.

BUDGET = 5_000_000  # 10 to 30 seconds on one core
COST_OF_A_START = 150  # of making it and of judging its root, in the units of the budget
PATIENCE = 50  # starts for each known orbit. It is empirical, and docs/measurements.md has the recall that it gives.
MAX_SOLUTIONS = 200  # a gallery of more cannot be read
# The limits on what may be asked for. A double holds every seed up to the first exactly, and files store them as such.
LARGEST_SEED, LARGEST_BUDGET, LARGEST_CATALOGUE = 2**53, 10**12, 10**5


class SearchMethod(Word):
    FULL = "full"
    IAOBDM = "iaobdm"  # the paper's Algorithms 1 to 3 alone


@dataclass(frozen=True)
class Effort:
    """`discover` explains the fields."""

    seed: int = 0
    budget: int = BUDGET
    patience: float = PATIENCE
    max_solutions: int = MAX_SOLUTIONS
    method: str = SearchMethod.FULL

    @staticmethod
    def read(seed: Any, budget: Any, patience: Any, max_solutions: Any, method: Any) -> "Effort":
        return Effort(
            integer("seed", seed, 0, LARGEST_SEED),
            integer("budget", budget, 1, LARGEST_BUDGET),
            positive("patience", patience),
            integer("max_solutions", max_solutions, 1, LARGEST_CATALOGUE),
            one_of("method", method, list(SearchMethod)),
        )

    @staticmethod
    def stored_in(settings: Mapping[str, Any]) -> "Effort":
        """From settings that may hold other keys too."""
        return Effort(**{name: settings[name] for name in vars(Effort()) if name in settings})

    def reduced(self, of_patience: float, of_budget: float) -> "Effort":
        return replace(self, budget=max(int(self.budget * of_budget), 1), patience=self.patience * of_patience)


# The strategies and their turns

FAILURES = (SolveError, ArithmeticError, np.linalg.LinAlgError)  # what an f that overflows can raise
_COST_OF_A_TURN = 10  # in the units of the budget, which therefore ends a search even if no strategy has a start
_RECENT = 6  # orbits. They then decide about a third of the work of the random strategies.
_EXPECTED = 0.1  # of all orbits. A strategy that has found fewer loses a part of its share.


class Recipe(NamedTuple):
    """The strategies of a search, and whether a start that stalls in a valley goes on by sliding."""

    strategies: tuple[type[Strategy], ...]
    slides: bool


RECIPES = {
    SearchMethod.IAOBDM: Recipe((Passes,), slides=False),
    SearchMethod.FULL: Recipe((Passes, Descents, AddedBumps, Recombinations, Valleys), slides=True),
}


class Schedule:
    """The strategies of one search, and the work that each has had."""

    def __init__(self, bench: Workbench, recipe: Recipe) -> None:
        self.collector = bench.collector
        self._spent = {kind(bench): 0.0 for kind in recipe.strategies}  # the work of each, over its share
        self._orbits_of_opening = 0

    def opening(self) -> Iterator[Proposal]:
        for strategy in self._spent:
            for proposal in _labelled(strategy, strategy.opening()):
                yield proposal
                self._orbits_of_opening = len(self.collector.admitted)

    @property
    def unfinished(self) -> list[Strategy]:
        return [strategy for strategy in self._spent if strategy.is_unfinished]

    def turn(self, only_unfinished: bool) -> Iterator[Proposal]:
        """That of the strategy which is furthest behind its share. One with nothing to do is charged all the same."""
        counter, report = self.collector.counter, self.collector.report
        strategy = min(self.unfinished if only_unfinished else self._spent, key=self._spent.__getitem__)
        work, starts = counter.work, report.starts
        yield from _labelled(strategy, strategy.turn())
        counter.work += _COST_OF_A_TURN
        work = counter.work - work + COST_OF_A_START * (report.starts - starts or STARTS_IN_A_TURN)
        self._spent[strategy] += work / self._share_of(strategy)

    def _share_of(self, strategy: Strategy) -> float:
        is_own = [u.found_by in strategy.labels for u in self.collector.admitted]
        merit = min((1 + sum(is_own)) / (1 + _EXPECTED * len(is_own)), 1.0)
        return merit * strategy.share + sum(is_own[self._orbits_of_opening :][-_RECENT:])


def _labelled(strategy: Strategy, turn: Iterator[Proposal]) -> Iterator[Proposal]:
    """The proposals of a turn, each start with a label. A failure costs only the rest of the turn."""
    try:
        for proposal in turn:
            if isinstance(proposal, Start) and proposal.found_by is None:
                proposal = proposal._replace(found_by=strategy.labels[0])
            yield proposal
    except FAILURES:
        strategy.collector.counter.failures["strategy"] += 1
        yield None
