"""The space that suits a problem. Its preconditioner follows the domain's proportions and the solution's decay."""

import math
from functools import lru_cache

import numpy as np

from ..domains.cell import TURN
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from .focused_space import FocusedSpace
from .resolution import fitted
from .space import ReferenceCell, Space

_SMALL = 5000  # a space with M·N below this is kept for reuse. Larger ones are seldom wanted twice, and take memory.
_shared_space = lru_cache(maxsize=256)(Space)

# The median of f′ is taken over these few points: even in area on a disk, and off every mirror line.
_SAMPLED_S, _SAMPLED_T = np.sqrt((np.arange(5) + 1 / 2) / 5), (np.arange(7) + 1 / 3) / 7
_FASTEST_DECAY = 1e15  # on a domain of size 1. Beside a larger shift, the Laplacian would be lost in rounding.


def make_space(problem: Problem, resolution: Resolution, isotropy: Isotropy, decay: float = 0.0) -> Space:
    """The space for functions that relax to their background like exp(−√decay·distance)."""
    domain, conditions = problem.domain, problem.conditions
    own = fitted(domain.cell, isotropy, resolution)
    sides = domain.cell, conditions.fixed, conditions.loaded, domain.harmonics
    if domain.unfocused is not domain:
        return FocusedSpace(ReferenceCell(*sides), own, isotropy, domain, max(decay, 1.0))
    # A preconditioner need not be exact. These are rounded, so that nearby problems share their bases.
    stretch, area, grading = domain.proportions
    shift = 2.0 ** round(math.log2(max(decay * area / stretch, 1.0)))
    reference = ReferenceCell(*sides, shift, stretch, round(2 * grading) / 2)
    build = _shared_space if resolution[0] * resolution[1] < _SMALL else Space
    return build(reference, own, isotropy)


def background_decay(problem: Problem, field: Field) -> float:
    """The median of −f′(u)/diffusion over the domain, or 0 if that is negative. It is large for spikes and layers."""
    s, t = _SAMPLED_S, _SAMPLED_T * (TURN if field.cell.periodic else 1)
    position = problem.domain.position(s, t[:, None]) if problem.f_depends_on_position else 0j
    slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t))
    decay = -float(np.sort(slopes, axis=None)[slopes.size // 2]) / problem.diffusion
    return min(decay, _FASTEST_DECAY / problem.domain.proportions.length**2) if 0 < decay < np.inf else 0.0
