"""The space that suits a problem."""

import math
import mmap
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy

from ...errors import ResolutionError
from ..arrays import Array
from ..domains.domain import Domain
from ..fields.cell import Resolution
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from .ball import BallEigenspace, BallSpace
from .ladder import Ladder
from .preconditioner import ReferenceCell
from .space import Space

_SMALL = 5000  # a space with M·N below this is kept for reuse. Larger ones are seldom wanted twice, and take memory.


def make_space(problem: Problem, resolution: Resolution, isotropy: Isotropy, decay: float = 0.0) -> Space:
    """The space in which to solve for functions that relax to their background like exp(−√decay·distance)."""
    is_a_ball = problem.domain.dimensions > 2 and problem.domain.cell.variables == 1
    return _space(BallSpace if is_a_ball else Space, problem, resolution, isotropy, decay)


def make_eigenspace(
    problem: Problem, resolution: Resolution, isotropy: Isotropy, decay: float = 0.0, harmonic: int = 0
) -> Space:
    """The same for an eigenproblem, whose forms must be symmetric. In a ball or a spheroid it has one `harmonic`."""
    return _space(
        BallEigenspace if problem.domain.dimensions > 3 else Space, problem, resolution, isotropy, decay, harmonic
    )


def _space(
    kind: Callable[..., Space],
    problem: Problem,
    resolution: Resolution,
    isotropy: Isotropy,
    decay: float,
    harmonic: int = 0,
) -> Space:
    domain, own = problem.domain, Ladder(problem, isotropy).fitted(resolution)
    if domain.unfocused is not domain:
        return FocusedSpace(ReferenceCell.of(problem, 0.0), own, isotropy, domain, max(decay, 1.0))
    arguments = ReferenceCell.of(problem, decay), own, isotropy, harmonic
    return _shared_space(kind, *arguments) if math.prod(own) < _SMALL else kind(*arguments)


@lru_cache(maxsize=256)
def _shared_space(
    kind: Callable[..., Space], reference: ReferenceCell, resolution: Resolution, isotropy: Isotropy, harmonic: int
) -> Space:
    return kind(reference, resolution, isotropy, harmonic)


# The space for a focusing map, whose area element varies too much for the reference cell's scaling to tame.
#
# Its coordinates are orthonormal in ∫|∇u|² + decay·u² with the mass taken on the true domain. That takes the Cholesky
# factor of a dense matrix, which is affordable because the map exists to keep the problem small.

_MAX_UNKNOWNS = 7000  # half of their matrix takes 200 MB


class FocusedSpace(Space):
    def __init__(
        self, reference: ReferenceCell, resolution: Resolution, isotropy: Isotropy, domain: Domain, decay: float
    ) -> None:
        super().__init__(reference, resolution, isotropy)
        if self.size > _MAX_UNKNOWNS:
            raise ResolutionError(f"the focused grid would need {self.size} unknowns, and its limit is {_MAX_UNKNOWNS}")
        gram = self._lower_triangle(self.weights * decay * domain.metric(self.s, self.t).area - self.shift_weights)
        gram[np.diag_indices(self.size)] += 1
        upper, failed = scipy.linalg.lapack.dpotrf(gram.T, clean=False, overwrite_a=True)
        if failed:
            raise ResolutionError("the focusing map is too strong for double precision")
        self.factor = upper.T
        self.tables = self._packed(self.along.values, self.along.values, None, self.factor)

    def _lower_triangle(self, weights: Array) -> Array:
        """That of the matrix of Σ weights·u·v, in the coordinates of a plain space."""
        # The system gives memory only to the part of a mapping that is touched.
        matrix = np.ndarray((self.size, self.size), buffer=mmap.mmap(-1, 8 * self.size**2))
        in_t = np.einsum("tm,tn,ts->mns", self.across.values, self.across.values, weights, optimize=True)
        used = self.scale != 0
        for mode in range(len(used)):
            lower = slice(mode + 1)
            blocks = (self.along.values.T * in_t[mode, lower, None, :]) @ self.along.values
            rows = blocks.transpose(1, 0, 2) * self.scale[mode, :, None, None] * self.scale[lower]
            matrix[self.place[mode, used[mode]], : used[lower].sum()] = rows[used[mode]][:, used[lower]]
        return matrix

    def by_t(self, coordinates: Array) -> Array:
        return self.from_field(self.to_field(coordinates).by_t())

    def coordinates_of(self, table: Array) -> Array:
        return scipy.linalg.blas.dtrmv(self.factor.T, super().coordinates_of(table))
