"""The numbers of solutions in the examples, on the disk at the configured parameters. Proofs can settle these."""

import pandas as pd

from iaobdm import Solution

from .evidence import Basis, Evidence, Finding, verdict


def _found(example: str, evidence: Evidence) -> list[Solution]:
    return [u for u in evidence.catalogues[example] if u.resolved and not u.is_constant]


def _proved(table: pd.DataFrame) -> pd.DataFrame:
    """The orbits that are proved to exist, to be different, and not to be constant."""
    return table[table["different"] & (table["gradient_norm_low"] > 0)]


def at_least(example: str, least: int, evidence: Evidence) -> Finding:
    """Orbits are counted and not their members, so turned copies and ±u never help to reach the number."""
    found = len(_found(example, evidence))
    measured = f"{found} different non-constant orbits found"
    if example in evidence.proofs:
        proved = len(_proved(evidence.proofs[example]))
        measured += f", of which {proved} are proved to exist and to be different"
        if proved >= least:
            return Finding(measured, verdict(True), Basis.PROOF)
    return Finding(measured, verdict(found >= least))


def with_copies(example: str, least: int, evidence: Evidence) -> Finding:
    """The paper's theorems count solutions. An orbit that is not radial is a whole circle of them."""
    orbits = _found(example, evidence)
    circles = sum(not u.symmetry_class.is_radial for u in orbits)
    measured = f"{len(orbits)} different non-constant orbits found, of which {circles} are circles of turned copies"
    if example in evidence.proofs:
        proved = _proved(evidence.proofs[example])
        proved_circles = int((proved["nullity"] == 1).sum())
        measured += f". Proved: {len(proved)} orbits, with {proved_circles} circles"
        if proved_circles or len(proved) >= least:
            return Finding(measured, verdict(True), Basis.PROOF)
    return Finding(measured, verdict(circles > 0 or len(orbits) >= least))
