"""The norm in which the coordinates of a space are orthonormal. That scaling is the preconditioner.

It is the energy of a simple operator on the reference cell, which every axis can diagonalise. The linearised equation
is then bounded, with a bounded inverse, whatever M and N are. The norm follows the proportions of the domain, the decay
of the solution, and a diffusion that varies.

A diffusion is followed in two stages. Its `Profile` along each axis of polynomials is a weight in that axis's basis.
That is all there is to do for layers, or on an interval. The `Balance` evens out what is left.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..axes.axis import Basis, Ends, Move
from ..domains.diffusion import Diffusion
from ..domains.domain import Domain
from ..domains.places import Places
from ..fields.cell import Cell, Side
from ..fields.field import Field
from ..precision import SOLVED
from ..problem import Problem
from .cuts import layout_of, places_in

# The median of f′ is taken over these few points: even in area on a disk, and off every mirror line.
_SAMPLED_S, _SAMPLED_T = np.sqrt((np.arange(5) + 1 / 2) / 5), (np.arange(7) + 1 / 3) / 7
_FASTEST_DECAY = 1e15  # on a domain of size 1. Beside a larger shift, the Laplacian would be lost in rounding.

_EVEN_ENOUGH = 1.2  # a diffusion that varies by less than this factor costs less than an iteration


class Profile(NamedTuple):
    """That of a diffusion along one axis of a domain. It is exactly symmetric under the `moves`, which form a group."""

    diffusion: Diffusion
    domain: Domain
    axis: int
    moves: frozenset[Move] = frozenset([Move()])

    def __call__(self, points: Array) -> Array:
        images = (self.domain.cell.axes[self.axis].preimage(points, move) for move in sorted(self.moves))
        return np.exp(
            np.mean([np.log(self.diffusion.profile(self.domain, self.axis, each)) for each in images], axis=0)
        )


class ReferenceCell(NamedTuple):
    """All that a space takes from its problem. Problems that agree in this share their spaces.

    Coordinates are orthonormal in ∫(stretch·u_s² + u_t²/stretch + stretch·shift·exp(grading·(s − 1))·u²), with the
    profiles of the diffusion as weights.
    """

    cell: Cell
    fixed: tuple[Side, ...]
    loaded: tuple[Side, ...]
    harmonics: int  # the highest mode in t of the domain's map, for which the grid leaves room
    shift: float = 1.0
    stretch: float = 1.0
    grading: float = 0.0
    least_shift: float = 1.0  # that of the longest wave, roughly. It differs from 1 only where there is no s.
    diffusion: Profile | None = None  # if it varies
    places: Places = ((), ())  # of the problem's formulas, if the cell is cut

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
        cell = layout_of(problem).cell
        return ReferenceCell(
            cell,
            conditions.fixed,
            conditions.loaded,
            domain.harmonics,
            shift,
            stretch,
            round(2 * grading) / 2,
            least_shift,
            Profile(problem.coefficient, domain.snapshot(), axis=1) if problem.coefficient.varies else None,
            ((), ()) if cell.whole is cell else places_in(problem),
        )

    def cell_for(self, problem: Problem) -> Cell:
        """Its cell, with the knots moved along with the places of another problem of the same family."""
        if self.cell.whole is self.cell:
            return self.cell
        moves = zip(self.cell.axes, self.places, places_in(problem), strict=True)
        return self.cell.with_axes(*(axis.following(old, new) for axis, old, new in moves))

    def can_follow(self, problem: Problem) -> bool:
        """Whether it then has a knot at each place at which the problem has one."""
        own = layout_of(problem).cell
        if own is self.cell or own.whole is own:
            return True
        for axis, moved, places in zip(own.axes, self.cell_for(problem).axes, places_in(problem), strict=True):
            if (axis.has_knots_at(np.array(places)) & ~moved.has_knots_at(np.array(places))).any():
                return False
        return True

    def suits(self, problem: Problem) -> bool:
        """Whether it then has just the problem's knots, and those have not moved far.

        Pieces that are stretched make solves slow, and places that have moved by their spacing can be confused.
        """
        own = layout_of(problem).cell
        if own is self.cell:
            return True
        for k, axes in enumerate(zip(own.axes, self.cell_for(problem).axes, self.cell.axes, strict=True)):
            wanted, moved, unmoved = (np.array(axis.edges) for axis in axes)
            if len(wanted) != len(moved) or abs(wanted - moved).max() > SOLVED:
                return False
            is_stretched = (
                abs(np.log2(np.diff(moved) / np.diff(unmoved))).max(initial=0) > 1 if axes[0].length else False
            )
            if is_stretched or 4 * len(self.places[k]) * abs(moved - unmoved).max() > axes[0].length:
                return False
        return True


def background_decay(problem: Problem, field: Field) -> float:
    """The median of −f′(u)/diffusion over the domain, or 0 if that is negative. It is large for spikes and layers."""
    s, t = _SAMPLED_S, _SAMPLED_T * field.cell.across.length
    position = problem.domain.position(s, t[:, None]) if problem.depends_on_position else np.zeros(1, complex)
    slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t)) / problem.coefficient.at(position)
    decay = -float(np.sort(slopes, axis=None)[slopes.size // 2])
    return min(decay, _FASTEST_DECAY / problem.domain.proportions.length**2) if 0 < decay < np.inf else 0.0


class Balance(NamedTuple):
    """What evens out the part a of a diffusion that its profiles leave.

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
    def of(remainder: Callable[[Array, Array], Array], across: Basis, along: Basis) -> "Balance | None":
        """None if there is little to even out."""
        # The diffusion and its profile may both vanish on a side.
        t, s = (each.axis.off_the_ends(each.nodes) for each in (across, along))
        factors = remainder(s, t) ** (-1 / 2) + np.zeros((len(t), len(s)))
        if factors.max() ** 2 < _EVEN_ENOUGH * factors.min() ** 2:
            return None
        at_t, at_s = (
            (each.axis.table(each.nodes, len(each.synthesis)) @ each.synthesis).real for each in (across, along)
        )
        return Balance(_there_and_back(at_t), _there_and_back(at_s.T), factors)

    def undone(self, table: Array) -> Array:
        """From the table of u to that of w."""
        return self.in_t[1] @ (self.in_t[0] @ table @ self.in_s[0] / self.factors) @ self.in_s[1]


def _there_and_back(matrix: Array) -> Array:
    inverse = np.linalg.inv(matrix)
    return np.ascontiguousarray([matrix, inverse, inverse.T, matrix.T])
