"""Continuation as a move of the search: from a larger diffusion, where solutions are few, down to the problem's own."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..continuation.branch import Branch
from ..continuation.branch_set import Network
from ..continuation.seeds import primary_seeds
from ..continuation.settings import Plan
from ..discretisation.operator import Operator
from ..discretisation.spaces import make_space
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..solutions.laplace import eigenpairs
from ..solutions.refinement import converge
from ..solutions.solution import Solution
from ..symmetry.isotropy import TRIVIAL
from ..symmetry.subgroups import isotropy_of
from ..work import WorkCounter

_TOLERANCE = 1e-5  # the branches only supply starts, which are then verified like any other


class _Squeeze(Plan):
    """Progress is even in 1/√diffusion, as the wave numbers of the solutions are."""

    exact_events = False

    def _reports(self) -> list[float]:
        return [self.start, self.value(0.5), self.value(0.8), self.to]

    def value(self, progress: float) -> float:
        return (self.start**-0.5 + progress * (self.to**-0.5 - self.start**-0.5)) ** -2

    def progress(self, value: float) -> float:
        return (value**-0.5 - self.start**-0.5) / (self.to**-0.5 - self.start**-0.5)

    def increment(self, progress: float) -> float:
        return 1e-6


class Homotopy:
    def __init__(self, problem: Problem, known: Iterable[Solution], limit: Resolution, counter: WorkCounter) -> None:
        self.problem = problem
        slopes = [
            problem.nonlinearity(problem.domain.position(s, t[:, None])).derivative(values)
            for s, t, values in (u.field.on_fine_grid() for u in known)
        ]
        # With more diffusion than max f′ over the first positive eigenvalue, only the flattest solutions remain.
        values = eigenpairs(Operator(problem, make_space(problem, (8, 10), TRIVIAL), counter), 2, 1e-2)[0]
        lowest = values[0] if values[0] > 0.05 * values[1] else values[1]
        steepest = max((float(np.nanmax(each)) for each in slopes), default=0.0)
        start = problem.diffusion * float(np.clip(1.3 * steepest / lowest / problem.diffusion, 4, 1e4))
        plan = _Squeeze(
            replace(problem, diffusion=start),
            "diffusion",
            problem.diffusion,
            step=0.15,
            tolerance=_TOLERANCE,
            max_resolution=limit,
            counter=counter,
        )
        self.network = Network(plan)
        self._offered: set[Solution] = set()

    def from_above(self, constants: Iterable[float], share: tuple[int, int] = (0, 1)) -> Iterator[Solution | None]:
        """The ends of the branches from the solutions at the large diffusion. A `share` takes some side branches."""
        plan, cell, roots = self.network.plan, self.problem.domain.cell, []
        for value in list(constants) or [0.0]:
            with plan.counter.attempt("homotopy"):
                flat = Field.constant(cell, value, (12, 12))
                roots.append(converge(plan.problem, flat, isotropy_of(plan.group, flat), counter=plan.counter))
        yield from self._ends(self.network.trace(primary_seeds(plan, roots)))
        yield from self._ends(self.network.grow(self.network.seeds_from(self.network.branches)[share[0] :: share[1]]))

    def from_below(self, solutions: Iterable[Solution]) -> Iterator[Solution | None]:
        """Follow new solutions towards more diffusion. One that is born in a fold leads back to its partner."""
        new = [u for u in solutions if u not in self._offered and u.resolved]
        self._offered.update(new)
        yield from self._ends(self.network.grow(primary_seeds(self.network.plan, new, self.network.generation)))

    def _ends(self, branches: Iterator[Branch]) -> Iterator[Solution | None]:
        """None stands for a branch that brought nothing, so that the caller can stop between branches."""
        for branch in branches:
            last = branch[-1]
            if self.network.plan.progress_of(last) == 1:
                yield Solution(
                    self.problem, last.field, last.symmetry_class, "continuation", meter=last.meter, energy=last.energy
                )
            yield None
