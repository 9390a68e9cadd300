"""The points of branches that are known, to tell at once whether a branch has come to one of them."""

from collections.abc import Iterable

from ..core.precision import error_of_u
from ..core.solutions.solution import Solution
from ..core.symmetry.orbits import OrbitSet
from .family import Settings

# Two points are the same if they agree in τ and in their orbit. The equation is singular at an event, so two sightings
# of one agree less well.
_SAME_TAU, _SAME_TAU_AT_EVENT = 1e-7, 1e-5
_SAME_ORBIT_AT_EVENT, _SAME_AS_ZERO_AT_EVENT = 5e-3, 1e-6  # relative, and in units for an event at the origin
_TOLERANCES, _AT_MOST = 100, 1e-4  # under a loose `tolerance`, τ may differ by this multiple of it, up to a limit


class KnownPoints:
    """A set of solutions of one family, which can be looked up by their parameter and their orbit."""

    def __init__(self, settings: Settings, solutions: Iterable[Solution] = ()) -> None:
        self.family, self.tolerance = settings.family, settings.accuracy.tolerance
        self._orbits = OrbitSet[Solution](self.family.group)
        self.extend(solutions)

    def extend(self, solutions: Iterable[Solution]) -> None:
        for solution in solutions:
            self._orbits.add(solution.field, solution, error_of_u(self.tolerance), key=self.family.tau_of(solution))

    def matches(self, solution: Solution, at_event: bool = False) -> list[Solution]:
        """The known points at the same value of the parameter, and in the same orbit."""
        tau = self.family.tau_of(solution)
        margin = max(_SAME_TAU_AT_EVENT if at_event else _SAME_TAU, min(_TOLERANCES * self.tolerance, _AT_MOST))
        relative = absolute = 0.0
        if at_event:
            relative, absolute = _SAME_ORBIT_AT_EVENT, self.family.units.times(_SAME_AS_ZERO_AT_EVENT)
        return list(self._orbits.matches(solution.field, relative, absolute, keys=(tau - margin, tau + margin)))


def is_same_event(settings: Settings, first: Solution, second: Solution) -> bool:
    return bool(KnownPoints(settings, [first]).matches(second, at_event=True))
