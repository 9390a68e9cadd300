import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Timing(NamedTuple):
    median: float
    quartiles: tuple[float, float]
    result: Any

    def __str__(self) -> str:
        return f"{1e3 * self.median:.4g} ms (quartiles {1e3 * self.quartiles[0]:.4g} to {1e3 * self.quartiles[1]:.4g})"


def timed(task: Callable[[], Any], repeats: int) -> Timing:
    """One run warms the caches and is not counted."""
    result, times = task(), []
    for _ in range(repeats):
        started = time.perf_counter()
        result = task()
        times.append(time.perf_counter() - started)
    low, median, high = statistics.quantiles(times, n=4, method="inclusive")
    return Timing(median, (low, high), result)
