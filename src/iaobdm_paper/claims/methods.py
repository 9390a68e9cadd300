"""Checks of the paper's comparison of methods. Each method is judged on the same inner solvers and seeds."""

from collections.abc import Callable

import pandas as pd

from ..comparison.names import ADAPTIVE_BASIS, EARLIER, METHOD_NAMES, PAPER, with_family
from ..comparison.tables import CHECKPOINTS, CONVERGED, iterations_needed, spread
from .evidence import INCONCLUSIVE, Evidence, Finding, amendable, verdict

# Rounding can decide where a start ends, and so move the count of one run by an orbit or two. Methods are therefore
# compared by their means over all runs, and a lead counts only if it is above both of these.
_LEAST_LEAD = 0.5  # orbits: one more in most runs
_LEAST_RELATIVE_LEAD = 0.1  # of the rival's mean, since a longer list has more orbits that chance decides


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


def _is_ahead(own: float, rival: float) -> bool:
    return own - rival > max(_LEAST_LEAD, _LEAST_RELATIVE_LEAD * rival)


def _mean_orbits(counts: pd.DataFrame) -> pd.DataFrame:
    """Over the seeds and the inner solvers, with a row for each problem and a column for each method."""
    return with_family(counts).pivot_table("orbits", "problem", "family", aggfunc="mean", sort=False)


def _whichever_seed_is_left_out(judge: Callable[[pd.DataFrame], Finding], counts: pd.DataFrame) -> Finding:
    """The finding from all the seeds. It is inconclusive if it rests on any one of them."""
    finding, seeds = judge(counts), counts["seed"].unique()
    if any(judge(counts[counts["seed"] != seed]).verdict != finding.verdict for seed in seeds):
        return Finding(finding.measured, INCONCLUSIVE)
    return finding


def _preamble(counts: pd.DataFrame) -> str:
    runs = f"{counts['seed'].nunique()} seeds and {counts['solver'].nunique()} inner solvers"
    return f"Mean orbits at an equal budget, over {runs}"


def efficiency(evidence: Evidence) -> Finding:
    """On the paper's problems together, IAOBDM must be ahead of both earlier methods."""

    def judge(counts: pd.DataFrame) -> Finding:
        totals = _mean_orbits(counts).sum()
        listed = ", ".join(f"{METHOD_NAMES[method]} {totals[method]:.1f}" for method in (PAPER, *EARLIER))
        holds = all(_is_ahead(totals[PAPER], totals[rival]) for rival in EARLIER)
        return Finding(f"{_preamble(counts)}: {listed}", verdict(holds))

    return _whichever_seed_is_left_out(judge, evidence.counts[evidence.counts["f"] == ""])


def beyond_polynomials(evidence: Evidence) -> Finding:
    """IAOBDM must be ahead of the adaptive basis for each of the further f."""

    def judge(counts: pd.DataFrame) -> Finding:
        means = _mean_orbits(counts.assign(problem=counts["f"]))
        pairs = {f: (row[PAPER], row[ADAPTIVE_BASIS]) for f, row in means.iterrows()}
        ahead = [_is_ahead(*pair) for pair in pairs.values()]
        listed = "; ".join(f"{own:.1f} against {rival:.1f} for {f}" for f, (own, rival) in pairs.items())
        measured = f"{_preamble(counts)}: {listed}. IAOBDM is ahead for {sum(ahead)} of {len(ahead)}"
        amended = "For some such f, but not for all, IAOBDM finds more than the adaptive basis does with a cubic model."
        return amendable(measured, all(ahead), amended, any(ahead))

    return _whichever_seed_is_left_out(judge, evidence.counts[evidence.counts["f"] != ""])
