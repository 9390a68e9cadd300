"""Continuation as a strategy of the search: from a larger diffusion, where solutions are few, to the problem's own."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..continuation.branch import Branch
from ..continuation.branch_set import BranchSet
from ..continuation.family import Family
from ..continuation.orientations import primary_seeds
from ..continuation.settings import Settings
from ..discretisation.operator import Operator
from ..discretisation.spaces import make_eigenspace
from ..fields.field import Field, Resolution
from ..problem import DIFFUSION, Problem
from ..solutions.accuracy import Accuracy
from ..solutions.laplace import eigenpairs
from ..solutions.measures import FoundBy
from ..solutions.refinement import converge
from ..solutions.solution import Solution
from ..symmetry.isotropy import TRIVIAL
from ..symmetry.subgroups import isotropy_of
from ..work import Job, WorkCounter

_TOLERANCE, _STEP = 1e-5, 0.15  # loose, since the branches only supply starts, which are then refined like any other
_POWER = -1 / 2  # the wave numbers of solutions grow like this power of the diffusion, so branch points are even in it
_OUTPUTS = (0.5, 0.8)  # values of τ at which branches can be recognised. Most are born in the second half.
_FIRST_RESOLUTION = (12, 12)  # the solutions at the large diffusion are nearly flat

_ROUGH_RESOLUTION, _ROUGH_RESIDUAL = (8, 10), 1e-2  # for two digits of the first eigenvalues of −Δ
_AS_GOOD_AS_ZERO = 0.05  # a first eigenvalue below this fraction of the second is that of the constants
_MARGIN = 1.3  # since f′ is known only on the solutions that have been found
_LEAST_RATIO, _GREATEST_RATIO = 4, 1e4  # of the two diffusions: the wave numbers fall by a factor of 2 to 100


class Homotopy:
    """Its generators yield None after each branch, so that the search can stop between two."""

    def __init__(self, problem: Problem, known: Iterable[Solution], limit: Resolution, counter: WorkCounter) -> None:
        self.problem = problem
        start = replace(problem, diffusion=_large_diffusion(problem, known, counter))
        line = Family(start, DIFFUSION, problem.diffusion, [], _POWER)
        outputs = [line.start, *map(line.value, _OUTPUTS), line.end]
        self.family = Family(start, DIFFUSION, problem.diffusion, outputs, _POWER)
        self.settings = Settings(self.family, _STEP, Accuracy(_TOLERANCE, limit), counter, is_verified=False)
        self.branch_set = BranchSet(self.settings)
        self._followed_back: set[Solution] = set()

    def from_large_diffusion(self, constants: Iterable[float], job: Job) -> Iterator[Solution | None]:
        """The ends of the branches from the solutions there. A job takes only its part of their side branches."""
        counter, roots = self.settings.counter, []
        for value in list(constants) or [self.problem.units.origin]:
            with counter.attempt("homotopy"):
                flat = Field.constant(self.problem.domain.cell, value, _FIRST_RESOLUTION)
                roots.append(converge(self.family.problem, flat, isotropy_of(self.family.group, flat), counter=counter))
        yield from self._ends(self.branch_set.trace(primary_seeds(self.settings, roots)))
        yield from self._ends(self.branch_set.grow(job.part_of(self.branch_set.seeds_from(self.branch_set.branches))))

    def back_from(self, solutions: Iterable[Solution]) -> Iterator[Solution | None]:
        """Follow new solutions towards more diffusion. One that is born in a fold leads back to its partner."""
        new = [u for u in solutions if u not in self._followed_back and u.resolved]
        self._followed_back.update(new)
        yield from self._ends(self.branch_set.grow(self.branch_set.seeds_from([], new)))

    def _ends(self, branches: Iterator[Branch]) -> Iterator[Solution | None]:
        for branch in branches:
            u = branch[-1]
            if self.family.tau_of(u) == 1:
                yield Solution(
                    self.problem,
                    u.field,
                    u.symmetry_class,
                    FoundBy.CONTINUATION,
                    meter=u.meter,
                    resolved=False,
                    energy=u.energy,
                )
            yield None


def _large_diffusion(problem: Problem, known: Iterable[Solution], counter: WorkCounter) -> float:
    """Above max f′ over the first positive eigenvalue of −Δ, only the flattest solutions remain."""
    steepest = []
    for u in known:
        s, t, values = u.field.on_fine_grid()
        steepest.append(
            float(np.nanmax(problem.nonlinearity(problem.domain.position(s, t[:, None])).derivative(values)))
        )
    operator = Operator(problem, make_eigenspace(problem, _ROUGH_RESOLUTION, TRIVIAL), counter)
    first, second = eigenpairs(operator, 2, _ROUGH_RESIDUAL)[0]
    positive = first if first > _AS_GOOD_AS_ZERO * second else second
    ratio = _MARGIN * max(steepest, default=0.0) / positive / problem.diffusion
    return problem.diffusion * float(np.clip(ratio, _LEAST_RATIO, _GREATEST_RATIO))
