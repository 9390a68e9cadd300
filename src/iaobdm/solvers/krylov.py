"""GMRES, written for short runs on small vectors, where a library's overhead would outweigh the operator."""

import math
from functools import cache
from importlib import import_module
from operator import mul
from typing import Any

import numpy as np

from ..arrays import Array, LinearMap, norm


def gmres(apply: LinearMap, right: Array, tolerance: float, limit: int = 250) -> tuple[Array, float]:
    """Minimise ‖right − A·x‖ until it falls below tolerance·‖right‖. Returns x and that norm.

    A singular but consistent system is fine, since x stays in the range of A.
    """
    length = norm(right)
    if not 0 < length < math.inf:
        return np.zeros_like(right), length
    basis, columns = np.empty((24, len(right))), np.zeros((24, 24))  # the Hessenberg matrix, transposed
    vector, height = right, length
    # The left null vector of the Hessenberg matrix, scaled to start with 1, has length ‖right‖/‖residual‖.
    null, null_squared, steps = [1.0], 1.0, 0
    while steps < limit and null_squared * tolerance**2 < 1:
        if steps + 1 == len(basis):
            basis, columns = np.concatenate([basis, np.empty_like(basis)]), np.pad(columns, (0, len(basis)))
        known = basis[: steps + 1]
        vector = apply(np.multiply(vector, 1 / height, basis[steps]))
        column = known.dot(vector)
        vector = vector - column.dot(known)
        entries, height = column.tolist(), norm(vector)
        if not math.isfinite(height):
            return np.zeros_like(right), length
        total = math.hypot(*entries)
        if height < 0.05 * total:  # much cancelled, so orthogonalise once more
            again = known.dot(vector)
            vector -= again.dot(known)
            column, height = column + again, norm(vector)
        columns[steps, : steps + 1], columns[steps, steps + 1] = column, height
        steps += 1
        if height <= 1e-14 * total:
            break
        null.append(-sum(map(mul, null, entries)) / height)
        null_squared += null[-1] * null[-1]
    target = np.zeros(steps + 1)
    target[0] = length
    matrix = columns[:steps, : steps + 1].T
    weights = _least_squares(matrix, target)
    return weights.dot(basis[:steps]), norm(target - matrix.dot(weights))


def _least_squares(matrix: Array, target: Array) -> Array:
    _, solution, singular = _lapack().dgels(matrix, target)
    return np.linalg.lstsq(matrix, target)[0] if singular else solution[:-1]


@cache
def _lapack() -> Any:
    """SciPy is slow to import, and jobs that only draw never need it."""
    return import_module("scipy.linalg.lapack")
