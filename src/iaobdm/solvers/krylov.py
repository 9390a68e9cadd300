"""GMRES, written for short runs on small vectors, where a library's overhead would outweigh the operator."""

import math

import numpy as np

from ..arrays import Array, LinearMap, norm


def gmres(apply: LinearMap, right: Array, tolerance: float, limit: int = 250) -> tuple[Array, float]:
    """Minimise ‖right − A·x‖ until it falls below tolerance·‖right‖. Returns x and that norm.

    A singular but consistent system is fine, since x stays in the range of A.
    """
    length = norm(right)
    if not 0 < length < math.inf:
        return np.zeros_like(right), length
    basis, hessenberg = np.empty((24, len(right))), np.zeros((24, 24))
    basis[0] = right / length
    # The left null vector of the Hessenberg matrix, scaled to start with 1, has length ‖right‖/‖residual‖.
    null, null_squared, steps = np.ones(limit + 1), 1.0, 0
    while steps < limit and null_squared * tolerance**2 < 1:
        if steps + 1 == len(basis):
            basis, hessenberg = np.concatenate([basis, np.empty_like(basis)]), np.pad(hessenberg, (0, len(basis)))
        known = basis[: steps + 1]
        vector = apply(basis[steps])
        column = known.dot(vector)
        vector = vector - column.dot(known)
        height, total = norm(vector), norm(column)
        if not math.isfinite(height):
            return np.zeros_like(right), length
        if height < 0.05 * total:  # much cancelled, so orthogonalise once more
            again = known.dot(vector)
            vector -= again.dot(known)
            column, height = column + again, norm(vector)
        hessenberg[: steps + 1, steps], hessenberg[steps + 1, steps] = column, height
        steps += 1
        if height <= 1e-14 * total:
            break
        basis[steps] = vector / height
        null[steps] = entry = -float(null[:steps].dot(column)) / height
        null_squared += entry * entry
    target = np.zeros(steps + 1)
    target[0] = length
    matrix = hessenberg[: steps + 1, :steps]
    weights = _least_squares(matrix, target)
    return weights.dot(basis[:steps]), norm(target - matrix.dot(weights))


def _least_squares(matrix: Array, target: Array) -> Array:
    from scipy.linalg.lapack import dgels

    _, solution, singular = dgels(matrix, target)
    return np.linalg.lstsq(matrix, target)[0] if singular else solution[:-1]
