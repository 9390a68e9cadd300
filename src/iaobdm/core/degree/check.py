"""The two uses of the signed count: the degree check of a catalogue, and the balance at a branch point.

A wrong sum shows that a solution is missing. A right one shows nothing, since the two solutions from a fold cancel.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import SolveError
from ..formulas.nonlinearity import Nonlinearity
from ..problem import Problem
from ..solutions.constants import ROUGH_RESOLUTION, energy_of_origin
from ..solutions.singularities import ALL_U, has_jump, poles_anywhere
from ..solutions.solution import Solution
from ..solutions.spectrum import Spectrum
from ..symmetry.group import Group
from ..symmetry.isotropy import Isotropy
from ..symmetry.labels import label
from ..wording import Word
from .signed_count import CountedOrbit, signed_count, subgroups_to_count

# The Leray–Schauder degree of the equation on a large ball, where the growth of f decides it.
#
# If all solutions are bounded, the equation can be deformed into a simpler one with the same degree:
#
#     f                                                       is deformed into               and the degree is
#     has u·f < 0 for large |u|                               −u                             1
#     grows more slowly than u, and −Δ alone is positive      0                              1
#     is periodic in u, with the Neumann condition            a constant, with no solution   0 for each period
#     grows like u² with one sign, in one or two dimensions   f + c, with no solution        0
#
# The last is the setting of Ambrosetti and Prodi. The conditions are tested at sample points, and are not proved.

_GRID = (9, 24)  # the lines of s and of t on which f is sampled
# Values of u are in its units, and counted from its origin. Slopes of f are relative to diffusion/length².
_MODERATE_U = 100  # f must be defined up to here. Further out, NaN may only be an overflow such as ∞ − ∞.
_FAR = np.geomspace(1.13e6, 1e12, 41)[:, None]  # where f is taken to have its form at infinity
# f grows more slowly than u if f/u is below these, over the farther half of those values and at the farthest. That
# admits |u|^(1/2).
_SLOW, _SLOW_AT_THE_END = 0.02, 1e-5
_FALLING = -1e-9  # a flux pushes u away unless f/u stays below zero by a margin
_LIKE_A_SQUARE = 0.5  # f/u² may differ from its farthest value by this fraction
_WIDER, _POINTS_IN_RANGE, _HIGHER = 1.2, 401, 1.1  # margins on the sampled bounds of u and of J


class Degree(NamedTuple):
    """The degree, or else the obstacle: the reason why none applies."""

    value: int | None = None
    obstacle: str = ""


@np.errstate(all="ignore")
def known_degree(problem: Problem, max_energy: float | None) -> Degree:
    """The sum that the solutions with J ≤ max_energy must give, in the whole space."""
    s, t = problem.domain.cell.grid(*_GRID)
    f = problem.nonlinearity(problem.domain.position(s, t[:, None]).ravel())
    degree = _degree_of_all_solutions(problem, f)
    if not degree.obstacle and max_energy is not None and not max_energy >= _bound_on_energy(problem, f):
        return Degree(obstacle="max_energy may leave solutions out")
    return degree


def _degree_of_all_solutions(problem: Problem, f: Nonlinearity) -> Degree:
    conditions, units = problem.conditions, problem.units
    least_robin, greatest_robin = conditions.robin_range(problem.domain, problem.parameters)
    if least_robin < 0:
        return Degree(obstacle="a Robin coefficient is negative")
    if (
        poles_anywhere(problem, problem.formula)
        or np.isnan(f(units.value(ALL_U[abs(ALL_U) < _MODERATE_U, None]))).any()
    ):
        return Degree(obstacle="f is not finite for every u")
    if has_jump(problem):
        return Degree(obstacle="f jumps")
    if problem.group.period:
        return Degree(0)

    stiffness = problem.coefficient.least / problem.domain.proportions.length**2
    far_out = np.array([f(units.value(_FAR)), f(units.value(-_FAR))]) / units.times(stiffness)
    over_u = far_out / np.array([_FAR, -_FAR])  # by the side, the value of u, and the position
    is_slow = (over_u[:, len(_FAR) // 2 :] < _SLOW).all() and (over_u[:, -1] < _SLOW_AT_THE_END).all()
    laplacian_is_positive = conditions.fixed or greatest_robin > 0
    if laplacian_is_positive and is_slow:
        return Degree(1)
    if (over_u < (_FALLING if conditions.loaded else 0)).all():
        return Degree(1)

    over_square = far_out / _FAR**2
    is_like_a_square = abs(over_square / over_square[0, -1] - 1).max() < _LIKE_A_SQUARE
    has_one_sign = (over_square > 0).all() or (over_square < 0).all()
    if is_like_a_square and has_one_sign and problem.domain.dimensions <= 2:
        return Degree(0)
    return Degree(obstacle="no bound on the solutions is known for this f")


def _bound_on_energy(problem: Problem, f: Nonlinearity) -> float:
    """Let w be u less its origin, and let the boundary conditions for w have no data.

    Then a solution's excess energy is ∫(w·f/2 − V), and by the maximum principle its extreme values have w·f ≥ 0.
    """
    origin, cell = problem.units.origin, problem.domain.cell
    if not problem.conditions.is_met_by(origin, problem.domain, problem.parameters) or problem.group.period:
        return np.inf
    values = f(problem.units.value(ALL_U[:, None]))
    height = abs(ALL_U[(ALL_U[:, None] * values >= 0).any(axis=1)]).max(initial=0.0)
    if height >= _FAR.min():
        return np.inf
    w = np.linspace(-_WIDER, _WIDER, _POINTS_IN_RANGE)[:, None] * problem.units.times(height) + np.zeros(
        values.shape[1]
    )
    s, t = cell.grid(*_GRID)
    area = problem.domain.metric(s, t[:, None]).area.max() * cell.across.measure  # at most
    excess = _HIGHER * float((w * f(origin + w) / 2 - f.potential(origin + w, origin)).max() * area)
    return excess + energy_of_origin(problem, ROUGH_RESOLUTION)


# The checks

_SHOWN = 3  # failing subgroups that a message lists


class CountCheck(Word):
    HOLDS = "holds"
    FAILS = "fails"
    NOT_APPLICABLE = "not applicable"


def overall(checks: Iterable[str]) -> CountCheck:
    """Several checks fail if one does. They hold if none fails and at least one applies."""
    outcomes = set(checks)
    if CountCheck.FAILS in outcomes:
        return CountCheck.FAILS
    return CountCheck.HOLDS if CountCheck.HOLDS in outcomes else CountCheck.NOT_APPLICABLE


@dataclass
class Count:
    """The outcome of a degree check, with a sentence for the user, and the subgroups whose sums are wrong."""

    check: CountCheck
    reason: str
    failing: list[Isotropy] = field(default_factory=list)


class DegreeCheck:
    """Whether lists of solutions give the degree of a problem. What each orbit adds is worked out only once."""

    def __init__(
        self,
        problem: Problem,
        max_energy: float | None,
        spectrum_of: Callable[[Solution], Spectrum] = Solution.spectrum,
    ) -> None:
        self.group, self.degree, self.spectrum_of = problem.group, known_degree(problem, max_energy), spectrum_of
        self._orbits: dict[Solution, CountedOrbit] = {}

    def count(self, solutions: Sequence[Solution]) -> Count:
        if self.degree.obstacle:
            return not_applicable(self.degree.obstacle)
        try:
            orbits = [self._counted(solution) for solution in solutions]
        except SolveError as error:
            return not_applicable(str(error))

        wrong = {}
        for subgroup in subgroups_to_count(self.group, orbits):
            # A subspace that changes the sign of u has no constants to drift along, so a periodic f is bounded in it.
            expected = 1 if subgroup.changes_sign else self.degree.value
            found = signed_count(orbits, subgroup)
            if found != expected:
                wrong[subgroup] = f"{label(subgroup, self.group)}: {found} for {expected}"
        if not wrong:
            return Count(CountCheck.HOLDS, "The signed count holds, though a missing pair would cancel in it.")
        shown = list(wrong.values())[:_SHOWN]
        if len(wrong) > _SHOWN:
            shown.append(f"and {len(wrong) - _SHOWN} more")
        reason = f"The signed count fails, so a solution is missing (by symmetry, {'; '.join(shown)})."
        return Count(CountCheck.FAILS, reason, list(wrong))

    def _counted(self, solution: Solution) -> CountedOrbit:
        if solution not in self._orbits:
            self._orbits[solution] = CountedOrbit(self.group, solution, self.spectrum_of(solution))
        return self._orbits[solution]


def not_applicable(obstacle: str) -> Count:
    return Count(CountCheck.NOT_APPLICABLE, f"The signed count does not apply: {obstacle}.")


def balance(group: Group, below: Sequence[Solution], above: Sequence[Solution]) -> CountCheck:
    """Whether the solutions near a branch point have the same signed counts on both sides of it.

    The degree on a small ball round the point does not change with the parameter, so this needs no bound on solutions.
    """
    before, after = ([CountedOrbit(group, u, u.spectrum()) for u in side] for side in (below, above))
    subgroups = subgroups_to_count(group, before + after)
    is_balanced = all(signed_count(before, each) == signed_count(after, each) for each in subgroups)
    return CountCheck.HOLDS if is_balanced else CountCheck.FAILS
