import statistics
import timeit
from collections.abc import Callable
from typing import Any, NamedTuple


class Timing(NamedTuple):
    median: float
    quartiles: tuple[float, float]
    result: Any

    def __str__(self) -> str:
        return f"{1e3 * self.median:.4g} ms (quartiles {1e3 * self.quartiles[0]:.4g} to {1e3 * self.quartiles[1]:.4g})"


def in_turns(tasks: dict[str, Callable[[], Any]], turns: int = 15, repeats: int = 10) -> dict[str, Timing]:
    """The tasks take turns, so that a busy machine slows all alike. One run warms the caches and is not counted."""
    results, times = {name: task() for name, task in tasks.items()}, {name: list[float]() for name in tasks}
    for _ in range(turns):
        for name, task in tasks.items():
            times[name] += timeit.repeat(task, number=1, repeat=repeats)
    quartiles = {name: statistics.quantiles(times[name], n=4, method="inclusive") for name in tasks}
    return {name: Timing(median, (low, high), results[name]) for name, (low, median, high) in quartiles.items()}


def timed(task: Callable[[], Any], repeats: int) -> Timing:
    return in_turns({"": task}, 1, repeats)[""]
