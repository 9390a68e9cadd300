"""∫∇u·∇v on a domain: the reference cell's diagonal, and what the excess of the domain's metric adds to it.

A conformal map has no excess. One that is free of s, as on an ellipse, adds four Kronecker products: one for each pair
of components of the two gradients. Any other is summed over the grid. A variable diffusion is a factor of the metric.
"""

import numpy as np

from ..arrays import Tables
from ..domains.domain import Metric
from ..solvers.linear import NO_ROWS
from .ball import BallSpace
from .space import Space

_NO_MATRICES = np.empty((0, 0, 0))
_NO_GRID: Tables = _NO_MATRICES, NO_ROWS, NO_ROWS, _NO_MATRICES, _NO_MATRICES
_ROUNDING = 1e-14  # of the few operations that give a metric


def stiffness_tables(space: Space, metric: Metric) -> tuple[Tables, Tables]:
    """The stiffness and its transpose, as kernels/weak_form.py takes them. Only in a ball can the two differ."""
    across, along, stretch = space.across, space.along, space.reference.stretch
    excess = np.array([metric.along - stretch, metric.mixed, metric.mixed, metric.across - 1 / stretch])
    largest = abs(excess).max()
    noise = _ROUNDING * (largest + stretch + 1 / stretch)
    in_t, in_s, of_grid = NO_ROWS, NO_ROWS, _NO_GRID
    if space.excess_stiffness is not None:
        in_t, in_s = np.ones((1, 1)), space.excess_stiffness
    if largest > noise:
        if isinstance(space, BallSpace):  # whose test functions are not its members
            weights = (excess[0, 0] * along.grid.weights)[:, None]
            in_t, in_s = np.ones((1, 1)), along.slopes.T @ (weights * space.slopes_of_tests)
        elif space.cell.planar and (excess.shape[2] == 1 or np.ptp(excess, axis=2).max() <= noise):
            tests, trials = across.gradient_factors
            factors = tests @ (excess[:, :, :1] * trials)
            in_t, in_s = factors.swapaxes(0, 1).reshape(-1, factors.shape[2]), along.gradient_products
        else:
            parts = np.array([along.slopes, along.quotients])
            tables = excess[[0, 1, 3]] * space.weights, across.slopes, across.slopes.T, parts, parts.swapaxes(1, 2)
            of_grid = tuple(map(np.ascontiguousarray, tables))
    transposed = np.ascontiguousarray(in_s.T) if isinstance(space, BallSpace) else in_s
    return (space.diagonal, in_t, in_s, *of_grid), (space.diagonal, in_t, transposed, *of_grid)
