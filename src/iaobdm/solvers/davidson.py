"""The lowest eigenpairs of a well-scaled symmetric pencil, matrix-free.

A block method sees multiple eigenvalues, can start from the vectors of a nearby problem, and lets each eigenvalue
have its own tolerance.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, LinearMap
from ..errors import SolveError


def lowest_eigenpairs(
    apply: LinearMap, start: Array, tolerance: Callable[[Array], Array], metric: LinearMap | None = None
) -> tuple[Array, Array]:
    """As many pairs of apply·v = λ·metric·v as `start` has independent rows. `tolerance(λ)` bounds each residual."""
    basis = _new_directions(start, start[:0])
    count = len(basis)
    images, weighted = apply(basis), metric(basis) if metric else basis
    for _ in range(2000):
        projected = basis @ images.T
        if not np.isfinite(projected).all():
            raise SolveError("the eigenvalues cannot be found, because f′ is too large")
        if metric:
            whitening = np.linalg.inv(np.linalg.cholesky(basis @ weighted.T))
            values, ritz = np.linalg.eigh(whitening @ projected @ whitening.T)
            ritz = whitening.T @ ritz
        else:
            values, ritz = np.linalg.eigh(projected)
        values, wanted = values[:count], ritz[:, :count].T
        residuals = wanted @ images - values[:, None] * (wanted @ weighted)
        unsettled = np.sqrt(np.einsum("kn,kn->k", residuals, residuals)) > tolerance(values)
        new = _new_directions(residuals[unsettled], basis)
        if not len(new):
            return values, wanted @ basis
        if len(basis) > 4 * count + 16:  # restart from the better half
            keep = np.linalg.qr(ritz[:, : 2 * count + 4])[0].T
            basis, images, weighted = keep @ basis, keep @ images, keep @ weighted
        basis, images = np.concatenate([basis, new]), np.concatenate([images, apply(new)])
        weighted = np.concatenate([weighted, metric(new)]) if metric else basis
    raise SolveError("the eigenvalue iteration did not converge. The domain may be too thin for this method")


def _new_directions(vectors: Array, basis: Array) -> Array:
    """An orthonormal basis of what the vectors add to an orthonormal basis."""
    if not len(vectors):
        return vectors
    vectors = vectors / (np.sqrt(np.einsum("kn,kn->k", vectors, vectors))[:, None] + 1e-300)
    for _ in range(2):
        vectors = vectors - (vectors @ basis.T) @ basis
        sizes, rotation = np.linalg.eigh(vectors @ vectors.T)
        kept = sizes > 1e-13
        vectors = (rotation[:, kept] / np.sqrt(sizes[kept])).T @ vectors
        if not kept.any() or sizes[kept][0] > 1e-2:
            break
    return vectors
