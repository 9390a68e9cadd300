"""A degenerate root may be one point of a continuum, or of a slope too gentle to feel, as at a resonance."""

import numpy as np

from ..arrays import norm
from ..errors import SolveError
from .solution import Solution
from .solve import DOGLEG
from .spectrum import null_level


def is_isolated(solution: Solution) -> bool:
    """Whether it comes back when it is pushed either way along each null direction inside its own class."""
    turns = solution.symmetry_class.turns_freely(solution.problem.group)
    if solution.is_constant or solution.nullity <= turns:
        return True
    (operator, here), null = solution.discretised(), null_level(solution.error_estimate)
    for block in solution.spectrum().blocks:
        for k in np.flatnonzero(abs(block.values) <= null):
            push = operator.space.from_field(block.modes[k])
            if block.space.symmetry.harmonic or operator.space.to_field(push).size < 0.5 * block.modes[k].size:
                continue
            push *= 0.05 * norm(here) / norm(push)
            try:
                if any(norm(DOGLEG.solve(operator, here + way * push) - here) > 0.3 * norm(push) for way in (1, -1)):
                    return False
            except SolveError:
                return False
    return True
