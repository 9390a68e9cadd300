"""Searches on both sides of λ₂, which the sine-Gordon theorems are about."""

from ..problem.problem import Problem
from ..search.discover import discover
from ..solvers.laplace import eigenvalues
from ..solvers.solution import Solution

MARGIN = 0.015  # close enough that the lower value still lies above the Dirichlet λ₂ that the paper prints


def around_second_eigenvalue(seed: int) -> list[Solution]:
    """All that is found for f = λ·sin u on the disk, just below and just above λ₂, under both conditions."""
    found: list[Solution] = []
    for boundary in ("dirichlet", "neumann"):
        second = eigenvalues(Problem("0").domain, boundary, 2)[1]
        for factor in (1 - MARGIN, 1 + MARGIN):
            found += discover(
                Problem("lam*sin(u)", {"lam": round(second * factor, 2)}, boundary), seed=seed, patience=100
            )
    return found
