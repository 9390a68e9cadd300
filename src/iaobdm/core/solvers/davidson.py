"""The lowest eigenpairs of a symmetric pencil A·v = λ·B·v, from products with A and B alone.

This is the block Davidson method (E. R. Davidson, 1975; B. Liu, 1978). It solves the pencil within a subspace, adds
the residuals of the lowest Ritz pairs to that subspace, and repeats. It needs no preconditioner, because the
coordinates of our spaces are one.

Unlike SciPy's eigensolvers it gives each eigenvalue its own tolerance. A Morse index needs only signs, so an eigenvalue
far from zero is done after a few products.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from ...errors import SolveError
from .. import kernels
from ..arrays import Array, LinearMap

_VECTORS_PER_PAIR, _SPARE_VECTORS = 5, 16  # the subspace grows to this size, and then restarts from its better part
_KEPT_PER_PAIR, _KEPT_SPARE = 2, 4  # that part
_MAX_ITERATIONS = 2000  # ten times what the Laplacian needs on the thinnest ellipse, with b = 0.01
_INDEPENDENT = 3e-7  # a vector adds nothing to the subspace if less than this fraction of it lies outside


@np.errstate(all="ignore")
def lowest_eigenpairs(
    apply: LinearMap, start: Array, tolerance: Callable[[Array], Array], metric: LinearMap | None = None
) -> tuple[Array, Array]:
    """As many eigenvalues and eigenvectors as `start` has independent rows.

    Parameters
    ----------
    apply, metric
        A and B, applied to each row of a matrix. By default B is the identity.
    tolerance
        Takes the eigenvalues, and gives the residual that each may have.
    """
    room = _VECTORS_PER_PAIR * len(start) + _SPARE_VECTORS
    basis, a_basis = np.empty((2, room, start.shape[1]))
    b_basis = np.empty(basis.shape) if metric else basis
    projected_a, projected_b = np.zeros((2, room, room))  # their lower triangles
    old_size, size = 0, kernels.extend_basis(basis, 0, np.ascontiguousarray(start), _INDEPENDENT)
    count = size
    for _ in range(_MAX_ITERATIONS):
        new, used = slice(old_size, size), slice(size)
        a_basis[new] = apply(basis[new])
        projected_a[new, used] = a_basis[new] @ basis[used].T
        if metric:
            b_basis[new] = metric(basis[new])
            projected_b[new, used] = b_basis[new] @ basis[used].T
            values, ritz, failed = scipy.linalg.lapack.dsygvd(projected_a[used, used], projected_b[used, used])
        else:
            values, ritz, failed = scipy.linalg.lapack.dsyevd(projected_a[used, used], lower=True)

        values, lowest = values[:count], ritz.T[:count]
        residuals = lowest @ a_basis[used] - values[:, None] * (lowest @ b_basis[used])
        lengths = np.sqrt(np.einsum("kn,kn->k", residuals, residuals))
        if failed or not math.isfinite(lengths.dot(lengths)):
            raise SolveError("the eigenvalues cannot be found, because f′ is too large")

        additions = residuals[lengths > tolerance(values)]
        if size + len(additions) > room:
            kept = ritz.T[: _KEPT_PER_PAIR * count + _KEPT_SPARE] @ basis[used]
            additions, size = np.concatenate([kept, additions]), 0
        old_size, size = size, kernels.extend_basis(basis, size, additions, _INDEPENDENT)
        if size == old_size:
            return values, lowest @ basis[used]
    raise SolveError("the eigenvalue iteration did not converge. The domain may be too thin for this method")
