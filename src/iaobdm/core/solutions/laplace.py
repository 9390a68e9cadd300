"""Eigenvalues and eigenfunctions of −Δ, and of −∇·(a∇u).

With the stiffness A and the mass M, the lowest eigenvalues λ of A·v = λ·M·v are the extreme ones, −1/(λ + σ), of
−M·v = μ·(A + σM)·v. In that form they are well separated, and Davidson's method finds them quickly. Their
number is checked by solvers/inertia.py.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ...errors import ResolutionError
from ..arguments import integer
from ..arrays import Array
from ..discretisation.ladder import HIGHEST_RESOLUTION, Ladder
from ..discretisation.operator import Operator
from ..discretisation.spaces import make_eigenspace
from ..domains.domain import Domain
from ..fields.cell import Resolution
from ..fields.field import Field, larger
from ..precision import NOISE, ROUNDING
from ..problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..solvers.inertia import skipped_direction
from ..solvers.linear import Form
from ..symmetry.isotropy import TRIVIAL, Isotropy
from ..symmetry.subgroups import isotropy_of
from .between_points import BetweenPoints

MAX_COUNT = 200  # the eigensolver's work grows with the square of it

_SPARE_PAIRS, _RESIDUAL_OF_SPARES = 2, 0.1  # they keep the last wanted pair from converging slowly beside a close one
_SETTLED = 10 * NOISE  # 1e-11: the relative change between two resolutions
_RESIDUAL = ROUNDING ** (1 / 2)  # since an eigenvalue's error is the square of it

_Eigenfunctions = dict[tuple[int, Isotropy], list[Field]]  # by the harmonic and the block


class _Pencil:
    """That of an operator's space. Its eigenvalues λ are over the typical diffusion."""

    def __init__(self, operator: Operator) -> None:
        problem, self.size = operator.problem, operator.space.size
        self.shift = problem.domain.size**-2  # σ, which is about the first eigenvalue that is not zero, or below it
        least_robin, _ = problem.conditions.robin_range(problem.domain, problem.parameters)
        if least_robin < 0:
            # λ₁ is then about −robin², or the mean of the Robin term. Four times both is safely above that.
            stiffest = problem.coefficient.greatest / problem.typical_diffusion
            mean = abs(np.asarray(operator.sides.robin)).sum() / operator.weights.sum()
            self.shift += 4 * stiffest * least_robin**2 + 4 * mean
        self.operator, self.random = operator, np.random.default_rng(0)

    def _less(self, value: float) -> Form:
        """A − value·M."""
        return self.operator.schrodinger(value * self.operator.problem.typical_diffusion)

    def lowest(self, count: int, tolerance: float, start: Array | None = None) -> tuple[Array, Array]:
        """So many eigenvalues and a few rough ones more, with a row of coordinates for each."""
        if start is None:
            start = self.operator.mass()(self.random.standard_normal((count + _SPARE_PAIRS, self.size)))

        def allowed_residuals(values: Array) -> Array:
            return abs(values) * np.where(np.arange(len(values)) < count, tolerance, _RESIDUAL_OF_SPARES)

        values, vectors = lowest_eigenpairs(self.operator.mass(-1.0), start, allowed_residuals, self._less(-self.shift))
        return -1 / values - self.shift, vectors

    def surely_lowest(self, count: int, start: Array | None) -> tuple[Array, Array]:
        """The same to full accuracy, and with none skipped. A start never leads to a mode that is orthogonal to it."""
        while True:
            values, vectors = self.lowest(count, _RESIDUAL, start)
            last = values[:count][-1]
            skipped = skipped_direction(self._less(last - _SETTLED * (last + self.shift)), vectors, self.random)
            if skipped is None:
                return values, vectors
            start = np.vstack([vectors, skipped])


def eigenpairs(operator: Operator, count: int, tolerance: float, start: Array | None = None) -> tuple[Array, Array]:
    """The lowest eigenvalues in the operator's space, over the typical diffusion, and a row of coordinates for each."""
    values, vectors = _Pencil(operator).lowest(count, tolerance, start)
    return values[:count], vectors[:count]


