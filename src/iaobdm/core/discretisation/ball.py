"""The spaces in a ball of dimension n ≥ 3, which stay accurate at its centre.

Galerkin's method weights the equation with rⁿ⁻¹. A polynomial of degree N can then be about Nⁿ⁻² times larger at the
centre than its energy shows, so rounding alone ruins u(0) in seven dimensions. Two spaces avoid that.

To solve, the equation −u″ − (n − 1)·u′/r = f is weighted with r, as on a disk:

    ∫(r·u′·v′ − (n − 2)·u′·v) dr = ∫r·f·v dr.

That is a Petrov–Galerkin method, with the test functions v·r²⁻ⁿ. Its matrix is not symmetric.

Eigenvalues need a symmetric form. They use Galerkin's method with the functions ψ/rᵃ, where ψ is a polynomial. For
a = ⌊n/2⌋ − 1, the energy of those has the weight of two or three dimensions, and so is well conditioned.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array
from ..axes.axis import Axis, Basis, Needs
from ..fields.field import Field
from ..kernels.tables import Tables
from .space import Space

# ψ is known only to the residual of an eigenpair. So it is divided by rᵃ only where that is above this, and the
# quotient is continued smoothly from there to the centre. An eigenfunction serves only as a direction, and needs no
# more.
_LEAST_DIVISOR = 3e-3


class _AsOnADisk(Space):
    """Galerkin's method, in coordinates that are orthonormal on a disk. It gives the energy, and is never solved."""

    def _basis_along(self, needs: Needs) -> Basis:
        needs = needs._replace(unmoved=needs.unmoved and needs.unmoved.with_pole(2))
        basis = self._on_a_disk = self.cell.along.with_pole(2).basis(self.resolution[1], needs)
        weights = basis.grid.weights * basis.grid.points ** (self.cell.along.pole - 2)
        return replace(basis, grid=basis.grid._replace(weights=weights))

    @cached_property
    def excess_stiffness(self) -> Array | None:
        if self.has_moved:
            return None
        along, weights = self.along, (self.along.grid.weights * self.along.profile)[:, None]
        gram = along.slopes.T @ (weights * along.slopes) + self.reference.shift * along.values.T @ (
            weights * along.values
        )
        return gram - np.eye(len(gram))


class BallSpace(_AsOnADisk):
    """The Petrov–Galerkin space. Its test functions are combined so that −Δ + shift is the identity matrix."""

    excess_stiffness = None

    @cached_property
    def galerkin(self) -> Space:
        return _AsOnADisk(self.reference, self.resolution, self.isotropy, self.harmonic, self.cell)

    @cached_property
    def tests_along(self) -> Array:
        return self._as_tests(self.along.values)

    @cached_property
    def slopes_of_tests(self) -> Array:
        return self._as_tests(self.along.slopes - (self.cell.along.pole - 2) * self.along.quotients)

    def _as_tests(self, columns: Array) -> Array:
        """Given a column for each function v, these combinations of them, times r²⁻ⁿ."""
        disk, r, n = self._on_a_disk, self.s[:, None], self.cell.along.pole
        weights = (disk.grid.weights * disk.profile)[:, None]
        drift = disk.values.T @ (weights / r * disk.slopes)  # ∫u′·v dr, with a row for each v
        matrix = np.eye(len(drift)) - (n - 2) * drift
        return np.ascontiguousarray(np.linalg.solve(matrix, columns.T).T * r ** (2.0 - n))

    @cached_property
    def transposed_tables(self) -> Tables:
        return self._packed(self.tests_along, self.along.values, self.balance)


class BallEigenspace(Space):
    """The functions ψ/rᵃ with ψ(0) = 0."""

    @property
    def _power(self) -> int:
        return self.cell.along.pole // 2 - 1

    def _basis_along(self, needs: Needs) -> Basis:
        return super()._basis_along(needs._replace(divided_by=self._power))

    @cached_property
    def _vanishes_at_pole(self) -> Array:
        return np.ones(1, bool)

    def to_field(self, coordinates: Array) -> Field:
        series = self.series(coordinates).coefficients
        return Field(self.cell, series @ _division(self.cell.along, self.resolution[1], self._power).T)

    def from_field(self, field: Field) -> Array:
        def psi(s: Array, t: Array) -> Array:
            return field.on_grid(s, t[:, 0]) * s**self._power

        return super().from_field(Field.sampled(self.cell, psi, self.resolution))


@lru_cache(maxsize=32)
def _division(axis: Axis, highest: int, power: int) -> Array:
    """Takes the series of ψ to that of the φ with the least ∫((rᵃ·φ − ψ)² + r·(δ·φ′)²) dr, for δ = _LEAST_DIVISOR."""
    r, weights = axis.with_pole(1).quadrature(highest + power + 1)
    terms, r = np.sqrt(weights)[:, None] * axis.table(r, highest + 1), r[:, None]
    slopes = terms @ axis.derivative(np.eye(highest + 1))
    system = np.concatenate([r**power * terms, _LEAST_DIVISOR * np.sqrt(r) * slopes])
    return np.linalg.lstsq(system, np.concatenate([terms, 0 * terms]))[0]
