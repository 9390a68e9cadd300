"""∫∇u·∇v on a domain: the reference cell's diagonal, and what the excess of the domain's metric adds to it.

A conformal map has no excess. One that is free of s, as on an ellipse, adds four Kronecker products: one for each pair
of components of the two gradients. Any other is summed over the grid. A variable diffusion is a factor of the metric.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..axes.axis import Basis
from ..axes.fourier import Angle
from ..domains.domain import Metric
from ..kernels.tables import KRONECKER_PRODUCTS, Sparse, Tables, pack_stiffness
from ..precision import ROUNDING
from ..problem import Problem
from .ball import BallSpace
from .space import Space

_ONE = np.ones((1, 1))
_INDEPENDENT = 1e-3  # on the few points of a narrow sector, two waves may differ by less than this, and are then one
_PART_OF_PRODUCT = [0, 1, 1, 2]  # of the metric, which is along, mixed or across


def stiffness_tables(space: Space, metric: Metric) -> tuple[Tables, Tables]:
    """The stiffness and its transpose, as the kernels take them. Only in a ball can the two differ."""
    across, along, stretch = space.across, space.along, space.reference.stretch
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
            kronecker = _factors_in_t(across, excess[:, :, 0], float(noise.min())), along.products_along
        else:
            on_grid = excess * space.weights, across.slopes, np.array([along.slopes, along.quotients])
    stiffness = pack_stiffness(space.known_part, kronecker, on_grid)
    return stiffness, stiffness


def azimuthal_excess(problem: Problem, space: Space, metric: Metric) -> Array:
    """The weights of the term ∫m²u²/ρ² of a solid of revolution, less what the reference cell's diagonal has of it."""
    true = metric.area * problem.coefficient.relative(metric.position) / metric.position.real**2
    known = space.profile / space.reference.stretch * (space.cell.across.azimuthal_rate(space.t) / space.s) ** 2
    return space.harmonic**2 * space.weights * (true - known)


def _factors_in_t(basis: Basis, metric: Array, noise: float) -> Array | Sparse:
    """Those of the Kronecker products, for a metric with a row for each of its three parts."""
    if isinstance(basis.axis, Angle) and (factors := _of_ellipses(basis).factors(metric, noise)) is not None:
        return factors
    products = _integrals(basis, metric)
    columns = Sparse.columns_of(products)
    return products if columns is None else Sparse(np.take_along_axis(products, columns, axis=1), columns)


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


class _OfEllipses:
    """The factors in t for every ellipse, so that a branch does not integrate them again at each b.

    Each part of such a metric is a combination of a *first* and a *second* wave: 1 and cos 2t, or else sin 2t alone for
    the mixed part. So each mode is coupled only with its two neighbours.
    """

    def __init__(self, basis: Basis) -> None:
        one, cos, sin = np.ones(len(basis.grid.points)), np.cos(2 * basis.grid.points), np.sin(2 * basis.grid.points)
        first, second = np.array([one, sin, one]), np.array([cos, 0 * one, cos])
        self._waves = np.stack([first, second], axis=2)  # by the part, the point and the wave
        self._analysis = np.linalg.pinv(self._waves, _INDEPENDENT)
        products = np.array([_integrals(basis, first), _integrals(basis, second)])
        self._columns = Sparse.columns_of(abs(products).sum(axis=0))
        if self._columns is not None:
            products = np.take_along_axis(products, self._columns[None], axis=2)
        self._first, self._second = products.reshape(2, -1, KRONECKER_PRODUCTS, products.shape[2])

    def factors(self, metric: Array, noise: float) -> Array | Sparse | None:
        """None if the metric is of another kind."""
        amplitudes = self._analysis @ metric[:, :, None]
        if abs(self._waves @ amplitudes - metric[:, :, None]).max() > noise:
            return None
        by_product = amplitudes.take(_PART_OF_PRODUCT, axis=0)
        entries = by_product[:, 0] * self._first + by_product[:, 1] * self._second
        entries = entries.reshape(-1, entries.shape[2])
        return entries if self._columns is None else Sparse(entries, self._columns)


_of_ellipses = lru_cache(maxsize=256)(_OfEllipses)
