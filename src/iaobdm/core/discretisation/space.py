"""The Galerkin space: a basis in t times a basis in s, within a fixed-point subspace.

A member has three forms. Its *coordinates* are a flat vector, orthonormal in the reference cell's ∫|∇u|² + shift·u².
That scaling is the preconditioner: the linearised operator is bounded, with a bounded inverse, whatever M and N are.
If the diffusion a varies, the coordinates are those of √a·u instead, as balancing.py explains.
Its *table* holds the coefficient of each product of two basis functions, and its *values* lie on the (t, s) grid.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array, Tables
from ..domains.cell import Across, Cell, Side
from ..fields.field import Field, Resolution
from ..fields.series import Legendre
from ..solvers.linear import NO_ROWS
from ..symmetry.isotropy import Isotropy
from ..symmetry.labels import Generators
from .across import AcrossBasis, bounded_basis, fourier_basis, single_basis
from .balancing import NO_BALANCE, OfCell, balance_for
from .legendre import Ends, LegendreBasis, constant_basis, legendre_basis
from .resolution import swaps_axes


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


class Space:
    """Its members vanish on the fixed sides. The operator adds the boundary values, or the subgroup's offset.

    Attributes
    ----------
    along, across
        The bases in s and in t.
    weights
        Of the quadrature on the reference cell, with a row for each t.
    diagonal
        The squared length of each product of two basis functions.
    place, scale
        table = scale·coordinates[place]. The scale is zero for a product that is not in the subspace.
    """

    def __init__(
        self,
        reference: ReferenceCell,
        resolution: Resolution,
        isotropy: Isotropy,
        diffusion: OfCell | None = None,
        harmonic: int = 0,
    ) -> None:
        self.harmonic, generators = harmonic, Generators.of(isotropy)
        self.reference, self.resolution, self.isotropy, self.diffusion = reference, resolution, isotropy, diffusion
        parity_in_s, parity_in_t = _parities(reference.cell, isotropy)
        self.along, self.across = self._basis_along(parity_in_s), self._basis_across(parity_in_t)
        self.weights = self.across.grid.weights[:, None] * self.along.grid.weights
        stretch = reference.stretch
        self.diagonal = stretch + self.across.eigenvalues[:, None] * self.along.functions.mass / stretch

        entries, factors = np.arange(self.diagonal.size).reshape(self.diagonal.shape), np.ones(self.diagonal.shape)
        if self.cell.pole:  # the last polynomial is not zero there
            factors[self._vanishes_at_pole, -1] = 0
        elif generators.flip:
            factors *= np.outer(self.across.parity, self.along.functions.parity) == generators.flip
        elif self.cell.across is Across.BOUNDED:
            entries, factors = _within_square(isotropy, self.across.parity, self.along.functions.parity, entries)
        used, numbers = np.unique(entries[factors != 0], return_inverse=True)
        self.size, self.place = len(used), np.zeros(entries.shape, np.uint32)
        self.place[factors != 0] = numbers
        self.scale = factors / np.sqrt(self.diagonal)
        self.balance = NO_BALANCE
        if diffusion and self.size:
            fixed = reference.ends(0).fixed, reference.ends(1).fixed
            self.balance = balance_for(diffusion, self.cell, isotropy, self.across, self.along, *fixed)

    def _basis_along(self, parity: int) -> LegendreBasis:
        cell, shift, grading = self.cell, self.reference.shift, self.reference.grading
        if not cell.has_s:
            return constant_basis(shift)
        return legendre_basis(self.resolution[1], self.reference.ends(1), cell.pole, shift, grading, parity)

    def _basis_across(self, parity: int) -> AcrossBasis:
        reference, modes = self.reference, self.resolution[0]
        if self.cell.periodic:  # the 3/2 rule, as in s: aliasing then decays faster than truncation does
            return fourier_basis(self.isotropy, modes, 3 * modes + 2 * reference.harmonics + 2)
        if self.cell.planar:
            return bounded_basis(
                legendre_basis(modes, reference.ends(0), 0, reference.shift, 0.0, parity), reference.shift
            )
        return single_basis(self.cell, self.harmonic)

    @property
    def cell(self) -> Cell:
        return self.reference.cell

    @property
    def multiplicity(self) -> int:
        """How often each of its eigenvalues occurs in the whole space: the number of its spherical harmonics."""
        degree, dimension = self.harmonic, self.cell.pole
        if degree == 0 or dimension == 1:
            return 1
        return math.comb(degree + dimension - 1, degree) - math.comb(degree + dimension - 3, dimension - 1)

    @property
    def length_of_one(self) -> float:
        """That of the coordinates of a function of height 1, roughly."""
        return 2 * math.sqrt(self.reference.shift * self.reference.stretch)

    @property
    def s(self) -> Array:
        return self.along.grid.points

    @property
    def t(self) -> Array:
        """As a column, so that it broadcasts against s."""
        return self.across.grid.points[:, None]

    @cached_property
    def _vanishes_at_pole(self) -> Array:
        """For each function of t, whether it varies, so that its factor in s must be zero at s = 0."""
        return (self.across.eigenvalues > 0) | bool(self.harmonic)

    @cached_property
    def shift_weights(self) -> Array:
        """The weights of the term with the shift, which `diagonal` includes and the equation does not."""
        return self.reference.stretch * self.reference.shift * self.along.density * self.weights

    @cached_property
    def tables(self) -> Tables:
        """The space as the kernels take it."""
        return *self._plain_tables[:-2], tuple(self.balance), NO_ROWS

    @cached_property
    def _plain_tables(self) -> Tables:
        """The same with no part of the preconditioner but the scale."""
        across = self.across.values, np.ascontiguousarray(self.across.values.T)
        along = self.tests_along, self.along.values_transposed
        return self.place, self.scale, *across, *along, tuple(NO_BALANCE), NO_ROWS

    # The test functions are the members themselves, except in ball.py

    @cached_property
    def tests_along(self) -> Array:
        """Their factors in s, on the grid."""
        return self.along.values

    @cached_property
    def transposed_tables(self) -> Tables:
        """With the test functions and the members exchanged."""
        return self.tables

    @cached_property
    def galerkin(self) -> "Space":
        """The space with the same coordinates whose members are its test functions."""
        return self

    @cached_property
    def excess_stiffness(self) -> Array | None:
        """What the matrix of the norm has beyond `diagonal`, if anything."""
        return None

    # Between the three forms

    def table(self, coordinates: Array) -> Array:
        return kernels.table_of(self.tables, coordinates)

    def tested(self, load: Array) -> Array:
        """The transpose of `table`. It takes a functional's values on the products to its coordinates."""
        return kernels.tested(self.tables, load, self.size)

    def coordinates_of(self, table: Array) -> Array:
        """The inverse of `table`."""
        return kernels.tested(self._plain_tables, self.balance.undone(table) * self.diagonal, self.size)

    def values(self, coordinates: Array) -> Array:
        return kernels.values_of(self.tables, coordinates)

    def to_field(self, coordinates: Array) -> Field:
        return self.series(coordinates)

    def series(self, coordinates: Array) -> Field:
        """The sum of the polynomials, whose last terms show how well the space resolves a member."""
        series_in_s = self.table(coordinates).dot(self.along.functions.to_series)
        return Field(self.cell, self.across.synthesis.dot(series_in_s))

    def from_field(self, field: Field) -> Array:
        """The coordinates of the nearest member, in the mean square."""
        series, functions = field.truncated(self.resolution).coefficients, self.along.functions
        modes, degrees = series.shape
        rows = self.across.analysis[:, :modes].dot(series).real
        table = rows.dot(functions.from_series_vanishing[:, :degrees].T)
        if self.cell.pole and not self._vanishes_at_pole[0]:
            table[0] = functions.from_series[:, :degrees].dot(rows[0])
        return self.coordinates_of(table)

    # Further operations

    def by_t(self, coordinates: Array) -> Array:
        """The coordinates of ∂u/∂t, where t is periodic and the subgroup has no mirror."""
        partners, factors = self._derivative_in_t
        return coordinates.take(partners) * factors

    @cached_property
    def _derivative_in_t(self) -> tuple[Array, Array]:
        """Each sine follows its cosine in the basis, and (a·cos mt + b·sin mt)′ = m·b·cos mt − m·a·sin mt."""
        numbers = np.sqrt(self.across.eigenvalues)
        is_sine = np.diff(numbers, prepend=-1) == 0
        to_partner = np.where(is_sine, -1, numbers > 0)
        used = self.scale != 0
        partners = self.place[np.arange(len(numbers)) + to_partner]
        return partners[used].astype(int), ((to_partner * numbers)[:, None] * used)[used]

    def square_beyond(self, coordinates: Array, modes: int) -> float:
        """The part of the squared length that lies in the terms in t above `modes`."""
        terms = self.across.synthesis[modes + 1 :].dot(self.balance.undone(self.table(coordinates)))
        square = np.vdot(terms, terms * self._squared_lengths[modes + 1 :]).real
        return min(float(square), float(coordinates.dot(coordinates)))

    @cached_property
    def _squared_lengths(self) -> Array:
        """Those of each term of the series in t, times each function of s."""
        stretch = self.reference.stretch
        squares = stretch + self.across.rates[:, None] ** 2 * self.along.functions.mass / stretch
        return squares * (np.pi if self.cell.periodic else 1)


