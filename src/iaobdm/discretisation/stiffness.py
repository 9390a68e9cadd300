"""∫∇u·∇v on a domain: the reference cell's diagonal, and what the domain's metric adds to it."""

import numpy as np

from ..arrays import Tables
from ..problem.domain import Metric
from .space import Space

_NO_MATRIX, _NO_GRID = np.empty((0, 0)), np.empty((0, 0, 0))
_ROUNDING = 1e-14


def stiffness_tables(space: Space, metric: Metric) -> Tables:
    """A conformal map adds nothing, a metric that is free of s adds Kronecker products, and any other a grid."""
    across, along, stretch = space.across, space.along, space.stretch
    excess = np.array([metric.along - stretch, metric.mixed, metric.mixed, metric.across - 1 / stretch])
    sizes = abs(excess).max(axis=(1, 2)).tolist()
    left, right, on_grid = _NO_MATRIX, _NO_MATRIX, _NO_GRID
    if max(sizes[0] / stretch, sizes[1], sizes[3] * stretch) <= _ROUNDING:
        pass
    elif excess.shape[2] == 1 or np.ptp(excess, axis=2).max() <= _ROUNDING * (max(sizes) + stretch + 1 / stretch):
        # The gradient has the components u_s and u_t. Each is a table in t times one in s.
        terms = slice(None, None, 1 if sizes[1] > _ROUNDING else 3)
        tests, trials = across.pairs
        factors = tests[terms] @ (excess[terms, :, :1] * trials[terms])
        left = np.ascontiguousarray(factors.swapaxes(0, 1)).reshape(-1, space.shape[0])
        right = np.ascontiguousarray(along.stiffness[terms]).reshape(-1, space.shape[1])
    else:
        on_grid = excess[[0, 1, 3]] * space.weights
    return space.diagonal, left, right, on_grid, across.slopes, along.slopes, along.quotients
