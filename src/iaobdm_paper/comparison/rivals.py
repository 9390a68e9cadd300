"""The methods that the comparison sets against each other. Each runs with each inner solver.

All work in the same whole space, draw on the same stream of shapes, and go on until they are stopped. Each yields
a root of the true discrete equation, None for a start that failed, or an empty array when it has nothing to say.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, takewhile

import numpy as np
from scipy.linalg import lapack

from iaobdm import InputError, Problem, SolveError
from iaobdm.toolkit import (
    FULL_SOLVE,
    HASTY,
    TRIVIAL,
    Array,
    Deflated,
    ExactHessian,
    Field,
    Method,
    Newton,
    Operator,
    Projected,
    Resolution,
    RootFinder,
    System,
    TrustRegion,
    WorkCounter,
    background_decay,
    by_bisection,
    dihedral,
    eigenpairs,
    iaobdm,
    make_space,
    mixtures,
    norm,
    off_points,
    scaled,
)

from .memory import Memory

# Each solver has the settings that found the most orbits, over all methods, in a sweep with other seeds. The printed
# one keeps the paper's constants, so only its limits were swept.
SOLVERS: dict[str, Newton | TrustRegion] = {
    "printed": TrustRegion(
        model=ExactHessian, printed_radius=True, max_iterations=80, stall_iterations=8, max_linear_iterations=40
    ).to_residual(1e-7),
    "gauss_newton": replace(HASTY, max_iterations=40, stall_iterations=4, max_linear_iterations=30).to_residual(1e-7),
    "newton": Newton(tolerance=1e-7, max_iterations=10, max_linear_iterations=15, max_forcing=0.2),
}
BISECTION = by_bisection(np.geomspace(0.03, 100, 20))
SUBSPACES = (15, 30, 60)  # of search-extension. Starts come from the first.
_EIGEN_RESIDUAL = 1e-3  # eigenvalues then have the four digits by which multiple ones are recognised
_SAME_LENGTH, _SAME_AS_ZERO = 1e-3, 1e-6  # turned copies in a subspace of such eigenfunctions agree this well
_REAL = 1e-8  # rounding splits a double root of a polynomial by about this much
_ROUNDING = 1e-15  # a few units in the last place of a vector of length 1
_DECIMALS = 7  # of a root that serves as a start: as fine as the solvers' tolerance, and far coarser than rounding


def _rounded(roots: list[float]) -> list[float]:
    """So two ways of finding the same root give the very same start, and rounding cannot set their runs apart."""
    return [round(root, _DECIMALS) + 0.0 for root in roots]  # the sum turns −0 into 0


class Arena:
    """A problem in the whole space, with its lowest Laplace eigenfunctions. One counter counts every run's work.

    All starts are made of those eigenfunctions. With `noise`, they are perturbed at the level of rounding.
    """

    def __init__(self, problem: Problem, resolution: Resolution, noise: np.random.Generator | None = None) -> None:
        if not problem.domain.is_plane:  # its starts need two mirror lines
            raise InputError(f"the methods are compared on plane domains only, and not on this {problem.domain.name}")
        self.problem, self.counter, self._noise = problem, WorkCounter(), noise
        self.memory = Memory(self.counter)
        self._decay = background_decay(problem, Field.constant(problem.domain.cell, 0.0))
        self.operator = Operator(problem, make_space(problem, resolution, TRIVIAL, self._decay), self.counter)
        self.eigenvalues, self.low = self._eigenfunctions(SUBSPACES[0])
        self._cost_of_low = self.counter.applications
        # One eigenfunction for each distinct positive eigenvalue.
        self.distinct = [k for k in np.unique(self.eigenvalues, return_index=True)[1] if self.eigenvalues[k] > 0]

    def _eigenfunctions(self, count: int) -> tuple[Array, Array]:
        problem, found = self.problem, []
        for block in dihedral(2).blocks:  # so that their mirror lines are the axes
            space = make_space(problem, self.operator.space.resolution, block, self._decay)
            values, vectors = eigenpairs(Operator(problem, space, self.counter), count // 3 + 1, _EIGEN_RESIDUAL)
            found += [
                (float(f"{value + 1:.4g}") - 1, space.to_field(v)) for value, v in zip(values, vectors, strict=True)
            ]
        found = sorted(found, key=lambda pair: pair[0])[:count]
        modes = np.array([self.operator.space.from_field(mode) for _, mode in found])
        if self._noise:
            modes += _ROUNDING * self._noise.standard_normal(modes.shape)
        return np.array([value for value, _ in found]), modes

    @cached_property
    def _extension(self) -> tuple[list[Projected], float]:
        before, bases = self.counter.applications, self._eigenfunctions(SUBSPACES[-1])[1]
        systems = [Projected(self.operator, basis) for basis in (self.low, *(bases[:size] for size in SUBSPACES[1:]))]
        cost, self.counter.applications = self.counter.applications - before, before
        return systems, cost

    def subspaces(self) -> list[Projected]:
        """Search-extension's nested systems. They are built once, and every run that asks for them pays for that."""
        self.counter.applications += self._extension[1]
        return self._extension[0]

    def shapes(self, seed: int) -> Iterator[Array]:
        """Single eigenfunctions first, then seeded mixtures of a few. Every run pays for the eigenfunctions."""
        self.counter.applications += self._cost_of_low
        yield from (self.low[k] for k in self.distinct)
        yield from mixtures(self.low, np.random.default_rng(seed))

    def roots(self, projected: Projected, fixed: Array, least: bool) -> list[float]:
        """Algorithm 1. All runs scale the same shapes, so those roots are remembered."""
        find = partial(BISECTION, projected, fixed, least)
        return _rounded(find() if len(fixed) else self.memory.recall((projected.basis.tobytes(), least), find))

    def start_along(self, shape: Array) -> Array:
        return (scaled(self.operator, shape, self.roots) or [shape])[0]

    def attempt(self, method: Method, system: System, start: Array) -> Array | None:
        try:
            return method.solve(system, start)
        except SolveError:
            return None


