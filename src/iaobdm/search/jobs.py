"""One search, dealt out to several jobs. Each makes a partial search, and a last one goes on from all that they found.

`settings` is plain data: the description of a problem under "problem", and the arguments of `discover` under "search".
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..core.problem import Problem
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.gate import within_true_symmetry
from ..core.work import Job, WorkCounter
from .catalogue import Catalogue, Stop
from .effort import Effort
from .search import Search
from .starts import RANDOM_STARTS_ONLY, Duties

# The partial searches share this fraction of the budget. The rest is for the last job, which mends a failing count.
_BUDGET_OF_PARTIAL = 0.9


def partial_search(settings: Mapping[str, Any], job: Job, counter: WorkCounter) -> Catalogue:
    """One job's part of the subspaces, with a stream of random starts of its own."""
    effort = Effort.stored_in(settings["search"])
    if job.of > 1:
        effort = effort.reduced(1 / job.of, _BUDGET_OF_PARTIAL / job.of)
    return _search(settings, effort, counter, Duties(job), [])


def final_search(settings: Mapping[str, Any], partial: Sequence[Catalogue], counter: WorkCounter) -> Catalogue:
    """With no partial searches before it, this is the whole search."""
    duties = Duties()
    if partial:  # one that ran out of budget has left some solutions unexplored
        is_explored = all(catalogue.report.stopped == Stop.RAN_DRY for catalogue in partial)
        duties = replace(RANDOM_STARTS_ONLY, explores_supplied=not is_explored)
    return _search(settings, Effort.stored_in(settings["search"]), counter, duties, partial)


def _search(
    settings: Mapping[str, Any], effort: Effort, counter: WorkCounter, duties: Duties, partial: Sequence[Catalogue]
) -> Catalogue:
    """A symmetry that any of the partial searches has found broken stays so."""
    own, probes = settings["search"], sorted({probe for catalogue in partial for probe in catalogue.problem.probes})

    def run(problem: Problem) -> Catalogue:
        search = Search(problem, own["max_energy"], effort, Accuracy.stored_in(own), counter, duties)
        search.take_over(partial)
        return search.run()

    return within_true_symmetry(Problem.from_description({**settings["problem"], "probes": probes}), run)
