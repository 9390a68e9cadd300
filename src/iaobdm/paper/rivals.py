"""The methods that the comparison sets against the full search.

All work in the same whole space, draw on the same stream of shapes, and go on until they are stopped. Each yields
a root of the true discrete equation, None for a start that failed, or an empty array when it has nothing to say.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import factorial

import numpy as np

from ..arrays import Array, norm
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import Operator, background_decay, make_space
from ..discretisation.series import Resolution
from ..errors import SolveError
from ..problem.problem import Problem
from ..search.adaptive_basis import RootFinder, by_bisection, iaobdm, scaled
from ..search.deflation import Deflated, off_points
from ..search.projected import Projected
from ..solvers.laplace import eigenpairs
from ..solvers.newton import Newton
from ..solvers.trust_region import Method, System, TrustRegion

# The limits of BRIEF_NEWTON and AS_PRINTED are those that found the most orbits in a sweep.
NEWTON = Newton(tolerance=1e-7, max_iterations=20, inner_limit=40, forcing=0.02)
BRIEF_NEWTON = replace(NEWTON, max_iterations=10, inner_limit=15)
DOGLEG = TrustRegion(max_iterations=40, patience=4, inner_limit=30).to_residual(1e-7)
AS_PRINTED = replace(DOGLEG, model="exact", printed_radius=True, max_iterations=80, patience=8, inner_limit=40)
BISECTION = by_bisection(np.geomspace(0.03, 100, 20))
SUBSPACES = (15, 30, 60)  # of search-extension


class Arena:
    """A problem in the whole space, with its lowest Laplace eigenfunctions."""

    def __init__(self, problem: Problem, resolution: Resolution, seed: int = 0) -> None:
        decay, whole = background_decay(problem, np.zeros((1, 1))), SymmetryClass()
        self.operator, self.seed = Operator(problem, make_space(problem, resolution, whole, decay)), seed
        found = []
        for block in SymmetryClass(2, mirror=1).blocks():  # so that each eigenfunction has its mirror lines on the axes
            space = make_space(problem, resolution, block, decay)
            values, vectors = eigenpairs(Operator(problem, space), SUBSPACES[-1] // 3, 1e-7)
            found += [(round(value, 6), space.to_series(vector)) for value, vector in zip(values, vectors, strict=True)]
        found = sorted(found, key=lambda pair: pair[0])[: SUBSPACES[-1]]
        self.eigenvalues = np.array([value for value, _ in found])
        self.eigenfunctions = np.array([self.operator.space.from_series(series) for _, series in found])
        # One eigenfunction for each distinct positive eigenvalue.
        self.distinct = [k for k in np.unique(self.eigenvalues, return_index=True)[1] if self.eigenvalues[k] > 0]

    def shapes(self) -> Iterator[Array]:
        """Single eigenfunctions first, then seeded mixtures of a few."""
        low, random = self.eigenfunctions[: SUBSPACES[0]], np.random.default_rng(self.seed)
        yield from (low[k] for k in self.distinct if k < len(low))
        while True:
            count = random.integers(2, 5)
            shape = random.standard_normal(count) @ low[random.choice(len(low), count, replace=False)]
            yield shape / norm(shape)

    def attempt(self, method: Method, start: Array) -> Array | None:
        with suppress(SolveError):
            return method.solve(self.operator, start)
        return None


def extended(arena: Arena, alpha: Array) -> Array:
    """Search-extension's second stage: carry a root of the smallest subspace through the larger ones."""
    for size in SUBSPACES[1:]:
        alpha = np.pad(alpha, (0, size - len(alpha)))
        with suppress(SolveError):
            alpha = DOGLEG.solve(Projected(arena.operator, arena.eigenfunctions[:size]), alpha)
    return alpha @ arena.eigenfunctions


def subspace_root(arena: Arena, start: Array) -> Array:
    basis = arena.eigenfunctions[: SUBSPACES[0]]
    return DOGLEG.solve(Projected(arena.operator, basis), np.linalg.solve(basis @ basis.T, basis @ start))


