"""The default search on equations outside the reference files, against many more random starts from another seed."""

import numpy as np

from iaobdm import Ellipse, Problem, SolveError, discover
from iaobdm.search.adaptive_basis import HASTY
from iaobdm.search.coarse import CoarseSpaces
from iaobdm.search.collector import Collector
from iaobdm.search.starts import Moves
from iaobdm.solvers.solve import MAX_RESOLUTION

STARTS = 12_000
CASES = [
    (Problem("u**3", domain=Ellipse(0.7)), 620),
    (Problem("u**3 - u", boundary="neumann", diffusion=0.2, domain=Ellipse(0.8)), 6),
    (Problem("u - u**3", boundary="neumann", diffusion=0.03, domain=Ellipse(0.75)), None),
    (Problem("u**2 - u", boundary="neumann", diffusion=0.04), 1.2),
    (Problem("u**5"), 60),
]


@np.errstate(all="ignore")
def main() -> None:
    for problem, cap in CASES:
        found = discover(problem, cap)
        judge = Collector(problem, cap, 1e-9, MAX_RESOLUTION, at_once=10**6)
        for solution in found:
            judge.add(solution)
        spaces = CoarseSpaces(problem, [u for u in found if u.is_constant], MAX_RESOLUTION)
        spaces.accommodate(list(found))
        moves = Moves(spaces, judge, seed=12345)
        classes = moves.classes()
        for _ in range(STARTS):
            try:
                if start := moves.random_start(classes):
                    judge.offer(start.operator, HASTY.solve(start.operator, start.coordinates), start.coordinates, "")
            except SolveError:
                continue
        print(f"{problem.describe()}, J <= {cap}: {len(found)} of {len(judge.admitted)} orbits", flush=True)
