"""The norm in which the coordinates of a space are orthonormal. That scaling is the preconditioner.

It is the energy of a simple operator on the reference cell, which every axis can diagonalise. The linearised equation
is then bounded, with a bounded inverse, whatever M and N are. The norm follows the proportions of the domain, the decay
of the solution, and a diffusion that varies.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..axes.axis import Basis, Ends
from ..fields.cell import Cell, Side
from ..fields.field import Field
from ..problem import Problem

# The median of f′ is taken over these few points: even in area on a disk, and off every mirror line.
_SAMPLED_S, _SAMPLED_T = np.sqrt((np.arange(5) + 1 / 2) / 5), (np.arange(7) + 1 / 3) / 7
_FASTEST_DECAY = 1e15  # on a domain of size 1. Beside a larger shift, the Laplacian would be lost in rounding.


class ReferenceCell(NamedTuple):
    """All that a space takes from its problem. Problems that agree in this share their spaces.

    Coordinates are orthonormal in ∫(stretch·u_s² + u_t²/stretch + stretch·shift·exp(grading·(s − 1))·u²).
    """

    cell: Cell
    fixed: tuple[Side, ...]
    loaded: tuple[Side, ...]
    harmonics: int  # the highest mode in t of the domain's map, for which the grid leaves room
    shift: float = 1.0
    stretch: float = 1.0
    grading: float = 0.0
    least_shift: float = 1.0  # that of the longest wave, roughly. It differs from 1 only where there is no s.

    @property
    def stiffness(self) -> float:
        """∫|∇u|² for the longest wave of height 1, roughly."""
        return self.stretch * self.least_shift

    def ends(self, axis: int) -> Ends:
        low, high = Side(axis, 0), Side(axis, 1)
        return Ends((low in self.fixed, high in self.fixed), (low in self.loaded, high in self.loaded))

    @staticmethod
    def of(problem: Problem, decay: float) -> "ReferenceCell":
        """A preconditioner need not be exact. Its numbers are rounded, so that nearby problems share their bases."""
        domain, conditions = problem.domain, problem.conditions
        stretch, area, grading, length_in_t = domain.proportions
        least_shift = length_in_t**-2 if length_in_t else 1.0
        shift = 2.0 ** round(math.log2(max(decay * area / stretch, least_shift)))
        sides = conditions.fixed, conditions.loaded
        return ReferenceCell(domain.cell, *sides, domain.harmonics, shift, stretch, round(2 * grading) / 2, least_shift)


def background_decay(problem: Problem, field: Field) -> float:
    """The median of −f′(u)/diffusion over the domain, or 0 if that is negative. It is large for spikes and layers."""
    s, t = _SAMPLED_S, _SAMPLED_T * field.cell.across.length
    position = problem.domain.position(s, t[:, None]) if problem.depends_on_position else np.zeros(1, complex)
    slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t)) / problem.coefficient.at(position)
    decay = -float(np.sort(slopes, axis=None)[slopes.size // 2])
    return min(decay, _FASTEST_DECAY / problem.domain.proportions.length**2) if 0 < decay < np.inf else 0.0


OfCell = Callable[[Array, Array], Array]  # a function of s and t


class Balance(NamedTuple):
    """What evens out a variable diffusion a.

    With u = w/√a, the operator −∇·(a∇u) becomes √a·(−Δw + q·w), where q = Δ√a/√a. That differs from −Δ only by a term
    of lower order, however much a varies (Liouville's transformation). So the coordinates of a space stand for w.

    The member u is the function that equals w/√a at as many nodes as the space has functions. So the space itself is
    the same as for a constant a, and multiplying by √a at the nodes gives w back exactly.

    The table of u is in_t[1]·(factors ∘ (in_t[0]·table of w·in_s[0]))·in_s[1]. The matrices 0 lead to the values at the
    nodes, and the matrices 1 lead back. 2 and 3 serve for the transposed map.
    """

    in_t: Array
    in_s: Array
    factors: Array

    @staticmethod
    def of(diffusion: OfCell, across: Basis, along: Basis) -> "Balance":
        at_t, at_s = (
            (each.axis.table(each.nodes, len(each.synthesis)) @ each.synthesis).real for each in (across, along)
        )
        factors = diffusion(along.nodes, across.nodes[:, None]) ** (-1 / 2) + np.zeros((len(at_t), len(at_s)))
        return Balance(_there_and_back(at_t), _there_and_back(at_s.T), factors)

    def undone(self, table: Array) -> Array:
        """From the table of u to that of w."""
        return self.in_t[1] @ (self.in_t[0] @ table @ self.in_s[0] / self.factors) @ self.in_s[1]


def _there_and_back(matrix: Array) -> Array:
    inverse = np.linalg.inv(matrix)
    return np.ascontiguousarray([matrix, inverse, inverse.T, matrix.T])
