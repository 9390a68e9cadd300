"""Estimates of the largest error of u and of its gradient.

In a finer space the residual F of a solution is not zero, and Newton's correction e = −F′⁻¹·F is about its error. That
correction sees only what the finer space holds, so the defect of the differential equation is its second opinion.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, norm
from ..discretisation.ladder import Ladder
from ..discretisation.operator import Operator, discretise
from ..fields.field import Field
from ..precision import OF_THE_LEVEL, RESIDUAL, ROUNDING, SOLVED
from ..problem import Problem
from ..solvers.linear import Form
from ..symmetry.isotropy import Isotropy
from ..work import WorkCounter
from . import calculus
from .accuracy import is_exact
from .between_points import BetweenPoints
from .constants import nearest_constant

# An estimate needs one digit of the correction. But a direction in which J″ is nearly singular has little residual, and
# shows only in a thorough solve. That is needed where no rise of the resolution has shown that u stays in place.
ROUGH, THOROUGH, _CORRECTION_ITERATIONS = 0.05, 1e-6, 100
# The finer space has an error of its own, which is large if f is not smooth. An error that falls like 1/N² is about
# this many times the correction.
_ERROR_OVER_CORRECTION = 3
# At the default residual, an eigenvalue this small leaves the size of u less than three digits. A forcing that symmetry
# keeps off the null vector has a cosine with it far below the second.
_RESONANT, _ACTS = 1000 * RESIDUAL, 1e-6
# A correction that F′ shrinks to this fraction lies in its kernel, which has few dimensions within one subspace.
_NULL_DIRECTION, _LARGEST_KERNEL = 1e-2, 4
_ENDS = np.array([0.0, 1.0])


def estimate_u_error(
    between: BetweenPoints, in_finer_space: Callable[[], tuple[Operator, Array]], forcing: float, on_branch: bool
) -> float:
    """The largest error of u, over half its range. It is infinite if the grid misses a feature of f.

    A solution `on_branch` may be off along the kernel of F′, since that leads along the branch.
    """
    problem, field = between.problem, between.field
    if between.hidden is not None:
        return np.inf
    if not is_exact(problem, field):
        correction = _correction(field, *in_finer_space(), forcing, on_branch)
        s, t = (np.concatenate([_ENDS, line]) for line in (between.defect.s, between.defect.t))  # it peaks at the ends
        by_newton = _ERROR_OVER_CORRECTION * abs(correction.on_grid(s, t)).max()
    elif on_branch:
        by_newton = 0.0
    else:
        exact = nearest_constant(problem, field.mean)
        by_newton = np.inf if exact is None else abs(exact - field.mean)
    error = np.max([by_newton, between.defect.error_of_u])
    if not error < np.inf:
        return np.inf
    if field.is_constant and error > SOLVED * abs(field.mean) and nearest_constant(problem, field.mean) is None:
        return 1.0  # no constant solves the equation, so this space misses the whole range of u
    return float(error / _amplitude(problem, field, between.defect.range)) + ROUNDING


def _amplitude(problem: Problem, field: Field, spread: float) -> float:
    """What the error of u is relative to: half the `spread` of its values. A constant has none, and takes the unit."""
    half_range = problem.units.scale_of(field, spread / 2)
    return max(half_range, OF_THE_LEVEL * abs(field.mean))


def estimate_gradient_error(problem: Problem, field: Field, isotropy: Isotropy, counter: WorkCounter) -> float:
    """The largest error of ∇u, on the boundary too. It converges more slowly than u, so its space is finer still."""
    if is_exact(problem, field):
        return 0.0
    ladder = Ladder(problem, isotropy)
    resolution = ladder.finer(ladder.finer(field.resolution))
    correction = _correction(field, *discretise(problem, field, isotropy, resolution, counter), ROUGH)
    return _ERROR_OVER_CORRECTION * calculus.steepest_slope(problem.domain, correction)


def _correction(field: Field, operator: Operator, x: Array, forcing: float, on_branch: bool = False) -> Field:
    """Newton's, in a finer space. It leaves out a free turn, and `on_branch` all the kernel of F′."""
    residual, jacobian = operator.residual(x), operator.jacobian(x)
    turn = operator.free_turn(x)
    kernel = [] if turn is None else [turn]
    while True:
        step = jacobian.held(kernel).solve(-residual, forcing, _CORRECTION_ITERATIONS).x
        if not (on_branch and norm(residual) < _NULL_DIRECTION * norm(step) and len(kernel) < _LARGEST_KERNEL):
            break
        kernel.append(step / norm(step))
    if not on_branch and _is_resonant(operator, jacobian, x):
        step = -x
    return operator.field(x + step) - field


def _is_resonant(operator: Operator, jacobian: Form, x: Array) -> bool:
    """Whether u is a null vector of F′ that the forcing acts on.

    By Fredholm's alternative there is then no solution. It passes for a root only because it is so huge that the
    forcing is lost beside it.
    """
    if not norm(jacobian(x)) < _RESONANT * norm(x):
        return False
    forcing = operator.galerkin.residual(0 * x)
    return bool(abs(forcing @ x) > _ACTS * norm(forcing) * norm(x))
