"""The count of work. Budgets read it in place of a clock, so a seed gives one result on every machine."""

import logging
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from .errors import SolveError

progress_log = logging.getLogger("iaobdm.progress")
_LOG_EVERY, BAR_DELAY = 10.0, 0.5  # seconds

Watcher = Callable[[float, float, str], None]  # how much is done, of how much, and a few words


@dataclass
class Meter:
    applications: float = 0.0  # of F or of its Jacobian. A projected evaluation is a fraction of one.
    work: float = 0.0  # the same, with large spaces and long formulas counted in proportion to their cost
    setbacks: Counter[str] = field(default_factory=Counter)  # steps that failed and were passed over, by kind
    watcher: Watcher | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"watcher": None}

    @contextmanager
    def attempt(self, kind: str) -> Iterator[None]:
        """A block that may fail. The failure is counted, and the work goes on after the block."""
        try:
            yield
        except (SolveError, ArithmeticError):
            self.setbacks[kind] += 1

    def tell(self, done: float, total: float, words: str) -> None:
        if self.watcher:
            self.watcher(done, total, words)


@contextmanager
def watched(title: str, bar: bool = True) -> Iterator[Meter]:
    """A meter that draws a bar at a terminal or in a notebook. Anywhere else it logs a line now and then."""
    meter, logged, drawn = Meter(), time.monotonic(), None
    if bar and ("ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())):
        from tqdm import tqdm

        drawn = tqdm(
            desc=title,
            total=1,
            leave=False,
            delay=BAR_DELAY,
            miniters=0,
            bar_format="{desc}: {percentage:3.0f}%|{bar:16}| {elapsed}{postfix}",
        )

    def watch(done: float, total: float, words: str) -> None:
        nonlocal logged
        if drawn is not None:
            drawn.n, drawn.total, drawn.postfix = min(done, total), total, words
            drawn.update(0)
        elif time.monotonic() - logged > _LOG_EVERY:
            logged = time.monotonic()
            progress_log.info("%s: %s", title, words)

    meter.watcher = watch
    try:
        yield meter
    finally:
        meter.watcher = None
        if drawn is not None:
            drawn.close()
