"""The one driver of a diagram. It works in rounds, each of which can be dealt out to any number of jobs."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .arguments import energy_cap, integer
from .catalogue import Catalogue, Stop
from .continuation.balance import check_balance
from .continuation.branch import Branch, Kind
from .continuation.branch_set import Network, deal
from .continuation.diagram import Diagram, SearchRecord
from .continuation.known_points import Ledger
from .continuation.settings import STEP, Plan
from .continuation.tracer import Seed
from .fields.field import Resolution
from .problem import Problem, read_problem
from .search.discover import BUDGET, MAX_SOLUTIONS, PATIENCE, Effort, Search
from .solutions.accuracy import MAX_RESOLUTION, TOLERANCE
from .solutions.refinement import converge, refine
from .solutions.solution import Solution
from .symmetry.subgroups import isotropy_of
from .work import showing_progress

log = logging.getLogger(__name__)

# Each round traces what the one before it left, except for one that searches. What is left at the end is one job's.
ROUNDS, SEARCH_ROUND = 5, 3
_SEARCHES_BETWEEN = 5  # with the far end that makes six, which two or three jobs share evenly
_FURTHER_PATIENCE = 0.28  # of a search at a further value, where the branches supply most of the solutions


def diagram(
    problem: Problem,
    parameter: str = "b",
    to: float = 0.4,
    max_energy: float | None = None,
    seed: int = 0,
    *,
    search_at: Sequence[float] | None = None,
    depth: int | None = None,
    report_every: float | None = None,
    step: float = STEP,
    budget: int = BUDGET,
    patience: float = PATIENCE,
    max_solutions: int = MAX_SOLUTIONS,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
) -> Diagram:
    """Every branch that can be found as `parameter` goes from the problem's own value to `to`.

    It searches at both ends and at the values `search_at`, follows each new orbit both ways, and switches at every
    branch point with J ≤ max_energy, down to `depth` generations if that is given.
    """
    problem, effort = read_problem("diagram", problem), Effort.read(seed, budget, patience, max_solutions)
    depth, cap = None if depth is None else integer("depth", depth, 0, 1000), energy_cap(max_energy)
    with showing_progress("diagram") as counter:
        plan = Plan(
            problem, parameter, to, report_every, step, tolerance, max_resolution, u_tolerance, search_at, counter
        )
        return Survey(plan, Search(problem, cap, effort, plan.accuracy, counter).run(), depth).finished()


@dataclass
class Part:
    """What one job adds in one round."""

    branches: list[Branch] = field(default_factory=list)
    finds: list[Solution] = field(default_factory=list)
    searches: list[SearchRecord] = field(default_factory=list)
    setbacks: dict[str, int] = field(default_factory=dict)


class Survey:
    def __init__(self, plan: Plan, catalogue: Catalogue, depth: int | None = None) -> None:
        """`catalogue` is the search at the start. The further searches take their settings from it."""
        self.plan, self.catalogue, settings = plan, catalogue, catalogue.report.settings
        self.effort = Effort.stored_in(settings)
        self.max_energy = settings.get("max_energy")
        if self.max_energy is None and catalogue and catalogue.report.stopped != Stop.RAN_DRY:
            self.max_energy = float(catalogue.energies.max())  # there may be no end to the solutions above it
        self.network = Network(plan, self.max_energy, depth)
        self.searches = [SearchRecord.of(plan.start, catalogue, len(catalogue))]
        self.setbacks = plan.counter.failures.copy()
        self.setbacks.clear()
        self.rounds = 0
        self._fresh: list[Branch] = []  # whose side branches have not been traced
        self._finds = list(catalogue)

    def take(self, parts: Sequence[Part]) -> None:
        """Take in the whole of the next round, in an order that does not depend on how it was dealt."""
        if self.rounds != SEARCH_ROUND:
            self._fresh = sorted((branch for part in parts for branch in part.branches), key=lambda branch: branch.name)
            for branch in self._fresh:
                self.network.add(branch)
        self._finds = sorted(
            (u for part in parts for u in part.finds), key=lambda u: (self.plan.progress_of(u), u.energy)
        )
        self.searches += sorted((s for part in parts for s in part.searches), key=lambda s: self.plan.progress(s.value))
        for part in parts:
            self.setbacks.update(part.setbacks)
        self.rounds += 1

    @np.errstate(all="ignore")
    def work(self, job: int = 0, jobs: int = 1) -> Part:
        """One job's share of the next round."""
        part, before = Part(), self.plan.counter.failures.copy()
        if self.rounds == SEARCH_ROUND:
            for value in self._search_values()[job::jobs]:
                self._search(value, part)
        else:
            seeds = self._seeds()
            before = (
                self.plan.counter.failures.copy() if job else before
            )  # every job makes the seeds, and one counts them
            scratch = Network(self.plan, self.max_energy, self.network.depth)
            for branch in self.network.branches:
                scratch.add(branch)
            part.branches = list(scratch.trace(deal(self.plan, seeds, jobs)[job]))
        part.setbacks = dict(self.plan.counter.failures - before)
        return part

    def _seeds(self) -> list[Seed]:
        return self.network.seeds_from(self._fresh, self._finds + self._unknown_parents())

    def _unknown_parents(self) -> list[Solution]:
        """Where a new branch ends on one that is not known: that one's solution at the nearest reported value."""
        plan, found = self.plan, []
        crossings = Ledger(
            plan, (e.solution for b in self.network.branches for e in b.events if e.kind == Kind.BRANCH_POINT)
        )
        for end in (event for branch in self._fresh for event in branch.events if event.kind == Kind.END):
            is_low = self.max_energy is None or end.energy <= self.max_energy
            if is_low and self.rounds > SEARCH_ROUND and not crossings.matches(end.solution, loosely=True):
                with plan.counter.attempt("parent"):
                    problem = plan.at(min(plan.reports, key=lambda value: abs(value - end.value)))
                    rough = converge(
                        problem, end.solution.field, isotropy_of(plan.group, end.solution.field), counter=plan.counter
                    )
                    found.append(refine(rough, plan.accuracy))
        return found

    def _search_values(self) -> list[float]:
        """The far end, and by default a few reported values at even distances."""
        plan = self.plan
        wanted = plan.search_at
        if wanted is None:
            wanted = [plan.value(k / (_SEARCHES_BETWEEN + 1)) for k in range(1, _SEARCHES_BETWEEN + 1)]
        values = {min(plan.reports, key=lambda value: abs(value - near)) for near in [*wanted, plan.to]}
        return sorted(values - {plan.start}, key=plan.progress)

    def _search(self, value: float, part: Part) -> None:
        plan, problem = self.plan, self.plan.at(value)
        log.info("searching at %s = %g", plan.parameter, value)
        known = [
            Solution(
                problem,
                u.field,
                isotropy_of(problem.group, u.field),
                meter=plan.counter,
                energy=u.energy,
                error_estimate=u.error_estimate,
                morse_index=u.measures.morse_index,
                nullity=u.measures.nullity,
            )
            for u in (branch[k] for branch in self.network.in_order() for k in branch.stored_at(value))
        ]
        effort = replace(
            self.effort.part(_FURTHER_PATIENCE, of_budget=2), seed=self.effort.seed + 1 + plan.reports.index(value)
        )
        search = Search(problem, self.max_energy, effort, plan.accuracy, plan.counter)
        search.supplied = True
        found = search.run(known)
        on_branches = Ledger(plan, known)
        new = [u for u in found if not on_branches.matches(u)]
        part.finds += new
        part.searches.append(SearchRecord.of(value, found, len(new)))

    @np.errstate(all="ignore")
    def finished(self) -> Diagram:
        """Do the rounds that are left, and go on until nothing new appears."""
        while self.rounds < ROUNDS or self._fresh:
            self.take([self.work()])
        branches = self.network.in_order()
        check_balance(self.network)
        settings = self.plan.describe() | {"depth": self.network.depth, "max_energy": self.max_energy}
        whole = Diagram(branches, settings, self.searches, self.setbacks)
        whole.recount()
        return whole
