"""Checks of what the paper says of its branches.

First those of Example 2: its symmetries, and the energy of oscillation along each axis.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from iaobdm import Branch, Solution
from iaobdm.toolkit import TRIVIAL, EllipseAxis, GroupElement, Kind, axis_of_variation

from ..disk import by_orbit, first_passages, from_the_disk
from .evidence import Evidence, Finding, amendable, verdict

_SOLVES = 1e-5  # an image is tested on another grid, so its residual is that of the quadrature and not of the solve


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


def _energies(branch: Branch) -> dict[float, float]:
    """J at each reported b < 1, up to the first fold."""
    return {b: u.energy for b, u in first_passages(branch).items() if b < 1}


def short_axis(evidence: Evidence) -> Finding:
    gaps = {}
    for orientations in by_orbit(evidence.branches["example2"]):
        on_axis = {
            axis_of_variation(b[0].problem, b[0].field, b.settings["continuation"]["to"]): b for b in orientations
        }
        if EllipseAxis.LONG in on_axis and EllipseAxis.SHORT in on_axis:
            long, short = _energies(on_axis[EllipseAxis.LONG]), _energies(on_axis[EllipseAxis.SHORT])
            gaps[f"J{on_axis[EllipseAxis.LONG][0].energy:.6g}"] = [short[b] - long[b] for b in long if b in short]
    gaps = {orbit: values for orbit, values in gaps.items() if values}
    higher, total = sum(gap > 0 for values in gaps.values() for gap in values), sum(map(len, gaps.values()))
    measured = f"The short-axis branch is higher in {higher} of {total} comparisons at equal b, over {len(gaps)} orbits"
    if exceptions := [orbit for orbit, values in gaps.items() if min(values) <= 0]:
        measured += f". It is lower at some b on {', '.join(exceptions)}"
    amended = "Near the disk, oscillation along the short axis costs more energy than that along the long axis."
    near_the_disk = total > 0 and all(values[0] > 0 for values in gaps.values())
    return amendable(measured, 0 < total == higher, amended, near_the_disk)


# Checks of the abstract's statement that J changes dramatically for some solutions, which may become unstable.
#
# The paper gives no measure of "dramatically". Most J change a good deal as the disk loses more than half of its area.
# So a change counts as sharp if, in one step of b, it is many times the median of the same example's branches.

_SHARP = 10  # an order of magnitude, as for a residual that is far smaller
_SMALL_ENERGY = 1 / 100  # of the median: beside a J this near zero, any change would be sharp

Change = Callable[[Branch, Solution, Solution], float]  # between two solutions of a branch


class _Step(NamedTuple):
    """The step of a branch to `b`, whose `change` is `ratio` times the median."""

    ratio: float
    change: float
    branch: str
    b: float


def _change_of_energy(branch: Branch, before: Solution, after: Solution) -> float:
    return abs((after.energy - before.energy) / branch[0].energy)


def _change_of_shape(branch: Branch, before: Solution, after: Solution) -> float:
    """The distance on the reference cell, once both have the mean 0 and the root mean square 1."""
    first, second = (u.field.with_mean(0) * (1 / u.field.variation) for u in (before, after))
    return (first - second).size


def _changes(branch: Branch, change: Change) -> dict[float, float]:
    """For each reported b up to the first fold, the change from the one before."""
    passages = {b: u for b, u in first_passages(branch).items() if not u.is_constant}
    return {b: change(branch, passages[earlier], passages[b]) for earlier, b in pairwise(passages)}


def _steepest_steps(evidence: Evidence, change: Change) -> list[_Step]:
    """That of each branch from the disk, steepest first."""
    steepest = []
    for role, branches in evidence.branches.items():
        example = from_the_disk(branches)
        least = _SMALL_ENERGY * np.median([abs(branch[0].energy) for branch in example] or [0])
        changes = {branch.name: _changes(branch, change) for branch in example if abs(branch[0].energy) > least}
        for name, own in changes.items():
            medians = {b: float(np.median([other[b] for other in changes.values() if b in other])) for b in own}
            if steps := [_Step(own[b] / medians[b], own[b], f"{name} of {role}", b) for b in own]:
                steepest.append(max(steps))
    return sorted(steepest, reverse=True)


def _sharp(steps: list[_Step]) -> list[_Step]:
    return [step for step in steps if step.ratio > _SHARP]


def _in_words(quantity: str, steps: list[_Step]) -> str:
    if not (sharp := _sharp(steps)):
        return f"{quantity} changes sharply on no branch: the largest ratio is {steps[0].ratio if steps else 0:.1f}"
    ratio, change, branch, b = max(sharp, key=lambda step: step.change)
    return (
        f"{quantity} changes sharply on {len(sharp)} of {len(steps)} branches, and most on {branch} at b = {b:g}: by "
        f"{change:.0%} of its size, or {ratio:.0f} times the median"
    )


def _all_from_the_disk(evidence: Evidence) -> list[Branch]:
    return from_the_disk(branch for example in evidence.branches.values() for branch in example)


def sharp_change_of_energy(evidence: Evidence) -> Finding:
    in_energy, in_shape = (_steepest_steps(evidence, change) for change in (_change_of_energy, _change_of_shape))
    branches = _all_from_the_disk(evidence)
    factors = [list(first_passages(branch).values())[-1].energy / branch[0].energy for branch in branches]
    measured = (
        f"A change in one step of b is sharp if it is over {_SHARP} times the median. {_in_words('J', in_energy)}. "
        f"{_in_words('The shape', in_shape)}. Up to its first fold, a branch multiplies J by "
        f"{min(factors, default=1):.1f} to {max(factors, default=1):.1f}"
    )
    amended = "For some solutions the shape changes abruptly as the disk becomes an ellipse, though J does not."
    return amendable(measured, bool(_sharp(in_energy)), amended, bool(_sharp(in_shape)))


def instability(evidence: Evidence) -> Finding:
    """In the paper's favour, any solution that loses its stability counts, whether or not it changes sharply."""
    branches = _all_from_the_disk(evidence)
    stable = [branch for branch in branches if branch[0].morse_index == 0]
    destabilised = sum(any(u.morse_index > 0 for u in branch) for branch in stable)
    lost = sum(any(event.kind in (Kind.FOLD, Kind.END) for event in branch.events) for branch in branches)
    measured = (
        f"{len(branches) - len(stable)} of {len(branches)} branches are unstable on the disk already, and "
        f"{destabilised} of the others lose their stability. {lost} fold or end, so that they do not persist"
    )
    return Finding(measured, verdict(destabilised > 0))