def eigenvalues(
    domain: Domain, boundary: str | Mapping[str, Any], count: int = 6, *, diffusion: float | str = 1.0
) -> Array:
    """Compute the lowest eigenvalues of −∇·(diffusion·∇u). The resolution rises until they settle to 1e-11.

    Parameters
    ----------
    domain : Ellipse, StarShaped, Annulus, Rectangle, Interval, Ball or Spheroid
    boundary : str or mapping
        As for `Problem`. Values and fluxes count as zero.
    count : int, default 6
    diffusion : float or str, default 1
        A positive number, or a positive formula in the coordinates.

    Returns
    -------
    numpy.ndarray
        In increasing order, each as often as its multiplicity.

    Examples
    --------
    On the disk they are squares of the zeros of Bessel functions.

    >>> iaobdm.eigenvalues(iaobdm.Ellipse(), "dirichlet", count=3).round(6).tolist()
    [5.783186, 14.681971, 14.681971]
    """
    count = integer("count", count, 1, MAX_COUNT)
    problem = Problem("0", boundary=boundary, diffusion=diffusion, domain=domain)
    # In the plane the limit is lower than for a solve, since the eigensolver holds many vectors.
    highest = HIGHEST_RESOLUTION // problem.domain.cell.variables
    ladder = Ladder(problem, TRIVIAL, (highest, highest))
    eigenfunctions: _Eigenfunctions = {}
    previous, near_zero = np.empty(0), ROUNDING / problem.domain.size**2
    resolution: Resolution | None = _first_resolution(ladder, count)
    while resolution:
        found = problem.typical_diffusion * _at_resolution(problem, resolution, count, eigenfunctions)
        if len(previous) == count and np.allclose(found, previous, _SETTLED, problem.typical_diffusion * near_zero):
            # Two spaces also agree if both lack a mode. This one must hold every wave that is as long as the last.
            needed = ladder.for_waves(partial(_wave_number, problem, max(found[-1], 0.0)))
            if larger(resolution, needed) == resolution:
                return found
            previous, resolution = found, ladder.above(resolution, np.greater(needed, resolution).tolist())
        else:
            previous, resolution = found, ladder.above(resolution)
    raise ResolutionError(
        f"the first {count} eigenvalues do not settle to {_SETTLED:.0e} within the largest allowed resolution "
        f"{ladder.top}. Ask for fewer, or smooth the diffusion"
    )


def _wave_number(problem: Problem, eigenvalue: float, s: Array, t: Array) -> Array:
    return np.sqrt(eigenvalue / problem.coefficient.at(problem.domain.position(s, t[:, None])))


def _first_resolution(ladder: Ladder, count: int) -> Resolution:
    """One that resolves the data as well as the eigenvalues are to be known, and misses no narrow feature of them."""
    problem, for_data = ladder.problem, ladder.fitted(ladder.layout.tails.resolution_for(_SETTLED))
    place = None
    if ladder.limited(above := ladder.finer(for_data)) == above:  # it takes two rungs to see that they have settled
        for resolution in ladder.rungs(ladder.limited(larger(ladder.for_eigenfunctions(count), for_data))):
            if (place := BetweenPoints(problem, Field.constant(ladder.cell, 0.0, resolution)).hidden) is None:
                return resolution
    fault = "are too rough"
    if place is not None:
        fault = f"have a feature at {problem.domain.place_in_words(place)} that is too narrow"
    raise ResolutionError(f"the diffusion or the boundary data {fault} for the largest allowed resolution {ladder.top}")


def _at_resolution(problem: Problem, resolution: Resolution, count: int, eigenfunctions: _Eigenfunctions) -> Array:
    """The lowest eigenvalues over all blocks. Each block starts from its `eigenfunctions`, and leaves its new ones."""
    cell, found = problem.domain.cell, np.empty(0)
    blocks = isotropy_of(problem.group, Field.constant(cell, 0.0)).blocks
    for harmonic in cell.across.harmonics():
        lowest = np.inf
        for block in blocks:
            space = make_eigenspace(problem, resolution, block, harmonic=harmonic)
            earlier = eigenfunctions.get((harmonic, block))
            start = np.array([space.from_field(mode) for mode in earlier]) if earlier else None
            values, vectors = _Pencil(Operator(problem, space)).surely_lowest(count, start)
            eigenfunctions[harmonic, block] = list(map(space.to_field, vectors)) if len(values) > count else []
            found = np.sort(np.append(found, np.repeat(values[:count], min(space.multiplicity, count))))[:count]
            lowest = min(lowest, values[0])
        if harmonic and len(found) == count and lowest >= found[-1]:  # higher harmonics lie higher still
            break
    if not problem.conditions.fixed and problem.conditions.robin_range(problem.domain, problem.parameters) == (0, 0):
        found[0] = 0.0  # the constant, exactly
    return found
