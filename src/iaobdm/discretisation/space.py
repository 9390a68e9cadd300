"""The Galerkin space, with its transforms as matrix products.

A member has three forms. Its *coordinates* are a flat vector, orthonormal in the disk's ∫|∇u|² + shift·u². That
scaling is the preconditioner: the linearised operator is bounded, with a bounded inverse, whatever M and N are.
Its *table* holds the coefficient of each (angular mode, radial function), and its *values* lie on the (θ, r) grid.
A further leading axis is a batch.
"""

from functools import cached_property

import numpy as np

from ..arrays import Array, between
from ..errors import InputError, integer
from .modes import SymmetryClass, angular_basis
from .radial import radial_basis
from .series import Resolution, resized

MAX_RESOLUTION = 1024


def read_resolution(name: str, resolution: object) -> Resolution:
    if not isinstance(resolution, tuple | list | np.ndarray) or len(resolution) != 2:
        raise InputError(f"{name} must be a pair (M, N), not {resolution!r:.60}")
    return integer(f"M of {name}", resolution[0], 0, MAX_RESOLUTION), integer(
        f"N of {name}", resolution[1], 3, MAX_RESOLUTION
    )


class Space:
    def __init__(
        self, resolution: Resolution, boundary: str, symmetry: SymmetryClass, shift: float = 1.0, harmonics: int = 2
    ) -> None:
        self.resolution = (resolution[0] if symmetry.order else 0, resolution[1])
        self.symmetry, self.shift = symmetry, shift
        self.radial = radial_basis(resolution[1], boundary == "dirichlet", shift)
        # The 3/2 rule, in r and in θ: aliasing then decays faster than truncation does.
        self.angular = angular_basis(symmetry, self.resolution[0], 3 * self.resolution[0] + 2 * harmonics + 2)
        self.r, self.theta = self.radial.r, self.angular.theta[:, None]
        self.weights = self.angular.weight * self.radial.weights

        self.diagonal = 1 + self.angular.numbers[:, None] ** 2 * self.radial.angular
        self.scale = self.diagonal**-0.5
        self.scale[self.angular.numbers > 0, 0] = 0  # the pole condition: these coordinates are always zero
        self.shape = self.scale.shape
        self.size = self.scale.size

    @cached_property
    def free(self) -> Array:
        return self.scale.ravel() > 0

    def table(self, coordinates: Array) -> Array:
        return coordinates.reshape(self.shape if coordinates.ndim == 1 else (-1, *self.shape)) * self.scale

    def tested(self, load: Array) -> Array:
        """The transpose of `table`."""
        scaled = load * self.scale
        return scaled.ravel() if load.ndim == 2 else scaled.reshape(-1, self.size)

    def coordinates_of(self, table: Array) -> Array:
        """The inverse of `table`."""
        return self.tested(table * self.diagonal)

    def values(self, table: Array) -> Array:
        """The values of u − offset."""
        return between(self.angular.values, table, self.radial.values_t)

    def load(self, weighted: Array) -> Array:
        """The transpose of `values`."""
        return between(self.angular.values_t, weighted, self.radial.values)

    def turned(self, coordinates: Array) -> Array:
        """The coordinates of ∂u/∂θ, in a class with no mirror."""
        partners, factors = self.angular.derivative
        return (coordinates.reshape(self.shape).take(partners, 0) * factors).ravel()

    def to_series(self, coordinates: Array, *, direction: bool = False) -> Array:
        """A `direction` is a difference of members, so it carries no offset."""
        series = np.zeros((self.resolution[0] + 1, self.resolution[1] + 1), complex)
        rows = self.angular.amplitude[:, None] * (self.table(coordinates) @ self.radial.to_legendre)
        sine, numbers = self.angular.sine, self.angular.numbers
        series[numbers[~sine]] = rows[~sine]
        series[numbers[sine]] += rows[sine]
        series[0, 0] += 0.0 if direction else self.symmetry.offset
        return series

    def from_series(self, series: Array) -> Array:
        """The nearest member in the mean square. A class with an offset has no constant mode to hold it."""
        numbers = self.angular.numbers
        rows = (resized(series, self.resolution)[numbers] / self.angular.amplitude[:, None]).real
        table = np.zeros(self.shape)
        table[:, 1:] = rows @ self.radial.from_legendre[1]
        if len(numbers) and numbers[0] == 0:
            table[0] = rows[0] @ self.radial.from_legendre[0]
        return self.coordinates_of(table)
