"""One search, dealt out to several jobs: each scouts a share, and a last one goes on from all that they found."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..catalogue import Catalogue
from ..problem import Problem
from ..solutions.accuracy import Accuracy
from ..work import WorkCounter
from .discover import Search
from .effort import Effort

_SCOUTS_BUDGET = 0.9  # the rest is kept for the last job, which mends the signed count if it fails


def _search(settings: Mapping[str, Any], counter: WorkCounter, share: tuple[int, int] = (0, 1)) -> Search:
    own = settings["search"]
    effort, accuracy = Effort.stored_in(own), Accuracy.read(*(own[name] for name in vars(Accuracy())))
    if share[1] > 1:
        effort = effort.reduced(1 / share[1], _SCOUTS_BUDGET / share[1])
    return Search(Problem.from_description(settings["problem"]), own["max_energy"], effort, accuracy, counter, share)


def scout(settings: Mapping[str, Any], job: int, jobs: int, counter: WorkCounter) -> Catalogue:
    """Every n-th symmetry class for the systematic moves, and a stream of random starts of its own."""
    return _search(settings, counter, (job, jobs)).run()


def pooled(settings: Mapping[str, Any], scouted: Sequence[Catalogue], counter: WorkCounter) -> Catalogue:
    """The scouts' starts count as if they had taken turns. With no scouts, this is the whole search."""
    search = _search(settings, counter)
    search.take_over(scouted)
    return search.run()
