"""The space for a focusing map, whose area element varies too much for the disk's scaling to tame."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from ..arrays import Array
from ..errors import ResolutionError
from ..problem.domain import Domain
from .modes import SymmetryClass
from .series import Resolution
from .space import Space

MAX_UNKNOWNS = 7000  # 400 MB. The map exists to keep the problem small, so its one dense factor is affordable.


class FocusedSpace(Space):
    """Coordinates orthonormal in ∫|∇u|² + decay·u², with the mass taken on the true domain."""

    def __init__(self, resolution: Resolution, boundary: str, symmetry: SymmetryClass, domain: Domain, decay: float):
        super().__init__(resolution, boundary, symmetry)
        if self.size > MAX_UNKNOWNS:
            raise ResolutionError(f"the focused grid would need {self.size} unknowns, and its limit is {MAX_UNKNOWNS}")
        weights = self.weights * (decay * domain.metric(self.r, self.theta).area - self.shift)
        angular = np.einsum("tm,tn,tr->mnr", self.angular.values, self.angular.values, weights, optimize=True)
        gram = np.empty((self.size, self.size))
        for mode, rows in enumerate(gram.reshape(*self.shape, *self.shape)):
            blocks = (self.radial.values_t * angular[mode, :, None, :]) @ self.radial.values
            rows[:] = blocks.transpose(1, 0, 2) * self.scale[mode, :, None, None] * self.scale
        gram[np.diag_indices(self.size)] += 1
        try:
            self.factor = cholesky(gram.T, lower=True, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            raise ResolutionError("the focusing map is too strong for double precision") from None

    def _solve(self, vectors: Array, transposed: bool) -> Array:
        return solve_triangular(self.factor, vectors.T, trans=int(transposed), lower=True, check_finite=False).T

    def table(self, coordinates: Array) -> Array:
        return super().table(self._solve(coordinates, True))

    def tested(self, load: Array) -> Array:
        return self._solve(super().tested(load), False)

    def coordinates_of(self, table: Array) -> Array:
        return super().tested(table * self.diagonal) @ self.factor
