"""A linear operator on a space, in the shape that the compiled kernels take."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from .. import kernels
from ..arrays import Array, LinearMap, Tables, norm
from ..work import WorkCounter

NO_ROWS = np.empty((0, 0))


class Form:
    """x → scale·(A·x + shift·x + columnsᵀ·rows·x), where A is a symmetric weak form.

    The term of low rank serves deflation and bordering. Its vectors may be longer than A's, which is padded with zeros.
    """

    __slots__ = ("cost", "counter", "tables")

    def __init__(self, tables: Tables, counter: WorkCounter, cost: float) -> None:
        self.tables, self.counter, self.cost = tables, counter, cost

    def count(self, applications: int) -> None:
        self.counter.applications += applications
        self.counter.work += applications * self.cost

    def __call__(self, x: Array) -> Array:
        """The image of a vector, or of each row."""
        self.count(1 if x.ndim == 1 else len(x))
        return (kernels.apply if x.ndim == 1 else kernels.apply_to_rows)(self.tables, np.ascontiguousarray(x))

    def plus(self, columns: Any, rows: Any, scale: float = 1.0, shift: float = 0.0) -> "Form":
        return Form((*self.tables[:4], scale, shift, np.asarray(columns), np.asarray(rows)), self.counter, self.cost)

    def solve(self, right: Array, tolerance: float, limit: int) -> tuple[Array, float]:
        x, left, steps = kernels.gmres_on_form(self.tables, right, tolerance, limit)
        self.count(steps)
        return x, left


class Composed:
    """x → second(first(x)) + third(x)."""

    def __init__(self, first: Any, second: Any, third: Any) -> None:
        self.parts = first, second, third

    def __call__(self, x: Array) -> Array:
        first, second, third = self.parts
        return second(first(x)) + third(x)

    def solve(self, right: Array, tolerance: float, limit: int) -> tuple[Array, float]:
        first, second, third = self.parts
        if isinstance(first, Dense):
            return Dense(second.matrix @ first.matrix + third.matrix).solve(right, tolerance, limit)
        if not isinstance(first, Form):
            return gmres(self.__call__, right, tolerance, limit)
        x, left, steps = kernels.gmres_on_form((first.tables, second.tables, third.tables), right, tolerance, limit)
        first.count(3 * steps)
        return x, left


class Dense:
    """A small matrix, whose systems are solved directly."""

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix

    def __call__(self, x: Array) -> Array:
        return self.matrix.dot(x)

    def solve(self, right: Array, tolerance: float, limit: int) -> tuple[Array, float]:
        x = np.zeros(len(right))
        if np.isfinite(np.vdot(self.matrix, self.matrix)):
            x = lapack.dgelsy(self.matrix, right, np.zeros(len(right), np.int32), 1e-7, 40 * len(right) + 40)[1]
        return x, norm(right - self.matrix.dot(x))


def gmres(apply: LinearMap, right: Array, tolerance: float, limit: int = 250) -> tuple[Array, float]:
    """The x that brings ‖right − apply(x)‖ below tolerance·‖right‖, or as near as `limit` steps do, and that norm."""
    if isinstance(apply, (Form, Dense, Composed)):
        return apply.solve(right, float(tolerance), limit)
    return kernels.gmres_on_function(apply, right, tolerance, limit)[:2]
