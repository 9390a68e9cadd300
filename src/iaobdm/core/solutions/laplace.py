"""Eigenvalues and eigenfunctions of −Δ, and of −∇·(a∇u).

With the stiffness A and the mass M, the lowest eigenvalues λ of A·v = λ·M·v are the extreme ones, −1/(λ + σ), of
−M·v = μ·(A + σM)·v. In that form they are well separated, and Davidson's method finds them quickly.
"""

from collections.abc import Mapping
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
from ..fields.field import Field
from ..precision import NOISE, ROUNDING
from ..problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..symmetry.isotropy import TRIVIAL
from ..symmetry.subgroups import isotropy_of

MAX_COUNT = 200  # the eigensolver's work grows with the square of it

_SPARE_PAIRS, _RESIDUAL_OF_SPARES = 2, 0.1  # they keep the last wanted pair from converging slowly beside a close one
_SETTLED = 10 * NOISE  # 1e-11: the relative change between two resolutions
_RESIDUAL = ROUNDING ** (1 / 2)  # since an eigenvalue's error is the square of it


def eigenpairs(operator: Operator, count: int, tolerance: float, start: Array | None = None) -> tuple[Array, Array]:
    """The lowest eigenvalues in the operator's space, over the typical diffusion, and a row of coordinates for each."""
    problem, area = operator.problem, operator.weights.sum()
    shift = problem.domain.size**-2  # σ, which is about the first eigenvalue that is not zero, or below it
    least_robin, _ = problem.conditions.robin_range(problem.domain, problem.parameters)
    if least_robin < 0:
        # λ₁ is then about −robin², or the mean of the Robin term. Four times both is safely above that.
        stiffest = problem.coefficient.greatest / problem.typical_diffusion
        shift += 4 * stiffest * least_robin**2 + 4 * abs(np.asarray(operator.sides.robin)).sum() / area
    if start is None:
        start = operator.mass()(np.random.default_rng(0).standard_normal((count + _SPARE_PAIRS, operator.space.size)))

    def allowed_residuals(values: Array) -> Array:
        return abs(values) * np.where(np.arange(len(values)) < count, tolerance, _RESIDUAL_OF_SPARES)

    shifted_stiffness = operator.schrodinger(-shift * problem.typical_diffusion)
    values, vectors = lowest_eigenpairs(operator.mass(-1.0), start, allowed_residuals, shifted_stiffness)
    return -1 / values[:count] - shift, vectors[:count]


def eigenvalues(
    domain: Domain, boundary: str | Mapping[str, Any], count: int = 6, *, diffusion: float | str = 1.0
) -> Array:
    """Compute the lowest eigenvalues of −∇·(diffusion·∇u). The resolution rises until they settle to 1e-11.

    Parameters
    ----------
    domain : Ellipse, StarShaped, Annulus, Rectangle, Interval or Ball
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
    eigenfunctions: dict[int, list[Field]] = {}
    previous, near_zero = np.empty(0), ROUNDING / problem.domain.size**2
    for resolution in ladder.rungs(ladder.limited(ladder.for_eigenfunctions(count))):
        found = _at_resolution(problem, resolution, count, eigenfunctions)
        if len(previous) == count and np.allclose(found, previous, rtol=_SETTLED, atol=near_zero):
            return problem.typical_diffusion * found
        previous = found
    raise ResolutionError(f"the first {count} eigenvalues do not settle at any allowed resolution. Ask for fewer")


def _at_resolution(
    problem: Problem, resolution: Resolution, count: int, eigenfunctions: dict[int, list[Field]]
) -> Array:
    """The lowest eigenvalues over all blocks. Each block starts from its `eigenfunctions`, and leaves its new ones."""
    cell, found = problem.domain.cell, np.empty(0)
    blocks = isotropy_of(problem.group, Field.constant(cell, 0.0)).blocks
    for number, (harmonic, block) in enumerate(
        (harmonic, block) for harmonic in cell.across.harmonics() for block in blocks
    ):
        space, earlier = make_eigenspace(problem, resolution, block, harmonic=harmonic), eigenfunctions.get(number)
        start = np.array([space.from_field(mode) for mode in earlier]) if earlier else None
        values, vectors = eigenpairs(Operator(problem, space), count, _RESIDUAL, start)
        eigenfunctions[number] = [space.to_field(vector) for vector in vectors] if len(values) == count else []
        found = np.sort(np.append(found, np.repeat(values, min(space.multiplicity, count))))[:count]
        if harmonic and len(found) == count and values[0] >= found[-1]:  # higher harmonics lie higher still
            break
    if not problem.conditions.fixed and problem.conditions.robin_range(problem.domain, problem.parameters) == (0, 0):
        found[0] = 0.0  # the constant, exactly
    return found
