"""From a start towards a root, by the trust region of Steihaug (1983), which suits starts that mostly lead nowhere new.

GMRES is stopped where its iterates leave the region. That needs no products for a gradient and a Cauchy point, as the
dogleg of Algorithm 2 does. From the same starts it reaches a few more roots, for a tenth less work.
"""

import math

from ..core.arrays import Array, norm
from ..core.discretisation.operator import Operator
from ..core.solvers.newton import Observer, Stalled, forcing_term, least_size_from
from ..core.solvers.sliding import IN_A_VALLEY
from .adaptive_basis import HASTY, ROUGH_RESIDUAL

_FIRST_RADIUS = 0.2  # of the size of u. From 0.15 to 0.5, the roots reached for the work differ by under a tenth.
_NEARLY_A_ROOT = 0.15  # a relative residual. No iterate with a larger one lies in a basin, so none is shown.
_AT_THE_EDGE = 0.99  # of the radius


def approach(operator: Operator, start: Array, observe: Observer) -> Array:
    """A rough root, or Stalled. The radius changes, and the iteration gives up, by the rules of Algorithm 2."""
    x, residual = start, operator.residual(start)
    norms, least_size = [norm(residual)], least_size_from(operator, start, residual)
    size = max(norm(x), least_size)
    radius = _FIRST_RADIUS * size
    while ROUGH_RESIDUAL * size < norms[-1] < math.inf and not HASTY.has_stalled(norms, IN_A_VALLEY * size):
        forcing = forcing_term(norms[-1] / size, ROUGH_RESIDUAL, HASTY.max_forcing)
        trial = operator.step_within(radius, x, residual, forcing, HASTY.max_linear_iterations, fills=True)
        before, after = norms[-1], norm(trial.residual)
        predicted = (before - trial.left) * (before + trial.left)
        if not predicted > 0:
            break
        ratio = (before - after) * (before + after) / predicted
        if ratio >= HASTY.accept_above:
            x, residual, size = trial.x, trial.residual, max(norm(trial.x), least_size)
            norms.append(after)
            if after < _NEARLY_A_ROOT * size:
                observe(x)
            if ratio > HASTY.expand_above and trial.length > _AT_THE_EDGE * radius:
                radius *= HASTY.expand
        else:
            radius = HASTY.shrink * trial.length
            norms.append(before)
    if norms[-1] <= ROUGH_RESIDUAL * size < math.inf:
        return x
    raise Stalled(x, norms[-1] / size)
