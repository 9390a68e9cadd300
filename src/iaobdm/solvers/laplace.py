"""Eigenvalues and eigenfunctions of −Δ."""

import numpy as np

from ..arrays import Array
from ..discretisation.operator import Operator, make_space
from ..discretisation.orbits import class_of
from ..discretisation.space import MAX_RESOLUTION
from ..errors import ResolutionError, integer
from ..problem.domain import Domain
from ..problem.problem import Problem
from .davidson import lowest_eigenpairs

MAX_COUNT = 200


def eigenpairs(operator: Operator, count: int, tolerance: float, start: Array | None = None) -> tuple[Array, Array]:
    """The lowest eigenvalues of −Δ in the operator's space, and the eigenfunctions' coordinates."""
    mass, shift = operator.mass(), np.pi / operator.measure.sum()
    if start is None:
        start = mass(np.random.default_rng(0).standard_normal((count + 2, operator.space.size)))
    values, vectors = lowest_eigenpairs(
        lambda rows: -mass(rows),
        start,
        lambda values: abs(values) * np.where(np.arange(len(values)) < count, tolerance, 0.1),
        operator.schrodinger(-shift * operator.problem.diffusion),
    )
    return -1 / values[:count] - shift, vectors[:count]


def eigenvalues(domain: Domain, boundary: str, count: int = 6) -> Array:
    """The lowest eigenvalues of −Δ, repeated by multiplicity. The resolution rises until they settle to 1e-11."""
    count = integer("count", count, 1, MAX_COUNT)
    problem = Problem("0", boundary=boundary, domain=domain)
    blocks = class_of(problem.group, np.zeros((1, 1), complex)).blocks()
    root = int(2 * np.sqrt(count))
    resolution = (10 + root + 2 * domain.harmonics, 10 + root)
    known: dict[int, list[Array]] = {}
    previous = None
    while max(resolution) <= MAX_RESOLUTION // 2:
        found = []
        for index, block in enumerate(blocks):
            space = make_space(problem, resolution, block)
            start = np.array([space.from_series(series) for series in known[index]]) if index in known else None
            values, vectors = eigenpairs(Operator(problem, space), count, 1e-7, start)
            known[index] = [space.to_series(vector) for vector in vectors] if len(values) == count else []
            known = {key: series for key, series in known.items() if series}
            found.append(values)
        result = np.sort(np.concatenate(found))[:count]
        if problem.boundary == "neumann":
            result[0] = 0.0  # the constant, exactly
        if previous is not None and np.allclose(result, previous, rtol=1e-11, atol=0):
            return result
        previous, resolution = result, (resolution[0] * 3 // 2, resolution[1] * 5 // 4 + 1)
    raise ResolutionError(f"the first {count} eigenvalues do not settle at any allowed resolution. Ask for fewer")
