"""The two uses of the signed count: the degree check of a catalogue, and the balance at a branch point.

A wrong sum shows that a solution is missing. A right one shows nothing, since the two solutions from a fold cancel.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ...errors import SolveError
from ..problem import Problem
from ..solutions.solution import Solution
from ..symmetry.group import Group
from ..symmetry.isotropy import Isotropy
from ..wording import Word
from .known_degree import known_degree
from .signed_count import CountedOrbit, signed_count, subgroups_to_count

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

    def __init__(self, problem: Problem, max_energy: float | None) -> None:
        self.group, self.degree = problem.group, known_degree(problem, max_energy)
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
                wrong[subgroup] = f"{subgroup.label(self.group)}: {found} for {expected}"
        if not wrong:
            return Count(CountCheck.HOLDS, "The signed count holds, though a missing pair would cancel in it.")
        shown = list(wrong.values())[:_SHOWN]
        if len(wrong) > _SHOWN:
            shown.append(f"and {len(wrong) - _SHOWN} more")
        reason = f"The signed count fails, so a solution is missing (by symmetry, {'; '.join(shown)})."
        return Count(CountCheck.FAILS, reason, list(wrong))

    def _counted(self, solution: Solution) -> CountedOrbit:
        if solution not in self._orbits:
            self._orbits[solution] = CountedOrbit(self.group, solution)
        return self._orbits[solution]


def not_applicable(obstacle: str) -> Count:
    return Count(CountCheck.NOT_APPLICABLE, f"The signed count does not apply: {obstacle}.")


def balance(group: Group, below: Sequence[Solution], above: Sequence[Solution]) -> CountCheck:
    """Whether the solutions near a branch point have the same signed counts on both sides of it.

    The degree on a small ball round the point does not change with the parameter, so this needs no bound on solutions.
    """
    before, after = ([CountedOrbit(group, u) for u in side] for side in (below, above))
    subgroups = subgroups_to_count(group, before + after)
    is_balanced = all(signed_count(before, each) == signed_count(after, each) for each in subgroups)
    return CountCheck.HOLDS if is_balanced else CountCheck.FAILS
