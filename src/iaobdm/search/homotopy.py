"""Continuation as a strategy of the search: from a larger diffusion, where solutions are few, to the problem's own.

It serves when the signed count fails. The solutions are then known to be bounded, and nearly all of them lie on its
branches. Where nothing is known to be missing, it costs more than it finds.
"""

import logging
from collections.abc import Iterable, Iterator

import numpy as np

from ..continuation.branch import Branch, Status
from ..continuation.branch_set import BranchSet
from ..continuation.family import Family, Settings
from ..continuation.orientations import primary_seeds
from ..core.discretisation.ladder import Ladder
from ..core.discretisation.operator import Operator
from ..core.discretisation.spaces import make_eigenspace
from ..core.domains.diffusion import DIFFUSION
from ..core.fields.cell import Resolution
from ..core.fields.field import Field
from ..core.problem import Problem
from ..core.solutions.acceptance import refine
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.laplace import eigenpairs
from ..core.solutions.measures import FoundBy
from ..core.solutions.roots import converge
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import TRIVIAL
from ..core.symmetry.subgroups import isotropy_of
from ..core.work import Job, WorkCounter
from .collector import Collector
from .starts import Proposal, Strategy, Workbench

log = logging.getLogger(__name__)

_COST_OF_A_POINT = 2000  # of the operators that are built for it, in the units of the budget
_TOLERANCE, _STEP = 1e-5, 0.15  # loose, since the branches only supply starts, which are then refined like any other
_POWER = -1 / 2  # the wave numbers of solutions grow like this power of the diffusion, so branch points are even in it
_OUTPUTS = (0.5, 0.8)  # values of τ at which branches can be recognised. Most are born in the second half.
_PLAIN_SOLVES = 5  # from a stall to the end. The peaks then narrow by about a tenth from one to the next.

_ROUGH_RESIDUAL = 1e-2  # for two digits of the first eigenvalues of −Δ
_AS_GOOD_AS_ZERO = 0.05  # a first eigenvalue below this fraction of the second is that of the constants
_MARGIN = 1.3  # since f′ is known only on the solutions that have been found
_LEAST_RATIO, _GREATEST_RATIO = 4, 1e4  # of the two diffusions: the wave numbers fall by a factor of 2 to 100


class Continuation(Strategy):
    """Each turn traces one branch. Once it has begun it gets three quarters of the work, until none is left."""

    labels, share = (FoundBy.CONTINUATION,), 60.0

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._has_begun = False
        self._homotopy: _Homotopy | None = None
        self._branches: Iterator[Branch] | None = None  # those that are under way

    @property
    def is_unfinished(self) -> bool:
        return self._branches is not None

    def turn(self) -> Iterator[Proposal]:
        if self.bench.failing and not self._has_begun:
            self._has_begun = True  # even if it fails here
            self._homotopy = _Homotopy(self.collector)
            self._branches = self._homotopy.from_large_diffusion(self.bench.duties.job)
        elif self.bench.failing and self._homotopy and self._branches is None:
            self._branches = self._homotopy.back_from_new_solutions()
        if self._homotopy and self._branches:
            if (branch := next(self._branches, None)) is None:
                self._branches = None
            else:
                self.collector.counter.work += _COST_OF_A_POINT * len(branch)
                yield self._homotopy.end_of(branch)


class _Homotopy:
    """The family from a large diffusion down to that of the collector's problem, and the branches of it so far."""

    def __init__(self, collector: Collector) -> None:
        self.collector, self.problem = collector, collector.problem
        scalable, factor = self.problem.with_factor_of_diffusion()
        end = scalable.value_of(factor)
        start = scalable.with_parameter(
            factor, end * _ratio_to_large_diffusion(self.problem, collector.known, collector.counter)
        )
        line = Family(start, factor, end, [], _POWER)
        outputs = [line.start, *map(line.value, _OUTPUTS), line.end]
        self.family = Family(start, factor, end, outputs, _POWER)
        accuracy = Accuracy(_TOLERANCE, collector.accuracy.max_resolution)
        self.settings = Settings(self.family, _STEP, accuracy, collector.counter, is_verified=False)
        self.branch_set = BranchSet(self.settings)
        self._followed_back: set[Solution] = set()

    def from_large_diffusion(self, job: Job) -> Iterator[Branch]:
        """The branches from the solutions there, and a job's part of their side branches."""
        counter, roots = self.settings.counter, []
        for value in [u.field.mean for u in self.collector.known if u.is_constant] or [self.problem.units.value(0.0)]:
            with counter.attempt("homotopy"):
                flat = Field.constant(self.problem.domain.cell, value, _for_the_longest_waves(self.problem))
                roots.append(converge(self.family.problem, flat, isotropy_of(self.family.group, flat), counter=counter))
        yield from self.branch_set.trace(primary_seeds(self.settings, roots))
        yield from self.branch_set.grow(job.part_of(self.branch_set.seeds_from(self.branch_set.branches)))

    def back_from_new_solutions(self) -> Iterator[Branch]:
        """Follow them towards more diffusion. One that is born in a fold leads back to its partner."""
        new = [u for u in self.collector.admitted if u not in self._followed_back and u.resolved]
        self._followed_back.update(new)
        yield from self.branch_set.grow(self.branch_set.seeds_from([], list(map(self._in_family, new))))

    def _in_family(self, u: Solution) -> Solution:
        """A diffusion that is a formula has been given a further parameter, which the solution's problem must have."""
        if self.family.parameter == DIFFUSION:
            return u
        kept = "error_estimate", "morse_index", "nullity"
        return u.restated(self.family.at(self.family.end), kept, meter=u.meter)

    def end_of(self, branch: Branch) -> Solution | None:
        """Its last point as a rough solution of the problem, if it gets that far.

        A branch stalls where its peaks hardly feel each other. Plain solves can slide them, and take it on from there.
        """
        u, counter = branch[-1], self.settings.counter
        if branch.status is Status.STALLED and len(branch) > 1:
            with counter.attempt("homotopy"):
                for tau in np.linspace(self.family.tau_of(u), 1, _PLAIN_SOLVES + 1)[1:].tolist():
                    u = refine(
                        converge(self.family.at_tau(tau), u.field, u.symmetry_class, counter=counter),
                        self.settings.accuracy,
                    )
        if self.family.tau_of(u) != 1:
            return None
        known = {"meter": u.meter, "energy": u.energy}
        return Solution(self.problem, u.field, u.symmetry_class, FoundBy.CONTINUATION, resolved=False, **known)


def _for_the_longest_waves(problem: Problem) -> Resolution:
    """The solutions at the large diffusion have no others."""
    return Ladder(problem, TRIVIAL).for_eigenfunctions(2)


def _ratio_to_large_diffusion(problem: Problem, known: Iterable[Solution], counter: WorkCounter) -> float:
    """Above max f′ over the first positive eigenvalue of −Δ, only the flattest solutions remain."""
    steepest = []
    for u in known:
        s, t, values = u.field.on_fine_grid()
        steepest.append(
            float(np.nanmax(problem.nonlinearity(problem.domain.position(s, t[:, None])).derivative(values)))
        )
    operator = Operator(problem, make_eigenspace(problem, _for_the_longest_waves(problem), TRIVIAL), counter)
    first, second = eigenpairs(operator, 2, _ROUGH_RESIDUAL)[0]
    positive = first if first > _AS_GOOD_AS_ZERO * second else second
    ratio = _MARGIN * max(steepest, default=0.0) / positive / problem.typical_diffusion
    return float(np.clip(ratio, _LEAST_RATIO, _GREATEST_RATIO))
