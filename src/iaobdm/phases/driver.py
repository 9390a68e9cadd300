"""`phase_diagram`: the whole of a plane of parameters from one call."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ..continuation.family import STEP, Settings
from ..core.arguments import energy_cap
from ..core.fields.cell import Resolution
from ..core.precision import TOLERANCE
from ..core.problem import Problem, read_problem
from ..core.solutions.accuracy import MAX_RESOLUTION, Accuracy
from ..core.solutions.gate import within_true_symmetry
from ..core.team import Team, in_team, read_jobs
from ..core.work import showing_progress
from ..search.schedule import BUDGET, MAX_SOLUTIONS, PATIENCE, Effort
from .box import read_box
from .phase_diagram import PhaseDiagram
from .survey import Survey


def phase_diagram(
    problem: Problem,
    box: Mapping[str, tuple[float, float]],
    max_energy: float | None = None,
    seed: int = 0,
    *,
    step: float = STEP,
    method: str = "full",
    budget: int = BUDGET,
    patience: float = PATIENCE,
    max_solutions: int = MAX_SOLUTIONS,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
    u_tolerance: float | None = None,
    jobs: int = 1,
) -> PhaseDiagram:
    """Find the folds and the branch points in a box of two parameters, follow them, and count the orbits between them.

    Each region is checked with a search, and whatever that finds is followed too. A patch of solutions that touches no
    line of the survey, and holds no searched place, is still missed.

    Parameters
    ----------
    problem : Problem
    box : dict
        A range for each of two parameters of f, of the diffusion, of the boundary or of the domain. The first is drawn
        across, and the second upwards.
    max_energy : float, optional
        Only orbits up to this J count, and only their events are followed. The curves on which an orbit passes it then
        bound regions too. If it is not given and a search at a corner is cut short, it is set just below the last
        orbit of that search.
    seed, method, budget, patience, max_solutions
        As for `discover`.
    step
        As for `trace`.
    tolerance, max_resolution, u_tolerance
        As for `solve`.
    jobs
        As for `discover`, but the result does not depend on it.

    Returns
    -------
    PhaseDiagram

    Examples
    --------
    On [−1, 1], solutions leave u = 0 where λ = diffusion·(kπ/2)².

    >>> problem = iaobdm.Problem("lam*sin(u)", {"lam": 1}, domain=iaobdm.Interval())
    >>> plane = iaobdm.phase_diagram(problem, {"lam": (1, 12), "diffusion": (1, 2)}, patience=5)
    >>> [round(locus.at(1)[0].value, 6) for locus in plane.loci]
    [9.869604, 2.467401]
    >>> plane.count(lam=11, diffusion=1.05), plane.count(lam=11, diffusion=1.5)
    (3, 2)
    """
    problem, effort = read_problem("phase_diagram", problem), Effort.read(seed, budget, patience, max_solutions, method)
    accuracy, cap = Accuracy.read(tolerance, max_resolution, u_tolerance), energy_cap(max_energy)
    jobs = read_jobs(jobs)
    with showing_progress("phase diagram") as counter:

        def surveyed(problem: Problem) -> PhaseDiagram:
            return in_team(
                jobs, counter, partial(_surveyed, read_box(problem, box, step, accuracy, counter), effort, cap)
            )

        return within_true_symmetry(problem, surveyed)


def _surveyed(settings: Settings, effort: Effort, max_energy: float | None, team: Team) -> PhaseDiagram:
    return Survey(replace(settings, counter=team.counter), effort, max_energy).finish(team)
