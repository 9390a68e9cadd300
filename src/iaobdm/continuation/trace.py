"""`trace`: follow one solution along a parameter."""

from ..errors import InputError
from ..fields.field import Resolution
from ..solutions.accuracy import MAX_RESOLUTION, TOLERANCE
from ..solutions.solution import Solution
from ..work import showing_progress
from .branch import Branch
from .orientations import orientations, seed_at
from .settings import LAST_B, STEP, Settings
from .tracer import trace_branch


def trace(
    solution: Solution,
    parameter: str = "b",
    to: float = LAST_B,
    *,
    report_every: float | None = None,
    step: float = STEP,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
) -> Branch:
    """Follow a solution by pseudo-arclength continuation, round any folds.

    The branch ends at `to`, back at the starting value, or at an event of the kind "end" or "stalled". Where the
    parameter breaks the disk's symmetry, the solution is first turned to the nearest orientation that continues.

    Parameters
    ----------
    solution : Solution
    parameter : str, default "b"
        A parameter of f, a parameter of the shape, or "diffusion".
    to : float, default 0.4
    report_every : float, optional
        The branch has a solution at each multiple of this. By default it is 0.02 for the semi-axis b, and otherwise a
        round number that gives 20 to 50 values.
    step : float, default 0.08
        The longest step, relative to the range of the parameter and to the size of the solution.
    tolerance, max_resolution, u_tolerance
        As for `solve`.

    Returns
    -------
    Branch

    Examples
    --------
    >>> u = iaobdm.solve(iaobdm.Problem("u**3"), guess="4*(1 - r**2)")
    >>> branch = iaobdm.trace(u, "b", to=0.8)
    >>> branch.status, branch[-1].problem.domain
    ('reached', Ellipse(b=0.8))
    """
    if not isinstance(solution, Solution):
        raise InputError(
            f"trace() follows one Solution, not a {type(solution).__name__}. Write trace(found[0], {parameter!r}, "
            f"to={to!r}), or follow them all with diagram(problem, {parameter!r}, to={to!r})"
        )
    with showing_progress("trace") as counter:
        settings = Settings.read(
            solution.problem, parameter, to, report_every, step, tolerance, max_resolution, u_tolerance, counter=counter
        )
        family = settings.family
        images = [family.group.nearest_image(image, solution.field) for image in orientations(settings, solution)]
        nearest = min(images, key=lambda image: (image - solution.field).size)
        return trace_branch(settings, seed_at(family, solution, nearest, f"J{solution.energy:.6g}")).branch
