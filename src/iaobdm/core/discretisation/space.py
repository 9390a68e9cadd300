"""The Galerkin space: the product of a basis on each axis, within the fixed-point subspace of a subgroup.

A member has three forms. Its *coordinates* are a flat vector, orthonormal in the norm of preconditioner.py. Its *table*
holds the coefficient of each product of two basis functions, and its *values* lie on the (t, s) grid.

An element of the subgroup that moves only one axis is left to that axis, which drops functions and points for it. Any
other element permutes the entries of the table, with signs, and the coordinates span what those permutations keep.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array, norm
from ..axes.axis import Basis, Move, Needs, tabulated
from ..fields.cell import Action, Cell, Resolution
from ..fields.field import Field
from ..kernels.tables import NO_ROWS, Tables, pack_space
from ..precision import NULL
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from .preconditioner import Balance, Profile, ReferenceCell


class Space:
    """Its members vanish on the fixed sides. The operator adds the boundary values, or the subgroup's offset.

    Attributes
    ----------
    across, along
        The bases in t and in s.
    harmonic
        The degree of the spherical harmonic that multiplies each member in a ball, or its azimuthal number.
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
        harmonic: int = 0,
        cell: Cell | None = None,
    ) -> None:
        self.reference, self.cell, self.resolution = reference, cell or reference.cell, resolution
        self.isotropy, self.harmonic, self.has_moved = isotropy, harmonic, self.cell != reference.cell
        symmetries = _Symmetries.of(self.cell, isotropy)
        self.across = self.cell.across.basis(resolution[0], self._needs(0, symmetries))
        self.along = self._basis_along(self._needs(1, symmetries))
        if symmetries.swap and reference.ends(0).fixed != reference.ends(1).fixed:  # it reverses both axes, too
            self.along = self.along.as_mirror_image_of(self.across)
        self.weights = np.outer(self.across.grid.weights, self.along.grid.weights)
        self.diagonal = self._squared_lengths(self.across.mass, self.across.stiffness)

        entries, factors = self._kept_entries(symmetries.of_both)
        used, numbers = np.unique(entries[factors != 0], return_inverse=True)
        self.size, self.place = len(used), np.zeros(entries.shape, np.uint32)
        self.place[factors != 0] = numbers
        self.scale = factors / np.sqrt(self.diagonal)
        self.balance = None
        if reference.diffusion and self.size and self.cell.whole is self.cell:
            self.balance = Balance.of(self._remainder, self.across, self.along)

    def following(self, problem: Problem) -> "Space":
        """The space for another problem of a family. Its knots move with the places at which the data are not smooth.

        Each member keeps its coordinates, and its shape on each piece. So F(x) is smooth in the family's parameter.
        """
        cell = self.reference.cell_for(problem)
        if cell is self.cell or cell == self.cell:
            return self
        return type(self)(self.reference, self.resolution, self.isotropy, self.harmonic, cell)

    def _needs(self, axis: int, symmetries: "_Symmetries") -> Needs:
        reference, isotropy, ends = self.reference, self.isotropy, self.reference.ends(axis)
        moves = {action.moves[axis] for action, _ in symmetries.of_both} if len(set(ends.fixed)) == 1 else set()
        return Needs(
            ends,
            reference.shift,
            reference.grading if axis else 0.0,
            symmetries.of_one[axis],
            is_uniform=isotropy.is_radial,
            centre=isotropy.axis,
            harmonics=reference.harmonics,
            harmonic=self.harmonic,
            sorted_by=tuple(sorted(moves - {Move()})),
            profile=self._profile(axis),  # type: ignore[arg-type]  # mypy takes no named tuple for a callable
            unmoved=reference.cell.axes[axis] if self.has_moved else None,
        )

    def _profile(self, axis: int) -> Profile | None:
        """If the subgroup swaps the axes, both have the same one."""
        if not (self.reference.diffusion and self.cell.axes[axis].takes_a_profile):
            return None
        actions = [self.cell.action(element) for element in self.isotropy.elements]
        axis = 0 if any(action.swaps for action in actions) else axis
        return self.reference.diffusion._replace(axis=axis, moves=frozenset(each.moves[axis] for each in actions))

    def _remainder(self, s: Array, t: Array) -> Array:
        """The diffusion over its profiles, with a row for each t."""
        assert self.reference.diffusion
        diffusion, domain, *_ = self.reference.diffusion
        across, along = (each(line) if each else 1.0 for each, line in ((self._profile(0), t), (self._profile(1), s)))
        return diffusion.relative(domain.position(s, t[:, None])) / np.outer(across, along)

    def _basis_along(self, needs: Needs) -> Basis:
        return self.cell.along.basis(self.resolution[1], needs)

    def _squared_lengths(self, mass_in_t: Array, stiffness_in_t: Array) -> Array:
        """Those of the products of some functions of t with each basis function of s."""
        stretch, along = self.reference.stretch, self.along
        return stretch * mass_in_t[:, None] * along.energy + stiffness_in_t[:, None] * along.mass / stretch

    @cached_property
    def _vanishes_at_pole(self) -> Array:
        """For each function of t, whether its factor in s must."""
        return self.across.varies

    def _kept_entries(self, actions: list[tuple[Action, int]]) -> tuple[Array, Array]:
        """Which tables lie in the subspace: a label for the coordinate of each entry, and its factor.

        An element that keeps the axes multiplies each product φₘ(t)·φⱼ(s) by ±1, and leaves out those with −1. One that
        swaps them maps it to ±φⱼ(t)·φₘ(s), so entry (m, j) and entry (j, m) share a coordinate. All elements that swap
        give the same pairs, so one of them is enough.
        """
        shape = self.diagonal.shape
        entries, factors, swapped_signs = np.arange(self.diagonal.size).reshape(shape), np.ones(shape), None
        if self.along.at_pole:
            factors[self._vanishes_at_pole, self.along.at_pole.function] = 0
        for (swaps, (in_t, in_s)), sign in actions:
            if swaps:
                swapped_signs = sign * np.outer(
                    self.across.signs(in_t, self.along), self.along.signs(in_s, self.across)
                )
            else:
                factors *= sign * np.outer(self.across.signs(in_t), self.along.signs(in_s)) > 0
        if swapped_signs is None:
            return entries, factors
        pairs = (np.triu(np.ones(shape), 1) + np.tril(swapped_signs, -1)) / math.sqrt(2)
        own_partners = np.diag(np.diag(swapped_signs) > 0)
        return np.minimum(entries, entries.T), factors * (pairs + own_partners)

    @property
    def multiplicity(self) -> int:
        """How often each eigenvalue in this space occurs in the whole space."""
        return self.cell.across.multiplicity(self.harmonic)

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
    def profile(self) -> Array:
        """The weight with which `known_part` holds the energy, at each point of the grid. It follows the diffusion."""
        return np.outer(self.across.profile, self.along.profile) * (not self.has_moved)

    @cached_property
    def softness(self) -> float:
        """The least ratio of the diffusion to what the norm has for it. A residual may hide an error by that factor."""
        if not self.reference.diffusion or self.cell.whole is self.cell:
            return 1.0
        s, t = (grid.points[: grid.interior] for grid in (self.along.grid, self.across.grid))
        return min(float(self._remainder(s, t).min()), 1.0)

    @property
    def known_part(self) -> Array:
        """The part of the stiffness and the shift that needs no sum over the grid: none, once the knots move."""
        return 0 * self.diagonal if self.has_moved else self.diagonal

    @cached_property
    def shift_weights(self) -> Array:
        """The weights of the term with the shift, which `known_part` includes and the equation does not."""
        density = np.exp(self.reference.grading * (self.s - 1))
        return self.reference.stretch * self.reference.shift * density * self.weights * self.profile

    # The space as the kernels take it

    def _packed(self, along: Array, tests_along: Array, balance: Balance | None, factor: Array = NO_ROWS) -> Tables:
        return pack_space(self.place, self.scale, self.across.values, along, tests_along, balance, factor)

    @cached_property
    def tables(self) -> Tables:
        return self._packed(self.along.values, self.tests_along, self.balance) if self.balance else self._plain_tables

    @cached_property
    def _plain_tables(self) -> Tables:
        """With no part of the preconditioner but the scale."""
        return self._packed(self.along.values, self.tests_along, None)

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
        return kernels.tested(self._plain_tables, self._without_balance(table) * self.diagonal, self.size)

    def _without_balance(self, table: Array) -> Array:
        return self.balance.undone(table) if self.balance else table

    def values(self, coordinates: Array) -> Array:
        return kernels.values_of(self.tables, coordinates)

    def to_field(self, coordinates: Array) -> Field:
        return self.series(coordinates)

    def series(self, coordinates: Array) -> Field:
        """The sum of the basis functions, whose last terms show how well the space resolves a member."""
        return Field(self.cell, self.across.synthesis.dot(self.table(coordinates).dot(self.along.synthesis.T)))

    def from_field(self, field: Field) -> Array:
        """The coordinates of the nearest member, in the mean square."""
        series, at_pole = (
            field.on(self.cell, self.resolution).truncated(self.resolution).coefficients,
            self.along.at_pole,
        )
        modes, degrees = series.shape
        rows = self.across.analysis[:, :modes].dot(series).real
        table = rows.dot((at_pole.analysis_without if at_pole else self.along.analysis)[:, :degrees].T)
        if at_pole and not self._vanishes_at_pole[0]:
            table[0] = self.along.analysis[:, :degrees].dot(rows[0])
        return self.coordinates_of(table)

    def sums_against(self, load: Array, s: Array, t: Array) -> Array:
        """Σ load·v over any grid, for the function v of each coordinate. It is the transpose of taking values there."""
        across, along = self.across.synthesis, self.along.synthesis
        in_t = tabulated(self.cell.across.table, t, len(across)).dot(across).real
        return self.tested(in_t.T @ load @ tabulated(self.cell.along.table, s, len(along)).dot(along))

    def direction_of(self, mode: Field) -> Array | None:
        """The unit vector along an eigenfunction. Symmetry puts that either wholly inside a space or wholly outside."""
        x = self.from_field(mode)
        return x / norm(x) if self.to_field(x).size > mode.size / 2 else None

    def square_beyond(self, coordinates: Array, modes: int) -> float:
        """The part of the squared length that lies in the terms in t above `modes`."""
        terms = self.across.synthesis[modes + 1 :].dot(self._without_balance(self.table(coordinates)))
        square = np.vdot(terms, terms * self._squared_lengths_of_terms[modes + 1 :]).real
        return min(float(square), float(coordinates.dot(coordinates)))

    @cached_property
    def _squared_lengths_of_terms(self) -> Array:
        axis, count = self.cell.across, len(self.across.synthesis)
        mass = np.full(count, axis.measure / axis.functions_per_term)
        return self._squared_lengths(mass, mass * axis.rates(count) ** 2)

    # Turning

    @cached_property
    def holds_turns(self) -> bool:
        """Whether it holds the turned copies of its members, and those differ from them."""
        return self.cell.across.dtype is complex and not self.isotropy.mirrors

    def by_t(self, coordinates: Array) -> Array:
        """The coordinates of ∂u/∂t, if it `holds_turns`."""
        partners, factors = self._derivative_in_t
        return coordinates.take(partners) * factors

    def turn_of(self, coordinates: Array) -> Array | None:
        """The unit vector along those. None if the member is radial, as far as a solve can tell."""
        turn = self.by_t(coordinates)
        length = norm(turn)
        return turn / length if length > NULL * norm(coordinates) else None

    @cached_property
    def _derivative_in_t(self) -> tuple[Array, Array]:
        (partners, factors), used = self.across.derivative, self.scale != 0
        return self.place[partners][used].astype(int), (factors[:, None] * used)[used]


class _Symmetries(NamedTuple):
    """The elements of a subgroup, each with its sign: those that move just one axis, for each axis, and the others."""

    of_one: tuple[tuple[tuple[Move, int], ...], ...]
    of_both: list[tuple[Action, int]]

    @property
    def swap(self) -> bool:
        """Whether some element swaps the axes."""
        return any(action.swaps for action, _ in self.of_both)

    @staticmethod
    @lru_cache(maxsize=512)
    def of(cell: Cell, isotropy: Isotropy) -> "_Symmetries":
        actions = [(cell.action(element), element.sign) for element in isotropy.elements]

        def moves_only(axis: int, action: Action) -> bool:
            return not action.swaps and action.moves[1 - axis] == Move()

        of_one = tuple(tuple((each.moves[k], sign) for each, sign in actions if moves_only(k, each)) for k in (0, 1))
        of_both = [(each, sign) for each, sign in actions if not (moves_only(0, each) or moves_only(1, each))]
        return _Symmetries(of_one, of_both)
