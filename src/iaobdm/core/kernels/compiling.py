"""How a function becomes a kernel. Each is compiled when it is first called, unless cache.py has it already.

Numba optimises the code of a function again within each function that calls it. So compiling takes less time when
Python, and not a further kernel, calls two large kernels in turn.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types

from .cache import keep_on_disk

Function = Callable[..., Any]

# Sums may be reordered, which lets them be vectorised. Infinities and NaN keep their meaning.
_OPTIONS: Any = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "no_cfunc_wrapper": True}
_OF_INNER: Any = _OPTIONS | {"no_cpython_wrapper": True}
IS_OFF = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
DECLARED: list[tuple[Any, tuple[Any, ...]]] = []  # each kernel that has been imported, with the types of its arguments


def compiled(*types: Any, or_else: tuple[Any, ...] = ()) -> Callable[[Function], Any]:
    """A kernel that Python calls, with arguments of these types. `or_else` is a second list of types."""

    def as_kernel(function: Function) -> Any:
        if IS_OFF:
            return np.errstate(all="ignore")(function)  # compiled code gives no warnings either
        kernel = numba.njit(**_OPTIONS)(function)
        keep_on_disk(kernel)
        DECLARED.extend((kernel, signature) for signature in (types, or_else) if signature)
        return kernel

    return as_kernel


def inner(function: Function) -> Any:
    """A function that only kernels call, and that makes no array and returns none.

    It then need not count the references to its arguments, which would take a third of a product in a small space.
    """
    return numba.njit(**_OF_INNER | {"_nrt": False})(function)


def allocating(function: Function) -> Any:
    """One that does make arrays. If it returns one, no `inner` function may call it, since that would never free it."""
    return numba.njit(**_OF_INNER | {"_nrt": True})(function)


@numba.extending.intrinsic
def _without_owner(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        view.meminfo = view.meminfo.type(None)
        return view._getvalue()

    return array(array), generate


# A view of an array whose references are not counted. Only an `inner` function may make one, since the callers of that
# keep its arrays alive until it returns.
borrowed: Any = np.asarray if IS_OFF else _without_owner


def in_order(function: Function) -> Any:
    """A function of numbers whose sums are taken in the order in which they are written."""
    return numba.extending.register_jitable(**_OPTIONS | {"fastmath": {"contract"}, "forceinline": True})(function)


# The types of the kernels' arguments, so that all kernels can be compiled before any is called.
#
# Every array is contiguous. tables.py and formula.py say what the tuples hold.


def tuple_of(*parts: Any) -> Any:
    return types.Tuple(parts)


SWITCH, INTEGER, NUMBER = types.boolean, types.int64, types.float64
VECTOR, MATRIX, MATRICES = NUMBER[::1], NUMBER[:, ::1], NUMBER[:, :, ::1]
COMPLEX_MATRIX, NOTHING = types.complex128[:, ::1], types.none

PROGRAM = tuple_of(types.intp[:, ::1], MATRIX)
_BALANCE = tuple_of(MATRICES, MATRICES, MATRIX)
_PLACES = types.uint32[:, ::1]  # unsigned, which spares the test for a negative index
SPACE = tuple_of(_PLACES, MATRIX, MATRIX, MATRIX, MATRIX, MATRIX, _BALANCE, MATRIX)
_STIFFNESS = tuple_of(MATRIX, MATRIX, _PLACES, MATRIX, tuple_of(MATRICES, MATRIX, MATRIX, MATRICES, MATRICES))
FORM = tuple_of(tuple_of(SPACE, _STIFFNESS, SWITCH, MATRIX), NUMBER, NUMBER, MATRIX, MATRIX)
EQUATION = tuple_of(SPACE, _STIFFNESS, PROGRAM, MATRIX, MATRIX, MATRIX, VECTOR)
