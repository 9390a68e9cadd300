"""The Galerkin space: a basis in t times a basis in s, within a symmetry class.

A member has three forms. Its *coordinates* are a flat vector, orthonormal in the reference cell's ∫|∇u|² + shift·u².
That scaling is the preconditioner: the linearised operator is bounded, with a bounded inverse, whatever M and N are.
Its *table* holds the coefficient of each product of two basis functions, and its *values* lie on the (t, s) grid.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from .. import kernels
from ..arguments import integer
from ..arrays import Array
from ..domains.cell import Cell, Side
from ..errors import InputError
from ..fields.field import Field, Resolution
from ..fields.series import Legendre
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from .across import AcrossBasis, BoundedBasis, FourierBasis, SingleBasis, fourier_basis
from .legendre import Ends, legendre_basis

MAX_RESOLUTION = 1024


def read_resolution(name: str, resolution: object) -> Resolution:
    if not isinstance(resolution, tuple | list | np.ndarray) or len(resolution) != 2:
        raise InputError(f"{name} must be a pair (M, N), not {resolution!r:.60}")
    modes, degree = resolution
    return integer(f"M of {name}", modes, 0, MAX_RESOLUTION), integer(f"N of {name}", degree, 3, MAX_RESOLUTION)


def fitted(cell: Cell, symmetry: Isotropy, resolution: Resolution) -> Resolution:
    """The least resolution, from this one up, that a space of this class can have."""
    modes, degree = int(resolution[0]), max(int(resolution[1]), 3)
    if not (cell.planar and symmetry.order):
        return 0, degree
    if cell.periodic:
        return modes, degree
    swaps = any(round(math.sin(move.angle)) for move in symmetry.elements)
    return (max(modes, degree),) * 2 if swaps else (max(modes, 3), degree)


def make_space(problem: Problem, resolution: Resolution, symmetry: Isotropy, decay: float = 0.0) -> "Space":
    """The space for functions that relax to their background at the rate √decay."""
    domain, conditions = problem.domain, problem.conditions
    stretch, area, grading = domain.proportions
    shift = 2.0 ** round(math.log2(max(decay * area / stretch, 1.0)))  # few values, so that bases are shared
    layout = domain.cell, fitted(domain.cell, symmetry, resolution), symmetry
    sides = conditions.fixed, conditions.loaded
    if domain.unfocused is not domain:
        from .focused_space import FocusedSpace

        return FocusedSpace(domain, max(decay, 1.0), *layout, *sides, 1.0, 1.0, 0.0, domain.harmonics)
    build = _shared_space if resolution[0] * resolution[1] < 5000 else Space
    return build(*layout, *sides, shift, stretch, round(2 * grading) / 2, domain.harmonics)


class Space:
    """Its members vanish on the fixed sides. The operator adds the boundary values, or the class's offset."""

    def __init__(
        self,
        cell: Cell,
        resolution: Resolution,
        symmetry: Isotropy,
        fixed: tuple[Side, ...],
        loaded: tuple[Side, ...],
        shift: float,
        stretch: float,
        grading: float,
        harmonics: int,
    ) -> None:
        self.cell, self.resolution, self.symmetry, self.shift, self.stretch = cell, resolution, symmetry, shift, stretch
        ends = [
            Ends(*((Side(axis, 0) in sides, Side(axis, 1) in sides) for sides in (fixed, loaded))) for axis in (0, 1)
        ]
        # A mirror in an axis of a square leaves one parity along the other.
        mirrors = {} if cell.periodic else {round(math.cos(m.angle)): m.sign for m in symmetry.elements if m.mirror}
        self.along = along = legendre_basis(resolution[1], ends[1], cell.pole, shift, grading, mirrors.get(1, 0))
        across: AcrossBasis
        if cell.periodic:  # the 3/2 rule, as in s: aliasing then decays faster than truncation does
            across = fourier_basis(symmetry, resolution[0], 3 * resolution[0] + 2 * harmonics + 2)
        elif cell.planar:
            across = BoundedBasis(legendre_basis(resolution[0], ends[0], 0, shift, 0.0, mirrors.get(-1, 0)), shift)
        else:
            across = SingleBasis(cell, symmetry.harmonic)
        self.across, self.s, self.t = across, along.points, across.points[:, None]
        self.weights = across.weights[:, None] * along.weights
        self.shifted = stretch * shift * along.density * self.weights  # the weights of the shift in `diagonal`
        self.diagonal = stretch + across.eigenvalues[:, None] * along.mass / stretch
        self.shape = self.diagonal.shape
        self._pinned = (across.eigenvalues > 0) | bool(symmetry.harmonic)  # the modes that must vanish at a pole

        self._place, signs = self._layout()
        self.size = int(self._place.max()) + 1 if signs.any() else 0
        self.scale = signs / np.sqrt(self.diagonal)
        across_t = np.ascontiguousarray(across.values.T)
        self.tables = self._place, self.scale, across.values, across_t, along.values, along.values_t, np.empty((0, 0))

    def _layout(self) -> tuple[Array, Array]:
        """For each entry of the table, the coordinate that it comes from, and with what factor."""
        signs, entry = np.ones(self.shape), np.arange(self.diagonal.size).reshape(self.shape)
        if self.cell.pole:
            signs[self._pinned, -1] = 0
        if isinstance(self.across, BoundedBasis):
            # How a move acts on an entry depends only on the parities of its two functions.
            kinds = np.ix_((self.across.parity < 0).astype(int), (self.along.parity < 0).astype(int))
            for move in self.symmetry.elements:
                factors = move.sign * Legendre.mapped(np.ones((2, 2)), move.angle, move.mirror)[kinds]
                if not round(math.sin(move.angle)):
                    signs *= factors > 0
                elif entry[0, -1] != entry[-1, 0]:  # the first move that swaps the axes ties entries in pairs
                    entry = np.minimum(entry, entry.T)
                    signs *= (np.triu(np.ones(self.shape), 1) + np.tril(factors, -1)) / 2**0.5 + np.diag(
                        np.diag(factors) > 0
                    )
        place = np.zeros(self.shape, np.uint32)
        place[signs != 0] = np.unique(entry[signs != 0], return_inverse=True)[1]
        return place, signs

    def table(self, coordinates: Array) -> Array:
        return kernels.table_of(self.tables, coordinates)

    def tested(self, load: Array) -> Array:
        """The transpose of `table`."""
        return kernels.tested(self.tables, load, self.size)

    def coordinates_of(self, table: Array) -> Array:
        """The inverse of `table`."""
        return self.tested(table * self.diagonal)

    def values(self, coordinates: Array) -> Array:
        return kernels.values_of(self.tables, coordinates)

    def flat_values(self, rows: Array) -> Array:
        return np.array([self.values(row).ravel() for row in rows])

    def turned(self, coordinates: Array) -> Array:
        """The coordinates of ∂u/∂t, where t is periodic and the class has no mirror."""
        partners, factors = self._turning
        return coordinates.take(partners) * factors

    @cached_property
    def _turning(self) -> tuple[Array, Array]:
        assert isinstance(self.across, FourierBasis)
        kept = self.scale != 0
        return self._place[self.across.partners][kept].astype(int), (self.across.factors * kept)[kept]

    def to_field(self, coordinates: Array) -> Field:
        return Field(self.cell, self.across.synthesis.dot(self.table(coordinates).dot(self.along.to_series)))

    def from_field(self, field: Field) -> Array:
        """The nearest member in the mean square."""
        series = field.truncated(self.resolution).coefficients
        rows = self.across.analysis[:, : len(series)].dot(series).real
        table = rows.dot(self.along.pinned[:, : series.shape[1]].T)
        if self.cell.pole and not self._pinned[0]:
            table[0] = self.along.from_series[:, : series.shape[1]].dot(rows[0])
        return self.coordinates_of(table)

    def square_beyond(self, coordinates: Array, modes: int) -> float:
        """The part of the squared length that lies in the terms in t above `modes`."""
        terms = self.across.synthesis[modes + 1 :].dot(self.table(coordinates))
        square = np.vdot(terms, terms * self._lengths[modes + 1 :]).real
        return min(float(square), float(coordinates.dot(coordinates)))

    @cached_property
    def _lengths(self) -> Array:
        """The squared length of each term in t, times each function of s."""
        lengths = self.stretch + self.across.rates[:, None] ** 2 * self.along.mass / self.stretch
        return lengths * (np.pi if self.cell.periodic else 1)


_shared_space = lru_cache(maxsize=256)(Space)
