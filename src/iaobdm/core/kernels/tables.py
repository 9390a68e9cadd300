"""The arguments of the kernels on weak forms, from their named parts.

They are plain tuples of contiguous arrays, which Numba's dispatcher reads fastest. A part that is absent is empty. Only
this package knows their order. Transposes are stored, since Numba would compile a product anew for every order of its
factors' entries.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array

Tables = tuple[Any, ...]

NO_ROWS, _NO_MATRICES = np.empty((0, 0)), np.empty((0, 0, 0))
_WIDEST_BAND = 1 / 3  # of a matrix. Beyond that, BLAS is quicker on all of it than a loop is on the band.


def _contiguous(*arrays: Array) -> Tables:
    return tuple(map(np.ascontiguousarray, arrays))


def pack_space(
    place: Array,
    scale: Array,
    across: Array,
    along: Array,
    tests_along: Array,
    balance: tuple[Array, Array, Array] | None = None,
    cholesky_factor: Array = NO_ROWS,
) -> Tables:
    """The transforms of a space: table[m, j] = scale[m, j]·x[place[m, j]], and the values are across·table·alongᵀ.

    If there is a Cholesky factor, x is first multiplied by the inverse of its transpose. The table then goes through
    the `Balance`, if there is one.
    """
    balance = tuple(balance) if balance else (_NO_MATRICES, _NO_MATRICES, NO_ROWS)  # type: ignore[assignment]
    return place, scale, *_contiguous(across, across.T, tests_along, along.T), balance, cholesky_factor


def pack_stiffness(
    diagonal: Array, kronecker: tuple[Array, Array] | None = None, on_grid: tuple[Array, Array, Array] | None = None
) -> Tables:
    """∫∇u·∇v as the sum of three parts.

    Parameters
    ----------
    diagonal
        Multiplies the table.
    kronecker
        The factors in t and in s of some Kronecker products, stacked.
    on_grid
        The weighted metric (along, mixed and across), the slopes in t, and the slopes and the quotients in s.
    """
    summed: Tables = _NO_MATRICES, NO_ROWS, NO_ROWS, _NO_MATRICES, _NO_MATRICES
    if on_grid:
        metric, slopes_across, parts_along = on_grid
        summed = _contiguous(metric, slopes_across, slopes_across.T, parts_along, parts_along.swapaxes(1, 2))
    in_t, in_s = (_as_band(kronecker[0]), kronecker[1]) if kronecker else (NO_ROWS, NO_ROWS)
    return diagonal, *_contiguous(in_t, in_s), *summed


def _as_band(stacked: Array) -> Array:
    """The diagonals of some stacked matrices that are not zero, if they are few. Otherwise the matrices.

    The metric of an ellipse has only the modes 0 and 2, so it couples each mode with its neighbours alone.
    """
    rows, count = stacked.shape
    row, column = np.divmod(np.flatnonzero(stacked != 0), count)
    reach = int(abs(row // (rows // count) - column).max(initial=0))
    return stacked.take(_band(rows, count, reach), mode="clip") if 2 * reach + 1 < _WIDEST_BAND * count else stacked


@lru_cache(maxsize=256)
def _band(rows: int, count: int, reach: int) -> Array:
    """The flat places of its entries. Those that lie outside the matrix are never read."""
    row = np.arange(rows)[:, None]
    return row * count + row // (rows // count) + np.arange(-reach, reach + 1)


def pack_weak_form(space: Tables, stiffness: Tables, weights: Array, *, with_stiffness: bool, times_u: bool) -> Tables:
    """Σ weights·u·v over the grid, or Σ weights·v if not `times_u`, plus the stiffness if that is wanted."""
    return space, stiffness, with_stiffness, weights, times_u


def pack_form(
    weak_form: Tables, factor: float = 1.0, shift: float = 0.0, columns: Array = NO_ROWS, rows: Array = NO_ROWS
) -> Tables:
    """x → factor·(A·x + shift·x + Σₖ columns[k]·(rows[k]·x)), where A is the weak form."""
    return weak_form, factor, shift, columns, rows
