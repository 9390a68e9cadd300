"""Solutions by their value of the parameter, to tell at once whether a branch has come to one that is known."""

from collections import defaultdict
from collections.abc import Iterable

from ..solutions.solution import Solution
from ..symmetry.orbits import SAME_ORBIT, error_of_u, same_orbit
from .settings import Plan

_BUCKET = 1e-4  # of progress; no two solutions further apart are ever the same


def is_same(plan: Plan, first: Solution, second: Solution, loosely: bool = False) -> bool:
    """Whether two solutions lie at the same value of the parameter, and in the same orbit.

    Two sightings of an event agree only `loosely`, since the equation is singular there.
    """
    closeness = max(1e-5 if loosely else 1e-7, min(100 * plan.accuracy.tolerance, _BUCKET))
    tolerance = max(5e-3 if loosely else SAME_ORBIT, error_of_u(plan.accuracy.tolerance))
    return abs(plan.progress_of(first) - plan.progress_of(second)) <= closeness and (
        same_orbit(plan.group, first.field, second.field, tolerance)
        or (loosely and max(first.field.size, second.field.size) < 1e-6)
    )


class Ledger:
    def __init__(self, plan: Plan, solutions: Iterable[Solution] = ()) -> None:
        self.plan, self._buckets = plan, defaultdict[int, list[Solution]](list)
        self.extend(solutions)

    def _bucket(self, solution: Solution) -> int:
        return round(self.plan.progress_of(solution) / _BUCKET)

    def extend(self, solutions: Iterable[Solution]) -> None:
        for solution in solutions:
            self._buckets[self._bucket(solution)].append(solution)

    def matches(self, solution: Solution, loosely: bool = False) -> list[Solution]:
        middle = self._bucket(solution)
        near = (other for k in (middle - 1, middle, middle + 1) for other in self._buckets.get(k, ()))
        return [other for other in near if is_same(self.plan, solution, other, loosely)]
