"""A degenerate root may be one point of a continuum, or lie on a slope too gentle to feel, as at a resonance."""

import numpy as np

from ...errors import SolveError
from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..solvers.sliding import Sliding
from .rotation import turns_almost_freely
from .solution import Solution
from .spectrum import coordinates_if_held, null_level

_BACK = Sliding(step_tolerance=np.inf)  # it stops where the residual of a solve can no longer feel the slope
_PUSH = 0.05  # of the solution's size. A cubic term then pulls back well above the residual of a solve.
_MOSTLY = 0.9  # the cosine from which a null direction is that of a turn
_CAME_BACK = 0.3  # of the push. Convergence to a degenerate root is slow, and ends some way from it.


def is_isolated(solution: Solution) -> bool:
    """Whether it comes back when it is pushed either way along each null direction inside its own subspace."""
    if solution.is_constant or solution.nullity <= solution.symmetry_class.turns_freely(solution.problem.group):
        return True
    operator, x = solution.discretised()
    null = null_level(solution.error_estimate)
    for block in solution.spectrum().solvable_blocks:
        for k in np.flatnonzero(abs(block.values) <= null):
            push = coordinates_if_held(operator.space, block.modes[k])
            if push is None or _is_free_turn(operator, x, push):
                continue
            push *= _PUSH * norm(x) / norm(push)
            try:
                if any(norm(_BACK.solve(operator, x + way * push) - x) > _CAME_BACK * norm(push) for way in (1, -1)):
                    return False
            except SolveError:
                return False
    return True


def _is_free_turn(operator: Operator, x: Array, direction: Array) -> bool:
    """Turned copies count as one orbit, also where a weak term has made them differ."""
    if not turns_almost_freely(operator, x):
        return False
    turn = operator.space.by_t(x)
    return bool(abs(direction @ turn) > _MOSTLY * norm(direction) * norm(turn))
