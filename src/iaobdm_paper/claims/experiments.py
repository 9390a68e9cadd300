"""Computations that exist only to put the paper's statements to the test. Nothing in them forces the outcome."""

from collections.abc import Iterator
from dataclasses import replace

from iaobdm.catalogue import Catalogue
from iaobdm.continuation.branch import Branch
from iaobdm.continuation.branch_set import BranchSet
from iaobdm.continuation.orientations import primary_seeds
from iaobdm.continuation.settings import Settings
from iaobdm.continuation.trace import trace
from iaobdm.domains.boundary_reading import BOUNDARIES
from iaobdm.problem import Problem
from iaobdm.search.discover import discover
from iaobdm.solutions.laplace import eigenvalues
from iaobdm.solutions.solution import Solution
from iaobdm.solutions.solve import solve

MARGIN = 0.015  # close enough that the lower value still lies above the Dirichlet λ₂ that the paper prints


def _sine_gordon(boundary: str, share: float) -> Problem:
    """With λ at this multiple of λ₂."""
    return Problem("lam*sin(u)", {"lam": round(share * eigenvalues(Problem("0").domain, boundary, 2)[1], 2)}, boundary)


def around_second_eigenvalue(seed: int) -> list[Solution]:
    """All that is found for f = λ·sin u on the disk, just below and just above λ₂, under both conditions."""
    problems = [_sine_gordon(boundary, share) for boundary in BOUNDARIES for share in (1 - MARGIN, 1 + MARGIN)]
    return [u for problem in problems for u in discover(problem, seed=seed, patience=100)]


def over_a_range(to: float) -> Iterator[Branch]:
    """u = 0 from λ = 1 on, and the branches that leave it, under both conditions."""
    for boundary in BOUNDARIES:
        problem = Problem("lam*sin(u)", {"lam": 1}, boundary)
        branch_set = BranchSet(Settings.read(problem, "lam", to, report_every=1, tolerance=1e-7), depth=1)
        seeds = [replace(seed, name=boundary) for seed in primary_seeds(branch_set.settings, [solve(problem, 0)])]
        yield from branch_set.grow(seeds)


def as_printed(example: Problem, seed: int) -> Catalogue:
    """The lowest solutions of Example 3 under the Dirichlet condition, which is the one that the paper prints."""
    return discover(replace(example, boundary="dirichlet"), seed=seed, max_solutions=6, patience=20)


def narrowing(found: Catalogue, delta: float) -> Branch:
    """The solution of least energy, followed as δ shrinks, by a factor of 100 at most."""
    lowest = next((u for u in found if not u.is_constant), found[0])
    return trace(
        lowest, "diffusion", max(delta, lowest.problem.diffusion / 100), report_every=lowest.problem.diffusion / 5
    )
