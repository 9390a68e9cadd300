"""Computations that exist only to put the paper's statements to the test. Nothing in them forces the outcome."""

from collections.abc import Iterator
from dataclasses import replace

from iaobdm import Branch, Catalogue, Ellipse, Problem, Solution, discover, eigenvalues, solve, trace
from iaobdm.toolkit import BOUNDARIES, BranchSet, Settings, primary_seeds

MARGIN = 0.015  # close enough that the lower value still lies above the Dirichlet λ₂ that the paper prints
_TOLERANCE = 1e-7  # these branches only have to exist
_LOWEST, _PATIENCE = 6, 20  # Example 3 has infinitely many solutions, and the paper draws its first few
_NARROWING, _SHOWN = 100, 5  # δ falls by at most this factor, and the width is measured at about this many values


def _sine_gordon(boundary: str, multiple: float) -> Problem:
    """On the disk, with λ at this multiple of the second eigenvalue of −Δ."""
    second = eigenvalues(Ellipse(), boundary, 2)[1]
    return Problem("lam*sin(u)", {"lam": round(multiple * second, 2)}, boundary)


def around_second_eigenvalue(seed: int) -> list[Solution]:
    """All that is found for f = λ·sin u on the disk, just below and just above λ₂, under both conditions."""
    problems = [_sine_gordon(boundary, multiple) for boundary in BOUNDARIES for multiple in (1 - MARGIN, 1 + MARGIN)]
    return [u for problem in problems for u in discover(problem, seed=seed)]


def over_a_range(to: float) -> Iterator[Branch]:
    """u = 0 from λ = 1 on, and the branches that leave it, under both conditions."""
    for boundary in BOUNDARIES:
        problem = Problem("lam*sin(u)", {"lam": 1}, boundary)
        branch_set = BranchSet(Settings.read(problem, "lam", to, report_every=1, tolerance=_TOLERANCE), depth=1)
        seeds = [replace(seed, name=boundary) for seed in primary_seeds(branch_set.settings, [solve(problem, 0)])]
        yield from branch_set.grow(seeds)


def as_printed(example: Problem, seed: int) -> Catalogue:
    """The lowest solutions of Example 3 under the Dirichlet condition, which is the one that the paper prints."""
    return discover(replace(example, boundary="dirichlet"), seed=seed, max_solutions=_LOWEST, patience=_PATIENCE)


def narrowing(found: Catalogue, delta: float) -> Branch:
    """The solution of least energy, followed as δ shrinks."""
    lowest = next((u for u in found if not u.is_constant), found[0])
    return trace(
        lowest,
        "diffusion",
        max(delta, lowest.problem.typical_diffusion / _NARROWING),
        report_every=lowest.problem.typical_diffusion / _SHOWN,
    )
