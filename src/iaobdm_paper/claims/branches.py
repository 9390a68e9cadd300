"""Checks of Example 2, and of what the paper says about J as b changes."""

from collections.abc import Iterable

import numpy as np

from iaobdm import Branch, Solution, SolveError, solve
from iaobdm.toolkit import TRIVIAL, Axis, GroupElement, Kind, axis_of_variation

from ..disk import by_orbit, from_the_disk
from .evidence import Evidence, Finding, verdict

_SHARP = 10  # an order of magnitude, as for a residual that is far smaller
_SMALL_ENERGY = 1 / 100  # of the median: beside a J this near zero, any change would be sharp
_SOLVES = 1e-5  # an image is tested on another grid, so its residual is that of the quadrature and not of the solve
_ROUGH = 1e-6  # the tolerance of a solve that only has to show whether J jumps


def symmetries(evidence: Evidence) -> Finding:
    elements = [GroupElement(k * np.pi / 2, False, 1) for k in (1, 2, 3)] + [GroupElement(0.0, False, -1)]
    images = [
        Solution(u.problem, u.problem.group.image(u.field, element), TRIVIAL)
        for u in evidence.catalogues["example2"]
        for element in elements
        if not u.is_constant
    ]
    worst = max((image.residual for image in images), default=np.nan)
    return Finding(
        f"Largest relative residual of {len(images)} images on the disk: {worst:.1e}", verdict(worst < _SOLVES)
    )


def _first_passages(branch: Branch) -> dict[float, float]:
    """J at each reported b < 1, up to the first fold."""
    folds = [branch.index(event.solution) for event in branch.events if event.kind == Kind.FOLD]
    points = list(zip(branch.values, branch.energies, branch.reported, strict=True))[1 : min(folds, default=None)]
    return {b: energy for b, energy, reported in points if reported}


def short_axis(evidence: Evidence) -> Finding:
    gaps = {}
    for orientations in by_orbit(evidence.branches["example2"]):
        on_axis = {
            axis_of_variation(b[0].problem, b[0].field, b.settings["continuation"]["to"]): b for b in orientations
        }
        if Axis.LONG in on_axis and Axis.SHORT in on_axis:
            long, short = _first_passages(on_axis[Axis.LONG]), _first_passages(on_axis[Axis.SHORT])
            gaps[f"J{on_axis[Axis.LONG][0].energy:.6g}"] = [short[b] - long[b] for b in long if b in short]
    gaps = {orbit: values for orbit, values in gaps.items() if values}
    higher, total = sum(gap > 0 for values in gaps.values() for gap in values), sum(map(len, gaps.values()))
    measured = f"The short-axis branch is higher in {higher} of {total} comparisons at equal b, over {len(gaps)} orbits"
    if exceptions := [orbit for orbit, values in gaps.items() if min(values) <= 0]:
        measured += f". It is lower at some b on {', '.join(exceptions)}"
    return Finding(measured, verdict(0 < total == higher, total > 0 and all(values[0] > 0 for values in gaps.values())))


def _steps(branch: Branch) -> dict[float, float]:
    """For each reported b up to the first fold, the change of J from the one before, over its size on the disk."""
    energies = _first_passages(branch)
    return dict(zip(energies, abs(np.diff([branch[0].energy, *energies.values()]) / branch[0].energy), strict=True))


def _past_its_fold(branch: Branch, reported: Iterable[float]) -> dict[float, float]:
    """The same for the step in b that passes a fold. It is NaN if the trust region reaches no solution there."""
    fold = next((event for event in branch.events if event.kind == Kind.FOLD), None)
    if not fold or not (beyond := [b for b in reported if b < fold.value]):
        return {}
    last = [u for u, flag in zip(branch[: branch.index(fold.solution)], branch.reported, strict=False) if flag][-1]
    try:
        reached = solve(last.problem.with_parameter("b", max(beyond)), last, tolerance=_ROUGH)
    except SolveError:
        return {max(beyond): np.nan}
    return {max(beyond): abs((reached.energy - last.energy) / branch[0].energy)}


def sharp_changes(evidence: Evidence) -> Finding:
    """A change of J is sharp if it is many times the median of the same example's branches in that step of b.

    A branch whose J is small beside the others' is left out, since any change is large beside a J of nearly zero. At a
    fold a solution stops existing, so that stepping in b loses it or lands on another: that is the amended statement.
    """
    along, across = dict[str, float](), list[float]()
    for role, branches in evidence.branches.items():
        example = from_the_disk(branches)
        least = np.median([abs(branch[0].energy) for branch in example] or [0]) * _SMALL_ENERGY
        steps = {branch.name: _steps(branch) for branch in example if abs(branch[0].energy) > least}
        usual = {b: np.median([own[b] for own in steps.values() if b in own]) for own in steps.values() for b in own}
        for branch in (branch for branch in example if branch.name in steps):
            along[f"{branch.name} of {role}"] = max(
                (change / usual[b] for b, change in steps[branch.name].items()), default=0
            )
            across += [change / usual[b] for b, change in _past_its_fold(branch, usual).items()]
    sharp, jumps = sum(ratio > _SHARP for ratio in along.values()), sum(ratio > _SHARP for ratio in across)
    lost = int(np.isnan(across).sum())
    steepest = max(along, key=along.__getitem__, default="none")
    measured = (
        f"On {sharp} of {len(along)} branches, J changes in some step of b by more than {_SHARP} times the median; the "
        f"largest ratio is {along.get(steepest, 0):.1f}, on {steepest}. Of {len(across)} steps past a fold, "
        f"{lost} reach no solution and {jumps} jump by that much"
    )
    return Finding(measured, verdict(sharp > 0, jumps + lost > 0))


def instability(evidence: Evidence) -> Finding:
    branches = from_the_disk(branch for example in evidence.branches.values() for branch in example)
    lost = [branch for branch in branches if any(event.kind in (Kind.FOLD, Kind.END) for event in branch.events)]
    destabilised = sum(branch[0].morse_index == 0 and any(u.morse_index > 0 for u in branch) for branch in branches)
    unstable = sum(branch[0].morse_index > 0 for branch in lost)
    measured = (
        f"{destabilised} branches lose their stability. Of the {len(lost)} that fold or end, {unstable} are unstable "
        "on the disk already"
    )
    return Finding(measured, verdict(destabilised > 0, 0 < len(lost) == unstable))
