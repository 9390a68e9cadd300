"""A strategy for the solutions of Morse index 0 and 1, which descent in J reaches however small their basins are."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from ..core.arrays import Array, norm
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field
from ..core.precision import RESIDUAL
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.solvers.newton import Observer
from ..core.solvers.scalar import root_between
from ..core.symmetry.isotropy import TRIVIAL, Isotropy
from ..errors import SolveError
from .projected import Projected
from .starts import FromEachSolution, Proposal, Start, Workbench

# Descent in J: to a local minimum, and to a mountain pass by the local minimax method.
#
# Where J first rises and then falls along each ray t·v, its tops form the Nehari manifold. A minimum of J on that is a
# critical point with Morse index 1 (Y. Li and J. Zhou, "A minimax method for finding multiple critical points", 2001).
# At the top of a ray dJ/dt = 0, so φ(v) = max J(t·v) has the gradient t·J′(t·v).
#
# Both use SciPy's L-BFGS, for which the coordinates of a space are the preconditioner. Descent reaches these solutions
# however small their basins under Newton's method are, as with f = u¹⁹.


class Stopping(NamedTuple):
    """L-BFGS stops at this gradient, at this relative decrease in one iteration, or after so many."""

    gradient: float
    decrease: float
    iterations: int


# These need only give a start for Newton's method. J is flat near a stable solution with layers, and takes longer.
_FOR_A_MINIMUM, _FOR_A_PASS = Stopping(1e-5, 1e-9, 150), Stopping(1e-3, 1e-6, 40)
_BOTTOMLESS = 1e12  # an energy this large, relative to the start's squared length, is on its way to overflow
_NEARLY_CRITICAL, _RUN_AWAY = 0.05, 2e5  # a minimum is accepted with this relative residual, within this many lengths

_NEAR_THE_START = np.geomspace(1 / 2, 2, 17)  # the multiples among which a start must have the top of its ray
_ON_THE_RAY = np.geomspace(1 / 64, 64, 25)  # and those for a later trial, which may be a long step away
_PENALTY = 1 / 8  # φ ignores the length of v. This times (‖v‖² − 1)² holds it, with the curvature of other directions.


def local_minimum(operator: Operator, start: Array) -> Array | None:
    """Near a local minimum of J; None if J falls without end."""
    operator = operator.galerkin
    length = max(norm(start), operator.lift.size) or operator.unit_length / 2

    def objective(v: Array) -> tuple[float, Array]:
        energy = operator.energy(length * v) / (operator.problem.typical_diffusion * length * length)
        return (energy, operator.residual(length * v) / length) if abs(energy) < _BOTTOMLESS else (np.inf, 0 * v)

    x = length * _minimise(objective, start / length, _FOR_A_MINIMUM)
    is_nearly_critical = norm(operator.residual(x)) <= _NEARLY_CRITICAL * max(norm(x), length)
    return x if is_nearly_critical and norm(x) < _RUN_AWAY * length else None


def local_minimax(
    operator: Operator, start: Array, stopping: Stopping = _FOR_A_PASS, observe: Observer | None = None
) -> Array | None:
    """Near a minimum of J on the Nehari manifold; None if the start is not near the top of its ray.

    `observe` is shown the top of the start's ray, and then that of each iterate.
    """
    operator = operator.galerkin
    try:
        last = _top_of_ray(operator, start, _NEAR_THE_START) * start
    except SolveError:
        return None
    length = norm(last)

    def objective(v: Array) -> tuple[float, Array]:
        t, excess = _top_of_ray(operator, length * v, _ON_THE_RAY), float(v @ v) - 1
        top = t * length * v
        gradient = t * operator.residual(top) / length + 4 * _PENALTY * excess * v
        energy = operator.energy(top) / (operator.problem.typical_diffusion * length * length)
        return energy + _PENALTY * excess**2, gradient

    def keep(v: Array) -> None:
        nonlocal last
        last = _top_of_ray(operator, length * v, _ON_THE_RAY) * length * v
        if observe:
            observe(last)

    if observe:
        observe(last)
    with suppress(SolveError):  # a ray with no top: the manifold ends there, and the last iterate is the best
        _minimise(objective, last / length, stopping, keep)
    return last


def _top_of_ray(operator: Operator, x: Array, multiples: Array) -> float:
    """The first t among the multiples at which J(t·x) has a maximum. Its derivative in t is the ω of Algorithm 1."""
    omega = Projected(operator, x[None]).omega(np.empty(0))
    values = omega(multiples)
    tops = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    if len(tops) == 0:
        raise SolveError("J has no maximum on this ray")
    return root_between(lambda t: omega(np.array([t]))[0], *multiples[tops[0] : tops[0] + 2], rtol=RESIDUAL)


def _minimise(
    objective: Callable[[Array], tuple[float, Array]], start: Array, stopping: Stopping, observe: Observer | None = None
) -> Array:
    evaluations = 4 * stopping.iterations // 3  # most line searches take their first step
    options = {
        "gtol": stopping.gradient,
        "ftol": stopping.decrease,
        "maxiter": stopping.iterations,
        "maxfun": evaluations,
    }
    return scipy.optimize.minimize(objective, start, jac=True, method="L-BFGS-B", callback=observe, options=options).x


# The strategy

_MULTIPLES = 4  # of the first eigenfunction, from which descents start: two of each sign
_OFF_THE_SADDLE = 0.1  # of the solution's length
_ON_THE_CHORD = np.arange(1, 6) / 6
_NOISE = 2  # times the variation of a stable solution. That is enough to take any part of it to another phase.


class Descents(FromEachSolution):
    """It descends once in each subspace, then once from each solution, and then at random from the stable ones."""

    labels, share = (FoundBy.DESCENT,), 3.0
    needs_all = True  # since it joins each stable solution with the others

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._uncovered = bench.own_subgroups()
        self._stable: list[Solution] = []

    @property
    def is_unfinished(self) -> bool:
        return bool(self._uncovered) or super().is_unfinished

    def turn(self) -> Iterator[Proposal]:
        if self._uncovered:
            yield from self._in_subspace(self._uncovered.pop(0))
        elif self.is_unfinished:
            yield from super().turn()
        elif self._stable:
            yield self._down_from_noise(self.bench.pick(self._stable))

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        if solution.morse_index == 1:
            yield from self._down_from_saddle(solution)
        elif solution.morse_index == 0 and not solution.is_constant:
            if not self._stable:
                yield from self._down_from_extremes(solution)
            for other in self._stable:
                yield from self._between(solution, other)
            self._stable.append(solution)

    def _in_subspace(self, isotropy: Isotropy) -> Iterator[Start | None]:
        """From each multiple of the first eigenfunction: to a mountain pass if J peaks there, else to a minimum."""
        operator, shape = self.spaces.operator(isotropy), self.spaces.eigenfunctions(isotropy)[0]
        alphas = Projected(operator, shape[None]).rough_roots(np.empty(0), self.spaces.heights)[:_MULTIPLES].tolist()
        if self.bench.group.has_negation:
            alphas = [alpha for alpha in alphas if alpha > 0]
        for alpha in alphas or [0.0]:
            top = local_minimax(operator, alpha * shape) if alpha else None
            yield _down_from(operator, alpha * shape) if top is None else Start(operator, top)

    def _down_from_saddle(self, saddle: Solution) -> Iterator[Start | None]:
        """On both sides. Saddles of index 1 join the minima."""
        unstable = min((block[0] for block in self.bench.soft_modes(saddle)), key=lambda pair: pair.value)
        operator, base, step = self.bench.line(saddle, unstable.mode)
        return (_down_from(operator, base + way * step) for way in (_OFF_THE_SADDLE, -_OFF_THE_SADDLE))

    def _down_from_extremes(self, stable: Solution) -> Iterator[Start | None]:
        """From a constant above it and one below. The heat flow would take those to the outermost stable solutions."""
        operator = self.spaces.operator(TRIVIAL)
        for level in (stable.maximum, stable.minimum):
            yield _down_from(operator, operator.coordinates(Field.constant(stable.field.cell, level)))

    def _between(self, stable: Solution, other: Solution) -> Iterator[Start]:
        """Two minima have a mountain pass between them. If they differ in one place only, it lies near their chord."""
        operator = self.spaces.operator(TRIVIAL)
        first = operator.coordinates(stable.field)
        second = operator.coordinates(self.bench.group.nearest_image(other.field, stable.field))
        return (Start(operator, first + fraction * (second - first)) for fraction in _ON_THE_CHORD)

    def _down_from_noise(self, stable: Solution) -> Start | None:
        """Where f allows two phases, each small region may be in either, and no eigenvector of J″ shows that."""
        operator, shapes = self.spaces.operator(TRIVIAL), self.spaces.eigenfunctions(TRIVIAL)
        sizes = [operator.space.to_field(shape).size for shape in shapes]
        noise = self.random.standard_normal(len(shapes)) / sizes @ shapes / np.sqrt(len(shapes))
        return _down_from(operator, operator.coordinates(stable.field) + _NOISE * stable.field.variation * noise)


def _down_from(operator: Operator, x: Array) -> Start | None:
    end = local_minimum(operator, x)
    return None if end is None else Start(operator, end)
