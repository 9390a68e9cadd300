"""The arguments of the kernels on weak forms, from their named parts.

They are plain tuples of contiguous arrays, which Numba's dispatcher reads fastest. A part that is absent is empty. Only
this package knows their order. Transposes are stored, since Numba would compile a product anew for every order of its
factors' entries.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array

Tables = tuple[Any, ...]

NO_ROWS, _NO_MATRICES = np.empty((0, 0)), np.empty((0, 0, 0))
_NO_COLUMNS, _NO_LOAD = np.empty((0, 0), np.uint32), np.empty(0)
_NOT_SUMMED: Tables = _NO_MATRICES, NO_ROWS, NO_ROWS, _NO_MATRICES, _NO_MATRICES
KRONECKER_PRODUCTS = 4  # at most: one for each pair of components of two gradients
_IN_A_ROW = 3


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


class Sparse(NamedTuple):
    """A matrix with three entries in each row, and the column of each. Some may be zero."""

    entries: Array
    columns: Array

    @staticmethod
    def columns_of(matrix: Array) -> Array | None:
        """None if some row has more."""
        is_zero = matrix == 0
        if matrix.shape[1] < _IN_A_ROW or is_zero.sum(axis=1).min() < matrix.shape[1] - _IN_A_ROW:
            return None
        return is_zero.argsort(axis=1, kind="stable")[:, :_IN_A_ROW].astype(np.uint32)


def pack_stiffness(
    diagonal: Array,
    kronecker: tuple[Array | Sparse, Array] | None = None,
    on_grid: tuple[Array, Array, Array] | None = None,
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
    summed = _NOT_SUMMED
    if on_grid:
        metric, slopes_across, parts_along = on_grid
        summed = _contiguous(metric, slopes_across, slopes_across.T, parts_along, parts_along.swapaxes(1, 2))
    in_t, in_s = kronecker or (NO_ROWS, NO_ROWS)
    entries, columns = in_t if isinstance(in_t, Sparse) else (in_t, _NO_COLUMNS)
    return diagonal, entries, columns, np.ascontiguousarray(in_s), summed


def pack_weak_form(space: Tables, stiffness: Tables, weights: Array, *, with_stiffness: bool) -> Tables:
    """Σ weights·u·v over the grid, plus the stiffness if that is wanted."""
    return space, stiffness, with_stiffness, weights


def pack_form(
    weak_form: Tables, factor: float = 1.0, shift: float = 0.0, columns: Array = NO_ROWS, rows: Array = NO_ROWS
) -> Tables:
    """x → factor·(A·x + shift·x + Σₖ columns[k]·(rows[k]·x)), where A is the weak form."""
    return weak_form, factor, shift, columns, rows


def pack_equation(
    space: Tables, stiffness: Tables, f: Tables, linear: Array, weights: Array, lift: Array, load: Array | None
) -> Tables:
    """x → the stiffness of w + Σ (linear·w − weights·f(w + lift))·v + load, where w has the coordinates x."""
    return space, stiffness, f, linear, weights, lift, _NO_LOAD if load is None else load
