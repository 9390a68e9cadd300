"""The space for a focusing map, whose area element varies too much for the reference cell's scaling to tame.

Its coordinates are orthonormal in ∫|∇u|² + decay·u² with the mass taken on the true domain. That takes the Cholesky
factor of a dense matrix, which is affordable because the map exists to keep the problem small.
"""

import mmap

import numpy as np
import scipy

from ...errors import ResolutionError
from ..arrays import Array
from ..domains.domain import Domain
from ..fields.field import Resolution
from ..symmetry.isotropy import Isotropy
from .space import ReferenceCell, Space

MAX_UNKNOWNS = 7000  # half of their matrix takes 200 MB


class FocusedSpace(Space):
    def __init__(
        self, reference: ReferenceCell, resolution: Resolution, isotropy: Isotropy, domain: Domain, decay: float
    ) -> None:
        super().__init__(reference, resolution, isotropy)
        if self.size > MAX_UNKNOWNS:
            raise ResolutionError(f"the focused grid would need {self.size} unknowns, and its limit is {MAX_UNKNOWNS}")
        gram = self._lower_triangle(self.weights * decay * domain.metric(self.s, self.t).area - self.shift_weights)
        gram[np.diag_indices(self.size)] += 1
        upper, failed = scipy.linalg.lapack.dpotrf(gram.T, clean=False, overwrite_a=True)
        if failed:
            raise ResolutionError("the focusing map is too strong for double precision")
        self.factor = upper.T
        self.tables = (*self.tables[:-1], self.factor)

    def _lower_triangle(self, weights: Array) -> Array:
        """That of the matrix of Σ weights·u·v, in the coordinates of a plain space."""
        # The system gives memory only to the part of a mapping that is touched.
        matrix = np.ndarray((self.size, self.size), buffer=mmap.mmap(-1, 8 * self.size**2))
        in_t = np.einsum("tm,tn,ts->mns", self.across.values, self.across.values, weights, optimize=True)
        used = self.scale != 0
        for mode in range(len(used)):
            lower = slice(mode + 1)
            blocks = (self.along.values_transposed * in_t[mode, lower, None, :]) @ self.along.values
            rows = blocks.transpose(1, 0, 2) * self.scale[mode, :, None, None] * self.scale[lower]
            matrix[self.place[mode, used[mode]], : used[lower].sum()] = rows[used[mode]][:, used[lower]]
        return matrix

    def by_t(self, coordinates: Array) -> Array:
        return self.from_field(self.to_field(coordinates).by_t())

    def coordinates_of(self, table: Array) -> Array:
        return scipy.linalg.blas.dtrmv(self.factor.T, super().coordinates_of(table))
