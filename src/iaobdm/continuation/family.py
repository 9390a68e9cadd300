"""A family of problems along one parameter, and the normalised parameter τ, which runs from 0 to 1."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..core.arguments import number, number_within, positive, read_span
from ..core.domains.diffusion import DIFFUSION
from ..core.fields.cell import Resolution
from ..core.formulas.parser import canonical_name
from ..core.precision import TOLERANCE
from ..core.problem import Problem, common_group, read_problem
from ..core.solutions.accuracy import MAX_RESOLUTION, Accuracy
from ..core.solutions.solution import Solution
from ..core.symmetry.group import Group
from ..core.units import Units
from ..core.work import WorkCounter
from ..errors import InputError

TYPICAL = 1 / math.e  # the τ of a member that is not special, as one at a round value may be
INCREMENT = 1e-6  # of τ, for difference quotients. They only steer Newton's method, so six digits are plenty.
_SMALL_STEP = 2e-3  # of τ: a broken symmetry is felt there well above the residual, and is still linear


@lru_cache(maxsize=32)
def _member_at(family: "Family", tau: float) -> Problem:
    """A step asks for the same few again and again."""
    return family.at(family.exact_value(tau))


class Family:
    """The problems from `problem` to the one whose parameter has the value `end`.

    Parameters
    ----------
    output_values
        Those at which every branch must have a solution.
    start
        By default it is the problem's own value.

    Attributes
    ----------
    outputs
        The τ of each output value, in order, with that value.
    home
        The τ of the problem itself, where the first search is made. It is 0 unless the family runs both ways.
    """

    dimensions = 1  # the number of its parameters
    limits = 0.0, 1.0  # of τ

    def __init__(
        self, problem: Problem, parameter: str, end: float, output_values: Iterable[float], start: float | None = None
    ) -> None:
        self.problem, self.parameter = problem, parameter
        self.start, self.end = problem.value_of(parameter) if start is None else start, end
        self.home = self.tau_of(problem)
        self.outputs = dict(sorted((self.tau(value), value) for value in output_values))
        self._output_taus = list(self.outputs)

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    def value(self, tau: float) -> float:
        return float(self.start + tau * (self.end - self.start))

    def exact_value(self, tau: float) -> float:
        """At an output, it is exactly the output value."""
        return self.outputs.get(tau, self.value(tau))

    def rate(self, tau: float) -> float:
        """The size of d(value)/dτ."""
        return self.length

    def tau(self, value: float) -> float:
        return float((value - self.start) / (self.end - self.start or 1)) + 0.0  # adding zero turns −0 into 0

    def tau_of(self, member: Solution | Problem) -> float:
        return self.tau(member.value_of(self.parameter))

    def at(self, value: float) -> Problem:
        return self.problem.with_parameter(self.parameter, float(value)).with_units(self.units)

    @cached_property
    def units(self) -> Units:
        """Those of all its members. The unit is not the first member's, whose f may vanish with the parameter."""
        typical = self.problem.with_parameter(self.parameter, self.value(TYPICAL))
        return self.problem.units.with_unit_of(typical.units)

    def at_tau(self, tau: float) -> Problem:
        return _member_at(self, tau)

    def increment(self, tau: float) -> float:
        """A step in τ for a difference quotient. A diffusion may run over decades, and must change only a little."""
        if self.parameter == DIFFUSION:
            return INCREMENT * min(1.0, abs(self.value(tau)) / self.rate(tau))
        return INCREMENT

    # As a curve asks for them, with one τ for each of the `dimensions`

    def member(self, taus: Sequence[float]) -> Problem:
        return self.at_tau(taus[0])

    @property
    def axes(self) -> list["Family"]:
        """For each parameter, a family that converts between its values and its τ."""
        return [self]

    def size(self, tau: float) -> float:
        """That of the parameter's value, in units of τ. An error is relative to it. Near 0 it has a floor."""
        return max(abs(self.value(tau)), min(self.length, 1) / 10) / self.rate(tau)

    # Outputs

    @property
    def output_values(self) -> list[float]:
        """In increasing order."""
        return sorted(self.outputs.values())

    def nearest_output_value(self, value: float) -> float:
        return min(self.output_values, key=lambda each: abs(each - value))

    def outputs_between(self, first: float, second: float) -> list[float]:
        """The τ of those that lie strictly between two values of τ, from the first on."""
        low, high = sorted((first, second))
        between = self._output_taus[bisect_right(self._output_taus, low) : bisect_left(self._output_taus, high)]
        return between if first < second else between[::-1]

    def output_near(self, tau: float, within: float) -> float | None:
        return next(iter(self.outputs_between(tau - within, tau + within)), None)

    @cached_property
    def small_step(self) -> float:
        """A step in τ that passes no output."""
        return min(_SMALL_STEP, float(np.diff(self._output_taus).min(initial=1)) / 2)

    # Symmetry

    @cached_property
    def group(self) -> Group:
        """The symmetries of the whole family: those of both ends, and of a typical member."""
        return common_group([self.at(self.value(tau)) for tau in (0.0, TYPICAL, 1.0)])

    def breaks_rotation(self, member: Problem) -> bool:
        """Whether the solutions of this member turn freely, and those of the others do not."""
        return not self.group.continuous and member.group.continuous


