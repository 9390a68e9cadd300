"""One step of Newton's method, in one call. In a small space, each further call would cost as much as two products."""

import math

import numpy as np

from ..arrays import Array
from .compiling import EQUATION, MATRIX, VECTOR, compiled
from .krylov import LIMITS, gmres
from .tables import Tables
from .vectors import add_multiple, dot
from .weak_form import residual

_WITH_STIFFNESS = np.True_


@compiled(EQUATION, MATRIX, MATRIX, VECTOR, VECTOR, LIMITS)
def newton_step(
    equation: Tables, weights_of_jacobian: Array, held: Array, x: Array, residual_at_x: Array, limits: Tables
) -> Tables:
    """The step s keeps off the `held` rows, which are orthonormal.

    Returns x + s, F and u there, ‖s‖, what the linear solve has left of F, and its iterations.
    """
    right = residual_at_x.copy()
    for k in range(len(held)):
        add_multiple(right, -dot(held[k], right), held[k])
    jacobian = (equation[0], equation[1], _WITH_STIFFNESS, weights_of_jacobian), 1.0, 0.0, held, held
    back, left, iterations = gmres(jacobian, None, right, limits)
    there = x.copy()
    add_multiple(there, -1.0, back)
    residual_there, u = residual(equation, there)
    return there, residual_there, u, math.sqrt(dot(back, back)), left, iterations
