"""The space for a focusing map, whose area element varies too much for the cell's scaling to tame."""

import mmap
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack

from .. import kernels
from ..arrays import Array
from ..domains.domain import Domain
from ..errors import ResolutionError
from .space import Space

MAX_UNKNOWNS = 7000  # 220 MB. The map exists to keep the problem small, so its one dense factor is affordable.


class FocusedSpace(Space):
    """Coordinates orthonormal in ∫|∇u|² + decay·u², with the mass taken on the true domain."""

    def __init__(self, domain: Domain, decay: float, *layout: Any) -> None:
        super().__init__(*layout)
        if self.size > MAX_UNKNOWNS:
            raise ResolutionError(f"the focused grid would need {self.size} unknowns, and its limit is {MAX_UNKNOWNS}")
        weights = self.weights * decay * domain.metric(self.s, self.t).area - self.shifted
        across = np.einsum("tm,tn,tr->mnr", self.across.values, self.across.values, weights, optimize=True)
        # Only the lower triangle is touched, and the system gives no memory to the rest of a mapping.
        gram, free = np.ndarray((self.size, self.size), buffer=mmap.mmap(-1, 8 * self.size**2)), self.scale != 0
        for mode, kept in enumerate(free):
            lower = slice(mode + 1)
            blocks = (self.along.values_t * across[mode, lower, None, :]) @ self.along.values
            rows = blocks.transpose(1, 0, 2) * self.scale[mode, :, None, None] * self.scale[lower]
            gram[self._place[mode, kept], : free[lower].sum()] = rows[kept][:, free[lower]]
        gram[np.diag_indices(self.size)] += 1
        upper, failed = lapack.dpotrf(gram.T, clean=False, overwrite_a=True)
        if failed:
            raise ResolutionError("the focusing map is too strong for double precision")
        self.factor = upper.T
        self._unfactored, self.tables = self.tables, (*self.tables[:-1], self.factor)

    def turned(self, coordinates: Array) -> Array:
        return self.from_field(self.to_field(coordinates).by_t())

    def coordinates_of(self, table: Array) -> Array:
        return blas.dtrmv(self.factor.T, kernels.tested(self._unfactored, table * self.diagonal, self.size))
