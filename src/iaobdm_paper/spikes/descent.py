"""The least-energy spike, by descent on the Nehari manifold with no symmetry imposed."""

import numpy as np

from iaobdm import Problem, Solution, SolveError
from iaobdm.toolkit import (
    TRIVIAL,
    Accuracy,
    Array,
    Field,
    FoundBy,
    Stopping,
    converge,
    discretise,
    ground_state,
    local_minimax,
    refine,
    require_resolved,
)

_MODES_PER_LENGTH, _DEGREES_PER_LENGTH, _SPARE_DEGREES = 9, 2, 16  # the grid must not hold the spike, wherever it is
_TO_THE_END = Stopping(1e-9, 1e-15, 3000)  # only the weak pull of the curvature moves it along the boundary
_ANGLES = np.linspace(-np.pi, np.pi, 3600, endpoint=False)  # its place is recorded to a tenth of a degree


def descend(problem: Problem, angle: float) -> tuple[Solution, Array]:
    """Minimise max over t of J(t·u), from a spike on the boundary at this angle of the reference disk.

    Returns the solution, and for each iteration the peak's angle and the energy.
    """
    profile, top = ground_state(problem), problem.domain.position(1.0, angle)
    resolution = int(_MODES_PER_LENGTH / profile.length), int(_DEGREES_PER_LENGTH / profile.length) + _SPARE_DEGREES
    field = Field.sampled(
        problem.domain.cell, lambda s, t: profile(abs(problem.domain.position(s, t) - top)), resolution
    )
    operator, start = discretise(problem, field, TRIVIAL)
    path = []

    def record(x: Array) -> None:
        on_boundary = operator.field(x).on_grid(np.ones(1), _ANGLES)
        path.append((_ANGLES[on_boundary.argmax()], operator.energy(x)))

    end = local_minimax(operator, start, _TO_THE_END, record)
    if end is None:
        raise SolveError(f"J has no maximum along the ray through a spike, at delta = {problem.typical_diffusion:g}")
    solution = converge(problem, operator.field(end), TRIVIAL)
    solution = require_resolved(refine(solution, Accuracy()), Accuracy())
    solution.found_by = FoundBy.DESCENT
    return solution, np.array(path)