def _parities(cell: Cell, isotropy: Isotropy) -> tuple[int, int]:
    """In s and in t. A mirror in one axis of a square leaves one parity along the other, and 0 stands for both."""
    if cell.periodic:
        return 0, 0
    signs = {round(math.cos(element.angle)): element.sign for element in isotropy.elements if element.mirror}
    return signs.get(1, 0), signs.get(-1, 0)


def _within_square(isotropy: Isotropy, parity_in_t: Array, parity_in_s: Array, entries: Array) -> tuple[Array, Array]:
    """Which tables a subgroup of the square keeps: a label for the coordinate of each entry, and its factor.

    An element that keeps the axes multiplies each product φₘ(t)·φⱼ(s) by ±1, and leaves out those with −1. One that
    swaps them maps it to ±φⱼ(t)·φₘ(s), so entry (m, j) and entry (j, m) share a coordinate. All elements that swap give
    the same pairs, so one of them is enough.
    """
    by_parity = np.ix_((parity_in_t < 0).astype(int), (parity_in_s < 0).astype(int))
    factors, swapped_signs = np.ones(entries.shape), None
    for element in isotropy.elements:
        signs = element.sign * Legendre.mapped(np.ones((2, 2)), element.angle, element.mirror)[by_parity]
        if not swaps_axes(element.angle):
            factors *= signs > 0
        elif swapped_signs is None:
            swapped_signs = signs
    if swapped_signs is None:
        return entries, factors
    pairs = (np.triu(np.ones(entries.shape), 1) + np.tril(swapped_signs, -1)) / math.sqrt(2)
    own_partners = np.diag(np.diag(swapped_signs) > 0)
    return np.minimum(entries, entries.T), factors * (pairs + own_partners)
