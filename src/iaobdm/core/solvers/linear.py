"""Linear operators that can be applied and solved with: a weak form, which is never assembled, and a small matrix."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
import scipy

from .. import kernels
from ..arrays import Array, norm
from ..kernels.tables import NO_ROWS, Tables, pack_form
from ..work import WorkCounter

# The spaces are preconditioned so that GMRES needs about 10 iterations, and one more for each negative eigenvalue.
MAX_LINEAR_ITERATIONS = 250
# A matrix's singular values below this fraction of the largest count as zero. GMRES would leave those directions out
# too, and a circle of roots has one.
_SINGULAR = 1e-7


class LinearSolution(NamedTuple):
    x: Array
    residual_norm: float


class Linear(Protocol):
    def __call__(self, x: Array) -> Array: ...

    def solve(self, right: Array, tolerance: float, max_iterations: int = MAX_LINEAR_ITERATIONS) -> LinearSolution:
        """The x with ‖right − self(x)‖ ≤ tolerance·‖right‖, or the best that the iterations give."""


class Jacobian(Linear, Protocol):
    @property
    def transposed(self) -> Self: ...

    def squared_plus(self, other: Any) -> Linear:
        """selfᵀ·self + other, where `other` is of the same class."""


class Form:
    """x → factor·(A·x + shift·x + Σₖ columns[k]·(rows[k]·x)), where A is a weak form on a space.

    The term of low rank serves deflation and bordering. Its vectors may be longer than A's, which is padded with zeros.
    `weak_form` and `transposed_form` are A and Aᵀ as the kernels take them, and each application adds `cost` to the
    counter's work.
    """

    __slots__ = ("_further_terms", "_transposed_form", "_weak_form", "cost", "counter", "tables")

    def __init__(
        self,
        weak_form: Tables,
        transposed_form: Tables,
        counter: WorkCounter,
        cost: float,
        factor: float = 1.0,
        shift: float = 0.0,
        columns: Array = NO_ROWS,
        rows: Array = NO_ROWS,
    ) -> None:
        self._weak_form, self._transposed_form, self.counter, self.cost = weak_form, transposed_form, counter, cost
        self._further_terms = factor, shift, columns, rows
        self.tables = pack_form(weak_form, factor, shift, columns, rows)

    def charge(self, applications: int) -> None:
        self.counter.applications += applications
        self.counter.work += applications * self.cost

    def __call__(self, x: Array) -> Array:
        """The image of a vector, or of each row of a matrix."""
        x = np.ascontiguousarray(x)
        if x.ndim == 1:
            self.charge(1)
            return kernels.apply(self.tables, x[None])[0]
        self.charge(len(x))
        return kernels.apply(self.tables, x)

    def solve(self, right: Array, tolerance: float, max_iterations: int = MAX_LINEAR_ITERATIONS) -> LinearSolution:
        return _gmres((self,), right, tolerance, max_iterations)

    def modified(self, columns: Any, rows: Any, factor: float = 1.0, shift: float = 0.0) -> "Form":
        """The same A, with these in place of its own further terms."""
        forms = self._weak_form, self._transposed_form
        return Form(*forms, self.counter, self.cost, factor, shift, np.asarray(columns), np.asarray(rows))

    def held(self, directions: Sequence[Array]) -> "Form":
        """A + Σ v·vᵀ over some unit vectors. One that lay in the kernel gets the eigenvalue 1, and so stays put."""
        return self.modified(directions, directions) if directions else self

    def bordered(self, columns: Any, rows: Any) -> "Form":
        """It with one or several more columns on its right, and then as many more rows below."""
        factor, shift, own_columns, own_rows = self._further_terms
        columns, rows = np.atleast_2d(columns, rows)
        (count, size), held = columns.shape, len(own_rows)
        all_columns, all_rows = np.zeros((2, held + 2 * count, size + count))
        if held:
            all_columns[:held, :size], all_rows[:held, :size] = own_columns, own_rows
        for k in range(count):
            right, below = held + k, held + count + k
            all_columns[right, :size], all_rows[right, size + k] = columns[k], 1.0
            all_columns[below, size + k], all_rows[below] = 1.0, rows[k]
        return self.modified(all_columns, all_rows, factor, shift)

    @property
    def transposed(self) -> "Form":
        factor, shift, columns, rows = self._further_terms
        return Form(self._transposed_form, self._weak_form, self.counter, self.cost, factor, shift, rows, columns)

    def squared_plus(self, other: "Form") -> Linear:
        return _SquaredPlus(self, self.transposed, other)


class _SquaredPlus(NamedTuple):
    form: Form
    transposed: Form
    other: Form

    def __call__(self, x: Array) -> Array:
        return self.transposed(self.form(x)) + self.other(x)

    def solve(self, right: Array, tolerance: float, max_iterations: int = MAX_LINEAR_ITERATIONS) -> LinearSolution:
        return _gmres(self, right, tolerance, max_iterations)


def _gmres(forms: tuple[Form, ...], right: Array, tolerance: float, max_iterations: int) -> LinearSolution:
    further = tuple(each.tables for each in forms[1:]) if len(forms) > 1 else None
    limits = float(tolerance), max_iterations, math.inf, False
    x, residual_norm, iterations = kernels.gmres(forms[0].tables, further, right, limits)
    forms[0].charge(len(forms) * iterations)
    return LinearSolution(x, residual_norm)


class Dense:
    """A small matrix. Its systems are solved directly, in the sense of least squares."""

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix

    def __call__(self, x: Array) -> Array:
        return self.matrix.dot(x)

    def solve(self, right: Array, tolerance: float, max_iterations: int = MAX_LINEAR_ITERATIONS) -> LinearSolution:
        x = np.zeros(len(right))
        if math.isfinite(np.vdot(self.matrix, self.matrix)):
            # This is scipy.linalg.lstsq without its checks, which take longer than the solve at these sizes.
            pivots, workspace = np.zeros(len(right), np.int32), 40 * (len(right) + 1)
            x = scipy.linalg.lapack.dgelsy(self.matrix, right, pivots, _SINGULAR, workspace)[1]
        return LinearSolution(x, norm(right - self.matrix.dot(x)))

    @property
    def transposed(self) -> "Dense":
        return Dense(self.matrix.T)

    def squared_plus(self, other: "Dense") -> Linear:
        return Dense(self.matrix.T @ self.matrix + other.matrix)
