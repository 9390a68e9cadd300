"""How a root is accepted. `solve`, the search, `spike` and `Branch.at` all call `refine`.

A root in one space may belong to the grid, and not to the equation. So it climbs the ladder, and on each rung:

1. It moves into the subspace of all its symmetries.
2. If its J meets the tolerance and the last rise has left it in place, it goes to the gate. If only its error of u is
   then too large, it is polished and has a second try.
3. If it has passed, it is resolved. If the ladder has no higher rung, it comes back unresolved.
4. Otherwise it is solved for on the rung above. If there is no root there, it has vanished, which is a SolveError.

The points of a branch climb together, with their curve. So the tracer takes steps 2 to 4 itself, with `through_gate`
and `rung_above`.
"""

from collections.abc import Callable

import numpy as np

from ...errors import ResolutionError, SolveError
from ..arrays import norm
from ..fields.cell import Resolution
from ..precision import error_of_u
from ..solvers.newton import Method, Stalled
from ..solvers.sliding import IN_A_VALLEY, Sliding
from ..symmetry.group import Group
from .accuracy import Accuracy
from .gate import pass_gate, why_unresolved
from .roots import DOGLEG, check_level, polished, root_from, solution_at, with_full_symmetry
from .solution import Solution, in_finer_spaces
from .spectrum import Spectrum, null_level

# The grid's error in J varies with the place of a peak or a layer, and so pushes it. Once that error is above this
# fraction of the residual that is left in a valley, the push may be all that keeps the iteration from a root.
_PINS = 0.03


@np.errstate(all="ignore")
def refine(
    root: Solution,
    accuracy: Accuracy,
    method: Method = DOGLEG,
    *,
    stays: bool = False,
    is_wanted: Callable[[Solution], bool] = lambda root: True,
) -> Solution:
    """The root on the first rung on which it is resolved, or no longer `is_wanted`, or else on the last.

    A caller may know that it `stays` in place, as one on a branch does.
    """
    while is_wanted(root):
        root = with_full_symmetry(root)  # 1
        is_settled = (stays or root.is_constant) and root.error_estimate <= accuracy.tolerance
        if is_settled or rung_above(root, accuracy) is None:  # 2
            root = through_gate(root, accuracy)
        if root.resolved or (resolution := rung_above(root, accuracy)) is None:  # 3
            break
        below, root = root, _root_on(resolution, root, accuracy, method)  # 4
        stays = (root.field - below.field).size <= error_of_u(accuracy.tolerance) * root.field.variation
    return root


def through_gate(root: Solution, accuracy: Accuracy, group: Group | None = None) -> Solution:
    """Step 2: the root with the gate's verdict, in the same space."""
    if not pass_gate(root, accuracy, group) and root.error_estimate <= accuracy.tolerance and not root.is_constant:
        root = polished(root)
        pass_gate(root, accuracy, group)
    return root


def rung_above(root: Solution, accuracy: Accuracy, growth: float = 1.0) -> Resolution | None:
    """The next resolution to try, if the error of J may grow by this factor. None if the limit allows no higher one."""
    ladder = accuracy.ladder(root.problem, root.symmetry_class)
    if growth * root.error_estimate <= accuracy.tolerance:
        return ladder.above(root.resolution)
    return ladder.above(root.resolution, root.error_parts.by_axis, accuracy.tolerance / growth)


def _root_on(
    resolution: Resolution, below: Solution, accuracy: Accuracy, method: Method, stalled_at: float = np.inf
) -> Solution:
    """Step 4. It goes on to a higher rung still, if the grid of this one is in its way.

    If that was so on the rung before, where it `stalled_at` some residual, this rung must have halved that.
    """
    tested = [each for each in in_finer_spaces(below) if each[0].space.resolution == resolution]
    operator, start = tested[0] if tested else below.discretised(resolution)
    try:
        return root_from(operator, start, method)
    except ResolutionError:
        raise
    except SolveError as error:
        if isinstance(error, Stalled) and error.residual < min(IN_A_VALLEY, stalled_at / 2):
            check_level(operator, error.iterate)  # a drifting u stalls too, and no grid is in its way
            near = solution_at(operator, error.iterate, operator.field(error.iterate))
            if near.error_estimate > _PINS * error.residual and (higher := rung_above(near, accuracy)):
                return _root_on(higher, below, accuracy, method, error.residual)
        raise SolveError(
            f"the solution at resolution {below.resolution} vanished at {resolution}, so it belonged to the "
            "grid and not to the equation. Try another guess"
        ) from None


def require_resolved(solution: Solution, accuracy: Accuracy) -> Solution:
    """The solution, or a ResolutionError that says why it did not pass the gate."""
    if not solution.resolved:
        raise ResolutionError(why_unresolved(solution, accuracy))
    return solution


# A degenerate root may be one point of a continuum, or lie on a slope too gentle to feel, as at a resonance. The search
# asks this of each new orbit, and keeps one that is not isolated only as a candidate.

_BACK = Sliding(step_tolerance=np.inf)  # it stops where the residual of a solve can no longer feel the slope
_PUSH = 0.05  # of the solution's size. A cubic term then pulls back well above the residual of a solve.
_MOSTLY = 0.9  # the cosine from which a null direction is that of a turn
_CAME_BACK = 0.3  # of the push. Convergence to a degenerate root is slow, and ends some way from it.


def is_isolated(solution: Solution, spectrum: Spectrum) -> bool:
    """Whether it comes back when it is pushed either way along each null direction inside its own subspace."""
    if solution.is_constant or solution.nullity <= solution.free_turns:
        return True
    operator, x = solution.discretised()
    null, turn = null_level(solution.error_estimate), operator.free_turn(x)
    for block in spectrum.solvable_blocks:
        for k in np.flatnonzero(abs(block.values) <= null):
            direction = operator.space.direction_of(block.modes[k])
            # Turned copies count as one orbit, also where a weak term has made them differ.
            if direction is None or (turn is not None and abs(direction @ turn) > _MOSTLY):
                continue
            push = _PUSH * norm(x) * direction
            try:
                if any(norm(_BACK.solve(operator, x + way * push) - x) > _CAME_BACK * norm(push) for way in (1, -1)):
                    return False
            except SolveError:
                return False
    return True
