"""What the gate adds to a solve that refines itself, and to a branch: its share of the time of each."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import iaobdm
from iaobdm import Ball, Problem, Rectangle, solve
from iaobdm.core.solutions.gate import pass_gate

from .tasks import two_peaks

REPEATS = 30
TASKS: dict[str, Callable[[], Any]] = {
    "Lane–Emden, b = 0.7": two_peaks,
    "Bratu, square": partial(solve, Problem("exp(u)", domain=Rectangle()), 0),
    "Bratu, ball of dimension 9": partial(solve, Problem("10*exp(u)", domain=Ball(9)), 0),
    "|u|²·u, whose kink is zoomed in on": partial(solve, Problem("|u|^2 u"), "22*x*(1 - r^2)^2"),
    "a branch of Lane–Emden": lambda: iaobdm.trace(solve(Problem("u^3"), "22*x*(1 - r^2)^2"), "b", 0.7),
}


def main() -> None:
    in_gate = 0.0

    def timed_gate(*arguments: Any, **keywords: Any) -> bool:
        nonlocal in_gate
        started = time.perf_counter()
        verdict = pass_gate(*arguments, **keywords)
        in_gate += time.perf_counter() - started
        return verdict

    with (
        patch("iaobdm.core.solutions.acceptance.pass_gate", timed_gate),
        patch("iaobdm.continuation.tracer.pass_gate", timed_gate),
    ):
        for name, task in TASKS.items():
            task()
            in_gate, started = 0.0, time.perf_counter()
            for _ in range(REPEATS):
                task()
            whole = time.perf_counter() - started
            print(f"{name}: {1e3 * whole / REPEATS:.3g} ms, {whole / (whole - in_gate):.2f} times the rest", flush=True)
