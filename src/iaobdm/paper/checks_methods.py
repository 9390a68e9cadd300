"""Checks of the paper's comparison of methods."""

from .evidence import Evidence, Finding, verdict
from .tables import CHECKPOINTS, CONVERGED, iterations_needed

_EARLIER = ("search_extension", "adaptive_orthogonal_basis")
_PAPER = "iaobdm_as_printed"


def residual_ranking(evidence: Evidence) -> Finding:
    """A win is a residual ten times smaller. Below the level of convergence all residuals count as equal."""
    rows = evidence.residuals[evidence.residuals["iteration"].isin(CHECKPOINTS)]
    sizes = rows.pivot(index=["boundary", "start", "iteration"], columns="method", values="residual").clip(
        lower=CONVERGED
    )
    wins = [int((10 * sizes[_PAPER] <= sizes[rival]).sum()) for rival in _EARLIER]
    needed = iterations_needed(evidence.residuals).groupby(level="method").max()
    measured = (
        f"Of {len(sizes)} entries IAOBDM wins {wins[0]} against search-extension and {wins[1]} against the adaptive "
        f"basis method, whose cubic model is not the true equation. Most iterations to {CONVERGED:g}: "
        f"IAOBDM {needed[_PAPER]:g}, search-extension {needed[_EARLIER[0]]:g}"
    )
    return Finding(measured, verdict(min(wins) == len(sizes)))


def efficiency(evidence: Evidence) -> Finding:
    totals = evidence.counts.groupby("method", sort=False)["orbits"].sum()
    measured = "Distinct orbits over all problems at an equal budget: " + ", ".join(
        f"{m} {n}" for m, n in totals.items()
    )
    return Finding(measured, verdict(all(totals[_PAPER] > totals[rival] for rival in _EARLIER)))
