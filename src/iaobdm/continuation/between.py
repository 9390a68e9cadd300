"""The solution of a branch at a value between two of its stored points."""

from functools import cached_property

import numpy as np

from ..arrays import norm
from ..problem import common_group
from ..solutions.accuracy import Accuracy
from ..solutions.refinement import refine
from ..solutions.solution import Solution
from ..symmetry.group import Group
from ..symmetry.subgroups import isotropy_of
from .branch import Branch
from .curve import Arc, Curve, Point
from .settings import Plan


@np.errstate(all="ignore")
def solution_between(branch: Branch, k: int, value: float) -> Solution:
    """The piece from point k to the next is followed by arclength, since it may start at a fold or a branch point."""
    first, second = branch[k], branch[k + 1]
    settings = branch.settings.get("continuation", {})
    accuracy = Accuracy.read(**{name: settings[name] for name in vars(Accuracy()) if name in settings})
    span = float(np.ptp(branch.values)) * np.sign(second.value_of(branch.parameter) - first.value_of(branch.parameter))
    plan = _Piece(first.problem, branch.parameter, second.value_of(branch.parameter), abs(span))
    plan.span = span
    # An end of a branch can have more symmetry than the rest.
    symmetry = isotropy_of(plan.group, first.field * 0.5 + second.field * 0.5)
    if first.symmetry_class == second.symmetry_class:
        symmetry = first.symmetry_class
    modes, degree = np.maximum(first.resolution, second.resolution).tolist()
    curve = Curve.through(plan, max(first, second, key=lambda u: u.field.size), symmetry, (modes, degree))
    ends = curve.place(first), curve.place(second)
    chord = (ends[1] - ends[0]) / norm(ends[1] - ends[0])
    middle = curve.correct((ends[0] + ends[1]) / 2, chord, 20)
    bow = 4 * (middle - (ends[0] + ends[1]) / 2) / norm(ends[1] - ends[0])  # gives the parabola through all three
    arc = Arc(Point(curve, ends[0], chord + bow), Point(curve, ends[1], chord - bow))
    plan.marks[progress := plan.progress(value)] = value
    _, x = arc.at_progress(progress, (0.0, ends[0][-1]), (1.0, ends[1][-1]))
    solution = refine(curve.solution(x), accuracy, is_settled=True)
    solution.found_by = "continuation"
    return solution


class _Piece(Plan):
    """A piece of a branch, with progress measured against the whole of it."""

    span: float

    def value(self, progress: float) -> float:
        return self.start + progress * self.span

    def progress(self, value: float) -> float:
        return (value - self.start) / self.span

    @cached_property
    def group(self) -> Group:
        return common_group([self.problem, self.at(self.to)])
