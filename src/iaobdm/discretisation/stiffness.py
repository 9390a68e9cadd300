"""What the domain's metric adds to the disk's Dirichlet form."""

import numpy as np

from ..arrays import Array, LinearMap, between
from ..problem.domain import Metric
from .space import Space


def excess_stiffness(space: Space, metric: Metric) -> LinearMap | None:
    """The map from a table to its load, or None for a conformal map, which adds nothing."""
    excess = np.array([[metric.radial - 1, metric.mixed], [metric.mixed, metric.angular - 1]])
    if abs(excess).max() < 1e-14:
        return None
    angular, radial = space.angular, space.radial
    # The gradient has the components u_r and u_θ/r. Each is an angular table times a radial one.
    angles = np.array([angular.values, angular.slopes])

    if excess.shape[-1] == 1:  # a metric that is free of r splits into four Kronecker products
        factors = angles.transpose(0, 2, 1)[:, None] @ (angular.weight * excess * angles)
        stacked = factors.transpose(2, 0, 1, 3).reshape(-1, space.shape[0])

        def separated(table: Array) -> Array:
            half = stacked.dot(table) if table.ndim == 2 else stacked @ table
            return half.reshape(-1, len(radial.stiffness)).dot(radial.stiffness).reshape(table.shape)

        return separated

    weighted, radii = excess * space.weights, (radial.slopes, radial.quotients)

    def on_the_grid(table: Array) -> Array:
        outward, around = (between(angles[k], table, radii[k].T) for k in (0, 1))
        loads = [between(angles[k].T, weighted[k, 0] * outward + weighted[k, 1] * around, radii[k]) for k in (0, 1)]
        return loads[0] + loads[1]

    return on_the_grid
