"""The least-energy spike, by descent with no symmetry imposed."""

import numpy as np
from scipy.optimize import minimize

from iaobdm.arrays import Array, norm
from iaobdm.discretisation.operator import discretise
from iaobdm.fields.field import Field
from iaobdm.problem import Problem
from iaobdm.search.projected import Projected
from iaobdm.solutions.accuracy import Accuracy
from iaobdm.solutions.refinement import converge, refine, require_resolved, with_full_symmetry
from iaobdm.solutions.solution import Solution
from iaobdm.solvers.scalar import root_between
from iaobdm.spikes.ground_state import ground_state
from iaobdm.symmetry.isotropy import TRIVIAL


def descend(problem: Problem, angle: float) -> tuple[Solution, Array]:
    """Minimise max over t of J(t·u), from a spike on the boundary at this angle of the reference disk.

    Returns the solution, and for each iteration the peak's angle and the energy.
    """
    profile, top = ground_state(problem), problem.domain.position(1.0, angle)
    resolution = (int(9 / profile.length), int(2 / profile.length) + 16)
    field = Field.sampled(
        problem.domain.cell, lambda r, theta: profile(abs(problem.domain.position(r, theta) - top)), resolution
    )
    operator, start = discretise(problem, field, TRIVIAL)
    theta = np.linspace(-np.pi, np.pi, 3600, endpoint=False)
    path = []

    def summit(x: Array) -> float:
        omega = Projected(operator, x[None]).omega(np.empty(0))
        typical = norm(start) / norm(x)
        return root_between(lambda t: omega(np.array([t]))[0], 1e-2 * typical, 1e2 * typical, rtol=1e-13)

    def objective(x: Array) -> tuple[float, Array]:
        t, stretch = summit(x), x @ x - start @ start  # the length of x is free, so a penalty holds it still
        value = operator.energy(t * x) / problem.diffusion + 1e-2 * stretch**2
        return value, t * operator.residual(t * x) + 4e-2 * stretch * x

    def record(x: Array) -> None:
        rim = operator.field(x).on_grid(np.ones(1), theta)
        path.append((theta[rim.argmax()], operator.energy(summit(x) * x)))

    record(start)
    options = {"maxiter": 3000, "ftol": 1e-14, "gtol": 1e-8}
    x = minimize(objective, start, jac=True, method="L-BFGS-B", callback=record, options=options).x
    solution = with_full_symmetry(converge(problem, operator.field(summit(x) * x), TRIVIAL))
    solution = require_resolved(refine(solution, Accuracy()), Accuracy())
    solution.found_by = "descent"
    return solution, np.array(path)
