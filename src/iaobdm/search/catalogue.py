"""The result of a search."""

from dataclasses import dataclass, field
from typing import Any

from ..problem.problem import Problem
from ..solvers.solution import Solution, Solutions


@dataclass
class Report:
    """How a search went."""

    stopped: str = "ran dry"  # or "out of budget", or "reached max_solutions"
    starts: int = 0
    last_find: int = 0  # the start that gave the last new orbit
    failures: int = 0  # starts that reached nothing
    repeats: int = 0  # starts that reached a known orbit
    vanished: int = 0  # coarse solutions that did not survive refinement
    applications: int = 0
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(repr=False)
class Catalogue(Solutions):
    """One solution of each orbit that was found, sorted by energy."""

    problem: Problem
    solutions: list[Solution]
    report: Report = field(default_factory=Report)

    @property
    def summary(self) -> str:
        found = f"Found {len(self)} orbit{'s' * (len(self) != 1)}" if self else "Found no solution"
        if unresolved := sum(not solution.resolved for solution in self):
            found += f", {unresolved} of them unresolved"
        stopped = self.report.stopped.replace("out of", "ran out of")
        return f"{found}. The search {stopped} after {self.report.starts} starts; others may exist."

    def __repr__(self) -> str:
        return f"<Catalogue: {self.summary}>"

    def to_xarray(self) -> Any:
        from ..datasets.solutions import catalogue_dataset

        return catalogue_dataset(self)
