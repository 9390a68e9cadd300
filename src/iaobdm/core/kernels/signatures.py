"""The types of the kernels' arguments, so that all kernels can be compiled before any is called.

Every array is contiguous. weak_form.py and formula.py say what the tuples hold.
"""

from typing import Any

from numba import types


def tuple_of(*parts: Any) -> Any:
    return types.Tuple(parts)


SWITCH, INTEGER, NUMBER = types.boolean, types.int64, types.float64
VECTOR, MATRIX, MATRICES = NUMBER[::1], NUMBER[:, ::1], NUMBER[:, :, ::1]
NOTHING = types.none

PROGRAM = tuple_of(types.intp[:, ::1], MATRIX)
_BALANCE = tuple_of(MATRICES, MATRICES, MATRIX)
SPACE = tuple_of(types.uint32[:, ::1], MATRIX, MATRIX, MATRIX, MATRIX, MATRIX, _BALANCE, MATRIX)
_STIFFNESS = tuple_of(MATRIX, MATRIX, MATRIX, MATRICES, MATRIX, MATRIX, MATRICES, MATRICES)
FORM = tuple_of(tuple_of(SPACE, _STIFFNESS, SWITCH, MATRIX, SWITCH), NUMBER, NUMBER, MATRIX, MATRIX)
