"""The paper's Algorithm 3, the improved adaptive orthogonal basis deflation method (IAOBDM).

It builds a small basis out of solutions, and seeks further solutions in its span, one coefficient at a time.

1. Solve the equation by Algorithm 2. The solution, made a unit vector, is χ₀.
2. Find every root α of the equation projected on α·χ₀, by Algorithm 1.
3. Solve F(α₀χ₀ + α₁χ₁)/α₁ = 0 by Algorithm 2, for α₀, α₁ and a unit χ₁ that is orthogonal to χ₀. Repeat for several χ₁.
4. Make χ₀ and all those χ₁ orthonormal.
5. For each root α₀ of step 2, find every α₁ that solves the equation projected on χ₁, by Algorithm 1.
6. From each such pair, solve the equation projected on χ₀ and χ₁ for both coefficients, by Algorithm 2.
7. Take in the next basis function, and repeat steps 5 and 6, until all are used.

The paper leaves three things open, or says them otherwise:

- It gives no starts for steps 1 and 3. Here they are given shapes, such as Laplace eigenfunctions, scaled as in step 2.
- It calls the roots of steps 2 and 6 solutions. They solve only projected equations, so here they are starts for a
  solve in the full space, which the caller does.
- The roots multiply with each pass of step 7, so only the `width` smallest go on to the next.

Inner products are those of the space's coordinates.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..core import kernels
from ..core.arrays import Array, norm
from ..core.discretisation.operator import Operator
from ..core.precision import NOISE, SOLVED
from ..core.solvers.newton import Method
from ..core.solvers.trust_region import TrustRegion
from .deflation import Deflated, off_span
from .projected import Projected

ROUGH_RESIDUAL = 1e-5  # at which the solve from a start stops. It leaves J ten digits in that space.
ROUGH_ERROR = 10 * ROUGH_RESIDUAL  # of u, by which two such roots may differ and still be one

# Algorithm 2 for starts, most of which lead nowhere new. These settings gave the most rare orbits for the time, on five
# problems.
HASTY = TrustRegion(
    accept_above=0.05,
    shrink=0.3,
    first_radius=0.25,
    max_iterations=30,
    stall_iterations=3,
    max_linear_iterations=25,
    max_forcing=0.5,
).to_residual(ROUGH_RESIDUAL)

FULL_SOLVE = "step 1 or 3"  # under which the work counter counts the failures of those steps
_IN_A_MIXTURE = (2, 5)  # two to four eigenfunctions. With more, all mixtures look alike.
_NEGLIGIBLE = 10 * ROUGH_ERROR  # of a start, or of a function

# Gives the roots in the last coefficient of a projected equation, with the others fixed. Its last argument says that
# the least positive one will do. The paper's is Algorithm 1. Its predecessor's needs f to be a polynomial.
RootFinder = Callable[[Projected, Array, bool], list[float]]


def by_bisection(heights: Array) -> RootFinder:
    """Algorithm 1, on a grid of these heights of u."""

    def roots(projected: Projected, fixed: Array, one_will_do: bool) -> list[float]:
        if one_will_do and (least := projected.least_positive_root(fixed, heights)):
            return least
        return projected.roots(fixed, heights)

    return roots


def scaled(operator: Operator, shape: Array, roots: RootFinder, count: int | None = 1) -> list[Array]:
    """Step 2: up to `count` multiples of a function that solve the equation projected on it, positive ones first."""
    alphas = roots(Projected(operator, shape[None]), np.empty(0), count == 1)
    zero = SOLVED * operator.unit_length / (norm(shape) or 1.0)  # the root α = 0 is not found exactly
    alphas = sorted((alpha for alpha in alphas if abs(alpha) > zero), key=lambda alpha: (alpha < 0, abs(alpha)))
    return [alpha * shape for alpha in alphas[:count]]


def iaobdm(operator: Operator, shapes: Array, roots: RootFinder, width: int, method: Method = HASTY) -> Iterator[Array]:
    """Steps 1 to 7. Yields the coordinates of each start for a full solve."""
    starts = (start for shape in shapes for start in scaled(operator, shape, roots))

    first = _first_solution(operator, starts, method)  # step 1
    if first is None:
        return
    yield first
    chi_0 = first / norm(first)

    yield from scaled(operator, chi_0, roots, count=None)  # step 2

    # Step 3, from the starts that are left. Its two constraints only say that α₁χ₁ is the part of u that is orthogonal
    # to χ₀. So the unknown is u itself, and 1/α₁ is a deflation of the whole line through χ₀.
    functions = [chi_0]
    for start in starts:
        with operator.counter.attempt(FULL_SOLVE):
            solution = method.solve(Deflated(operator, off_span(chi_0[None], norm(start))), start)
            functions.append(solution)
            yield solution

    yield from explore_span(operator, np.array(functions), roots, width, method)


def mixtures(eigenfunctions: Array, random: np.random.Generator) -> Iterator[Array]:
    """Shapes for steps 1 and 3 once the single eigenfunctions are used up: a few of them, with random weights."""
    while True:
        count = min(int(random.integers(*_IN_A_MIXTURE)), len(eigenfunctions))
        shape = random.standard_normal(count) @ eigenfunctions[random.choice(len(eigenfunctions), count, replace=False)]
        yield shape / norm(shape)


def _first_solution(operator: Operator, starts: Iterator[Array], method: Method) -> Array | None:
    """The first solution that a start reaches, other than u = 0."""
    for start in starts:
        with operator.counter.attempt(FULL_SOLVE):
            solution = method.solve(operator, start)
            if norm(solution) > _NEGLIGIBLE * norm(start):
                return solution
    return None


def orthonormalised(functions: Array) -> Array:
    """Step 4: Gram–Schmidt on the rows. A function that adds almost nothing is left out."""
    basis = np.empty(functions.shape)
    return basis[: kernels.extend_basis(basis, 0, functions, _NEGLIGIBLE)]


def explore_span(
    operator: Operator, functions: Array, roots: RootFinder, width: int, method: Method = HASTY
) -> Iterator[Array]:
    """Steps 4 to 7. The first pass, with one function, gives the roots of step 2 from which step 5 starts."""
    basis = orthonormalised(functions)  # step 4
    earlier = [np.empty(0)]  # the roots with one function fewer
    for count in range(1, len(basis) + 1):  # step 7
        projected = Projected(operator, basis[:count])
        found: list[Array] = []
        for fixed in earlier:
            for last in roots(projected, fixed, False):  # step 5
                with operator.counter.attempt("projected system"):
                    alpha = method.solve(projected, np.append(fixed, last))  # step 6
                    if not _is_among(alpha, found, operator.unit_length):
                        found.append(alpha)
        kept = sorted(found, key=norm)[:width] or [np.zeros(count)]
        yielded_before = [np.append(alpha, 0.0) for alpha in earlier] if count > 1 else []
        yield from (
            alpha @ basis[:count] for alpha in kept if not _is_among(alpha, yielded_before, operator.unit_length)
        )
        earlier = kept


def _is_among(alpha: Array, others: list[Array], unit: float) -> bool:
    return any(norm(alpha - other) <= ROUGH_ERROR * norm(alpha) + NOISE * unit for other in others)