def search_extension(arena: Arena) -> Iterator[Array | None]:
    """Solve in a small eigenfunction subspace, extend the new roots, and finish by Newton's method."""
    lengths: list[float] = []
    for shape in arena.shapes():
        for start in scaled(arena.operator, shape, BISECTION) or [shape]:
            try:
                alpha = subspace_root(arena, start)
            except SolveError:
                yield None
                continue
            if any(abs(norm(alpha) - length) <= 1e-5 * length + 1e-6 for length in lengths):
                yield np.empty(0)  # a turned copy of a known root of the subspace, which is not worth extending
            else:
                lengths.append(norm(alpha))
                yield arena.attempt(NEWTON, extended(arena, alpha))


def polynomial_model(operator: Operator) -> Operator:
    """The operator itself if f is a polynomial, and otherwise that of its cubic Taylor polynomial at 0."""
    problem, zero = operator.problem, np.zeros(1)
    if problem.formula.degree < np.inf:
        return operator
    terms = [f"({float(problem.nonlinearity(0j).derivative(zero, k)[0]) / factorial(k)!r})*u**{k}" for k in range(4)]
    return Operator(
        replace(problem, f="+".join(t for t in terms if not t.startswith(("(0.0)", "(-0.0)"))) or "0"), operator.space
    )


def by_companion_matrix(degree: int) -> RootFinder:
    def roots(projected: Projected, fixed: Array, least: bool) -> list[float]:
        nodes = np.cos(np.pi * np.arange(degree + 1) / degree) * (norm(fixed) + 1)
        polynomial = np.polynomial.polynomial.polyfit(nodes, projected.omega(fixed)(nodes), degree)
        values = np.linalg.eigvals(np.polynomial.polynomial.polycompanion(polynomial))
        return sorted(values.real[abs(values.imag) < 1e-8].tolist())

    return roots


class _Watched:
    """A method that counts its failures in the full space, which Algorithm 3 passes over in silence."""

    def __init__(self, method: Method) -> None:
        self.method, self.failures = method, 0

    def solve(self, system: System, start: Array) -> Array:
        try:
            return self.method.solve(system, start)
        except SolveError:
            self.failures += not isinstance(system, Projected)
            raise


def _adaptive(arena: Arena, operator: Operator, roots: RootFinder, method: Method) -> Iterator[Array | None]:
    shapes = arena.shapes()
    while True:
        watched = _Watched(method)
        for start in iaobdm(operator, np.array(list(islice(shapes, 6))), roots, width=6, method=watched):
            yield arena.attempt(method, start)
        yield from [None] * watched.failures
        yield np.empty(0)


def adaptive_orthogonal_basis(arena: Arena) -> Iterator[Array | None]:
    """The earlier method needs a polynomial. Its roots are finished on the true equation, or none would count."""
    model = polynomial_model(arena.operator)
    return _adaptive(arena, model, by_companion_matrix(max(int(model.problem.formula.degree), 1)), DOGLEG)


def iaobdm_as_printed(arena: Arena) -> Iterator[Array | None]:
    return _adaptive(arena, arena.operator, BISECTION, AS_PRINTED)


def iaobdm_gauss_newton(arena: Arena) -> Iterator[Array | None]:
    """The same with the default model, which shows how much of the printed method's cost is its exact Hessian."""
    return _adaptive(arena, arena.operator, BISECTION, DOGLEG)


def deflated_newton(arena: Arena) -> Iterator[Array | None]:
    """Newton's method with every known root deflated as a point. A start is reused, but only three times over."""
    known = [np.zeros(arena.operator.space.size)]
    system = Deflated(arena.operator, off_points(lambda x: known, 1.0))
    for shape in arena.shapes():
        start = (scaled(arena.operator, shape, BISECTION) or [shape])[0]
        for _ in range(3):
            try:
                known.append(BRIEF_NEWTON.solve(system, start))
            except SolveError:
                yield None
                break
            yield known[-1]


RIVALS = {
    "search_extension": search_extension,
    "adaptive_orthogonal_basis": adaptive_orthogonal_basis,
    "deflated_newton": deflated_newton,
    "iaobdm_as_printed": iaobdm_as_printed,
    "iaobdm_gauss_newton": iaobdm_gauss_newton,
}
