"""`diagram`: the search and continuation together, each mending what the other misses.

The driver works in rounds. Each can be dealt out to any number of jobs, and the result does not depend on how many.

Round 0        traces every orbit of the catalogue at the starting value.
Rounds 1, 2    trace the side branches that the round before has left.
Round 3        searches at further values of the parameter, knowing what the branches supply there.
Round 4 on     trace those finds both ways, and then side branches again, until nothing new appears.

Last, it takes the signed count between the events. Where that fails it searches, and traces what it finds.
"""

import logging
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..continuation.branch import Branch
from ..continuation.branch_set import BranchSet
from ..continuation.event import Kind
from ..continuation.family import LAST_B, STEP, Settings
from ..continuation.recorder import KnownPoints
from ..continuation.seeds import Seed
from ..core.arguments import energy_cap, integer
from ..core.degree.check import CountCheck, known_degree
from ..core.fields.cell import Resolution
from ..core.precision import NULL, TOLERANCE
from ..core.problem import Problem, read_problem
from ..core.solutions.acceptance import refine
from ..core.solutions.accuracy import MAX_RESOLUTION
from ..core.solutions.gate import within_true_symmetry
from ..core.solutions.roots import converge
from ..core.solutions.solution import Solution
from ..core.symmetry.group import Group
from ..core.symmetry.subgroups import conjugacy_class, isotropy_of
from ..core.team import Team, in_team, read_jobs
from ..core.work import ONLY_JOB, Job, showing_progress
from ..search.catalogue import Catalogue, Stop
from ..search.schedule import BUDGET, MAX_SOLUTIONS, PATIENCE, Effort
from ..search.search import Search
from ..search.shared import search_in
from ..search.starts import RANDOM_STARTS_ONLY, Duties
from .balance import check_balance
from .diagram import Diagram, SearchRecord
from .junctions import name_junctions

log = logging.getLogger(__name__)

ROUNDS, SEARCH_ROUND = 5, 3  # the workflow deals out this many. Later rounds are short, and are left to one job.
MAX_DEPTH = 1000
_SEARCHES_BETWEEN = 5  # together they take about as long as the thorough one at the far end
# A further search has these fractions of the first one's patience and budget, since the branches supply most of its
# solutions. A branch that is born on the way mostly lasts to the far end, so the search there is a thorough one.
_OF_PATIENCE, _OF_PATIENCE_IF_THOROUGH, _OF_BUDGET = 0.1, 0.6, 0.4
# A rough cost of tracing a seed, in unknowns: an overhead, and M·N over the size of its subgroup, for which the radial
# one counts as this many.
_OVERHEAD, _SIZE_OF_RADIAL = 1500, 20


def diagram(
    problem: Problem,
    parameter: str = "b",
    to: float | tuple[float, float] = LAST_B,
    max_energy: float | None = None,
    seed: int = 0,
    *,
    search_at: Sequence[float] | None = None,
    depth: int | None = None,
    report_every: float | None = None,
    step: float = STEP,
    method: str = "full",
    budget: int = BUDGET,
    patience: float = PATIENCE,
    max_solutions: int = MAX_SOLUTIONS,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
    jobs: int = 1,
) -> Diagram:
    """Find every branch that can be found as a parameter goes from the problem's own value to `to`, or over a pair.

    It searches at that value, at the ends and between, follows each new orbit both ways, and switches at every branch
    point. A branch that lies wholly between two searched values, and touches no other, is still missed.

    Parameters
    ----------
    problem : Problem
    parameter, to, report_every, step
        As for `trace`.
    max_energy : float, optional
        Search, and switch branches, only up to this J.
    seed, method, budget, patience, max_solutions, jobs
        As for `discover`.
    search_at : sequence of float, optional
        The values at which to search, besides both ends. By default there are five, at even distances.
    depth : int, optional
        The generations of side branches. By default there is no limit.
    tolerance, max_resolution, u_tolerance
        As for `solve`.

    Returns
    -------
    Diagram

    Examples
    --------
    >>> problem = iaobdm.Problem("lam*sin(u)", {"lam": 1}, domain=iaobdm.Interval())
    >>> whole = iaobdm.diagram(problem, "lam", to=12, search_at=[], patience=3)
    >>> [branch.name for branch in whole]
    ['u0', 'u0.1', 'u0.2']
    """
    problem, effort = read_problem("diagram", problem), Effort.read(seed, budget, patience, max_solutions, method)
    depth, cap = None if depth is None else integer("depth", depth, 0, MAX_DEPTH), energy_cap(max_energy)
    jobs = read_jobs(jobs)
    with showing_progress("diagram") as counter:

        def drawn(problem: Problem) -> Diagram:
            options = report_every, step, tolerance, max_resolution, u_tolerance, search_at
            settings = Settings.read(problem, parameter, to, *options, may_end_early=True)
            return in_team(jobs, counter, partial(_drawn, problem, settings, cap, effort, depth))

        return within_true_symmetry(problem, drawn)


