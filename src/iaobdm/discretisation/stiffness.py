"""∫∇u·∇v on a domain: the reference cell's diagonal, and what the domain's metric adds to it."""

import numpy as np

from ..arrays import Tables
from ..problem.domain import Metric
from .space import Space

_NO_MATRIX, _NO_GRID = np.empty((0, 0)), np.empty((0, 0, 0))
_ROUNDING = 1e-14


def stiffness_tables(space: Space, metric: Metric) -> Tables:
    """A conformal map adds nothing, a metric that is free of s adds Kronecker products, and any other a grid."""
    across, along = space.across, space.along
    excess = np.array([metric.along / space.stretch - 1, metric.mixed, metric.across * space.stretch - 1])
    present = abs(excess).reshape(3, -1).max(axis=1) > _ROUNDING
    excess *= np.array([space.stretch, 1, 1 / space.stretch])[:, None, None]
    left, right, on_grid = _NO_MATRIX, _NO_MATRIX, _NO_GRID
    if present.any() and (excess.shape[2] == 1 or np.ptp(excess, axis=2).max() <= _ROUNDING * abs(excess).max()):
        # The gradient has the components u_s and u_t. Each is a table in t times one in s.
        terms = [0, 1, 2, 3] if present[1] else [0, 3]
        tables, weights = np.array([across.values, across.slopes]), across.weights * excess[[0, 1, 1, 2], :, 0]
        factors = tables[[k // 2 for k in terms]].transpose(0, 2, 1) @ (
            weights[terms, :, None] * tables[[k % 2 for k in terms]]
        )
        left = np.ascontiguousarray(factors.transpose(1, 0, 2).reshape(-1, space.shape[0]))
        right = along.stiffness[terms].reshape(-1, space.shape[1])
    elif present.any():
        on_grid = excess * space.weights
    return space.diagonal, left, right, on_grid, across.slopes, along.slopes, along.quotients
