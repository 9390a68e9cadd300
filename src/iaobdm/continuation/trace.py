"""Follow one solution along a parameter."""

from ..discretisation.orbits import nearest_image
from ..discretisation.series import Resolution, size
from ..solvers.solution import Solution
from ..solvers.solve import MAX_RESOLUTION, TOLERANCE
from .branch import Branch
from .plan import STEP, Plan
from .seeds import orientations, seed_at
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
) -> Branch:
    """Continue in a parameter of f, a parameter of the shape, or "diffusion", round any folds.

    The branch ends at `to`, back at the starting value, or at an event of kind "end" or "stalled". Where the parameter
    breaks the disk's symmetry, the solution is first turned to the nearest orientation that survives.
    """
    plan = Plan(solution.problem, parameter, to, report_every, step, tolerance, max_resolution)
    series = solution.coefficients
    images = [nearest_image(plan.group, image, series) for image in orientations(plan, solution)]
    nearest = min(images, key=lambda image: size(image - series))
    return Tracer(plan, seed_at(plan, solution, nearest, f"J{solution.energy:.6g}")).run()
