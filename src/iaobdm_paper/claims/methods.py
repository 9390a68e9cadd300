"""Checks of the paper's comparison of methods. A method is only ever set against another with the same inner solver."""

import pandas as pd

from ..comparison.names import EARLIER, METHOD_NAMES, NON_POLYNOMIAL, PAPER, SOLVER_NAMES, with_family
from ..comparison.tables import CHECKPOINTS, CONVERGED, iterations_needed, spread
from .evidence import CONFIRMED, INCONCLUSIVE, NOT_REPRODUCED, Evidence, Finding, verdict


def residual_ranking(evidence: Evidence) -> Finding:
    """A win is a residual ten times smaller. Below the level of convergence all residuals count as equal."""
    table = with_family(evidence.residuals)
    rows = table[table["iteration"].isin(CHECKPOINTS)]
    sizes = rows.pivot(index=["boundary", "solver", "start", "iteration"], columns="family", values="residual")
    sizes = sizes.fillna(float("inf")).clip(lower=CONVERGED)
    wins = [int((10 * sizes[PAPER] <= sizes[rival]).sum()) for rival in EARLIER]
    needed = iterations_needed(table.assign(method=table["family"]))["iteration"].groupby(level="method")
    measured = (
        f"Of {len(sizes)} entries IAOBDM wins {wins[0]} against search-extension and {wins[1]} against the "
        f"adaptive basis on its cubic model. Iterations to {CONVERGED:g}: "
        + ", ".join(f"{METHOD_NAMES[method]} {spread(needed.get_group(method))}" for method in (PAPER, *EARLIER))
    )
    return Finding(measured.replace("inf", "never"), verdict(min(wins) == len(sizes)))


def _ranking(counts: pd.DataFrame, rivals: tuple[str, ...]) -> Finding:
    """One method is ahead of another if its worst seed beats the other's best."""
    totals = with_family(counts).groupby(["solver", "family", "seed"])["orbits"].sum()
    solvers = [solver for solver in SOLVER_NAMES if solver in totals.index]
    leads = {
        rival: [
            int(totals[s, PAPER].min() > totals[s, rival].max()) - int(totals[s, PAPER].max() < totals[s, rival].min())
            for s in solvers
        ]
        for rival in rivals
    }
    measured = f"Orbits at an equal budget, over {counts['seed'].nunique()} seeds. " + ". ".join(
        f"With {SOLVER_NAMES[s]}: " + ", ".join(f"{METHOD_NAMES[m]} {spread(totals[s, m])}" for m in (PAPER, *rivals))
        for s in solvers
    )
    if solvers and all(min(own) > 0 for own in leads.values()):
        return Finding(measured, CONFIRMED)
    return Finding(
        measured,
        NOT_REPRODUCED if any(max(own, default=0) < 1 and -1 in own for own in leads.values()) else INCONCLUSIVE,
    )


def efficiency(evidence: Evidence) -> Finding:
    return _ranking(evidence.counts[evidence.counts["problem"] != NON_POLYNOMIAL], EARLIER)


def beyond_polynomials(evidence: Evidence) -> Finding:
    return _ranking(evidence.counts[evidence.counts["problem"] == NON_POLYNOMIAL], EARLIER[1:])
