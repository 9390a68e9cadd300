"""The values of u at which f or f′ is infinite, or f jumps. V = ∫₀ᵘ f has no meaning beyond a pole of f.

The formula shows where to look: at the zeros of its divisors, and of the arguments of its sign functions.
"""

import numpy as np

from ..arrays import Array
from ..errors import SolveError
from ..fields.field import Field
from ..formulas.formula import Formula
from ..formulas.nonlinearity import Nonlinearity
from ..problem import Problem
from ..solvers.bisection import all_roots

_OUTWARD = np.geomspace(1e-6, 1e9, 301)
ALL_U = np.concatenate([-_OUTWARD[::-1], [0.0], _OUTWARD])  # stands for the real line, with 20 points to the decade

_MOST_ZEROS = 8  # of one divisor. tan has infinitely many, and the first few tell as much.
_PLACES, _EVERY_SIXTH = 25, slice(None, None, 6)  # if f depends on the position: for one range of u, and for all u
_POINTS_IN_RANGE = 65
# A formula is unbounded at a zero of its divisor if it grows by this factor between two relative distances from it.
# Even log|u| does, and sin(u)/u and u·log|u| do not.
_NEAR, _NEARER, _GROWTH = 1e-3, 1e-6, 1.5
_ROUNDING_OF_ZERO = 1e-12
# f jumps if its change across a point hardly shrinks between these two distances. That of |u|^0.01 still does.
_WIDE, _NARROW, _UNSHRUNK = 1e-4, 1e-10, 0.9


@np.errstate(all="ignore")
def _poles(problem: Problem, formula: Formula, position: complex, grid: Array) -> list[float]:
    function = Nonlinearity(formula, problem.parameters, np.array(position))
    found = []
    for divisor in formula.divisors:
        for root in all_roots(Nonlinearity(divisor, problem.parameters, np.array(position)), grid, _MOST_ZEROS):
            gaps = np.array([[-_NEAR, _NEAR], [-_NEARER, _NEARER]]) * max(abs(root), _NEAR)
            near, nearer = abs(function(root + gaps))
            if (nearer > _GROWTH * near).any() or np.isinf(nearer).any():
                found.append(root if abs(root) > _ROUNDING_OF_ZERO else 0.0)
    return found


def _places(problem: Problem) -> tuple[Array, Array]:
    return problem.domain.cell.scattered(_PLACES if problem.f_depends_on_position else 1)


def poles_anywhere(problem: Problem, formula: Formula) -> list[float]:
    """Those of f or of a derivative, from the smallest in size up."""
    if not formula.divisors:
        return []
    positions = problem.domain.position(*_places(problem))[_EVERY_SIXTH]
    return sorted({pole for position in positions for pole in _poles(problem, formula, position, ALL_U)}, key=abs)


def check_no_pole(problem: Problem, field: Field) -> None:
    """Refuse a function if f has a pole between 0 and one of its values."""
    if not problem.formula.divisors:
        return
    s, t = _places(problem)
    # Where f is the same everywhere, one place stands for the whole range of u.
    values = field.at(s, t)[:, None] if problem.f_depends_on_position else field.on_fine_grid()[2].reshape(1, -1)
    for position, own in zip(problem.domain.position(s, t), values, strict=True):
        low, high = min(own.min(), 0.0), max(own.max(), 0.0)
        if not low < high:
            continue
        for pole in _poles(problem, problem.formula, position, np.linspace(low, high, _POINTS_IN_RANGE)):
            if pole != 0:  # one at 0 is integrable, or the problem would have been refused
                raise SolveError(
                    f"the function that was reached passes u = {pole:.6g}, where f is infinite, so it is no solution. "
                    "Try a guess on the near side of that value"
                )


def steepness_note(problem: Problem) -> str:
    """A sentence that names a value at which f is finite and f′ is not, if there is one."""
    for value in poles_anywhere(problem, problem.formula.derivative("u")):
        if not any(abs(value - pole) <= _NEARER * abs(pole) for pole in poles_anywhere(problem, problem.formula)):
            return f"f′ is infinite at u = {value:.6g}, and Newton's method may fail at a solution that reaches it."
    return ""


def has_jump(problem: Problem) -> bool:
    """A sign function of u is harmless only where the rest of f vanishes with it, as in sign(u)·|u|^p."""
    position = problem.domain.position(*problem.domain.cell.scattered(1))
    f = problem.nonlinearity(position)
    for switch in (each for each in problem.formula.arguments_of("sign") if "u" in each.names):
        for root in all_roots(Nonlinearity(switch, problem.parameters, position), ALL_U, _MOST_ZEROS):
            wide, narrow = (abs(np.diff(f(root + np.array([-gap, gap])))[0]) for gap in (_WIDE, _NARROW))
            if narrow > _UNSHRUNK * wide > 0:
                return True
    return False
