"""The corners of a branch, where a jump of the data enters the domain, leaves it, or passes another jump.

The solution is continuous in the parameter there, but has no tangent, and no one space follows the jumps on both sides.
So the branch hops over a corner, by a solve at a fixed value just beyond it.
"""

import math

from ..core.discretisation.cuts import places_in
from ..core.discretisation.preconditioner import ReferenceCell
from ..core.fields.field import larger
from ..core.solutions.acceptance import refine, require_resolved
from ..core.solutions.measures import FoundBy
from ..core.solutions.roots import converge
from ..core.solutions.solution import Solution
from ..errors import SolveError
from .arc import Arc
from .curve import PATIENT_ITERATIONS, Curve, Point
from .family import Family, Settings

HOP = 2e-3  # of τ. Two events within it would cancel unseen, and one alone makes the hop fail.
_LARGEST_CHANGE = 0.1  # of the size of u. A hop that changes it more may have reached another branch.


def passes_a_corner(arc: Arc) -> bool:
    """Whether the space of a step lacks a knot at its end, and no space could have followed that place all the way."""
    first, second = arc.first.solution.problem, arc.second.solution.problem
    if arc.curve.space.reference.can_follow(second):
        return False
    is_new = list(map(len, places_in(first))) != list(map(len, places_in(second)))
    return is_new or not ReferenceCell.of(second, decay=0.0).can_follow(first)


def is_a_hop(family: Family, first: float, second: float) -> bool:
    """Whether two values of τ are as near as the ends of a hop, and the pieces change much between them."""
    if not family.problem.depends_on_position or abs(second - first) > 2 * HOP:
        return False
    reference = ReferenceCell.of(family.at_tau(first), decay=0.0)
    return not all(reference.suits(family.at_tau(tau)) for tau in ((first + second) / 2, second))


def end_of_hop(point: Point) -> float:
    """Its τ. It is an output if one is near, which spares a tiny step."""
    end = min(max(point.tau + math.copysign(HOP, point.speed), 0.0), 1.0)
    output = point.curve.family.output_near(end, HOP / 4)
    return end if output is None else output


def solution_beside(settings: Settings, near: Solution, value: float) -> Solution:
    """That of the same branch, at a value of the parameter which is at most a hop away."""
    problem, isotropy, start = settings.family.at(value), near.symmetry_class, near.field
    ladder = settings.accuracy.ladder(problem, isotropy)
    resolution = ladder.limited(larger(start.resolution, ladder.for_data()))
    root = converge(problem, start.on(ladder.cell, resolution), isotropy, counter=settings.counter)
    solution = require_resolved(refine(root, settings.accuracy), settings.accuracy)
    size = max(start.size, problem.units.times(1.0))
    if (solution.field - start).size > _LARGEST_CHANGE * size or solution.morse_index != near.morse_index:
        raise SolveError("the branch changes too much where a jump of the data comes, goes or meets another")
    solution.found_by = FoundBy.CONTINUATION
    return solution


def hop(point: Point, end: float) -> tuple[list[Solution], Point]:
    """The solutions at each output on the way and at the end, and the point from which the branch goes on."""
    old, family = point.curve, point.curve.family
    values = [family.exact_value(tau) for tau in (*family.outputs_between(point.tau, end), end)]
    solutions = [solution_beside(old.settings, point.solution, value) for value in values]
    curve = Curve.through(old.settings, solutions[-1], old.space.isotropy, solutions[-1].resolution, old.scale)
    z = curve.correct_at_fixed_parameter(curve.place(solutions[-1]), PATIENT_ITERATIONS)
    return solutions, curve.point(z, math.copysign(1, point.speed) * curve.along_parameter)
