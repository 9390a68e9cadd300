"""One search that a team shares. Each job has its own starts, and they meet every tenth of a second or so.

At a meeting each takes in the others' orbits, and adds their starts and their work to its own. So all the jobs together
have the patience and the budget of a single search. They meet after fixed amounts of work and not of time, so the same
seed and the same number of jobs give the same catalogue.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..core.problem import Problem
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import Isotropy
from ..core.team import Team
from .catalogue import Catalogue, Stop
from .schedule import Effort
from .search import Search
from .starts import Duties

# The work of each job between two meetings: at least the first, in the units of the budget, and at least the second
# fraction of all so far. At a meeting one job waits for another, but between two meetings both may refine one orbit.
_LEAST_WORK, _OF_THE_WORK = 20_000, 1 / 40
_ADDED_UP = ("starts", "failures", "repeats", "vanished")


class _News(NamedTuple):
    """What a job has done since the last meeting. Only job 0 says whether to `stop`, and what is `failing`."""

    orbits: list[Solution]
    tally: Counter[str]
    setbacks: Counter[str]
    is_unfinished: bool
    stop: Stop | None
    failing: list[Isotropy]


def search_in(team: Team, problem: Problem, max_energy: float | None, effort: Effort, accuracy: Accuracy) -> Catalogue:
    """Every job of the team gets the same catalogue."""
    if team.of == 1:
        return Search(problem, max_energy, effort, accuracy, team.counter).run()
    return _SharedSearch(team, problem, max_energy, effort, accuracy).run()


class _SharedSearch(Search):
    def __init__(
        self, team: Team, problem: Problem, max_energy: float | None, effort: Effort, accuracy: Accuracy
    ) -> None:
        super().__init__(problem, max_energy, effort, accuracy, team.counter, Duties(team.job))
        self.team, self.can_mend = team, self._is_full_search
        self._told = 0  # the number of known orbits at the last meeting
        self._tally_before, self._setbacks_before = self._tally(), self.counter.failures.copy()

    def _may_stop(self) -> bool:
        return False  # that is decided at a meeting

    def _pursue(self, steps: Iterator[None]) -> Stop:
        while True:
            work = max(_LEAST_WORK, _OF_THE_WORK * self.spent)
            until = self.spent + min(work, (self.effort.budget - self.spent) / self.team.of)
            while self.spent < until and not self._limit_reached():
                next(steps)
            if stop := self._meet():
                return stop
            self._show_progress()

    def _tally(self) -> Counter[str]:
        counts = {name: getattr(self.report, name) for name in _ADDED_UP}
        return Counter(counts | {"applications": self.counter.applications, "work": self.counter.work})

    def _news(self) -> _News:
        stop = None
        if self.team.number == 0:
            stop = self._limit_reached() or (Stop.RAN_DRY if self._is_out_of_patience() else None)
        return _News(
            list(self.collector.known)[self._told :],
            self._tally() - self._tally_before,
            self.counter.failures - self._setbacks_before,
            self.collector.has_waiting or self.schedule is None or bool(self.schedule.unfinished),
            stop,
            self.failing,
        )

    def _meet(self) -> Stop | None:
        of_all = self.team.meet(self._news())
        for number, news in enumerate(of_all):
            if number != self.team.number:
                self._add_up(news)
                self._take_in(news.orbits, has_precedence=number < self.team.number)
        self._told, self.failing = len(self.collector.known), of_all[0].failing
        self._tally_before, self._setbacks_before = self._tally(), self.counter.failures.copy()
        goes_on = of_all[0].stop is Stop.RAN_DRY and any(news.orbits or news.is_unfinished for news in of_all)
        return None if goes_on else of_all[0].stop

    def _add_up(self, news: _News) -> None:
        for name in _ADDED_UP:
            setattr(self.report, name, getattr(self.report, name) + news.tally[name])
        self.counter.applications += news.tally["applications"]
        self.counter.work += news.tally["work"]
        self.counter.failures.update(news.setbacks)

    def _take_in(self, orbits: Iterable[Solution], has_precedence: bool) -> None:
        """The job that has found an orbit explores it. If several have, the first of them does."""
        for solution in orbits:
            if len(self.collector.admitted) < self.effort.max_solutions:
                orbit = self.collector.add(solution)
                if orbit is solution or has_precedence:
                    self.collector.of_other_jobs.add(orbit)

    def _catalogue(self) -> Catalogue:
        """It is that of job 0, with the candidates of all."""
        own = self.collector.split_candidates()
        for candidates, inseparable, cause in self.team.meet((*own, self.report.cause))[1:]:
            self.report.inseparable += inseparable
            for candidate in candidates:
                self.collector.set_aside(candidate, cause)
        catalogue = self.team.meet(None if self.team.number else super()._catalogue())[0]
        assert catalogue is not None
        return catalogue
