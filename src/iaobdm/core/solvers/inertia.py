"""An independent count of the negative eigenvalues of a symmetric A: has an eigensolver skipped one?

Let the rows of V be the vectors that it found, however inexact. By Haynsworth's formula for the inertia, A has as many
negative eigenvalues as V·A·Vᵀ and the Schur complement

    S = A − A·Vᵀ·(V·A·Vᵀ)⁻¹·V·A

have together. S vanishes on V. So none was skipped if S + c·Vᵀ·V is positive definite, for some c > 0.

The method of conjugate gradients tests that. As long as it meets only positive curvature, it cannot shrink the
component of its residual along an eigenvector whose eigenvalue is negative. It starts from a random residual, whose
components are standard normal. So if the residual falls to ε, the chance that there is such an eigenvector is below ε.
"""

import numpy as np

from ...errors import SolveError
from ..arrays import Array, LinearMap

_CHANCE = 1e-4  # that a skipped eigenvalue escapes this test too
_STEPS_PER_UNKNOWN = 20  # one would be enough, but for rounding


def skipped_direction(apply: LinearMap, found: Array, random: np.random.Generator) -> Array | None:
    """A direction in which A is negative, beyond all such in the span of the `found` rows. None if there is none."""
    images, size = apply(found), found.shape[1]
    if len(found) >= size:
        return None
    eliminated = np.linalg.solve(found @ images.T, images)
    residual: Array = random.standard_normal((size,))
    direction, square = residual, residual @ residual
    c = abs(direction @ apply(direction)) / square
    for _ in range(_STEPS_PER_UNKNOWN * size):
        image = apply(direction) - (images @ direction) @ eliminated + c * (found @ direction) @ found
        curvature = direction @ image
        if curvature <= 0:
            return direction
        residual = residual - square / curvature * image
        square, before = residual @ residual, square
        if square < _CHANCE**2:
            return None
        direction = residual + square / before * direction
    raise SolveError("the number of negative eigenvalues could not be confirmed")
