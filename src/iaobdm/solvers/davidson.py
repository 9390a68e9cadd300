"""The lowest eigenpairs of a well-scaled symmetric pencil, matrix-free.

A block method sees multiple eigenvalues, can start from the vectors of a nearby problem, and lets each eigenvalue
have its own tolerance.
"""

import math
from collections.abc import Callable

import numpy as np

from .. import kernels
from ..arrays import Array, LinearMap
from ..errors import SolveError


def lowest_eigenpairs(
    apply: LinearMap, start: Array, tolerance: Callable[[Array], Array], metric: LinearMap | None = None
) -> tuple[Array, Array]:
    """As many pairs of apply·v = λ·metric·v as `start` has independent rows. `tolerance(λ)` bounds each residual."""
    room = 5 * len(start) + 16
    basis, images, projected, gram = *np.empty((2, room, start.shape[1])), *np.zeros((2, room, room))
    weighted = np.empty(basis.shape) if metric else basis
    known, size = 0, kernels.extend(basis, 0, start)
    count = size
    for _ in range(2000):
        new, every = slice(known, size), slice(size)
        images[new] = apply(basis[new])
        projected[new, every] = kernels.inner_products(images[new], basis[every])
        if metric:
            weighted[new] = metric(basis[new])
            gram[new, every] = kernels.inner_products(weighted[new], basis[every])
        values, ritz = kernels.symmetric_eigenpairs(projected[every, every], gram[every, every] if metric else None)
        residuals, lengths = kernels.ritz_residuals(ritz[:count], values, images[every], weighted[every])
        if not math.isfinite(lengths.dot(lengths)):
            raise SolveError("the eigenvalues cannot be found, because f′ is too large")
        unsettled = residuals[lengths > tolerance(values[:count])]
        if size + len(unsettled) > room:  # restart from the better half, all of which then counts as new
            unsettled, size = np.concatenate([ritz[: 2 * count + 4] @ basis[every], unsettled]), 0
        known, size = size, kernels.extend(basis, size, unsettled)
        if size == known:
            return values[:count], kernels.combinations(ritz[:count], basis[every])
    raise SolveError("the eigenvalue iteration did not converge. The domain may be too thin for this method")
