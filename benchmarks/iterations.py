"""The iterations of GMRES where the diffusion varies a hundredfold, with the preconditioner for that and without it."""

import numpy as np

from iaobdm import Ellipse, Problem, Rectangle
from iaobdm.core.discretisation.operator import Operator
from iaobdm.core.discretisation.spaces import make_space
from iaobdm.core.symmetry.isotropy import TRIVIAL

DOMAINS = Ellipse(), Ellipse(0.6), Rectangle((-1, 1), (-1, 1))
DIFFUSIONS = "1", "exp(2.3*x)", "1 + 99*x^2", "50.5 + 49.5*tanh(10*x)", "1 + 99*exp(-20*((x - 0.3)^2 + y^2))"


def iterations(problem: Problem, space_for: Problem) -> int:
    operator = Operator(problem, make_space(space_for, (32, 32), TRIVIAL))
    right = operator.mass()(np.random.default_rng(0).standard_normal(operator.space.size))
    before = operator.counter.applications
    operator.schrodinger(-3 * problem.typical_diffusion).solve(right, 1e-8)
    return round(operator.counter.applications - before)


def main() -> None:
    for diffusion in DIFFUSIONS:
        cells = []
        for domain in DOMAINS:
            problem, uniform = (Problem("0", diffusion=each, domain=domain) for each in (diffusion, 1))
            cells.append(f"{iterations(problem, problem)} ({iterations(problem, uniform)})")
        print(f"| `{diffusion}` | {' | '.join(cells)} |")
