"""From a start to a root in one space. acceptance.py then decides whether it is a solution of the equation.

An iteration can end at what only looks like a root: beside a constant that it never quite reaches, beyond a pole of f,
or where f has merely become small. Those are told apart here.
"""

import math

import numpy as np

from ...errors import SolveError
from ..arrays import Array, norm
from ..discretisation.operator import Operator, discretise
from ..fields.field import Field
from ..precision import RESIDUAL, ROUNDING, SAME_ORBIT
from ..problem import Problem
from ..solvers.newton import Method, Stalled, force_to_hold
from ..solvers.sliding import IN_A_VALLEY, Sliding
from ..solvers.trust_region import TrustRegion
from ..symmetry.isotropy import Isotropy
from ..symmetry.subgroups import isotropy_of
from ..work import WorkCounter
from .constants import nearest_constant
from .singularities import check_no_pole
from .solution import Solution

DOGLEG, SLIDING = TrustRegion().to_residual(RESIDUAL), Sliding()

_BESIDE_A_CONSTANT = 0.01  # of the unit. Even at a zero of the fifth order, a solve stops nearer than this.
# The level of u is tested by shifting it by this fraction of its height. If the sources change by more than the same
# fraction of the shift, f′ holds the level. Otherwise their sum must have a zero: change its sign, or dip to a tenth.
_SHIFT, _DIP = 1e-3, 0.1


@np.errstate(all="ignore")
def converge(
    problem: Problem, start: Field, isotropy: Isotropy, method: Method = DOGLEG, counter: WorkCounter | None = None
) -> Solution:
    """The root in one space, at the resolution of the start. Nothing checks that this resolution suffices."""
    try:
        return root_from(*discretise(problem, start, isotropy, counter=counter), method)
    except Stalled as stalled:  # whose coordinates mean nothing to the caller
        raise SolveError(str(stalled)) from None


def _root_or_slide(operator: Operator, start: Array, method: Method) -> Array:
    """The coordinates of a root. If the method stalls in a valley of near roots, it slides along that to a true one."""
    try:
        return method.solve(operator, start)
    except Stalled as stalled:
        if not stalled.residual < IN_A_VALLEY or isinstance(method, Sliding):
            raise
        in_the_valley = stalled.iterate
    try:
        return SLIDING.solve(operator, in_the_valley)
    except Stalled as stalled:
        if not stalled.residual <= RESIDUAL:
            raise
        return stalled.iterate  # the method itself would have stopped here, and the gate judges its place


def root_from(operator: Operator, start: Array, method: Method) -> Solution:
    """The same on a given operator. If the method stalls, Stalled holds the coordinates at which it did."""
    root = _root_or_slide(operator, start, method)
    field = operator.field(root)
    if constant := _constant_at(operator, root, field):
        return constant
    check_level(operator, root)
    return solution_at(operator, root, field)


def solution_at(operator: Operator, root: Array, field: Field) -> Solution:
    """The function with these coordinates and this series, which has not been through the gate."""
    energy = operator.energy(root)
    check_no_pole(operator.problem, field)
    if not math.isfinite(energy):
        raise SolveError("the energy is not finite, because V = ∫₀ᵘ f is not. Shift u so that f is defined from 0 on")
    return Solution(
        operator.problem, field, operator.space.isotropy, resolved=False, meter=operator.counter, excess_energy=energy
    )


def _constant_at(operator: Operator, root: Array, field: Field) -> Solution | None:
    """The constant solution that a root stands for, if it does.

    An iteration nears a constant without reaching it, and near a degenerate one every stage on the way passes for a
    root. A root of its own is parted from the constant by a ridge, on which ‖F‖ is larger than a solve accepts.
    """
    problem = operator.problem
    reach = problem.units.times(_BESIDE_A_CONSTANT)
    value = nearest_constant(problem, field.mean) if field.variation <= reach else None
    if value is None or (field - value).size > reach:
        return None
    flat = Field.constant(field.cell, value, field.resolution)
    x = operator.coordinates(flat)
    accepted = max(norm(operator.residual(root)), RESIDUAL * max(norm(root), operator.least_size))
    halfway = (root + x) / 2
    try:
        if (
            norm(operator.residual(halfway)) > accepted
            and abs(force_to_hold(operator, halfway, root - x)[0]) > accepted
        ):
            return None
    except SolveError:
        return None
    energy = operator.energy(x)
    return Solution(
        problem, flat, isotropy_of(problem.group, flat), resolved=False, meter=operator.counter, excess_energy=energy
    )


def check_level(operator: Operator, root: Array) -> None:
    """With no side fixed, u can drift to where f is merely small. A solution's level is a zero of the total source."""
    problem = operator.problem
    if problem.conditions.fixed or operator.space.isotropy.changes_sign or "u" not in problem.formula.names:
        return
    u = operator.values(root)
    shift = _SHIFT * max(problem.units.size_at(each, 1.0) for each in (u.min(), u.max()))
    sources = np.array([operator.sources(u + way * shift).ravel() for way in (-1, 0, 1)])
    if abs(sources[2] - sources[1]).sum() > _SHIFT * shift * operator.space.reference.stiffness:
        return
    totals, sizes = sources.sum(axis=1), abs(sources).sum(axis=1)
    below, here, above = np.where(abs(totals) > 10 * ROUNDING * sizes, totals, 0.0)
    has_zero = np.sign(below) * np.sign(above) < 0 or abs(here) < _DIP * min(abs(below), abs(above))
    vanishes_on_interval = problem.formula.is_piecewise and not sizes.all()
    if not (has_zero or vanishes_on_interval):
        raise SolveError(f"u drifted to about {u.mean():.4g}, where f is small but has no zero. Try another guess")


def with_full_symmetry(solution: Solution) -> Solution:
    """The same solution in the subspace of all its symmetries, which the start may not have had.

    A solve leaves a peak that slides almost freely a little out of place. So an element counts as a symmetry if the
    image under it is as near as two copies of one solution are.
    """
    problem, own = solution.problem, solution.symmetry_class
    group = problem.group
    most_elements = len(group.elements) / 2 if group.has_negation else len(group.elements)  # only a constant has that
    if not group.continuous and not solution.is_constant and own.size == most_elements:
        return solution
    isotropy = isotropy_of(group, solution.field, SAME_ORBIT)
    if isotropy.kind == own.kind:
        return solution
    return converge(problem, solution.field, isotropy, counter=solution.meter)


def polished(root: Solution) -> Solution:
    """The same root, with its place as sharp as rounding allows. It stays as it is if that fails.

    Where J″ is nearly singular, or `u_tolerance` is tight, the residual at which a solve stops does not yet fix it.
    """
    try:
        better = root_from(*root.discretised(), SLIDING)
    except SolveError:
        return root
    better.found_by = root.found_by
    return better
