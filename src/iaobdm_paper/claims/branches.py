"""Checks of Example 2: its symmetries, and the energy of oscillation along each axis."""

import numpy as np

from iaobdm import Branch, Solution
from iaobdm.toolkit import TRIVIAL, EllipseAxis, GroupElement, axis_of_variation

from ..disk import by_orbit, first_passages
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