# The settings of a continuation: what to continue in, how far, and how finely.

LAST_B = 0.4  # where the paper's figures end, and so where a continuation in b does by default
STEP = 0.08  # a straight branch then takes a dozen steps
STEPS = (1e-3, 0.5)  # the least and the greatest that may be asked for
MAX_OUTPUTS = 2000  # each is a stored solution on every branch
EARLY_ENDS = "early_start", "early_end"  # the keys of stored settings that say where a family falls short, and why

_SPACING_OF_SEMI_AXIS, _UP_TO_LENGTH = 0.02, 4  # that gives 31 values over the paper's range of b, and at most 200
_LEAST_INTERVALS = 19.999  # for any other parameter, the spacing is a round one that gives 20 or more, despite rounding
_DIGITS = 13  # an output value is rounded to these, so that 3·0.1 is 0.3
_DISTINCT = 1e-6  # of the whole range: two output values that are closer are one


@dataclass
class Settings:
    """Branches stay within their family.

    Attributes
    ----------
    step
        The longest step that is not stretched, relative to the range of the parameter and to the size of the solution.
    report_every, search_at
        As the user gave them. They are among the family's output values.
    shortfalls
        For each end of the family that falls short of the value that was asked for: that value, and why.
    """

    family: Family
    step: float = STEP
    accuracy: Accuracy = field(default_factory=Accuracy)
    counter: WorkCounter = field(default_factory=WorkCounter)
    report_every: float | None = None
    search_at: list[float] | None = None
    shortfalls: dict[str, "_Limit"] = field(default_factory=dict)

    @staticmethod
    def read(
        problem: Problem,
        parameter: str,
        to: float | Sequence[float],
        report_every: float | None = None,
        step: float = STEP,
        tolerance: float = TOLERANCE,
        max_resolution: Resolution = MAX_RESOLUTION,
        u_tolerance: float | None = None,
        search_at: Sequence[float] | None = None,
        counter: WorkCounter | None = None,
        may_end_early: bool = False,
    ) -> "Settings":
        """Check the arguments of `trace` and `diagram`. A family `may_end_early` where its formulas become invalid."""
        problem, parameter = read_problem("trace", problem), canonical_name(str(parameter))
        own = problem.value_of(parameter)
        start, end = read_span(parameter, own, to)
        if not problem.uses(parameter):
            raise InputError(
                f"nothing depends on '{parameter}', so there is nothing to follow. Write it into a formula, as in "
                f"f: {parameter}*({problem.f:.40}), or continue in another parameter"
            )
        for target in (each for each in (start, end) if each != own):
            refuse_impossible(problem, parameter, target)
            if not may_end_early:
                problem.with_parameter(parameter, target)  # which refuses any other invalid one now, and not halfway
        step = number_within("step", positive("step", step), *STEPS)
        accuracy = Accuracy.read(tolerance, max_resolution, u_tolerance)
        low, high = sorted((start, end))
        if search_at is not None:
            search_at = [number("a value of search_at", value) for value in np.atleast_1d(search_at).tolist()]
            if outside := [value for value in search_at if not low <= value <= high]:
                raise InputError(f"search_at holds {outside[0]:g}, but {parameter} runs from {start:g} to {end:g}")
        if report_every is not None:
            report_every = positive("report_every", report_every)
        values = [own]
        if low < high:
            values = output_values(problem, parameter, low, high, report_every, search_at or [])
            values = [value for value in values if value in (low, high) or abs(value - own) > _DISTINCT * (high - low)]
        family = Family(problem, parameter, end, {own, *values}, start)
        family, shortfalls = _valid_part(family) if may_end_early else (family, {})
        return Settings(family, step, accuracy, counter or WorkCounter(), report_every, search_at, shortfalls)

    def describe(self) -> dict[str, Any]:
        """Plain data, as files store it. Those under "continuation" are the arguments of `read`."""
        family = self.family
        own = {"report_every": self.report_every, "step": self.step, "search_at": self.search_at}
        ends = dict(zip(EARLY_ENDS, (family.start, family.end), strict=True))
        start, end = (self.shortfalls[key].value if key in self.shortfalls else ends[key] for key in ends)
        to = end if start == family.problem.value_of(family.parameter) else [start, end]
        return {
            "problem": family.problem.describe(),
            "continuation": {"parameter": family.parameter, "to": to} | own | self.accuracy.describe(),
            **{key: {"value": ends[key], "cause": limit.cause} for key, limit in self.shortfalls.items()},
        }


