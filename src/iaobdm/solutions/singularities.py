"""The values of u at which f, or f′, is infinite. V = ∫₀ᵘ f has no meaning beyond a pole of f."""

import numpy as np

from ..arrays import Array
from ..errors import SolveError
from ..fields.field import Field
from ..formulas.formula import Formula
from ..formulas.nonlinearity import Nonlinearity
from ..formulas.trees import parts
from ..problem import Problem
from ..solvers.bisection import all_roots

_OUTWARD = np.geomspace(1e-6, 1e9, 301)
EVERYWHERE = np.concatenate([-_OUTWARD[::-1], [0.0], _OUTWARD])


@np.errstate(all="ignore")
def poles(problem: Problem, formula: Formula, position: complex, grid: Array) -> list[float]:
    """Where a divisor vanishes and the formula grows without bound. That of sin(u)/u or of u·log|u| does not count."""
    function = Nonlinearity(formula, problem.parameters, np.array(position))
    found = []
    for divisor in formula.divisors:
        for root in all_roots(Nonlinearity(divisor, problem.parameters, np.array(position)), grid, 8):
            gaps = np.array([[-1e-3, 1e-3], [-1e-6, 1e-6]]) * max(abs(root), 1e-3)
            near, nearer = abs(function(root + gaps))
            if (nearer > 1.5 * near).any() or np.isinf(nearer).any():
                found.append(root if abs(root) > 1e-12 else 0.0)
    return found


def _samples(problem: Problem) -> tuple[Array, Array]:
    return problem.domain.cell.scattered(25 if problem.nonlinearity(0j).depends_on_position else 1)


def poles_anywhere(problem: Problem, formula: Formula) -> list[float]:
    if not formula.divisors:
        return []
    positions = problem.domain.position(*_samples(problem))[::6]
    return sorted({pole for position in positions for pole in poles(problem, formula, position, EVERYWHERE)}, key=abs)


def check_range(problem: Problem, field: Field) -> None:
    """Refuse a function if f has a pole between 0 and one of its values."""
    if not problem.formula.divisors:
        return
    s, t = _samples(problem)
    values = field.at(s, t)[:, None] if len(s) > 1 else field.on_fine_grid()[2].reshape(1, -1)
    for position, own in zip(problem.domain.position(s, t), values, strict=True):
        low, high = min(own.min(), 0.0), max(own.max(), 0.0)
        for pole in poles(problem, problem.formula, position, np.linspace(low, high, 65)) if low < high else []:
            if pole:  # one at 0 is integrable, or the problem would have been refused
                raise SolveError(
                    f"the function that was reached passes u = {pole:.6g}, where f is infinite, so it is no solution. "
                    "Try a guess on the near side of that value"
                )


def steepness_note(problem: Problem) -> str:
    """A sentence that names a value at which f is finite and f′ is not, if there is one."""
    values = set(poles_anywhere(problem, problem.formula.derivative("u")))
    for value in sorted(values, key=abs):
        if not any(abs(value - pole) <= 1e-6 * abs(pole) for pole in poles_anywhere(problem, problem.formula)):
            return f"f′ is infinite at u = {value:.6g}, and Newton's method may fail at a solution that reaches it."
    return ""


def has_jump(problem: Problem) -> bool:
    """A sign function of u is harmless only where the rest of f vanishes with it, as in sign(u)·|u|^p."""
    position = problem.domain.position(*problem.domain.cell.scattered(1))
    f = problem.nonlinearity(position)
    for part in parts(problem.formula.tree):
        if isinstance(part, tuple) and part[0] == "sign" and "u" in (switch := Formula(part[1])).names:
            for root in all_roots(Nonlinearity(switch, problem.parameters, position), EVERYWHERE, 8):
                wide, narrow = (abs(np.diff(f(root + np.array([-gap, gap])))[0]) for gap in (1e-4, 1e-10))
                if narrow > 0.9 * wide > 0:
                    return True
    return False
