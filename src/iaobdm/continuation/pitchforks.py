"""Where a branch runs into one with more symmetry, or into a constant.

Such a point is singular for the branch itself, but ordinary for the one that it joins. So it is located there.
"""

import numpy as np

from ..fields.field import Field
from ..solutions.constants import nearest_constant
from ..solutions.refinement import converge, with_full_symmetry
from ..solutions.solution import Solution
from ..symmetry.group import Alignment, GroupElement
from ..symmetry.subgroups import isotropy_of
from .curve import Arc


def symmetric_point(arc: Arc) -> tuple[float, Field] | None:
    """If the part of u that breaks some symmetry changes sign in this step: the share, and the symmetric function."""
    group, first, last = arc.curve.plan.group, arc.field(0.0), arc.field(1.0)
    middle, reach = arc.field(0.5), (last - first).size
    candidates = group.alignments(middle, middle)
    if group.continuous and (order := arc.curve.space.isotropy.order):
        # Near a radial function, the turn that reverses the rest is the worst alignment and not one of the best.
        half_turn = GroupElement(np.pi / order, False, 1)
        candidates.append(Alignment((middle - group.image(middle, half_turn)).size, half_turn))
    for distance, move in candidates:
        if 1e-5 * reach < distance < 2.5 * reach:
            before, after = (u - group.image(u, move) for u in (first, last))
            total = before.size + after.size
            if (before + after).size < 0.05 * total + abs(before.size - after.size) and min(
                before.size, after.size
            ) > 1e-5 * reach:
                there = arc.field(share := before.size / total)
                if (there - (image := group.image(there, move))).size < 0.05 * total:
                    return share, (there + image) * 0.5
    return None


def constant_near(arc: Arc, field: Field, progress: float) -> Solution | None:
    """The constant solution that a function of this step stands for, if it does."""
    plan, reach = arc.curve.plan, (arc.field(1.0) - arc.field(0.0)).size
    if field.variation > 0.03 * reach:
        return None
    problem = plan.at_progress(progress)
    if (value := nearest_constant(problem, field.mean)) is None or abs(value - field.mean) > reach:
        return None
    flat = Field.constant(field.cell, value)
    return Solution(problem, flat, isotropy_of(plan.group, flat), "continuation", meter=plan.counter)


def joined_solution(arc: Arc, field: Field, progress: float) -> Solution:
    """The solution of the more symmetric branch at this progress."""
    plan = arc.curve.plan
    return constant_near(arc, field, progress) or with_full_symmetry(
        converge(plan.at_progress(progress), field, isotropy_of(plan.group, field, 1e-3), counter=plan.counter)
    )
