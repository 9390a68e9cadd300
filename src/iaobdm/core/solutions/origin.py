"""The constant in J: the energy of the constant function at the origin of u.

The solver works with the excess of J over this, and adds it only when it reports J.
"""

import math

import numpy as np

from ..discretisation.boundary_terms import side_weights
from ..discretisation.spaces import make_space
from ..fields.field import Resolution
from ..problem import Problem
from ..symmetry.isotropy import TRIVIAL
from .singularities import has_pole_before_origin

ROUGH_RESOLUTION = (48, 32)  # for where there is no solution to take one from, and a margin covers the error


@np.errstate(all="ignore")
def energy_of_origin(problem: Problem, resolution: Resolution) -> float:
    """By the quadrature of this resolution. If f cannot be integrated from 0 to the origin, V is counted from there."""
    origin = problem.units.origin
    if origin == 0:
        return 0.0
    space = make_space(problem, resolution, TRIVIAL)
    metric, sides = problem.domain.metric(space.s, space.t), side_weights(problem, space)
    of_boundary = problem.typical_diffusion * float(np.sum((sides.robin * origin / 2 - sides.flux) * origin))

    weights = space.weights * metric.area
    is_inside = weights > 0  # f may be infinite on a side
    f = problem.nonlinearity(metric.position[is_inside])
    minus_v = f.potential(np.zeros(is_inside.sum() if f.depends_on_position else 1), origin)
    of_domain = float((weights[is_inside] * minus_v).sum())
    return of_boundary + (of_domain if math.isfinite(of_domain) and not has_pole_before_origin(problem) else 0.0)
