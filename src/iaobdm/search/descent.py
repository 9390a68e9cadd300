"""Starts that go downhill in J. They reach the stable solutions and the mountain passes, whatever their basins."""

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from .projected import Projected

_NEARBY = np.geomspace(0.5, 2, 17)  # the multiples among which the top of a ray is looked for again


def local_minimum(operator: Operator, start: Array) -> Array | None:
    """Near a local minimum of J; None if J falls without end. The coordinates precondition L-BFGS."""
    from scipy.optimize import minimize

    scale = max(norm(start), operator.least_size) or 1.0

    def objective(x: Array) -> tuple[float, Array]:
        energy = operator.energy(scale * x) / (operator.problem.diffusion * scale * scale)
        return (energy, operator.residual(scale * x) / scale) if abs(energy) < 1e12 else (np.inf, 0 * x)

    options = {"maxiter": 150, "maxfun": 200, "gtol": 1e-5, "ftol": 1e-9}
    x = scale * minimize(objective, start / scale, jac=True, method="L-BFGS-B", options=options).x
    return x if norm(operator.residual(x)) <= 0.05 * max(norm(x), scale) < 1e4 * scale else None


def local_minimax(operator: Operator, start: Array) -> Array | None:
    """Near a function on which the highest J of its ray is least; None if the start is no such top.

    Each step goes down the gradient, and then along the ray to the top again.
    """
    x = start
    for _ in range(60):
        projected = Projected(operator, x[None])
        omega = projected.omega(np.empty(0))(_NEARBY)
        if not len(tops := np.flatnonzero((omega[:-1] > 0) & (omega[1:] <= 0))):
            return None if x is start else x
        fine = np.linspace(_NEARBY[tops[0]], _NEARBY[tops[0] + 1], 5)
        x = x * np.interp(0, -projected.omega(np.empty(0))(fine), fine)
        if norm(residual := operator.residual(x)) <= 3e-3 * norm(x):
            break
        x = x - 0.7 * residual
    return x
