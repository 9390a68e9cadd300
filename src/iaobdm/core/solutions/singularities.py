"""The values of u at which f or f′ is infinite, or f jumps. V = ∫₀ᵘ f has no meaning beyond a pole of f.

The formula shows where to look: at the zeros of its divisors, and of the arguments of its sign functions.
"""

import numpy as np

from ...errors import SolveError
from ..arrays import Array
from ..fields.field import Field
from ..formulas.formula import Formula
from ..formulas.nonlinearity import Nonlinearity
from ..precision import NOISE
from ..problem import Problem
from ..solvers.bisection import all_roots

_OUTWARD = np.geomspace(1e-6, 1e9, 301)
ALL_U = np.concatenate([-_OUTWARD[::-1], [0.0], _OUTWARD])  # the real line in units of u, with 20 points to the decade

_NEARBY = 10  # units. Poles are sought within this distance of the origin first.
_MOST_ZEROS = 8  # of one divisor. tan has infinitely many, and the first few tell as much.
_PLACES, _EVERY_SIXTH = 25, slice(None, None, 6)  # if f depends on the position: for one range of u, and for all u
_POINTS_IN_RANGE = 65
# A formula is unbounded at a zero of its divisor if it grows by this factor between two relative distances from it.
# Even log|u| does, and sin(u)/u and u·log|u| do not.
_NEAR, _NEARER, _GROWTH = 1e-3, 1e-6, 1.5
# On values this close together, the second differences of f are its rounding. That is too much for a solve if it is
# what a relative change of u by NOISE would cause.
_CLOSE_TOGETHER = 1e-10 * np.arange(1, 24)
# f jumps if its change across a point hardly shrinks between these two distances, in units. That of |u|^0.01 still
# does.
_WIDE, _NARROW, _UNSHRUNK = 1e-4, 1e-10, 0.9


@np.errstate(all="ignore")
def _poles(problem: Problem, formula: Formula, position: complex, grid: Array) -> list[float]:
    function = Nonlinearity(formula, problem.parameters, np.array(position))
    unit, found = problem.units.times(1.0), []
    for divisor in formula.divisors:
        for root in all_roots(Nonlinearity(divisor, problem.parameters, np.array(position)), grid, _MOST_ZEROS, unit):
            gaps = np.array([[-_NEAR, _NEAR], [-_NEARER, _NEARER]]) * problem.units.size_at(root, _NEAR)
            near, nearer = abs(function(root + gaps))
            if (nearer > _GROWTH * near).any() or np.isinf(nearer).any():
                found.append(problem.units.snapped(root))
    return found


def _places(problem: Problem) -> tuple[Array, Array]:
    return problem.domain.cell.scattered(_PLACES if problem.f_depends_on_position else 1)


def poles_anywhere(problem: Problem, formula: Formula) -> list[float]:
    """Those of f or of a derivative, from the origin outwards."""
    if not formula.divisors:
        return []
    positions = problem.domain.position(*_places(problem))[_EVERY_SIXTH]
    grid, found = problem.units.value(ALL_U), set[float]()
    for part in (abs(ALL_U) < _NEARBY, slice(None)):  # so that of endless poles, the near ones are listed
        found = found or {pole for position in positions for pole in _poles(problem, formula, position, grid[part])}
    return sorted(found, key=problem.units.distance)


def check_no_pole(problem: Problem, field: Field) -> None:
    """Refuse a function if f has a pole between the origin and one of its values."""
    if not problem.formula.divisors:
        return
    (s, t), origin = _places(problem), problem.units.origin
    # Where f is the same everywhere, one place stands for the whole range of u.
    values = field.at(s, t)[:, None] if problem.f_depends_on_position else field.on_fine_grid()[2].reshape(1, -1)
    for position, own in zip(problem.domain.position(s, t), values, strict=True):
        low, high = min(own.min(), origin), max(own.max(), origin)
        if not low < high:
            continue
        for pole in _poles(problem, problem.formula, position, np.linspace(low, high, _POINTS_IN_RANGE)):
            if pole != origin:  # one there is integrable, or the energy would not be finite
                raise SolveError(
                    f"the function that was reached passes u = {pole:.6g}, where f is infinite, so it is no solution. "
                    "Try a guess on the near side of that value"
                )


def has_pole_before_origin(problem: Problem) -> bool:
    """Whether one lies between 0 and the origin of u, where no solution needs to go."""
    low, high = sorted((0.0, problem.units.origin))
    grid = np.unique(np.clip(problem.units.value(ALL_U), low, high))
    positions = problem.domain.position(*_places(problem))[_EVERY_SIXTH]
    return any(low < pole < high for position in positions for pole in _poles(problem, problem.formula, position, grid))


def note_on_f(problem: Problem) -> str:
    """A sentence on what about f may keep a solve from converging, if anything does."""
    return _steepness_note(problem) or _cancellation_note(problem)


@np.errstate(all="ignore")
def _cancellation_note(problem: Problem) -> str:
    """A polynomial that is multiplied out far from u = 0 has lost its digits before the solver sees it."""
    level = problem.group.centre
    f = problem.nonlinearity(problem.domain.position(*problem.domain.cell.scattered(1)))
    u = level * (1 + _CLOSE_TOGETHER)
    noise, slope = np.median(abs(np.diff(f(u), 2))), abs(f.derivative(u)).max()
    if not noise > NOISE * abs(level) * (slope + problem.typical_diffusion / problem.domain.proportions.length**2):
        return ""
    return f"f loses digits to cancellation near u = {level:.6g}. Write it in terms of the difference of u from that."


def _steepness_note(problem: Problem) -> str:
    """A sentence that names a value at which f is finite and f′ is not, if there is one."""
    for value in poles_anywhere(problem, problem.formula.derivative("u")):
        if not any(
            abs(value - pole) <= _NEARER * problem.units.size_at(pole, 0)
            for pole in poles_anywhere(problem, problem.formula)
        ):
            return f"f′ is infinite at u = {value:.6g}, and Newton's method may fail at a solution that reaches it."
    return ""


def has_jump(problem: Problem) -> bool:
    """A sign function of u is harmless only where the rest of f vanishes with it, as in sign(u)·|u|^p."""
    position = problem.domain.position(*problem.domain.cell.scattered(1))
    f, grid, unit = problem.nonlinearity(position), problem.units.value(ALL_U), problem.units.times(1.0)
    for switch in (each for each in problem.formula.arguments_of("sign") if "u" in each.names):
        for root in all_roots(Nonlinearity(switch, problem.parameters, position), grid, _MOST_ZEROS, unit):
            wide, narrow = (abs(np.diff(f(root + np.array([-gap, gap]) * unit))[0]) for gap in (_WIDE, _NARROW))
            if narrow > _UNSHRUNK * wide > 0:
                return True
    return False
