"""What to continue in, how far, and how finely."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..discretisation.series import Resolution
from ..discretisation.space import read_resolution
from ..errors import InputError, number, positive
from ..problem.parser import canonical_name
from ..problem.problem import Problem
from ..problem.symmetry import Group, derive_group
from ..solvers.solve import MAX_RESOLUTION, TOLERANCE, read_tolerance

STEP = 0.08
MAX_REPORTS = 2000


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

    def __post_init__(self) -> None:
        self.parameter = canonical_name(str(self.parameter))
        self.start, self.to = self.problem.value_of(self.parameter), number("to", self.to)
        self.problem.with_parameter(self.parameter, self.to)  # refuses an impossible target now, not halfway there
        self.step, self.tolerance = positive("step", self.step), read_tolerance(self.tolerance)
        if not 1e-3 <= self.step <= 0.5:
            raise InputError(f"step must lie between 0.001 and 0.5, not {self.step:g}")
        self.max_resolution = read_resolution("max_resolution", self.max_resolution)
        self.length = abs(self.to - self.start)
        self.reports = self._reports()

    def _reports(self) -> list[float]:
        """Both ends, and the multiples of `report_every` between them."""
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
        low, high = sorted((self.start, self.to))
        inner = [float(f"{k * spacing:.13g}") for k in range(math.floor(low / spacing), math.ceil(high / spacing) + 1)]
        return [low, *(value for value in inner if low + 1e-6 * spacing < value < high - 1e-6 * spacing), high]

    def describe(self) -> dict[str, Any]:
        names = ("parameter", "to", "report_every", "step", "tolerance", "max_resolution")
        return {"problem": self.problem.describe(), "continuation": {name: getattr(self, name) for name in names}}

    def at(self, value: float) -> Problem:
        return self.problem.with_parameter(self.parameter, float(value))

    # The tracer works in progress, which is 0 at the start and 1 at the target.

    def value(self, progress: float) -> float:
        return self.start + progress * (self.to - self.start)

    @cached_property
    def marks(self) -> dict[float, float]:
        """The progress at each reported value, and that value."""
        return {abs(value - self.start) / (self.length or 1): value for value in self.reports}

    @cached_property
    def nudge(self) -> float:
        """A progress just past the start, and before any reported value."""
        return min([2e-3, *(mark / 2 for mark in self.marks if mark)])

    def at_progress(self, progress: float) -> Problem:
        return self.at(self.marks.get(progress, self.value(progress)))

    def progress_of(self, problem: Problem) -> float:
        return (problem.value_of(self.parameter) - self.start) / (self.to - self.start or 1)

    @cached_property
    def group(self) -> Group:
        """The symmetries that hold along the whole interval."""
        return derive_group([self.at(self.value(share)).symmetry_source for share in (0.0, 1 / np.e, 1.0)])

    def breaks_rotation(self, problem: Problem) -> bool:
        """Whether solutions of this problem turn freely, and those elsewhere in the interval do not."""
        return problem.group.continuous and not self.group.continuous
