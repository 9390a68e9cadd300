"""What to continue in, how far, and how finely."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..arguments import number, number_within, positive
from ..errors import InputError
from ..fields.field import Resolution
from ..formulas.spelling import canonical_name
from ..problem import Problem, common_group
from ..solutions.accuracy import MAX_RESOLUTION, TOLERANCE, Accuracy
from ..symmetry.group import Group
from ..work import WorkCounter

STEP = 0.08
MAX_REPORTS = 2000
ON_MARK = 3e-8  # in progress: an event this near a reported value lies on it, to the accuracy of events


@dataclass
class Plan:
    """A run from the problem's own value of the parameter to `to`. Branches stay inside that interval."""

    problem: Problem
    parameter: str
    to: float
    report_every: float | None = None
    step: float = STEP  # the longest step, relative to the interval and to the size of the solution
    tolerance: float = TOLERANCE
    max_resolution: Resolution = MAX_RESOLUTION
    u_tolerance: float | None = None
    search_at: Sequence[float] | None = None  # values at which a diagram searches. They are reported too.
    counter: WorkCounter = field(default_factory=WorkCounter, compare=False)

    exact_events = True  # whether the place of each event is checked in finer spaces

    def __post_init__(self) -> None:
        self.problem, self.parameter = self.problem.snapshot(), canonical_name(str(self.parameter))
        self.start, self.to = self.problem.value_of(self.parameter), number("to", self.to)
        if not self.problem.uses(self.parameter):
            raise InputError(
                f"nothing depends on '{self.parameter}', so there is nothing to follow. Write it into a formula, as in "
                f"f: {self.parameter}*({self.problem.f:.40}), or continue in another parameter"
            )
        self.problem.with_parameter(self.parameter, self.to)  # refuses an impossible target now, not halfway there
        self.step, self.accuracy = (
            number_within("step", positive("step", self.step), 1e-3, 0.5),
            Accuracy.read(self.tolerance, self.max_resolution, self.u_tolerance),
        )
        self.length = abs(self.to - self.start)
        self.reports = self._reports()
        self.at_progress = lru_cache(maxsize=16)(self._at_progress)

    def _reports(self) -> list[float]:
        """Both ends, the multiples of `report_every` between them, and `search_at`."""
        low, high = sorted((self.start, self.to))
        if self.search_at is not None:
            self.search_at = [number("a value of search_at", value) for value in np.atleast_1d(self.search_at).tolist()]
            if outside := [value for value in self.search_at if not low <= value <= high]:
                raise InputError(
                    f"search_at holds {outside[0]:g}, but {self.parameter} runs from {self.start:g} to {self.to:g}"
                )
        if not self.length:
            return [self.start]
        if self.report_every is not None:
            spacing = self.report_every = positive("report_every", self.report_every)
        elif self.parameter == "b" and self.length < 4:
            spacing = 0.02
        else:
            decade = 10.0 ** math.floor(math.log10(self.length / 20))
            spacing = max(k * decade for k in (1, 2, 5) if k * decade <= self.length / 19.999)
        if self.length / spacing > MAX_REPORTS:
            raise InputError(f"report_every = {spacing:g} gives more than {MAX_REPORTS} values, which is the limit")
        inner = [k * spacing for k in range(math.floor(low / spacing), math.ceil(high / spacing) + 1)]
        values = [low]
        for value in sorted(float(f"{value:.13g}") for value in [*inner, *(self.search_at or ())]):
            if values[-1] + 1e-6 * self.length < value < high - 1e-6 * self.length:
                values.append(value)
        return [*values, high]

    def describe(self) -> dict[str, Any]:
        names = ("parameter", "to", "report_every", "step", "search_at")
        settings = {name: getattr(self, name) for name in names} | vars(self.accuracy)
        return {
            "problem": self.problem.describe(),
            "continuation": settings | {"max_resolution": list(self.accuracy.max_resolution)},
        }

    def at(self, value: float) -> Problem:
        return self.problem.with_parameter(self.parameter, float(value))

    # The tracer works in progress, which is 0 at the start and 1 at the target.

    def value(self, progress: float) -> float:
        return self.start + progress * (self.to - self.start)

    def progress(self, value: float) -> float:
        return (value - self.start) / (self.to - self.start or 1) + 0.0

    def increment(self, progress: float) -> float:
        """A step in progress for difference quotients. Diffusion can run over many decades."""
        return 1e-6 * (min(1.0, abs(self.value(progress)) / self.length) if self.parameter == "diffusion" else 1.0)

    @cached_property
    def marks(self) -> dict[float, float]:
        """The progress at each reported value, in order, and that value."""
        return dict(sorted((self.progress(value), value) for value in self.reports))

    @cached_property
    def _ordered(self) -> list[float]:
        return list(self.marks)

    def marks_between(self, first: float, second: float) -> list[float]:
        """Those strictly between two values of progress, from the first on."""
        low, high = sorted((first, second))
        marks = self._ordered[bisect_right(self._ordered, low) : bisect_left(self._ordered, high)]
        return marks if first < second else marks[::-1]

    def mark_near(self, progress: float, within: float = ON_MARK) -> float | None:
        return next(iter(self.marks_between(progress - within, progress + within)), None)

    @cached_property
    def nudge(self) -> float:
        """A step in progress that passes no reported value."""
        return min(2e-3, float(np.diff(self._ordered).min(initial=1)) / 2)

    def _at_progress(self, progress: float) -> Problem:
        return self.at(self.marks.get(progress, self.value(progress)))

    def progress_of(self, solution: Any) -> float:
        """That of a solution, or of a problem."""
        return self.progress(solution.value_of(self.parameter))

    @cached_property
    def group(self) -> Group:
        """The symmetries that hold along the whole interval."""
        return common_group([self.at(self.value(share)) for share in (0.0, 1 / np.e, 1.0)])

    def breaks_rotation(self, problem: Problem) -> bool:
        """Whether solutions of this problem turn freely, and those elsewhere in the interval do not."""
        return not self.group.continuous and problem.group.continuous
