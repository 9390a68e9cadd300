"""How hard a search tries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..core.arguments import integer, one_of, positive
from ..core.wording import Word

BUDGET = 5_000_000  # 10 to 40 seconds on one core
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
