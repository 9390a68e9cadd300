"""A strategy for near twins: two solutions that a fold or a branch point has only just parted.

Along the eigenvector of a tiny eigenvalue λ of J″, the reduced equation is λ·s + a·s² + b·s³ = 0, and a twin is a
second root at a small s. A coarse space moves λ by more than its size, so it seldom has both roots, and no start there
can reach the twin. This looks in a finer space. From beyond its outermost root, Newton's method comes to that one
first.
"""

from collections.abc import Iterator

from ..core.fields.field import Field, larger
from ..core.solutions.measures import FoundBy
from ..core.solutions.roots import converge
from ..core.solutions.solution import Solution
from ..core.solvers.sliding import Sliding
from ..core.symmetry.orbits import SAME_ORBIT
from .starts import FromEachSolution, Proposal

_TINY = 0.01  # an eigenvalue. With a and b of order 1, its twin lies within the push.
_PUSH = 0.1  # of the solution's variation
_LEFT_OUT = 1e-7  # of its squared gradient, in the finer space. That moves λ by about as much.
_SLIDING = Sliding(tolerance=1e-8, step_tolerance=SAME_ORBIT / 4, max_slides=20, stall_slides=2, forcing=0.05)


class Twins(FromEachSolution):
    found_by = FoundBy.HESSIAN

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        for block in self.bench.soft_modes(solution):
            for mode in (pair.mode for pair in block if abs(pair.value) < _TINY):
                yield from (self._beside(solution, way) for way in self.bench.ways_along(solution, mode))

    def _beside(self, solution: Solution, direction: Field) -> Solution | None:
        isotropy = self.bench.shared_isotropy(solution.field, direction)
        resolution = larger(solution.field.sufficient_resolution(_LEFT_OUT), self.spaces.resolution_for(isotropy))
        size = solution.field.variation or self.bench.problem.units.unit
        pushed = (solution.field + direction * (_PUSH * size / direction.size)).resized(resolution)
        with self.collector.counter.attempt("twin"):
            root = converge(self.bench.problem, pushed, isotropy, _SLIDING, self.collector.counter)
            root.found_by = self.found_by
            return root
        return None
