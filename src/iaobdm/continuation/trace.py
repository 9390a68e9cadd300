"""Follow one solution along a parameter."""

from ..errors import InputError
from ..fields.field import Resolution
from ..solutions.accuracy import MAX_RESOLUTION, TOLERANCE
from ..solutions.solution import Solution
from ..work import showing_progress
from .branch import Branch
from .seeds import orientations, seed_at
from .settings import STEP, Plan
from .tracer import Tracer


def trace(
    solution: Solution,
    parameter: str = "b",
    to: float = 0.4,
    *,
    report_every: float | None = None,
    step: float = STEP,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
) -> Branch:
    """Continue in a parameter of f, a parameter of the shape, or "diffusion", round any folds.

    The branch ends at `to`, back at the starting value, or at an event of kind "end" or "stalled". Where the parameter
    breaks the disk's symmetry, the solution is first turned to the nearest orientation that survives.
    """
    if not isinstance(solution, Solution):
        raise InputError(
            f"trace() follows one Solution, not a {type(solution).__name__}. Write trace(found[0], {parameter!r}, "
            f"to={to!r}), or follow them all with diagram(problem, {parameter!r}, to={to!r})"
        )
    with showing_progress("trace") as counter:
        plan = Plan(
            solution.problem, parameter, to, report_every, step, tolerance, max_resolution, u_tolerance, counter=counter
        )
        images = [plan.group.nearest_image(image, solution.field) for image in orientations(plan, solution)]
        nearest = min(images, key=lambda image: (image - solution.field).size)
        return Tracer(plan, seed_at(plan, solution, nearest, f"J{solution.energy:.6g}")).run()
