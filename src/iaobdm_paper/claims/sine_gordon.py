"""Checks of Example 1: the eigenvalues and the three theorems. A computation can only test a theorem at some values."""

from collections import defaultdict

import numpy as np

from iaobdm import Solution

from .evidence import Evidence, Finding, amendable, verdict

PRINTED_THRESHOLD = 14.22
# The paper gives two decimals, and our eigenvalues settle to 1e-11 of their size.
_AS_PRINTED, _AS_COMPUTED = 0.005, 1e-8
_SOLVES = 1e-2  # the strong residual of a resolved solution stays below this


def eigenvalue(boundary: str, index: int, printed: float, evidence: Evidence) -> Finding:
    from scipy.special import jn_zeros, jnp_zeros

    value = evidence.eigenvalue(boundary, index)
    exact = (jn_zeros if boundary == "dirichlet" else jnp_zeros)(index - 1, 1)[0] ** 2
    measured = f"{value:.9f}; the square of the Bessel zero is {exact:.9f}"
    amended = f"The {('first', 'second')[index - 1]} {boundary.capitalize()} eigenvalue of the disk is {value:.5f}."
    return amendable(measured, abs(value - printed) <= _AS_PRINTED, amended, abs(value - exact) <= _AS_COMPUTED)


def _on_the_disk(boundary: str, evidence: Evidence) -> list[Solution]:
    followed = (
        u for branch in evidence.ranges for u, reported in zip(branch, branch.reported, strict=True) if reported
    )
    solutions = (*evidence.thresholds, *evidence.catalogues[f"example1_{boundary}"], *followed)
    return [u for u in solutions if u.problem.boundary == boundary]


def _copies(u: Solution) -> float:
    """The non-constant solutions in its orbit: a radial one holds ±u, and any other a whole circle."""
    if u.is_constant or not u.resolved:
        return 0
    return 2 if u.symmetry_class.is_radial else np.inf


def _counts(boundary: str, evidence: Evidence) -> dict[float, float]:
    """Non-constant solutions at each λ. An orbit that both a search and a branch have is counted once."""
    orbits = defaultdict[float, dict[str, float]](dict)
    for u in _on_the_disk(boundary, evidence):
        lam = float(u.problem.nonlinearity(0j).derivative(np.zeros(1))[0]) / u.problem.typical_diffusion
        orbits[lam][f"{u.energy:.5g}"] = _copies(u)
    return {lam: sum(orbits[lam].values()) for lam in sorted(orbits)}


def _ranges(counts: dict[float, float], least: int) -> str:
    """The runs of values of λ with enough solutions, and with too few."""
    runs: list[list[float]] = []
    for lam, count in counts.items():
        if runs and (counts[runs[-1][0]] >= least) == (count >= least):
            runs[-1].append(lam)
        else:
            runs.append([lam])
    return "; ".join(
        f"{'at least' if counts[run[0]] >= least else 'fewer than'} {least} at "
        + (
            f"all {len(run)} values of lambda from {run[0]:g} to {run[-1]:g}"
            if len(run) > 1
            else f"lambda = {run[0]:g}"
        )
        for run in runs
    )


def existence(boundary: str, least: int, evidence: Evidence) -> Finding:
    counts, threshold = _counts(boundary, evidence), evidence.eigenvalue(boundary, 2)
    above = [count for lam, count in counts.items() if lam > threshold]
    measured = f"Found, with turned copies: {_ranges(counts, least)}. The second eigenvalue is {threshold:.5f}"
    return Finding(measured, verdict(bool(above) and min(above) >= least))


def printed_threshold(evidence: Evidence) -> Finding:
    counts = {lam: count for lam, count in _counts("dirichlet", evidence).items() if lam > PRINTED_THRESHOLD}
    threshold = evidence.eigenvalue("dirichlet", 2)
    as_amended = all((count >= 4) == (lam > threshold) for lam, count in counts.items())
    measured = f"Solutions found: {_ranges(counts, 4)}. The second eigenvalue is {threshold:.5f}"
    amended = f"Those four solutions are found at each computed lambda above {threshold:.5f}, and at none below."
    return amendable(measured, bool(counts) and min(counts.values()) >= 4, amended, bool(counts) and as_amended)


def shifts(evidence: Evidence) -> Finding:
    residuals = [
        Solution(u.problem, u.field + 2 * np.pi * k, u.symmetry_class).strong_residual
        for u in evidence.catalogues["example1_neumann"]
        for k in (() if u.is_constant else (-1, 1, 2))
    ]
    worst = max(residuals, default=np.nan)
    return Finding(
        f"Largest relative strong residual of {len(residuals)} shifted solutions: {worst:.1e}", verdict(worst < _SOLVES)
    )


def no_confined_solution(evidence: Evidence) -> Finding:
    """−u is a solution too, so none may lie between any two neighbouring multiples of π."""
    solutions = [u for branch in evidence.branches["example1_neumann"] for u in branch[1:]]
    solutions = [u for u in solutions + _on_the_disk("neumann", evidence) if not u.is_constant]
    confined = sum(bool(np.floor(u.minimum / np.pi) == np.floor(u.maximum / np.pi)) for u in solutions)
    return Finding(
        f"{confined} counter-examples among {len(solutions)} solutions", verdict(bool(solutions) and not confined)
    )
