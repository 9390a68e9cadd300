"""The space for a focusing map, whose area element varies too much for the cell's scaling to tame."""

from typing import Any

import numpy as np
from scipy.linalg import cholesky

from ..arrays import Array
from ..errors import ResolutionError
from ..problem.domain import Domain
from . import kernel
from .space import Space

MAX_UNKNOWNS = 7000  # 400 MB. The map exists to keep the problem small, so its one dense factor is affordable.


class FocusedSpace(Space):
    """Coordinates orthonormal in ∫|∇u|² + decay·u², with the mass taken on the true domain."""

    def __init__(self, domain: Domain, decay: float, *layout: Any) -> None:
        super().__init__(*layout)
        if self.size > MAX_UNKNOWNS:
            raise ResolutionError(f"the focused grid would need {self.size} unknowns, and its limit is {MAX_UNKNOWNS}")
        weights = self.weights * decay * domain.metric(self.s, self.t).area - self.shifted
        across = np.einsum("tm,tn,tr->mnr", self.across.values, self.across.values, weights, optimize=True)
        gram, free = np.empty((self.size, self.size)), self.scale != 0
        for mode, kept in enumerate(free):
            blocks = (self.along.values_t * across[mode, :, None, :]) @ self.along.values
            rows = blocks.transpose(1, 0, 2) * self.scale[mode, :, None, None] * self.scale
            gram[self._place[mode, kept]] = rows[kept][:, free]
        gram[np.diag_indices(self.size)] += 1
        try:
            self.factor = cholesky(gram.T, overwrite_a=True, check_finite=False).T
        except np.linalg.LinAlgError:
            raise ResolutionError("the focusing map is too strong for double precision") from None
        self._unfactored, self.tables = self.tables, (*self.tables[:-1], self.factor)

    def turned(self, coordinates: Array) -> Array:
        return self.from_field(self.to_field(coordinates).derivative(0))

    def coordinates_of(self, table: Array) -> Array:
        return kernel.tested(self._unfactored, table * self.diagonal, self.size) @ self.factor