def start_in(settings: Mapping[str, Any], parameter: str) -> float:
    """The problem's own value of a parameter, from what `describe` gave."""
    return Problem.from_description(settings["problem"]).value_of(parameter)


def span_in(settings: Mapping[str, Any]) -> tuple[float, float]:
    """The first and the last value of the parameter, from what `describe` gave."""
    parameter, to = (settings["continuation"][key] for key in ("parameter", "to"))
    asked = read_span(parameter, start_in(settings, parameter), to)
    start, end = (settings[key]["value"] if key in settings else asked[k] for k, key in enumerate(EARLY_ENDS))
    return start, end


class _Limit(NamedTuple):
    value: float
    cause: str


def _valid_part(family: Family) -> tuple[Family, dict[str, _Limit]]:
    """The family as far as its output values are valid. For each end that has moved, its old value and the cause."""
    taus, shortfalls = list(family.outputs), {}
    for key, edge, asked in zip(EARLY_ENDS, family.limits, (family.start, family.end), strict=True):
        if limit := _limit_of(family, edge):
            way, last = np.sign(edge - family.home), family.tau(limit.value)
            taus = [tau for tau in taus if tau == family.home or way * (last - tau) > INCREMENT]
            if len(taus) < 2:
                raise InputError(limit.cause)
            shortfalls[key] = _Limit(asked, limit.cause)
    if not shortfalls:
        return family, {}
    values = [family.outputs[tau] for tau in taus]
    return Family(family.problem, family.parameter, values[-1], values, values[0]), shortfalls


def _limit_of(family: Family, edge: float) -> _Limit | None:
    """On the way to an edge, the first value that gives no problem, as where a diffusion stops being positive."""

    def fault_at(tau: float) -> str:
        try:
            family.problem.with_parameter(family.parameter, family.exact_value(tau))
        except InputError as error:
            return str(error)
        return ""

    on_the_way = [tau for tau in (*family.outputs, TYPICAL) if min(family.home, edge) <= tau <= max(family.home, edge)]
    for valid, invalid in pairwise(sorted(on_the_way, key=lambda tau: abs(tau - family.home))):
        if fault := fault_at(invalid):
            met = family.value(invalid)
            while abs(invalid - valid) > INCREMENT:
                middle = (valid + invalid) / 2
                valid, invalid = (valid, middle) if fault_at(middle) else (middle, invalid)
            name, value = family.parameter, family.value(invalid)
            return _Limit(
                value, f"the problem is not valid beyond {name} = {value:.5g}. At {name} = {met:.5g}, {fault}"
            )
    return None


def _default_spacing(problem: Problem, parameter: str, length: float) -> float:
    if parameter == problem.domain.unfocused.semi_axis and length < _UP_TO_LENGTH:
        return _SPACING_OF_SEMI_AXIS
    widest = length / _LEAST_INTERVALS
    decade = 10.0 ** math.floor(math.log10(length / round(_LEAST_INTERVALS)))
    return max(k * decade for k in (1, 2, 5) if k * decade <= widest)


def refuse_impossible(problem: Problem, parameter: str, value: float) -> None:
    """A semi-axis or a diffusion that is not positive is a mistake, whatever the formulas are."""
    if parameter in (DIFFUSION, problem.domain.unfocused.semi_axis):
        problem.with_parameter(parameter, value)


def output_values(
    problem: Problem, parameter: str, low: float, high: float, spacing: float | None, further: Sequence[float] = ()
) -> list[float]:
    """Both ends, the multiples of the spacing between them, and the further values."""
    spacing = spacing or _default_spacing(problem, parameter, high - low)
    if (high - low) / spacing > MAX_OUTPUTS:
        raise InputError(f"report_every = {spacing:g} gives more than {MAX_OUTPUTS} values, which is the limit")
    multiples = [k * spacing for k in range(math.floor(low / spacing), math.ceil(high / spacing) + 1)]
    values, gap = [low], _DISTINCT * (high - low)
    for value in sorted(float(f"{value:.{_DIGITS}g}") for value in [*multiples, *further]):
        if values[-1] + gap < value < high - gap:
            values.append(value)
    return [*values, high]
