"""The paper's Algorithm 3, the improved adaptive orthogonal basis deflation method.

Its generators yield starts for a full solve. The roots of steps 5 to 7 solve small projected systems, and are no
more than that until they have been lifted. Inner products are those of the space's coordinates.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..solvers.newton import Method
from ..solvers.trust_region import TrustRegion
from .deflation import Deflated, off_span
from .projected import Projected

# For starts, most of which lead nowhere new. These settings gave the most rare orbits for the time, on five problems.
HASTY = TrustRegion(
    accept_above=0.05,
    shrink=0.3,
    max_iterations=30,
    stall_iterations=3,
    max_linear_iterations=25,
    first_radius=0.25,
    max_forcing=0.5,
).to_residual(1e-5)

# The roots in the last coefficient, with the others fixed. The flag says that the least positive one will do.
RootFinder = Callable[[Projected, Array, bool], list[float]]


def by_bisection(heights: Array) -> RootFinder:
    """Algorithm 1, on a grid of these heights of u."""

    def roots(projected: Projected, fixed: Array, least: bool) -> list[float]:
        return (least and projected.least_root_for_last(fixed, heights)) or projected.roots_for_last(fixed, heights)

    return roots


def scaled(operator: Operator, shape: Array, roots: RootFinder, count: int | None = 1) -> list[Array]:
    """Up to `count` non-zero multiples of a function that solve the equation projected on it, positive ones first."""
    alphas = roots(Projected(operator, shape[None]), np.empty(0), count == 1)
    return [alpha * shape for alpha in sorted(alphas, key=lambda a: (a < 0, abs(a))) if abs(alpha) > 1e-9][:count]


def iaobdm(operator: Operator, shapes: Array, roots: RootFinder, width: int, method: Method = HASTY) -> Iterator[Array]:
    """Steps 1 to 7. The rows of `shapes`, such as Laplace eigenfunctions, give the starts of steps 1 and 3."""
    starts = (start for shape in shapes for start in scaled(operator, shape, roots))

    # Step 1: one solution gives the first basis function.
    for start in starts:
        with operator.counter.attempt("step 1"):
            first = method.solve(operator, start)
            if norm(first) > 1e-3 * norm(start):
                break
    else:
        return
    yield first
    functions = [first / norm(first)]

    # Step 2: every multiple of it that solves the projected equation.
    yield from scaled(operator, functions[0], roots, None)

    # Step 3: F(α₀χ₀ + α₁χ₁)/α₁ = 0, with χ₁ a unit function orthogonal to χ₀. Those two constraints only say that
    # α₁χ₁ is the part of u orthogonal to χ₀, so the unknown is u itself.
    for start in starts:
        with operator.counter.attempt("step 3"):
            solution = method.solve(Deflated(operator, off_span(functions[0][None], norm(start))), start)
            functions.append(solution)
            yield solution

    yield from explore_span(operator, np.array(functions), roots, width, method)


def orthonormalised(functions: Array) -> Array:
    """Step 4: Gram–Schmidt. A function that adds almost nothing is left out."""
    basis = functions[:0]
    for function in functions:
        rest = function - (basis @ function) @ basis
        rest -= (basis @ rest) @ basis
        if norm(rest) > 1e-3 * norm(function):
            basis = np.vstack([basis, rest / norm(rest)])
    return basis


def explore_span(
    operator: Operator, functions: Array, roots: RootFinder, width: int, method: Method = HASTY
) -> Iterator[Array]:
    """Steps 4 to 7. The tree of roots grows exponentially, so each level keeps its `width` smallest."""
    basis = orthonormalised(functions)
    level = [np.empty(0)]
    for count in range(1, len(basis) + 1):  # step 7: take in one more basis function
        projected = Projected(operator, basis[:count])
        known = [np.append(alpha, 0.0) for alpha in level if count > 1]
        found: list[Array] = []
        for fixed in level:
            for last in roots(projected, fixed, False):  # step 5: Algorithm 1 for the new coefficient
                with operator.counter.attempt("projected system"):
                    alpha = method.solve(projected, np.append(fixed, last))  # step 6: Algorithm 2 for all of them
                    if not _among(alpha, found):
                        found.append(alpha)
        level = sorted(found, key=norm)[:width] or [np.zeros(count)]
        yield from (alpha @ basis[:count] for alpha in level if not _among(alpha, known))


def _among(alpha: Array, others: list[Array]) -> bool:
    return any(norm(alpha - other) <= 1e-4 * norm(alpha) + 1e-12 for other in others)
