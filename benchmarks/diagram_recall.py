"""Default diagrams, against fresh searches at values where they did not search."""

import numpy as np

from iaobdm import Problem, diagram, discover

DIAGRAMS = [
    (Problem("30*sin(u)"), None, 0.4),
    (Problem("20*sin(u)", boundary="neumann"), None, 0.4),
    (Problem("u^3"), 620, 0.4),
    (Problem("u^3 - u", boundary="neumann", diffusion=0.2), 8, 0.4),
    (Problem("60*(u - u^3)"), None, 0.4),
    (Problem("u^2 - u", boundary="neumann", diffusion=0.08), 1.2, 0.5),
    (Problem("u^3 + 8*u"), 250, 0.5),
]


def lacking(found: list[float], others: list[float]) -> list[float]:
    return [energy for energy in others if not np.isclose(energy, found, rtol=1e-7).any()]


def main() -> None:
    for problem, cap, to in DIAGRAMS:
        whole, missed = diagram(problem, "b", to, cap), []
        reported = np.round(np.arange(0.98, to, -0.02), 2)
        unsearched = [b for b in reported if not np.isclose(b, [search.value for search in whole.searches]).any()]
        for b in (float(unsearched[k * len(unsearched) // 8]) for k in (1, 3, 5, 7)):
            fresh = discover(problem.with_parameter("b", b), cap, seed=12345)
            missed += [(b, energy) for energy in lacking([u.energy for u in whole.at(b)], list(fresh.energies))]
        print(f"{problem.equation}: {whole.summary} Four fresh searches add {missed}", flush=True)
