"""The constant solutions, and the sizes of u at which to look for the others."""

import numpy as np

from ..arrays import Array
from ..problem.problem import Problem
from ..solvers.bisection import all_roots

HEIGHTS = np.geomspace(1e-6, 1e6, 73)
MAX_CONSTANTS = 40


@np.errstate(all="ignore")
def constant_values(problem: Problem) -> list[float]:
    """The values c at which f(x, y, c) vanishes everywhere and the boundary condition holds."""
    f = problem.nonlinearity(problem.domain.position(np.linspace(0.11, 0.93, 7), np.arange(7) * 2.4 + 0.3))

    def everywhere(values: Array) -> Array:
        return f(values[:, None] + np.zeros(7))

    if problem.boundary == "dirichlet":
        return [0.0] if abs(everywhere(np.zeros(1))).max() <= 1e-15 * abs(everywhere(np.full(1, 1e-3))).max() else []
    if period := problem.group.period:
        grids = [np.arange(-200, 201) * (period / 360)]
    else:  # outward from 0, so that the limit keeps the nearest
        outward = np.geomspace(1e-6, 1e6, 1201)
        pieces = [outward[k - 1 : k + 50] for k in range(1, len(outward), 50)]
        grids = [np.array([-1e-6, 0.0, 1e-6])] + [grid for piece in pieces for grid in (piece, -piece[::-1])]
    found: list[float] = []
    for grid in grids:
        for root in all_roots(lambda values: everywhere(values)[:, 3], grid, MAX_CONSTANTS - len(found)):
            here, *beside = abs(everywhere(root + np.array([0, -1e-3, 1e-3]) * max(abs(root), 1e-3))).max(axis=1)
            if here < 1e-9 * max(beside):  # and not a stretch where f is zero, or has underflowed
                found.append(root if abs(root) > 1e-14 else 0.0)
    return sorted(found, key=abs)
