"""The solution of a branch at a value between two of its stored points."""

import numpy as np

from ..core.arrays import norm
from ..core.fields.field import larger
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.measures import FoundBy
from ..core.solutions.refinement import refine
from ..core.solutions.solution import Solution
from ..core.symmetry.subgroups import isotropy_of
from .arc import Arc, Place
from .curve import PATIENT_ITERATIONS, Curve, Point
from .family import Family
from .settings import Settings


@np.errstate(all="ignore")
def solution_between(family: Family, first: Solution, second: Solution, value: float, accuracy: Accuracy) -> Solution:
    """The piece is followed by arclength, since either end may be a fold or a branch point.

    The tangents are not stored, and do not exist at a branch point. Those of a parabola through a third point serve.
    """
    isotropy = first.symmetry_class
    if second.symmetry_class != isotropy:  # an end of a branch can have more symmetry than the rest
        isotropy = isotropy_of(family.group, (first.field + second.field) * (1 / 2))
    bigger = max(first, second, key=lambda u: u.field.size)
    curve = Curve.through(Settings(family), bigger, isotropy, larger(first.resolution, second.resolution))

    start, end = curve.place(first), curve.place(second)
    chord, midpoint = (end - start) / norm(end - start), (start + end) / 2
    bow = 4 * (curve.correct(midpoint, chord, PATIENT_ITERATIONS) - midpoint) / norm(end - start)
    arc = Arc(Point(curve, start, chord + bow), Point(curve, end, chord - bow))
    _, z = arc.at_tau(family.tau(value), Place(0.0, start[-1]), Place(1.0, end[-1]))
    solution = refine(curve.solution(z), accuracy, is_settled=True)
    solution.found_by = FoundBy.CONTINUATION
    return solution
