"""Work that several runs of the comparison have in common is done once, and every run pays what it took.

All seeds begin with the same shapes. And where f is a polynomial, the two adaptive-basis methods find the same starts
by different means, and go on to the same solves.
"""

import hashlib
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

from iaobdm import SolveError
from iaobdm.toolkit import Array, Deflated, Method, Operator, Projected, System, WorkCounter

T = TypeVar("T")


class _Outcome(NamedTuple):
    result: Any
    failure: str | None  # the message of a SolveError
    applications: float
    seconds: float


class Memory:
    """`seconds_spared` adds up the time that the work which was recalled took at first."""

    def __init__(self, counter: WorkCounter) -> None:
        self.counter, self.seconds_spared = counter, 0.0
        self._outcomes: dict[Hashable, _Outcome] = {}

    def recall(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What `compute` returns or raises. The key must tell it from any other computation."""
        before = self.counter.applications
        if key in self._outcomes:
            self.seconds_spared += self._outcomes[key].seconds
        else:
            self._outcomes[key] = self._measured(compute)
        outcome = self._outcomes[key]
        self.counter.applications = before + outcome.applications
        if outcome.failure is not None:
            raise SolveError(outcome.failure)
        return outcome.result

    def _measured(self, compute: Callable[[], Any]) -> _Outcome:
        before, started = self.counter.applications, time.perf_counter()
        try:
            result, failure = compute(), None
        except SolveError as error:
            result, failure = None, str(error)
        return _Outcome(result, failure, self.counter.applications - before, time.perf_counter() - started)


@dataclass(frozen=True)
class Remembering:
    """An inner solver that makes no solve twice."""

    method: Method
    memory: Memory

    def solve(self, system: System, start: Array, observe: Callable[[Array], Any] | None = None) -> Array:
        """Each run builds its own systems. Two are the same if f is, and F at the start is too, to the last bit.

        F alone would not tell f from its Taylor polynomial, at the start u = 0.
        """
        operator = system.operator if isinstance(system, Deflated | Projected) else system
        if observe or not isinstance(operator, Operator):
            return self.method.solve(system, start, observe)
        counter, before = self.memory.counter, self.memory.counter.applications
        residual = system.residual(start.copy())  # of a copy, or the system would spare the solver this evaluation
        counter.applications = before
        digest = hashlib.sha256(start.tobytes() + residual.tobytes()).digest()
        key = self.method, type(system), operator.problem.f, digest
        return self.memory.recall(key, lambda: self.method.solve(system, start))

    def to_residual(self, tolerance: float) -> Self:
        return replace(self, method=self.method.to_residual(tolerance))
