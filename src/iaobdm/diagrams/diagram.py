"""A diagram: its branches, and how they were searched for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..continuation.branch import SAME_VALUE, Branch, Branches, Status
from ..continuation.branch_set import MAX_BRANCHES
from ..continuation.event import Event, Kind
from ..continuation.family import EARLY_ENDS, span_in, start_in
from ..continuation.tags import tags_for
from ..core.arguments import number
from ..core.degree.check import CountCheck, overall
from ..core.formulas.printing import UNICODE
from ..core.precision import error_of_u
from ..core.problem import Problem
from ..core.solutions.collection import as_html
from ..core.solutions.solution import Solution
from ..core.symmetry.group import Group
from ..core.symmetry.orbits import OrbitSet
from ..core.wording import as_sentence, counted
from ..errors import InputError
from ..search.catalogue import COUNT_FAILS, Catalogue, Report, Stop

_PRINTED_ROWS = 20


class SearchRecord(NamedTuple):
    """How the search at one value of the parameter went."""

    value: float
    orbits: int
    new: int  # those that no branch had supplied
    stopped: str
    count_check: str
    shortfalls: Sequence[str]  # as in a catalogue
    further: int = 0  # the orbits there that only branches have supplied, since the search
    failures: int = 0  # as in a catalogue's report
    vanished: int = 0

    @staticmethod
    def of(value: float, found: Catalogue, new: int) -> "SearchRecord":
        report, outcome = found.report, (str(found.report.stopped), str(found.count_check), found.shortfalls)
        return SearchRecord(value, len(found), new, *outcome, failures=report.failures, vanished=report.vanished)

    @property
    def warnings(self) -> list[str]:
        notes = [*self.shortfalls, COUNT_FAILS] if self.count_check == CountCheck.FAILS else self.shortfalls
        return list(dict.fromkeys(notes))  # a file of version 1.1 has that one among the shortfalls


def distinct(group: Group, solutions: Iterable[Solution]) -> list[Solution]:
    """The first of each orbit."""
    orbits = OrbitSet[Solution](group)
    for u in solutions:
        orbits.add_if_new(u.field, u, error_of_u(u.error_estimate))
    return list(orbits)


def catalogue_at(branches: Iterable[Branch], problem: Problem, value: float, max_energy: float | None) -> Catalogue:
    """Given the problem at this value, which may have more symmetry than the branches do."""
    orbits = distinct(problem.group, (u for branch in branches for u in branch.at(value)))
    kept = "error_estimate", "norm", "minimum", "maximum"
    solutions = [u.restated(problem, kept).in_first_period() for u in orbits]
    report = Report(Stop.TRACED, settings={"max_energy": max_energy})
    return Catalogue(problem, sorted(solutions, key=lambda u: u.excess_energy), report)


class Diagram(Branches):
    """A list of all the branches that `diagram` found. A name or a tag can index it too.

    Parameters
    ----------
    branches : iterable of Branch
    settings : dict
        Those with which it was made.
    searches : list
        A record of each search, with its `value`, its number of `orbits`, and how many of them were `new`.
    setbacks : dict
        How often each kind of step failed and was retried or passed over.

    Examples
    --------
    On [−1, 1], branches leave u = 0 at the eigenvalues (kπ/2)².

    >>> problem = iaobdm.Problem("lam*sin(u)", {"lam": 1}, domain=iaobdm.Interval())
    >>> whole = iaobdm.diagram(problem, "lam", to=12, search_at=[], patience=3)
    >>> [round(event.value, 6) for event in whole["u0"].events]
    [2.467401, 9.869604]
    >>> whole.at(5.5).headline
    '2 orbits, count check holds'
    """

    def __init__(
        self,
        branches: Iterable[Branch],
        settings: dict[str, Any],
        searches: Sequence[SearchRecord],
        setbacks: Mapping[str, int],
    ) -> None:
        super().__init__(branches)
        self.settings, self.searches, self.setbacks = settings, list(searches), dict(setbacks)
        for branch, tag in zip(self, tags_for((each.name, each.parent) for each in self), strict=True):
            branch.tag = tag

    @property
    def problem(self) -> Problem:
        """That at the starting value."""
        return Problem.from_description(self.settings["problem"])

    @property
    def parameter(self) -> str:
        return str(self.settings["continuation"]["parameter"])

    @property
    def start(self) -> float:
        """The problem's own value of the parameter."""
        return start_in(self.settings, self.parameter)

    @property
    def events(self) -> list[Event]:
        """Those of all the branches."""
        return [event for branch in self for event in branch.events]

    def at(self, value: float) -> Catalogue:
        """The solutions at any value of the parameter, each orbit once.

        If f is periodic in u, each is the copy whose mean is nearest to the origin of u, as in any catalogue.
        """
        value = number("value", value)
        start, end = span_in(self.settings)
        margin = SAME_VALUE * abs(value)
        if not min(start, end) - margin <= value <= max(start, end) + margin:
            raise InputError(f"the diagram covers {self.parameter} from {start:g} to {end:g}, and not {value:g}")
        problem = self.problem.with_parameter(self.parameter, value)
        return catalogue_at(self, problem, value, self.settings["max_energy"])

    def recount(self) -> None:
        """Let the branches' own signed count stand for each search's, wherever it applies.

        They may have brought what a search lacked, or may lack what it found.
        """
        for k, search in enumerate(self.searches):
            there = self.at(search.value)
            if not search.new and len(there) == search.orbits and search.count_check == CountCheck.HOLDS:
                continue  # the search has counted these very solutions
            check = search.count_check if there.count_check == CountCheck.NOT_APPLICABLE else str(there.count_check)
            self.searches[k] = search._replace(further=max(len(there) - search.orbits, 0), count_check=check)

    @property
    def count_check(self) -> CountCheck:
        """Over the signed counts of all the searches."""
        return overall(search.count_check for search in self.searches)

    @property
    def balance(self) -> CountCheck:
        """Over the balances at all the branch points."""
        return overall(event.balance for event in self.events)

    # In words

    @property
    def _why_empty(self) -> str:
        failures, vanished = (sum(getattr(each, name) for each in self.searches) for name in ("failures", "vanished"))
        causes = [f"the solve failed from {counted(failures, 'start')}"] if failures else []
        if vanished:
            causes.append(f"{counted(vanished, 'root')} vanished under refinement")
        if (cap := self.settings["max_energy"]) is not None:
            causes.append(f"any solution with J above {cap:g} was left out")
        return "; ".join(["no branch was found", *causes])

    @property
    def warnings(self) -> list[str]:
        """What a user should know before relying on this diagram."""
        name, notes = self.parameter, [] if self else [self._why_empty]
        for early in filter(None, map(self.settings.get, EARLY_ENDS)):
            notes.append(f"the diagram ends at {name} = {early['value']:g}, since {early['cause']}")
        for search in self.searches:
            notes += [f"at {name} = {search.value:g}, {warning}" for warning in search.warnings]
        for branch in self:
            notes += branch.warnings
            for event in (each for each in branch.events if each.balance == CountCheck.FAILS):
                notes.append(
                    f"the signed count is off at the branch point of {branch.name} at {name} = {event.value:.8g}"
                )
        if len(self) >= MAX_BRANCHES:
            notes.append(f"switching stopped at {MAX_BRANCHES} branches")
        return notes

    @property
    def headline(self) -> str:
        words = counted(len(self), "branch", "es")
        if apart := sum(not branch.reaches_start for branch in self):
            words += f", {apart} not reaching {self.parameter} = {self.start:g}"
        return words

    @property
    def summary(self) -> str:
        """A few sentences on what was found, and on what may be missing."""
        name, own, (start, end) = UNICODE(self.parameter), self.start, span_in(self.settings)
        first = min(self.searches, key=lambda search: abs(search.value - own))
        kinds, balances = Counter(event.kind for event in self.events), Counter(event.balance for event in self.events)
        sentences = [
            f"{counted(len(self), 'branch', 'es')} in {name} from {start:g} to {end:g}, "
            f"with {counted(kinds[Kind.FOLD], 'fold')} and {counted(kinds[Kind.BRANCH_POINT], 'branch point')}."
        ]
        if not self:
            sentences.append(as_sentence(self._why_empty))
        if apart := sum(not branch.reaches_start for branch in self):
            sentences.append(f"{apart} {'does' if apart == 1 else 'do'} not reach {name} = {first.value:g}.")
        if first.further:
            further = counted(first.further, "further orbit")
            sentences.append(f"At {name} = {first.value:g} the branches hold {further} that the search had not listed.")
        if stalled := sum(branch.status == Status.STALLED for branch in self):
            sentences.append(f"{stalled} stalled.")
        if caveat := self.problem.domain.caveat:
            sentences.append(caveat)
        if unfollowed := sum(each.kind == Kind.BRANCH_POINT and bool(each.unfollowed_modes) for each in self.events):
            sentences.append(f"Others leave at {counted(unfollowed, 'branch point')}, and are not followed.")
        searched = f"It was searched at {counted(len(self.searches), 'value')}"
        if (cap := self.settings["max_energy"]) is not None:
            searched += f" up to J = {cap:g}"
        sentences.append(f"{searched}; other branches may exist.")
        if checked := balances[CountCheck.HOLDS] + balances[CountCheck.FAILS]:
            holding = balances[CountCheck.HOLDS]
            sentences.append(f"The signed count balances at {holding} of {counted(checked, 'branch point')} checked.")
        return " ".join(sentences)

    def __repr__(self) -> str:
        lines = [f"<Diagram: {self.summary}>", *(f"  {branch!r}" for branch in self[:_PRINTED_ROWS])]
        if len(self) > _PRINTED_ROWS:
            lines.append("  …")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        import pandas as pd

        rows = [(b.name, b.values[0], b.values[-1], b[0].energy, b[-1].energy, b.status, len(b.events)) for b in self]
        table = pd.DataFrame(rows, columns=["branch", "from", "to", "first energy", "last energy", "status", "events"])
        table = table.assign(tag=[branch.tag for branch in self], symmetry=[branch.symmetry for branch in self])
        return as_html([self.problem.on_one_line(self.parameter), self.summary, *self.warnings], table)

    def to_xarray(self) -> Any:
        """The dataset that `save` writes."""
        from ..results.branches import branches_dataset

        return branches_dataset(self, self.parameter)
