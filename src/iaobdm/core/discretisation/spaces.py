"""The space that suits a problem. Its preconditioner follows the domain's proportions and the solution's decay."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..domains.cell import TURN
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from .ball import BallEigenspace, BallSpace
from .focused_space import FocusedSpace
from .resolution import fitted
from .space import ReferenceCell, Space

_SMALL = 5000  # a space with M·N below this is kept for reuse. Larger ones are seldom wanted twice, and take memory.

# The median of f′ is taken over these few points: even in area on a disk, and off every mirror line.
_SAMPLED_S, _SAMPLED_T = np.sqrt((np.arange(5) + 1 / 2) / 5), (np.arange(7) + 1 / 3) / 7
_FASTEST_DECAY = 1e15  # on a domain of size 1. Beside a larger shift, the Laplacian would be lost in rounding.


def make_space(problem: Problem, resolution: Resolution, isotropy: Isotropy, decay: float = 0.0) -> Space:
    """The space in which to solve for functions that relax to their background like exp(−√decay·distance)."""
    return _space(BallSpace if problem.domain.cell.pole > 2 else Space, problem, resolution, isotropy, decay)


def make_eigenspace(
    problem: Problem, resolution: Resolution, isotropy: Isotropy, decay: float = 0.0, harmonic: int = 0
) -> Space:
    """The same for an eigenproblem, whose forms must be symmetric. In a ball it has one spherical `harmonic`."""
    return _space(
        BallEigenspace if problem.domain.cell.pole > 3 else Space, problem, resolution, isotropy, decay, harmonic
    )


def _space(
    kind: Callable[..., Space],
    problem: Problem,
    resolution: Resolution,
    isotropy: Isotropy,
    decay: float,
    harmonic: int = 0,
) -> Space:
    domain, conditions = problem.domain, problem.conditions
    own = fitted(domain.cell, isotropy, resolution)
    sides = domain.cell, conditions.fixed, conditions.loaded, domain.harmonics
    if domain.unfocused is not domain:
        return FocusedSpace(ReferenceCell(*sides), own, isotropy, domain, max(decay, 1.0))
    # A preconditioner need not be exact. These are rounded, so that nearby problems share their bases.
    stretch, area, grading, length_in_t = domain.proportions
    least_shift = length_in_t**-2 if length_in_t else 1.0
    shift = 2.0 ** round(math.log2(max(decay * area / stretch, least_shift)))
    reference = ReferenceCell(*sides, shift, stretch, round(2 * grading) / 2, least_shift)
    if problem.coefficient.varies:
        return kind(
            reference, own, isotropy, lambda s, t: problem.coefficient.relative(domain.position(s, t)), harmonic
        )
    if resolution[0] * resolution[1] < _SMALL:
        return _shared_space(kind, reference, own, isotropy, harmonic)
    return kind(reference, own, isotropy, None, harmonic)


@lru_cache(maxsize=256)
def _shared_space(
    kind: Callable[..., Space], reference: ReferenceCell, resolution: Resolution, isotropy: Isotropy, harmonic: int
) -> Space:
    return kind(reference, resolution, isotropy, None, harmonic)


def background_decay(problem: Problem, field: Field) -> float:
    """The median of −f′(u)/diffusion over the domain, or 0 if that is negative. It is large for spikes and layers."""
    s, t = _SAMPLED_S, _SAMPLED_T * (TURN if field.cell.periodic else 1)
    position = problem.domain.position(s, t[:, None]) if problem.depends_on_position else np.zeros(1, complex)
    slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t)) / problem.coefficient.at(position)
    decay = -float(np.sort(slopes, axis=None)[slopes.size // 2])
    return min(decay, _FASTEST_DECAY / problem.domain.proportions.length**2) if 0 < decay < np.inf else 0.0