def _drawn(
    problem: Problem, settings: Settings, max_energy: float | None, effort: Effort, depth: int | None, team: Team
) -> Diagram:
    catalogue = search_in(team, problem, max_energy, effort, settings.accuracy)
    return DiagramDriver(replace(settings, counter=team.counter), catalogue, depth).finish(team)


@dataclass
class Part:
    """What one job adds in one round."""

    branches: list[Branch] = field(default_factory=list)
    finds: list[Solution] = field(default_factory=list)
    searches: list[SearchRecord] = field(default_factory=list)
    failures: dict[str, int] = field(default_factory=dict)


class DiagramDriver:
    """A diagram between two rounds. The further searches take their effort from the catalogue at the start."""

    def __init__(self, settings: Settings, catalogue: Catalogue, depth: int | None = None) -> None:
        self.settings, self.family, self.effort = settings, settings.family, Effort.stored_in(catalogue.report.settings)
        max_energy = catalogue.report.settings.get("max_energy")
        if max_energy is None and catalogue and catalogue.report.stopped != Stop.RAN_DRY:
            max_energy = float(catalogue.energies.max())  # there may be no end to the solutions above it
        self.branch_set = BranchSet(settings, max_energy, depth)
        self.searches = [SearchRecord.of(self.family.outputs[self.family.home], catalogue, len(catalogue))]
        self.failures = Counter[str]()
        self.round = 0
        self._new_branches: list[Branch] = []  # whose side branches have not been traced
        self._finds = list(catalogue)  # from which no branch has been traced

    @np.errstate(all="ignore")
    def work(self, job: Job | Team = ONLY_JOB) -> Part:
        """One job's part of the next round. It leaves the driver as it is."""
        counter, part = self.settings.counter, Part()
        failed_before = counter.failures.copy()
        if self.round == SEARCH_ROUND:
            for value in job.part_of(self._search_values(), self._cost_of_search):
                self._search(value, part, self._is_an_end(value))
        else:
            seeds = self.branch_set.seeds_from(self._new_branches, self._finds + self._unknown_parents())
            if job.number > 0:  # every job makes all the seeds, and the first counts the failures of that
                failed_before = counter.failures.copy()
            branch_set = self.branch_set.copy()
            for of_one_class in job.part_of(_by_class(self.family.group, seeds), _cost_of_tracing):
                part.branches += branch_set.trace(of_one_class)
        part.failures = dict(counter.failures - failed_before)
        return part

    def take(self, parts: Sequence[Part]) -> None:
        """Take in the whole of the next round, in an order that does not depend on how it was dealt."""
        family = self.family
        if self.round != SEARCH_ROUND:
            self._new_branches = sorted((b for part in parts for b in part.branches), key=lambda branch: branch.name)
            for branch in self._new_branches:
                self.branch_set.add(branch)
        self._finds = sorted(
            (u for part in parts for u in part.finds), key=lambda u: (family.tau_of(u), u.excess_energy)
        )
        self.searches += (search for part in parts for search in part.searches)
        self.searches.sort(key=lambda search: family.tau(search.value))
        for part in parts:
            self.failures.update(part.failures)
        self.round += 1

    @np.errstate(all="ignore")
    def finish(self, team: Team | None = None) -> Diagram:
        """Do the rounds that are left, and check the result."""
        team = team or Team(self.settings.counter)
        self._do_rounds(team)
        for value in self._values_to_count():
            if self._diagram().at(value).count_check == CountCheck.FAILS:
                self._search(value, part := Part(), is_thorough=True)
                self.take(team.meet(part)[:1])
                self._do_rounds(team)
        check_balance(self.branch_set)
        name_junctions(self.branch_set)
        whole = self._diagram()
        whole.recount()
        return whole

    def _do_rounds(self, team: Team) -> None:
        while self.round < ROUNDS or self._new_branches or self._finds:
            self.take(team.meet(self.work(team)))

    def _diagram(self) -> Diagram:
        settings = self.settings.describe() | {"depth": self.branch_set.depth, "max_energy": self.branch_set.max_energy}
        return Diagram(self.branch_set.in_order(), settings, self.searches, self.failures)

    def _values_to_count(self) -> Iterator[float]:
        """The signed count changes only at events. So one output value will do between two, if none was searched."""
        family, searched = self.family, {self.family.tau(search.value) for search in self.searches}
        taus = [family.tau(event.value) for branch in self.branch_set.branches for event in branch.events]
        for low, high in pairwise(sorted([-1.0, *taus, 2.0])):
            between = family.outputs_between(low + NULL, high - NULL) if high - low > 2 * NULL else []
            if between and searched.isdisjoint(between):
                tau = between[len(between) // 2]
                if not known_degree(family.at_tau(tau), self.branch_set.max_energy).obstacle:
                    yield family.outputs[tau]

    def _unknown_parents(self) -> list[Solution]:
        """Where a new branch ends on one that is not known: that one's solution at the nearest output value.

        Before the searches, an unknown parent may still turn up as another's side branch, with a better name.
        """
        if self.round <= SEARCH_ROUND:
            return []
        family, counter, cap = self.family, self.settings.counter, self.branch_set.max_energy
        events = [event for branch in self.branch_set.branches for event in branch.events]
        branch_points = KnownPoints(self.settings, (each.solution for each in events if each.kind == Kind.BRANCH_POINT))
        found = []
        for end in (event for branch in self._new_branches for event in branch.events if event.kind == Kind.END):
            if (cap is None or end.energy <= cap) and not branch_points.matches(end.solution, at_event=True):
                with counter.attempt("parent"):
                    problem, start = family.at(family.nearest_output_value(end.value)), end.solution.field
                    rough = converge(problem, start, isotropy_of(family.group, start), counter=counter)
                    found.append(refine(rough, self.settings.accuracy))
        return found

    def _search_values(self) -> list[float]:
        """The far end or both ends, and by default a few output values at even distances.

        Output values and events are both often round. At an event solutions merge and cannot be counted, so the search
        moves to the nearest output value that has none. Only the ends stay, since nothing lies beyond them.
        """
        family, wanted = self.family, self.settings.search_at
        if wanted is None:
            wanted = [family.value(k / (_SEARCHES_BETWEEN + 1)) for k in range(1, _SEARCHES_BETWEEN + 1)]
        events = [each for branch in self.branch_set.branches for each in branch.events if each.kind != Kind.STALLED]
        # Eigenvalues move about as fast as τ does. So this near to an event, one is too small to have a sign.
        singular = {family.output_near(family.tau(event.value), NULL) for event in events}
        regular = sorted(value for tau, value in family.outputs.items() if tau not in singular or tau in (0, 1))
        values = {min(regular, key=lambda each: abs(each - value)) for value in [*wanted, family.start, family.end]}
        return sorted(values - {family.outputs[family.home]}, key=family.tau)

    def _is_an_end(self, value: float) -> bool:
        return self.family.tau(value) in (0, 1)

    def _cost_of_search(self, value: float) -> float:
        return _OF_PATIENCE_IF_THOROUGH if self._is_an_end(value) else _OF_PATIENCE

    def _search(self, value: float, part: Part, is_thorough: bool) -> None:
        seed = self.effort.seed + 1 + self.family.output_values.index(value)
        found, new = search_beside(self.branch_set, value, replace(self.effort, seed=seed), is_thorough)
        part.finds += new
        part.searches.append(SearchRecord.of(value, found, len(new)))


def search_beside(
    branch_set: BranchSet, value: float, effort: Effort, is_thorough: bool
) -> tuple[Catalogue, list[Solution]]:
    """A search at an output value that knows what the branches supply there, and its finds that are new.

    It makes only a part of the effort.
    """
    effort = effort.reduced(_OF_PATIENCE_IF_THOROUGH if is_thorough else _OF_PATIENCE, _OF_BUDGET)
    duties = Duties() if is_thorough else RANDOM_STARTS_ONLY
    settings, family = branch_set.settings, branch_set.family
    log.info("searching at %s = %g", family.parameter, value)
    problem, kept = family.problem.with_parameter(family.parameter, value), ("error_estimate", "morse_index", "nullity")
    on_branches = [branch[k] for branch in branch_set.in_order() for k in branch.stored_at(value)]
    known = [u.restated(problem, kept, meter=settings.counter) for u in on_branches]
    found = Search(problem, branch_set.max_energy, effort, settings.accuracy, settings.counter, duties).run(known)
    supplied = KnownPoints(settings, known)
    return found, [u for u in found if not supplied.matches(u)]


def _by_class(group: Group, seeds: Sequence[Seed]) -> list[list[Seed]]:
    """Those of one conjugacy class may lead to the same branch, and so must go to the same job."""
    classes: dict[Hashable, list[Seed]] = {}
    for seed in seeds:
        classes.setdefault(conjugacy_class(group, seed.isotropy), []).append(seed)
    return list(classes.values())


def _cost_of_tracing(seeds: list[Seed]) -> float:
    return sum(
        _OVERHEAD + math.prod(seed.origin.resolution) / min(seed.isotropy.size, _SIZE_OF_RADIAL) for seed in seeds
    )
