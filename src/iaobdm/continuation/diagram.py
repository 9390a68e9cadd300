"""A diagram: its branches, and how they were searched for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..arguments import number
from ..catalogue import Catalogue, Report, Stop
from ..degree.check import CountCheck
from ..errors import InputError
from ..problem import Problem
from ..solutions.collection import as_html
from ..solutions.solution import Solution
from ..symmetry.orbits import SAME_ORBIT, error_of_u, same_orbit
from ..symmetry.subgroups import isotropy_of
from ..wording import counted
from .branch import Branch, Branches, Event, Kind, Status
from .branch_set import MAX_BRANCHES


class SearchRecord(NamedTuple):
    value: float
    orbits: int
    new: int  # those that no branch had supplied
    stopped: str
    count_check: str
    warnings: Sequence[str]
    further: int = 0  # the orbits there that only branches have supplied, since the search

    @staticmethod
    def of(value: float, found: Catalogue, new: int) -> "SearchRecord":
        warnings = found.warnings if found else found.warnings[1:]
        return SearchRecord(value, len(found), new, str(found.report.stopped), str(found.count_check), warnings)


class Diagram(Branches):
    def __init__(
        self,
        branches: Iterable[Branch],
        settings: dict[str, Any],
        searches: Sequence[SearchRecord],
        setbacks: Mapping[str, int],
    ) -> None:
        super().__init__(branches)
        self.settings, self.searches = settings, list(searches)
        self.setbacks = dict(setbacks)  # steps that failed and were retried or passed over, by kind

    @property
    def problem(self) -> Problem:
        return Problem.from_description(self.settings["problem"])

    @property
    def parameter(self) -> str:
        return str(self.settings["continuation"]["parameter"])

    @property
    def events(self) -> list[Event]:
        """Those of all the branches."""
        return [event for branch in self for event in branch.events]

    def at(self, value: float) -> Catalogue:
        """The solutions at any value of the parameter, each orbit once."""
        value, ends = (
            number("value", value),
            (self.problem.value_of(self.parameter), self.settings["continuation"]["to"]),
        )
        if not min(ends) - 1e-9 * abs(value) <= value <= max(ends) + 1e-9 * abs(value):
            raise InputError(f"the diagram covers {self.parameter} from {ends[0]:g} to {ends[1]:g}, and not {value:g}")
        problem, kept = self.problem.with_parameter(self.parameter, value), list[Solution]()
        group = problem.group
        for u in (u for branch in self for u in branch.at(value)):
            if not any(
                same_orbit(group, u.field, other.field, max(SAME_ORBIT, error_of_u(u.error_estimate))) for other in kept
            ):
                known = {
                    name: getattr(u.measures, name)
                    for name in ("energy", "error_estimate", "norm", "minimum", "maximum")
                }
                kept.append(
                    Solution(problem, u.field, isotropy_of(group, u.field), u.found_by, resolved=u.resolved, **known)
                )
        report = Report(Stop.TRACED, settings={"max_energy": self.settings["max_energy"]})
        return Catalogue(problem, sorted(kept, key=lambda u: u.energy), report)

    def recount(self) -> None:
        """Branches that were traced after a search may have brought what it lacked."""
        for k, search in enumerate(self.searches):
            if k == 0 or search.count_check == CountCheck.FAILS:
                there = self.at(search.value)
                search = search._replace(further=max(len(there) - search.orbits, 0))
                if search.count_check == CountCheck.FAILS and there.count_check == CountCheck.HOLDS:
                    search = search._replace(
                        count_check=str(CountCheck.HOLDS), warnings=[w for w in search.warnings if "count" not in w]
                    )
                self.searches[k] = search

    @property
    def count_check(self) -> CountCheck:
        """Over the signed counts of all the searches, and the balances at all the branch points."""
        checks = {search.count_check for search in self.searches} | {event.balance for event in self.events}
        return next(
            (check for check in (CountCheck.FAILS, CountCheck.HOLDS) if check in checks), CountCheck.NOT_APPLICABLE
        )

    @property
    def warnings(self) -> list[str]:
        """What a user should know before relying on this diagram."""
        name = self.parameter
        notes = [
            f"at {name} = {search.value:g}, {warning}" for search in self.searches[1:] for warning in search.warnings
        ]
        for branch in self:
            for event in branch.events:
                if event.kind == Kind.STALLED:
                    notes.append(f"branch {branch.name} stalled at {name} = {event.value:.8g}: {event.note}")
                if event.balance == CountCheck.FAILS:
                    notes.append(
                        f"the signed count is off at the branch point of {branch.name} at {name} = {event.value:.8g}"
                    )
        return notes + [f"switching stopped at {MAX_BRANCHES} branches"] * (len(self) >= MAX_BRANCHES)

    @property
    def headline(self) -> str:
        apart = sum(not branch.reaches_start for branch in self)
        return counted(
            len(self), "branch", "es"
        ) + f", {apart} not reaching {self.parameter} = {self.searches[0].value:g}" * bool(apart)

    @property
    def summary(self) -> str:
        name, start = self.parameter, self.searches[0]
        kinds, balances = Counter(event.kind for event in self.events), Counter(event.balance for event in self.events)
        apart, stalled = sum(not b.reaches_start for b in self), sum(b.status == Status.STALLED for b in self)
        cap, checked = self.settings["max_energy"], balances[CountCheck.HOLDS] + balances[CountCheck.FAILS]
        to = self.settings["continuation"]["to"]
        further = start.further
        sentences = [
            f"{counted(len(self), 'branch', 'es')} in {name} from {start.value:g} to {to:g}, "
            f"with {counted(kinds[Kind.FOLD], 'fold')} and {counted(kinds[Kind.BRANCH_POINT], 'branch point')}.",
            f"{apart} {'does' if apart == 1 else 'do'} not reach {name} = {start.value:g}." * bool(apart),
            f"They lead back to {counted(further, 'further orbit')} there." * (further > 0),
            f"{stalled} stalled." * bool(stalled),
            f"It was searched at {counted(len(self.searches), 'value')}"
            + (f" up to J = {cap:g}" if cap is not None else "")
            + "; other branches may exist.",
            f"The signed count balances at {balances[CountCheck.HOLDS]} of {counted(checked, 'branch point')} checked."
            * bool(checked),
        ]
        return " ".join(filter(None, sentences))

    def _table(self) -> Any:
        import pandas as pd

        rows = [(b.name, b.values[0], b.values[-1], b[0].energy, b[-1].energy, b.status, len(b.events)) for b in self]
        return pd.DataFrame(rows, columns=["branch", "from", "to", "first energy", "last energy", "status", "events"])

    def __repr__(self) -> str:
        return "\n".join([f"<Diagram: {self.summary}>", *(f"  {b!r}" for b in self[:20]), *["  …"] * (len(self) > 20)])

    def _repr_html_(self) -> str:
        return as_html([self.problem.equation, self.summary, *self.warnings], self._table())

    def to_xarray(self) -> Any:
        from ..results.branches import branches_dataset

        return branches_dataset(self, self.parameter)
