"""Checks of Example 2, and of what the paper says about J as b changes."""

import numpy as np

from ..continuation.branch import Branch
from ..discretisation.modes import SymmetryClass
from ..discretisation.orbits import moved
from ..problem.symmetry import Move
from ..solvers.solution import Solution
from .evidence import Evidence, Finding, verdict


def symmetries(evidence: Evidence) -> Finding:
    moves = [Move(k * np.pi / 2, False, 1) for k in (1, 2, 3)] + [Move(0.0, False, -1)]
    images = [
        Solution(u.problem, moved(u.coefficients, move, u.problem.group), SymmetryClass())
        for u in evidence.catalogues["example2"]
        for move in moves
        if not u.is_constant
    ]
    worst = max((image.residual for image in images), default=np.nan)
    return Finding(f"Largest relative residual of {len(images)} images on the disk: {worst:.1e}", verdict(worst < 1e-5))


def many(evidence: Evidence) -> Finding:
    count = sum(u.resolved and not u.is_constant for u in evidence.catalogues["example2"])
    return Finding(
        f"{count} different orbits. No computation can show that there are infinitely many", verdict(count >= 9)
    )


def _first_passages(branch: Branch) -> dict[float, float]:
    """J at each reported b < 1, up to the first fold."""
    folds = [branch.index(event.solution) for event in branch.events if event.kind == "fold"]
    points = list(zip(branch.values, branch.energies, branch.reported, strict=True))[1 : min(folds, default=None)]
    return {b: energy for b, energy, reported in points if reported}


def short_axis(evidence: Evidence) -> Finding:
    energies = {branch.name: _first_passages(branch) for branch in evidence.branches["example2"]}
    gaps = {
        name.removesuffix("-long"): [short[b] - long[b] for b in long if b in short]
        for name, long in energies.items()
        if name.endswith("-long") and (short := energies.get(name.replace("-long", "-short")))
    }
    gaps = {orbit: values for orbit, values in gaps.items() if values}
    higher, total = sum(gap > 0 for values in gaps.values() for gap in values), sum(map(len, gaps.values()))
    measured = f"The short-axis branch is higher in {higher} of {total} comparisons at equal b, over {len(gaps)} orbits"
    if exceptions := [orbit for orbit, values in gaps.items() if min(values) <= 0]:
        measured += f". It holds near the disk but not for every b on {', '.join(exceptions)}"
    return Finding(measured, verdict(0 < total == higher, total > 0 and all(values[0] > 0 for values in gaps.values())))


def _from_the_disk(evidence: Evidence) -> list[Branch]:
    return [b for example in evidence.branches.values() for b in example if not b.parent and not b[0].is_constant]


def sharp_changes(evidence: Evidence) -> Finding:
    """At a fold a solution stops existing, so a computation that steps in b lands on another, with another J."""
    branches = _from_the_disk(evidence)
    fates = [next((e for e in branch.events if e.kind in ("fold", "end")), None) for branch in branches]
    folds = [event.value for event in fates if event and event.kind == "fold"]
    ends = sum(event is not None for event in fates) - len(folds)
    measured = (
        f"Of {len(branches)} branches from the disk, {len(folds)} turn back at a fold"
        + (f" (b from {min(folds):.4f} to {max(folds):.4f})" if folds else "")
        + f" and {ends} end on another branch. J is continuous along each; past a fold the solution is gone, and "
        "stepping in b jumps to another branch"
    )
    return Finding(measured, verdict(bool(folds)))


def instability(evidence: Evidence) -> Finding:
    branches = _from_the_disk(evidence)
    lost = [branch for branch in branches if any(event.kind in ("fold", "end") for event in branch.events)]
    destabilised = sum(branch[0].morse_index == 0 and any(u.morse_index > 0 for u in branch) for branch in branches)
    unstable = sum(branch[0].morse_index > 0 for branch in lost)
    measured = (
        f"{destabilised} branches lose their stability. Of the {len(lost)} that fold or end, {unstable} are unstable "
        "on the disk already: they cease to exist"
    )
    return Finding(measured, verdict(destabilised > 0, 0 < len(lost) == unstable))
