"""GMRES without restarts (Saad and Schultz, 1986) on the weak forms of weak_form.py, and its orthonormal bases.

Arnoldi's process builds an orthonormal basis of span(b, A·b, A²·b, …), in which A is a Hessenberg matrix. Givens
rotations keep that matrix triangular, and turn ‖b‖·e₁ into a vector whose last entry is the least residual so far.

A singular but consistent system is fine, since x stays in the range of A. SciPy's GMRES cannot be called from a kernel,
and each of its iterations takes longer in Python than a product does here.
"""

import math

import numpy as np

from ..arrays import Array
from .compiling import FORM, INTEGER, MATRIX, NOTHING, NUMBER, SWITCH, VECTOR, allocating, compiled, inner, tuple_of
from .tables import Tables
from .vectors import add_multiple, dot, put_multiple
from .weak_form import put_image, room_for

_FIRST_ROOM = 24  # basis vectors. Most solves need fewer, and the room doubles for the others.
_BREAKDOWN = 1e-14  # a part of a vector that is smaller than this is rounding
LIMITS = tuple_of(NUMBER, INTEGER, NUMBER, SWITCH)


@compiled(FORM, NOTHING, VECTOR, LIMITS, or_else=(FORM, tuple_of(FORM, FORM), VECTOR, LIMITS))
def gmres(form: Tables, further: Tables | None, right: Array, limits: Tables) -> tuple[Array, float, int]:
    """Minimise ‖right − A·x‖ until it falls below tolerance·‖right‖. Returns x, that norm, and the iterations.

    A is the `form`, or C·form + D if `further` is (C, D). It also stops before ‖x‖ would exceed `longest`. GMRES comes
    to the small eigenvalues of A last, so x then leaves those out. If it `fills` that length, it takes a part of the
    next iteration too, as in Steihaug's method (1983).
    """
    tolerance, max_iterations, longest, fills = limits
    length, steps = math.sqrt(dot(right, right)), 0
    if not 0 < length < math.inf:
        return np.zeros(len(right)), length, 0
    basis, triangle = np.empty((_FIRST_ROOM, len(right))), np.empty((_FIRST_ROOM, _FIRST_ROOM))
    rotations, target = np.empty((max_iterations, 2)), np.empty(max_iterations + 1)
    room, spare = room_for(form[0][0]), np.empty(len(right))
    target[0] = left = length
    put_multiple(basis[0], 1 / length, right)
    while steps < max_iterations and left > tolerance * length:
        if steps + 1 == len(basis):
            rows = 2 * len(basis)
            basis, triangle = _grown(basis, rows, len(right)), _grown(triangle, rows, rows)
        vector, column = basis[steps + 1], triangle[steps]
        if further is None:
            put_image(form, basis[steps], room, vector)
        else:
            put_image(form, basis[steps], room, spare)
            put_image(further[0], spare, room, vector)
            put_image(further[1], basis[steps], room, spare)
            add_multiple(vector, 1.0, spare)
        before, subdiagonal = _orthonormalise(basis, steps + 1, column)

        for k in range(steps):  # the earlier rotations
            cos, sin = rotations[k, 0], rotations[k, 1]
            column[k], column[k + 1] = cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]
        diagonal = math.hypot(column[steps], subdiagonal)
        if not _BREAKDOWN * before < diagonal < math.inf:  # A is singular on the basis, or has overflowed
            break
        cos, sin = column[steps] / diagonal, subdiagonal / diagonal  # the rotation that removes the subdiagonal
        rotations[steps, 0], rotations[steps, 1], column[steps] = cos, sin, diagonal
        target[steps], target[steps + 1] = cos * target[steps], -sin * target[steps]
        if longest < math.inf:
            weights = _back_substitution(triangle, target, steps + 1)
            if dot(weights, weights) > longest * longest:
                if fills:
                    whole = target[steps]
                    target[steps] *= _part_that_fills(longest, triangle, target, steps)
                    left, steps = math.hypot(whole - target[steps], target[steps + 1]), steps + 1
                break
        steps += 1
        left = abs(target[steps])
        if subdiagonal <= _BREAKDOWN * before:  # the basis holds the exact solution
            break

    x, weights = np.zeros(len(right)), _back_substitution(triangle, target, steps)
    for k in range(steps):
        add_multiple(x, weights[k], basis[k])
    return x, left, steps


@compiled(MATRIX, INTEGER, MATRIX, NUMBER)
def extend_basis(basis: Array, size: int, vectors: Array, least: float) -> int:
    """Append to the first `size` rows of an orthonormal basis what the vectors add to them. Returns its new size.

    One adds nothing if less than the fraction `least` of it lies outside. The second pass removes the first's rounding.
    """
    parts = np.empty(len(basis))
    for k in range(len(vectors)):
        if size < len(basis):
            put_multiple(basis[size], 1.0, vectors[k])
            before, after = _orthonormalise(basis, size, parts)
            if after > least * before:
                _orthonormalise(basis, size, parts)
                size += 1
    return size


@inner
def _orthonormalise(basis: Array, row: int, parts: Array) -> tuple[float, float]:
    """Arnoldi's step, by modified Gram–Schmidt. It notes the parts of a row along those before it, and removes them.

    Returns the length of the row before and after that.
    """
    vector = basis[row]
    before = math.sqrt(dot(vector, vector))
    for k in range(row):
        parts[k] = dot(basis[k], vector)
        add_multiple(vector, -parts[k], basis[k])
    after = np.sqrt(dot(vector, vector))
    factor = 1 / after
    for i in range(len(vector)):
        vector[i] *= factor
    return before, after


@allocating
def _part_that_fills(longest: float, triangle: Array, target: Array, steps: int) -> float:
    """The fraction of the way from one iterate to the next at which x has this length."""
    inside, way = _back_substitution(triangle, target, steps), _back_substitution(triangle, target, steps + 1)
    add_multiple(way[:steps], -1.0, inside)
    a, b, c = dot(way, way), dot(inside, way), longest * longest - dot(inside, inside)
    return (math.sqrt(b * b + a * c) - b) / a


@allocating
def _back_substitution(triangle: Array, target: Array, steps: int) -> Array:
    """The weights of the first basis vectors in x. Row k of `triangle` is column k of the matrix."""
    weights = np.empty(steps)
    put_multiple(weights, 1.0, target[:steps])
    for k in range(steps - 1, -1, -1):
        weights[k] /= triangle[k, k]
        add_multiple(weights[:k], -weights[k], triangle[k])
    return weights


@allocating
def _grown(matrix: Array, rows: int, columns: int) -> Array:
    grown = np.empty((rows, columns))
    for k in range(len(matrix)):
        put_multiple(grown[k], 1.0, matrix[k])
    return grown
