"""Where a branch runs into one with more symmetry, or into a constant.

Such a point is singular for the branch itself, but ordinary for the one that it joins. So it is located there.
"""

import numpy as np

from ..arrays import Array
from ..discretisation.orbits import alignments, class_of, moved
from ..discretisation.series import resized, size, variation
from ..problem.symmetry import Move
from ..solvers.solution import Solution
from ..solvers.solve import converge, with_full_symmetry
from .corrector import Arc


def symmetric_point(arc: Arc) -> tuple[float, Array] | None:
    """If the part of u that breaks some symmetry changes sign in this step: the share, and the symmetric function."""
    group, first, last = arc.curve.plan.group, arc.series(0.0), arc.series(1.0)
    middle, reach = arc.series(0.5), size(last - first)
    candidates = alignments(group, middle, middle)
    if group.continuous and (order := arc.curve.space.symmetry.order):
        # Near a radial function, the turn that reverses the rest is the worst alignment and not one of the best.
        half_turn = Move(np.pi / order, False, 1)
        candidates.append((size(middle - moved(middle, half_turn, group, middle[0, 0].real)), half_turn))
    for distance, move in candidates:
        if 1e-5 * reach < distance < 2.5 * reach:
            before, after = (u - moved(u, move, group, u[0, 0].real) for u in (first, last))
            if size(before + after) < 0.05 * (size(before) + size(after)) + abs(size(before) - size(after)) and (
                min(size(before), size(after)) > 1e-5 * reach
            ):
                share = size(before) / (size(before) + size(after))
                there = arc.series(share)
                image = moved(there, move, group, there[0, 0].real)
                if size(there - image) < 0.05 * (size(before) + size(after)):
                    return share, (there + image) / 2
    return None


def constant_near(arc: Arc, series: Array, progress: float) -> Solution | None:
    """The constant solution that a function of this step stands for, if it does."""
    if variation(series) > 0.03 * size(arc.series(1.0) - arc.series(0.0)):
        return None
    problem, flat = arc.curve.plan.at_progress(progress), resized(series[:1, :1], (0, 4))
    if problem.boundary == "dirichlet":
        flat *= 0
    else:
        f = problem.nonlinearity(0.5 + 0j)
        for _ in range(6):
            value = flat[0, :1].real
            flat[0, 0] -= np.nan_to_num(f(value) / f.derivative(value))[0]
    return Solution(problem, flat, class_of(arc.curve.plan.group, flat))


def joined_solution(arc: Arc, series: Array, progress: float) -> Solution:
    """The solution of the more symmetric branch at this progress."""
    plan = arc.curve.plan
    return constant_near(arc, series, progress) or with_full_symmetry(
        converge(plan.at_progress(progress), series, class_of(plan.group, series, 1e-3))
    )
