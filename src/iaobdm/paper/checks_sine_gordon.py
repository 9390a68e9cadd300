"""Checks of Example 1: the eigenvalues and the three theorems."""

import numpy as np

from ..discretisation.series import on_grid
from ..solvers.solution import Solution
from .evidence import Evidence, Finding, verdict

PRINTED_THRESHOLD = 14.22


def eigenvalue(boundary: str, index: int, printed: float, evidence: Evidence) -> Finding:
    from scipy.special import jn_zeros, jnp_zeros

    value = evidence.eigenvalue(boundary, index)
    exact = (jn_zeros if boundary == "dirichlet" else jnp_zeros)(index - 1, 1)[0] ** 2
    measured = f"{value:.9f}; the square of the Bessel zero is {exact:.9f}"
    return Finding(measured, verdict(abs(value - printed) <= 0.005, abs(value - exact) <= 1e-8))


def _counts(boundary: str, evidence: Evidence) -> dict[float, float]:
    """Non-constant solutions at each λ: a radial orbit holds ±u, and any other a whole circle."""
    counts: dict[float, float] = {}
    for u in (*evidence.thresholds, *evidence.catalogues[f"example1_{boundary}"]):
        if u.problem.boundary == boundary:
            lam = float(u.problem.nonlinearity(0j).derivative(np.zeros(1))[0]) / u.problem.diffusion
            size = 0 if u.is_constant or not u.resolved else 2 if u.symmetry == "radial" else np.inf
            counts[lam] = counts.get(lam, 0) + size
    return dict(sorted(counts.items()))


def _listed(counts: dict[float, float]) -> str:
    return "; ".join(f"lambda = {lam:g}: {'infinitely many' if n == np.inf else f'{n:g}'}" for lam, n in counts.items())


def existence(boundary: str, least: int, evidence: Evidence) -> Finding:
    counts, threshold = _counts(boundary, evidence), evidence.eigenvalue(boundary, 2)
    above = [count for lam, count in counts.items() if lam > threshold]
    measured = f"Non-constant solutions found, with turned copies, on both sides of {threshold:.5f}. {_listed(counts)}"
    return Finding(measured, verdict(bool(above) and min(above) >= least))


def printed_threshold(evidence: Evidence) -> Finding:
    counts = {lam: count for lam, count in _counts("dirichlet", evidence).items() if lam > PRINTED_THRESHOLD}
    threshold = evidence.eigenvalue("dirichlet", 2)
    as_amended = all((count >= 4) == (lam > threshold) for lam, count in counts.items())
    measured = f"{_listed(counts)}. The second eigenvalue is {threshold:.5f}"
    return Finding(measured, verdict(bool(counts) and min(counts.values()) >= 4, bool(counts) and as_amended))


def shifts(evidence: Evidence) -> Finding:
    residuals = []
    for u in evidence.catalogues["example1_neumann"]:
        for k in () if u.is_constant else (-1, 1, 2):
            series = u.coefficients.copy()
            series[0, 0] += 2 * np.pi * k
            residuals.append(Solution(u.problem, series, u.symmetry_class).strong_residual)
    worst = max(residuals, default=np.nan)
    return Finding(
        f"Largest relative strong residual of {len(residuals)} shifted solutions: {worst:.1e}", verdict(worst < 1e-2)
    )


def no_confined_solution(evidence: Evidence) -> Finding:
    """−u is a solution too, so none may lie between any two neighbouring multiples of π."""
    solutions = [u for branch in evidence.branches["example1_neumann"] for u in branch[1:]]
    solutions += [*evidence.catalogues["example1_neumann"], *evidence.thresholds]
    solutions = [u for u in solutions if u.problem.boundary == "neumann" and not u.is_constant]
    fields = (on_grid(u.coefficients, np.linspace(0, 1, 21), np.arange(72) * np.pi / 36) for u in solutions)
    confined = sum(bool(np.floor(field.min() / np.pi) == np.floor(field.max() / np.pi)) for field in fields)
    found = f"{confined} counter-examples" if confined else "no counter-example"
    return Finding(f"{found} among {len(solutions)} solutions", verdict(bool(solutions) and not confined))
