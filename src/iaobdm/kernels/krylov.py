"""GMRES. One text serves any function, run by Python, and the weak forms, compiled."""

import math
from typing import Any

import numpy as np
from numba.extending import overload

from ..arrays import Array
from .compiling import compiled
from .vectors import add_multiple, dot, put_multiple
from .weak_form import apply


def _product(system: Any, x: Array) -> Array:
    """A function, a form, or three forms that stand for second·first + third."""
    return np.ascontiguousarray(system(x))


@overload(_product)
def _compiled_product(system, x):  # type: ignore[no-untyped-def]  # Numba compares the two signatures
    def composed(system, x):  # type: ignore[no-untyped-def]
        image = apply(system[1], apply(system[0], x))
        add_multiple(image, 1.0, apply(system[2], x))
        return image

    return composed if len(system) == 3 else lambda system, x: apply(system, x)


@compiled
def _arnoldi(basis: Array, triangle: Array, rotations: Array, target: Array, step: int, vector: Array) -> float:
    """Take a vector into the basis and into the QR factors of the Hessenberg matrix. Returns its new share."""
    column, total = triangle[step], math.sqrt(dot(vector, vector))
    for k in range(step + 1):
        column[k] = dot(basis[k], vector)
        add_multiple(vector, -column[k], basis[k])
    height = math.sqrt(dot(vector, vector))
    put_multiple(basis[step + 1], 1 / height, vector)
    for k in range(step):
        cos, sin = rotations[k, 0], rotations[k, 1]
        column[k], column[k + 1] = cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]
    length = math.hypot(column[step], height)
    if not 1e-14 * total < length < math.inf:
        return -1.0
    rotations[step, 0], rotations[step, 1], column[step] = column[step] / length, height / length, length
    target[step], target[step + 1] = rotations[step, 0] * target[step], -rotations[step, 1] * target[step]
    return height / total


@compiled
def _combination(basis: Array, triangle: Array, target: Array, steps: int) -> Array:
    x = np.zeros(basis.shape[1])
    for k in range(steps - 1, -1, -1):
        weight = target[k] / triangle[k, k]
        add_multiple(target[:k], -weight, triangle[k])
        add_multiple(x, weight, basis[k])
    return x


@compiled
def _grown(matrix: Array, rows: int, columns: int) -> Array:
    grown = np.empty((rows, columns))
    for k in range(len(matrix)):
        put_multiple(grown[k], 1.0, matrix[k])
    return grown


def gmres_on_function(system: Any, right: Array, tolerance: float, limit: int) -> tuple[Array, float, int]:
    """Minimise ‖right − A·x‖ until it falls below tolerance·‖right‖. Returns x, that norm, and the steps taken.

    A singular but consistent system is fine, since x stays in the range of A.
    """
    length, steps = math.sqrt(dot(right, right)), 0
    if not 0 < length < math.inf:
        return np.zeros(len(right)), length, 0
    basis, triangle = np.empty((24, len(right))), np.empty((24, 24))
    rotations, target = np.empty((limit, 2)), np.empty(limit + 1)
    target[0] = length
    put_multiple(basis[0], 1 / length, right)
    while steps < limit and abs(target[steps]) > tolerance * length:
        if steps + 1 == len(basis):
            basis, triangle = (
                _grown(basis, 2 * len(basis), len(right)),
                _grown(triangle, 2 * len(basis), 2 * len(basis)),
            )
        share = _arnoldi(basis, triangle, rotations, target, steps, _product(system, basis[steps]))
        steps += share >= 0
        if share <= 1e-14:
            break
    return _combination(basis, triangle, target, steps), abs(target[steps]), steps


gmres_on_form = compiled(gmres_on_function)
