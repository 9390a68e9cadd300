"""`discover`: the catalogue of a problem, from one search or from several jobs that share it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..core.arguments import energy_cap
from ..core.fields.cell import Resolution
from ..core.precision import TOLERANCE
from ..core.problem import Problem, read_problem
from ..core.solutions.accuracy import MAX_RESOLUTION, Accuracy
from ..core.solutions.gate import within_true_symmetry
from ..core.team import in_team, read_jobs
from ..core.work import Job, WorkCounter, showing_progress
from .catalogue import Catalogue, Stop
from .schedule import BUDGET, MAX_SOLUTIONS, PATIENCE, Effort
from .search import Search
from .shared import search_in
from .starts import RANDOM_STARTS_ONLY, Duties


def discover(
    problem: Problem,
    max_energy: float | None = None,
    seed: int = 0,
    *,
    method: str = "full",
    budget: int = BUDGET,
    patience: float = PATIENCE,
    max_solutions: int = MAX_SOLUTIONS,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
    jobs: int = 1,
) -> Catalogue:
    """Search for one solution of every orbit. No outcome means that the catalogue is complete.

    Parameters
    ----------
    problem : Problem
    max_energy : float, optional
        Keep only solutions with J up to this. A problem with infinitely many, such as that with f = u³, needs it.
    seed : int, default 0
        Of the random starts.
    method : {"full", "iaobdm"}, default "full"
        With "iaobdm" the starts come from the paper's Algorithms 1 to 3 alone. Its finds are verified as any others.
    budget : int, default 5,000,000
        The work at which the search stops. It counts operator applications, weighted by the size of their space and of
        f, and a charge for each start.
    patience : float, default 50
        The search has run dry when the starts since its last find outnumber both those before it and this many for each
        known orbit, and the signed count does not fail.
    max_solutions : int, default 200
        The search stops at this many orbits.
    tolerance, max_resolution, u_tolerance
        As for `solve`.
    jobs : int, default 1
        The number of processes, and so of cores, that share the work. Like the seed, it decides which starts are
        tried. On macOS and Windows, a script must use it under `if __name__ == "__main__":`.

    Returns
    -------
    Catalogue

    Examples
    --------
    Bratu's equation on the disk has two solutions, and their values at the centre have closed forms.

    >>> found = iaobdm.discover(iaobdm.Problem("exp(u)"), patience=5)
    >>> [(round(u(0, 0), 4), u.morse_index) for u in found]
    [(0.3167, 0), (3.8422, 1)]
    """
    problem, effort = read_problem("discover", problem), Effort.read(seed, budget, patience, max_solutions, method)
    cap, accuracy = energy_cap(max_energy), Accuracy.read(tolerance, max_resolution, u_tolerance)
    jobs = read_jobs(jobs)
    with showing_progress("discover") as counter:

        def searched(problem: Problem) -> Catalogue:
            task = partial(search_in, problem=problem, max_energy=cap, effort=effort, accuracy=accuracy)
            return in_team(jobs, counter, task)

        return within_true_symmetry(problem, searched)


# One search, dealt out to jobs of the workflow, which cannot meet.
# Each makes a partial search, and a last one goes on from all that they found.
#
# `settings` is plain data: the description of a problem under "problem", and the arguments of `discover` under
# "search".

# The partial searches share this fraction of the budget. The rest is for the last job, which mends a failing count.
_BUDGET_OF_PARTIAL = 0.9


def partial_search(settings: Mapping[str, Any], job: Job, counter: WorkCounter) -> Catalogue:
    """One job's part of the subspaces, with a stream of random starts of its own."""
    effort = Effort.stored_in(settings["search"])
    if job.of > 1:
        effort = effort.reduced(1 / job.of, _BUDGET_OF_PARTIAL / job.of)
    return _search(settings, effort, counter, Duties(job), [])


def final_search(settings: Mapping[str, Any], earlier: Sequence[Catalogue], counter: WorkCounter) -> Catalogue:
    """With no partial searches before it, this is the whole search."""
    duties = Duties()
    if earlier:  # one that ran out of budget has left some solutions unexplored
        is_explored = all(catalogue.report.stopped == Stop.RAN_DRY for catalogue in earlier)
        duties = replace(RANDOM_STARTS_ONLY, explores_supplied=not is_explored)
    return _search(settings, Effort.stored_in(settings["search"]), counter, duties, earlier)


def _search(
    settings: Mapping[str, Any], effort: Effort, counter: WorkCounter, duties: Duties, earlier: Sequence[Catalogue]
) -> Catalogue:
    """A symmetry that any of the partial searches has found broken stays so."""
    own, probes = settings["search"], sorted({probe for catalogue in earlier for probe in catalogue.problem.probes})

    def run(problem: Problem) -> Catalogue:
        search = Search(problem, own["max_energy"], effort, Accuracy.stored_in(own), counter, duties)
        search.take_over(earlier)
        return search.run()

    return within_true_symmetry(Problem.from_description({**settings["problem"], "probes": probes}), run)
