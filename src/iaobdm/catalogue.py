"""The result of a search."""

from dataclasses import dataclass, field, replace
from typing import Any

from .degree.check import Census
from .degree.signed_count import Count, CountCheck
from .problem import Problem
from .solutions.collection import Solutions, as_html, count_of
from .solutions.solution import Solution
from .wording import Word, counted


class Stop(Word):
    RAN_DRY = "ran dry"
    OUT_OF_BUDGET = "out of budget"
    FULL = "reached max_solutions"
    TRACED = "traced"  # there was no search: the solutions are those of a diagram's branches


@dataclass
class Report:
    """How a search went."""

    stopped: Stop = Stop.RAN_DRY
    starts: int = 0
    last_find: int = 0  # the start that gave the last new orbit
    failures: int = 0  # starts that reached nothing
    repeats: int = 0  # starts that reached a known orbit
    vanished: int = 0  # coarse solutions that did not survive refinement
    applications: int = 0
    settings: dict[str, Any] = field(default_factory=dict)
    setbacks: dict[str, int] = field(default_factory=dict)  # other steps that failed and were passed over, by kind
    work: int = 0  # the applications, weighted as the budget counts them
    found_at: list[int] = field(default_factory=list)  # the start that gave each orbit
    note: str = ""  # what about f may have kept solutions from being found


@dataclass(repr=False)
class Catalogue(Solutions):
    """One solution of each orbit that was found, sorted by energy.

    `candidates` are finds that did not settle under refinement. They may be no solutions, and count nowhere.
    """

    problem: Problem
    solutions: list[Solution]
    report: Report = field(default_factory=Report)
    candidates: list[Solution] = field(default_factory=list)
    _count: tuple[list[Solution], Count] | None = field(default=None, init=False, compare=False)

    def __getattribute__(self, name: str) -> Any:
        value = super().__getattribute__(name)
        return value.snapshot() if name == "problem" else value  # so that editing it cannot relabel the solutions

    def __post_init__(self) -> None:
        self.problem = self.problem

    def _part(self, solutions: list[Solution]) -> "Catalogue":
        return replace(self, solutions=solutions)

    def with_count(self, count: Count) -> "Catalogue":
        """Supply the count of the solutions as they stand, which is known already."""
        self._count = list(self.solutions), count
        return self

    @property
    def signed_count(self) -> Count:
        if self._count is None or self._count[0] != self.solutions:
            self.with_count(Census(self.problem, self.report.settings.get("max_energy")).count(self.solutions))
        assert self._count
        return self._count[1]

    @property
    def count_check(self) -> CountCheck:
        """If it "fails", a solution is missing. If it "holds", a pair may still be. Else it is "not applicable"."""
        return self.signed_count.check

    @property
    def warnings(self) -> list[str]:
        """What a user should know before relying on this catalogue."""
        unresolved = sum(not solution.resolved for solution in self)
        notes = {
            "Found no solution": not self,
            f"the search {self._stopped}": self.report.stopped in (Stop.OUT_OF_BUDGET, Stop.FULL),
            "the signed count fails, so a solution is missing": self.count_check == CountCheck.FAILS,
            f"{counted(unresolved, 'solution')} missed the tolerance": unresolved,
            f"{counted(len(self.candidates), 'candidate')} did not settle under refinement": self.candidates,
            self.report.note.removesuffix("."): self.report.note,
        }
        return [note for note, applies in notes.items() if applies]

    @property
    def headline(self) -> str:
        return f"{counted(len(self), 'orbit')}, count check {self.count_check}"

    @property
    def _stopped(self) -> str:
        return self.report.stopped.replace("out of", "ran out of")

    @property
    def summary(self) -> str:
        found = f"Found {counted(len(self), 'orbit')}" if self else "Found no solution"
        if unresolved := sum(not solution.resolved for solution in self):
            found += f", {unresolved} of them unresolved"
        if self.candidates:
            found += f", and {counted(len(self.candidates), 'unsettled candidate')}"
        origin = f"The search {self._stopped} after {self.report.starts} starts"
        origin = "They lie on the diagram's branches" if self.report.stopped == Stop.TRACED else origin
        sentences = [
            f"{found}.",
            "Only radial solutions are sought in a ball." * self.problem.domain.cell.spherical,
            f"{origin}; others may exist.",
            self.signed_count.reason,
            self.report.note,
        ]
        return " ".join(filter(None, sentences))

    def __repr__(self) -> str:
        rows = [
            f"{k:4} {u.energy:17.10g} {count_of(u, 'morse_index'):6}  {u.symmetry}" for k, u in enumerate(self[:30])
        ]
        table = [f"{'J':>22}  index  symmetry", *rows, *["   …"] * (len(self) > 30)] if rows else []
        return "\n".join([f"<Catalogue: {self.summary}>", *table])

    def _repr_html_(self) -> str:
        return as_html([self.problem.equation, self.summary], self.to_dataframe())

    def to_xarray(self) -> Any:
        from .results.solutions import catalogue_dataset

        return catalogue_dataset(self)

    def to_dataframe(self) -> Any:
        """A row for each solution."""
        from .results.tables import solutions_table

        return solutions_table(self)

    def plot(self, **style: Any) -> Any:
        """Draw every solution, and return the Matplotlib figure. Keywords go to Matplotlib."""
        from .results.plots.sheets import plot_catalogue

        return plot_catalogue(self, **style)
