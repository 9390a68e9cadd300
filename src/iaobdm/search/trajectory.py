"""Newton trajectories: the curve F(u) = σ·v through a solution, on which every further zero of σ is another solution.

The method is Branin's (1972). Along an eigenvector v of J″ with a small eigenvalue, the curve leads to a neighbour
whose Morse index differs by one, however small that one's basin is. It only has to give starts, so it is followed
roughly: with secants for tangents, and with one Newton step to each step.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..solvers.bordered import Forced, OnPlane
from ..solvers.newton import newton_step

_STEPS = 50  # enough to go round all known solutions at the longest step
_SHORTEST, _FIRST, _LONGEST = 0.004, 0.03, 0.3  # steps, relative to the solution. The first must not skip a close twin.
_FORCING, _LINEAR_ITERATIONS = 0.05, 25  # the Newton step need not be more exact than the curve is followed
# The correction that a step aims at, relative to its length, and the most that it may have. The first step has no
# secant to go by, and may have more.
_AIMED, _ALLOWED, _ALLOWED_AT_FIRST = 0.2, 0.6, 1.6
_LEAST_FACTOR, _GREATEST_FACTOR, _NO_CORRECTION = 0.6, 2, 1e-9  # from one step's length to the next


def crossings(operator: Operator, solution: Array, direction: Array, reach: float) -> Iterator[Array]:
    """Starts near the next solutions along the curve.

    `direction` has the size of a solution. The curve is given up at the distance `reach` from zero, or where σ is as
    large as a solution.
    """
    scale = norm(direction)
    curve = Forced(operator, direction / scale)
    here, heading, length = np.append(solution, 0.0), np.append(curve.direction, 0.0), _FIRST * scale
    for _ in range(_STEPS):
        guess = here + length * heading
        system = OnPlane(curve, guess, heading)
        correction = newton_step(system, guess, system.residual(guess), _FORCING, _LINEAR_ITERATIONS)
        relative = norm(correction) / length
        if not relative < (_ALLOWED if here[-1] else _ALLOWED_AT_FIRST):
            length /= 2
            if length < _SHORTEST * scale:
                return
            continue
        there = guess + correction
        if here[-1] * there[-1] < 0:  # σ has changed its sign
            yield (here + (there - here) * (here[-1] / (here[-1] - there[-1])))[:-1]
        if abs(there[-1]) > scale or norm(there) > reach:
            return
        here, heading = there, (there - here) / norm(there - here)
        factor = min(max(_AIMED / (relative + _NO_CORRECTION), _LEAST_FACTOR), _GREATEST_FACTOR)
        length = min(length * factor, _LONGEST * scale)
