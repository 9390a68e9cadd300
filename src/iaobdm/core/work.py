"""Counting the work of a computation, dealing it out to jobs, and showing its progress.

Budgets are spent in operator applications and not in seconds, so a seed gives the same result on a fast machine and
on a slow one.
"""

import logging
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from ..errors import SolveError

progress_log = logging.getLogger("iaobdm.progress")
BAR_DELAY = 0.5  # seconds before a bar appears, so that a quick call draws none
_LOG_EVERY = 10.0  # seconds between two lines of progress in a log
MOST_JOBS = 64  # a diagram has fewer classes of branches to deal out, and a search would spend its time at meetings

T = TypeVar("T")


class Job(NamedTuple):
    """One `of` several jobs that share some work. Their numbers count from 0."""

    number: int
    of: int

    def part_of(self, items: Sequence[T], cost: Callable[[T], float] = lambda item: 1.0) -> list[T]:
        """Its items. They are dealt from the costliest down, each to the job that has least."""
        hands: list[list[T]] = [[] for _ in range(self.of)]
        for item in sorted(items, key=cost, reverse=True):
            min(hands, key=lambda hand: sum(map(cost, hand))).append(item)
        return hands[self.number]


ONLY_JOB = Job(0, 1)


@dataclass
class WorkCounter:
    """All the operators of one computation charge their work to one counter.

    Attributes
    ----------
    applications
        Evaluations of the discrete equation F, and products with its Jacobian. An evaluation of a projected system
        counts as the fraction of one that its arithmetic takes.
    work
        The same, with large spaces and long formulas weighted by their cost. Budgets are in this unit.
    failures
        How often each kind of step failed and was retried or passed over.
    on_progress
        Is told the fraction of the computation that is done, with a few words on its state.
    """

    applications: float = 0.0
    work: float = 0.0
    failures: Counter[str] = field(default_factory=Counter)
    on_progress: Callable[[float, str], None] | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"on_progress": None}  # a solution holds its counter, and a progress bar cannot be pickled

    def copy(self) -> "WorkCounter":
        """The counts as they stand, to be subtracted later."""
        return replace(self, failures=self.failures.copy())

    @contextmanager
    def attempt(self, kind: str) -> Iterator[None]:
        """A block that may fail. The failure is counted, and the work goes on after the block."""
        try:
            yield
        except (SolveError, ArithmeticError):
            self.failures[kind] += 1

    def report_progress(self, done: float, words: str) -> None:
        if self.on_progress:
            self.on_progress(done, words)


@contextmanager
def showing_progress(title: str) -> Iterator[WorkCounter]:
    """A counter that draws a bar at a terminal or in a notebook. Anywhere else it logs a line now and then."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
    with _progress_bar(title) if is_watched else nullcontext(progress_lines(title)) as on_progress:
        counter = WorkCounter(on_progress=on_progress)
        try:
            yield counter
        finally:
            counter.on_progress = None


@contextmanager
def _progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar:16}| {elapsed}{postfix}"
    with tqdm(desc=title, total=1, leave=False, delay=BAR_DELAY, miniters=0, bar_format=layout) as bar:

        def redraw(done: float, words: str) -> None:
            bar.n, bar.postfix = min(done, 1), words
            bar.update(0)

        yield redraw


def progress_lines(title: str) -> Callable[[float, str], None]:
    last_line = time.monotonic()

    def log_now_and_then(done: float, words: str) -> None:
        nonlocal last_line
        if time.monotonic() - last_line > _LOG_EVERY:
            last_line = time.monotonic()
            progress_log.info("%s: %s", title, words)

    return log_now_and_then
