"""∫∇u·∇v on a domain: the reference cell's diagonal, and what the excess of the domain's metric adds to it.

A conformal map has no excess. One that is free of s, as on an ellipse, adds four Kronecker products: one for each pair
of components of the two gradients. Any other is summed over the grid. A variable diffusion is a factor of the metric.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..axes.axis import Basis
from ..domains.domain import Metric
from ..kernels.tables import KRONECKER_PRODUCTS, Sparse, Tables, pack_stiffness
from ..precision import ROUNDING
from ..problem import Problem
from .ball import BallSpace
from .space import Space

_ONE = np.ones((1, 1))
_PART_OF_PRODUCT = [0, 1, 1, 2]  # of the metric, which is along, mixed or across


def stiffness_tables(problem: Problem, space: Space, metric: Metric) -> tuple[Tables, Tables]:
    """The stiffness and its transpose, as the kernels take them. Only in a ball can the two differ."""
    across, along, stretch = space.across, space.along, space.reference.stretch
    if problem.domain.elliptic_metric and space.cell.whole is space.cell and not space.reference.diffusion:
        stiffness = _of_an_ellipse(space, *problem.domain.elliptic_metric)
        return stiffness, stiffness
    excess = np.empty((3, *np.broadcast(space.profile, metric.along, metric.mixed, metric.across).shape))
    excess[0], excess[1] = metric.along - stretch * space.profile, metric.mixed
    excess[2] = metric.across - space.profile / stretch
    noise = 10 * ROUNDING * (metric.along + metric.across)
    kronecker: tuple[Array | Sparse, Array] | None = None
    on_grid = None
    if space.excess_stiffness is not None:
        kronecker = _ONE, space.excess_stiffness
    if (abs(excess) > noise).any():
        if isinstance(space, BallSpace):  # whose test functions are not its members
            matrix = along.slopes.T @ ((excess[0, 0] * along.grid.weights)[:, None] * space.slopes_of_tests)
            return pack_stiffness(space.known_part, (_ONE, matrix)), pack_stiffness(space.known_part, (_ONE, matrix.T))
        if space.cell.variables == 2 and (excess.shape[2] == 1 or (abs(excess - excess[:, :, :1]) <= noise).all()):
            kronecker = _sparse_if_it_can_be(_integrals(across, excess[:, :, 0])), along.products_along
        else:
            on_grid = excess * space.weights, across.slopes, np.array([along.slopes, along.quotients])
    stiffness = pack_stiffness(space.known_part, kronecker, on_grid)
    return stiffness, stiffness


def azimuthal_excess(problem: Problem, space: Space, metric: Metric) -> Array:
    """The weights of the term ∫m²u²/ρ² of a solid of revolution, less what the reference cell's diagonal has of it."""
    position = problem.domain.position(space.s, space.t)
    true = metric.area * problem.coefficient.relative(position) / position.real**2
    known = space.profile / space.reference.stretch * (space.cell.across.azimuthal_rate(space.t) / space.s) ** 2
    return space.harmonic**2 * space.weights * (true - known)


def _sparse_if_it_can_be(matrix: Array) -> Array | Sparse:
    columns = Sparse.columns_of(matrix)
    return matrix if columns is None else Sparse(np.take_along_axis(matrix, columns, axis=1), columns)


def _integrals(basis: Basis, metric: Array) -> Array:
    """Those of the factors in t, stacked by the test function and then by the product. One that is only rounding is 0.

    The component of a gradient in s has the values of the basis, and that in t has the slopes.
    """
    count, parts = basis.values.shape[1], (basis.values, basis.slopes)
    products = np.empty((count, KRONECKER_PRODUCTS, count))
    for k in (0, 1, 3):
        tests, trials, weights = parts[k // 2], parts[k % 2], metric[_PART_OF_PRODUCT[k]] * basis.grid.weights
        integrals = (tests.T * weights) @ trials
        rounding = 10 * ROUNDING * np.sqrt(np.outer(abs(weights) @ tests**2, abs(weights) @ trials**2))
        products[:, k] = integrals * (abs(integrals) > rounding)
    products[:, 2] = products[:, 1].T
    return products.reshape(-1, count)


def _of_an_ellipse(space: Space, mean: float, wave: float) -> Tables:
    """Its factors in t are linear in these two numbers, so a branch need not integrate them again at each b."""
    if not wave:
        return pack_stiffness(space.diagonal)
    of_mean, of_wave, columns = _factors_of_ellipses(space.across)
    entries = (mean - 1) * of_mean + wave * of_wave
    in_t = entries if columns is None else Sparse(entries, columns)
    return pack_stiffness(space.diagonal, (in_t, space.along.products_along))


@lru_cache(maxsize=256)
def _factors_of_ellipses(basis: Basis) -> tuple[Array, Array, Array | None]:
    """The entries of both, with their columns if they are sparse. They couple each mode with its neighbours alone."""
    t = basis.grid.points
    of_mean = _integrals(basis, np.array([1 + 0 * t, 0 * t, 1 + 0 * t]))
    of_wave = _integrals(basis, np.array([np.cos(2 * t), -np.sin(2 * t), -np.cos(2 * t)]))
    if (columns := Sparse.columns_of(abs(of_mean) + abs(of_wave))) is None:
        return of_mean, of_wave, None
    return np.take_along_axis(of_mean, columns, axis=1), np.take_along_axis(of_wave, columns, axis=1), columns
