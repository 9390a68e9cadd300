"""Eigenvalues and eigenfunctions of −Δ."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arguments import integer
from ..arrays import Array
from ..discretisation.operator import Operator
from ..discretisation.space import MAX_RESOLUTION, make_space
from ..domains.domain import Domain
from ..errors import ResolutionError
from ..fields.field import Field
from ..problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..symmetry.subgroups import isotropy_of

MAX_COUNT = 200


def _robin_range(problem: Problem) -> tuple[float, float]:
    if not problem.conditions.loaded:
        return 0.0, 0.0
    robin = np.concatenate([sample[2] for sample in problem.conditions.samples(problem.domain, problem.parameters)])
    return float(robin.min()), float(robin.max())


def eigenpairs(operator: Operator, count: int, tolerance: float, start: Array | None = None) -> tuple[Array, Array]:
    """The lowest eigenvalues of −Δ in the operator's space, and the eigenfunctions' coordinates."""
    mass, area = operator.mass(), operator.measure.sum()
    shift = np.pi / area
    if (pull := -_robin_range(operator.problem)[0]) > 0:  # a negative Robin coefficient gives negative eigenvalues
        shift += 4 * pull**2 + 4 * abs(np.asarray(operator.robin_weights)).sum() / area
    if start is None:
        start = mass(np.random.default_rng(0).standard_normal((count + 2, operator.space.size)))
    values, vectors = lowest_eigenpairs(
        operator.mass(-1.0),
        start,
        lambda values: abs(values) * np.where(np.arange(len(values)) < count, tolerance, 0.1),
        operator.schrodinger(-shift * operator.problem.diffusion),
    )
    return -1 / values[:count] - shift, vectors[:count]


def eigenvalues(domain: Domain, boundary: str | Mapping[str, Any], count: int = 6) -> Array:
    """The lowest eigenvalues of −Δ, repeated by multiplicity. The resolution rises until they settle to 1e-11.

    Values and fluxes in `boundary` count as zero.
    """
    count = integer("count", count, 1, MAX_COUNT)
    problem = Problem("0", boundary=boundary, domain=domain)
    cell, root = domain.cell, int(2 * np.sqrt(count))
    symmetry = isotropy_of(problem.group, Field.constant(cell, 0.0))
    resolution = (10 + root + 2 * domain.harmonics, 10 + (root if cell.planar or cell.pole > 1 else 2 * count))
    known: dict[int, list[Field]] = {}
    previous = None
    while max(resolution[0] * cell.planar, resolution[1]) <= MAX_RESOLUTION // (2 if cell.planar else 1):
        result = np.empty(0)
        for index, block in enumerate(symmetry.blocks(cell)):
            space = make_space(problem, resolution, block)
            start = np.array([space.from_field(mode) for mode in known[index]]) if known.get(index) else None
            values, vectors = eigenpairs(Operator(problem, space), count, 1e-7, start)
            known[index] = [space.to_field(vector) for vector in vectors] if len(values) == count else []
            result = np.sort(np.append(result, np.repeat(values, min(block.multiplicity(cell), count))))[:count]
            if block.harmonic and len(result) == count and values[0] >= result[-1]:
                break
        if not problem.conditions.fixed and _robin_range(problem) == (0, 0):
            result[0] = 0.0  # the constant, exactly
        if previous is not None and len(previous) == count and np.allclose(result, previous, rtol=1e-11, atol=1e-14):
            return result
        previous, resolution = result, (resolution[0] * 3 // 2, resolution[1] * 5 // 4 + 1)
    raise ResolutionError(f"the first {count} eigenvalues do not settle at any allowed resolution. Ask for fewer")
