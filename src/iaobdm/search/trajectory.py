"""Newton trajectories: the curve F(u) = τ·v through a solution, on which every zero of τ is another solution.

Along a soft eigenvector v it leads to a neighbour whose Morse index differs by one, however small that one's basin is.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..solvers.bordered import Forced, OnPlane
from ..solvers.newton import newton_step

_STEPS = 50
_SHORTEST, _FIRST, _LONGEST = 0.004, 0.03, 0.3  # steps, relative to the solution. The first must not skip a close twin.
_BEND = 0.2  # the correction that a step aims at, relative to its length


def crossings(operator: Operator, solution: Array, direction: Array, reach: float) -> Iterator[Array]:
    """Starts near the next solutions along the curve, which is followed roughly, with one Newton step to each step.

    `direction` has the size of a solution, and the curve is given up at the distance `reach` from zero.
    """
    scale = norm(direction)
    curve = Forced(operator, direction / scale)
    here, heading, length = np.append(solution, 0.0), np.append(curve.direction, 0.0), _FIRST * scale
    for _ in range(_STEPS):
        guess = here + length * heading
        system = OnPlane(curve, guess, heading)
        correction = newton_step(system, guess, system.residual(guess), 0.05, 25)
        if not (bend := norm(correction) / length) < (3 * _BEND if here[-1] else 8 * _BEND):
            if (length := length / 2) < _SHORTEST * scale:
                return
            continue
        there = guess + correction
        if here[-1] * there[-1] < 0:
            yield (here + (there - here) * (here[-1] / (here[-1] - there[-1])))[:-1]
        if abs(there[-1]) > scale or norm(there) > reach:
            return
        here, heading = there, (there - here) / norm(there - here)
        length = min(length * min(max(_BEND / (bend + 1e-9), 0.6), 2), _LONGEST * scale)