def search_extension(arena: Arena, method: Method, seed: int) -> Iterator[Array | None]:
    """Solve in a small eigenfunction subspace, extend new roots through larger ones, and finish in the full space."""
    (first, *larger), lengths = arena.subspaces(), list[float]()
    for shape in arena.shapes(seed):
        if (alpha := arena.attempt(method, first, first.nearest(arena.start_along(shape)))) is None:
            yield None
        elif any(abs(norm(alpha) - length) <= _SAME_LENGTH * length + _SAME_AS_ZERO for length in lengths):
            yield np.empty(0)  # a turned copy of a known root of the subspace, which is not worth extending
        else:
            lengths.append(norm(alpha))
            u = alpha @ first.basis
            for system in larger:
                u = u if (alpha := arena.attempt(method, system, system.nearest(u))) is None else alpha @ system.basis
            yield arena.attempt(method, arena.operator, u)


def polynomial_model(operator: Operator) -> Operator:
    """The operator itself if f is a polynomial, and otherwise that of its cubic Taylor polynomial at 0.

    Where f is less smooth than that, the polynomial ends with its last finite derivative.
    """
    problem, zero = operator.problem, np.zeros(1)
    if problem.formula.degree < np.inf:
        return operator
    factors = [float(problem.nonlinearity(0j).derivative(zero, k)[0]) / math.factorial(k) for k in range(4)]
    cubic = "+".join(f"({factor!r})*u**{k}" for k, factor in enumerate(takewhile(math.isfinite, factors)) if factor)
    return Operator(replace(problem, f=cubic or "0"), operator.space, operator.counter)


def by_companion_matrix(degree: int) -> RootFinder:
    nodes = np.cos(np.pi * np.arange(degree + 1) / degree)
    interpolation = np.linalg.inv(np.vander(nodes))

    def roots(projected: Projected, fixed: Array, least: bool) -> list[float]:
        scale = norm(fixed) + 1
        polynomial = interpolation @ projected.omega(fixed)(scale * nodes)
        if not polynomial[0]:
            polynomial = np.trim_zeros(polynomial, "f")
        companion = np.eye(max(len(polynomial) - 1, 0), k=-1)
        companion[:1] = polynomial[1:] / -polynomial[:1]
        if not (companion.size and math.isfinite(companion.sum())):
            return []
        real, imaginary = lapack.dgeev(companion, compute_vl=False, compute_vr=False)[:2]  # a fifth of np.roots' time
        return _rounded(sorted((scale * real[scale * abs(imaginary) < _REAL]).tolist()))

    return roots


def _adaptive(arena: Arena, operator: Operator, roots: RootFinder, method: Method, seed: int) -> Iterator[Array | None]:
    shapes, failures = arena.shapes(seed), arena.counter.failures
    while True:
        failed = failures[FULL_SOLVE]  # in the full space. Algorithm 3 passes over them.
        for start in iaobdm(operator, np.array(list(islice(shapes, 6))), roots, width=6, method=method):
            yield arena.attempt(method, arena.operator, start)
        yield from [None] * (failures[FULL_SOLVE] - failed)
        yield np.empty(0)


def adaptive_orthogonal_basis(arena: Arena, method: Method, seed: int) -> Iterator[Array | None]:
    """The earlier method needs a polynomial. Its roots are finished on the true equation, or none would count."""
    model = polynomial_model(arena.operator)
    return _adaptive(arena, model, by_companion_matrix(max(int(model.problem.formula.degree), 1)), method, seed)


def improved_method(arena: Arena, method: Method, seed: int) -> Iterator[Array | None]:
    return _adaptive(arena, arena.operator, arena.roots, method, seed)


def deflated_newton(arena: Arena, method: Method, seed: int) -> Iterator[Array | None]:
    """Every known root is deflated as a point. A start is reused, but only three times over."""
    known = np.zeros((1, arena.operator.space.size))
    for shape in arena.shapes(seed):
        start = arena.start_along(shape)
        for _ in range(3):
            yield (root := arena.attempt(method, Deflated(arena.operator, off_points(lambda x: known, 1.0)), start))  # noqa: B023
            if root is None:
                break
            known = np.vstack([known, root])


RIVALS: dict[str, Callable[[Arena, Method, int], Iterator[Array | None]]] = {
    "search_extension": search_extension,
    "adaptive_orthogonal_basis": adaptive_orthogonal_basis,
    "deflated_newton": deflated_newton,
    "iaobdm": improved_method,
}
