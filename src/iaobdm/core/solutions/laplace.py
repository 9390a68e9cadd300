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
from ..discretisation.operator import Operator
from ..discretisation.resolution import HIGHEST_RESOLUTION
from ..discretisation.spaces import make_eigenspace
from ..domains.domain import Domain
from ..fields.cell import Cell, Resolution
from ..fields.field import Field
from ..problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..symmetry.subgroups import isotropy_of

MAX_COUNT = 200  # the eigensolver's work grows with the square of it

_SPARE_PAIRS, _RESIDUAL_OF_SPARES = 2, 0.1  # they keep the last wanted pair from converging slowly beside a close one
_SETTLED, _ROUNDING = 1e-11, 1e-14  # the relative change between two resolutions, and the absolute one near λ = 0
_RESIDUAL = 1e-7  # an eigenvalue's error is the square of this, which is well below _SETTLED
_LEAST_TERMS = 10  # in each direction, to which the waves of the highest wanted eigenfunction are added


def _scale_of_eigenvalues(domain: Domain) -> float:
    """1 on the unit disk, and about the first that is not zero on any other domain, or below it."""
    return 1 / domain.proportions.area if domain.cell.variables == 2 else domain.proportions.length**-2


def eigenpairs(operator: Operator, count: int, tolerance: float, start: Array | None = None) -> tuple[Array, Array]:
    """The lowest eigenvalues in the operator's space, over the typical diffusion, and a row of coordinates for each."""
    problem, area = operator.problem, operator.weights.sum()
    shift = _scale_of_eigenvalues(problem.domain)  # σ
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
    domain, cell = problem.domain, problem.domain.cell
    waves = int(2 * np.sqrt(count))  # by Weyl's law in the plane. On a line, each eigenfunction has one more zero.
    degrees = waves if domain.dimensions > 1 else 2 * count
    modes, degree = (
        _LEAST_TERMS + (waves if cell.variables == 2 else count) + 2 * domain.harmonics,
        _LEAST_TERMS + degrees,
    )
    eigenfunctions: dict[int, list[Field]] = {}
    previous = np.empty(0)
    while _is_affordable(cell, modes, degree):
        found = _at_resolution(problem, (modes, degree), count, eigenfunctions)
        if len(previous) == count and np.allclose(
            found, previous, rtol=_SETTLED, atol=_ROUNDING * _scale_of_eigenvalues(domain)
        ):
            return problem.typical_diffusion * found
        previous, modes, degree = found, modes * 3 // 2, degree * 5 // 4 + 1
    raise ResolutionError(f"the first {count} eigenvalues do not settle at any allowed resolution. Ask for fewer")


def _is_affordable(cell: Cell, modes: int, degree: int) -> bool:
    """In the plane the limit is lower than for a solve, since the eigensolver holds many vectors."""
    if cell.variables == 2:
        return max(modes, degree) <= HIGHEST_RESOLUTION // 2
    return max(cell.held((modes, degree))) <= HIGHEST_RESOLUTION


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
