"""A branch is named by its starting energy and its orientation, so other finds never change its name."""

import numpy as np

from ..discretisation.operator import discretise
from ..fields.field import Field
from ..solutions.solution import Solution
from ..symmetry.isotropy import TRIVIAL
from .settings import Plan


def names_of(plan: Plan, solution: Solution, images: list[Field]) -> list[str]:
    """One name for each image of a solution, which says only what sets it apart from the others."""
    place = f"at{solution.value_of(plan.parameter):.6g}-" if plan.progress_of(solution) else ""
    if solution.is_constant:
        return [f"{place}u{image.mean + 0.0:.6g}" for image in images]
    stem = f"{place}J{solution.energy:.6g}"
    if len(images) == 1:
        return [stem]
    peaks = [_outer_peak(image, solution.problem.group.centre) for image in images]
    places = [_long_or_short(plan, image) or f"-{angle}deg" for image, (angle, _) in zip(images, peaks, strict=True)]
    places = places if len(set(places)) > 1 else [""] * len(images)
    signed = [(place, "-plus" if height > 0 else "-minus") for place, (_, height) in zip(places, peaks, strict=True)]
    with_both_signs = {place for place, sign in signed if sign == "-plus" and (place, "-minus") in signed}
    return [stem + place + (sign if place in with_both_signs else "") for place, sign in signed]


def _long_or_short(plan: Plan, field: Field) -> str:
    """The axis of an ellipse along which u varies more, if there is one."""
    if plan.parameter != "b" or "b" not in plan.problem.domain.describe():  # as a key, it is the semi-axis
        return ""
    # The gradient energy on an ellipse is b·∫u_x² + ∫u_y²/b in the disk's terms, and its mean over b, 1/b is even.
    tall, flat = (
        operator.gradient_energy(x)
        for operator, x in (discretise(plan.at(b), field, TRIVIAL) for b in (1.01, 1 / 1.01))
    )
    return "" if abs(tall / flat - 1) <= 1e-7 else "-long" if (tall > flat) == (plan.to < 1) else "-short"


def _outer_peak(field: Field, centre: float) -> tuple[int, float]:
    """The angle in degrees of the first main peak, and the largest value of u − centre on that ray."""
    values = field.at(*field.cell.point(np.linspace(0.3, 1, 15), np.radians(np.arange(360))[:, None]))
    heights = abs(values - values.mean(axis=0)).max(axis=1) + 1e-3 * abs(values - centre).max(axis=1)
    angle = int(np.flatnonzero(heights >= heights.max() * (1 - 1e-7))[0])
    return angle, max(values[angle] - centre, key=abs)
