"""Newton's method along a flat, curved valley of ‖F‖.

Peaks or layers that lie far apart hardly feel each other, so moving one gives F′ a *soft* eigenvalue λ, which is
exponentially small. A straight step of the length h along that mode lowers ‖F‖ by λ·h, but it also leaves the valley,
which raises ‖F‖ by about h². A trust region therefore creeps, with h ≈ λ. This iteration alternates two moves instead:

relax   Newton's method in the other, *stiff* directions alone. It comes back to the floor of the valley.
slide   Newton's full step, which from there runs along the floor. It need not lower ‖F‖.

Together they are Newton's method for the reduced (Lyapunov–Schmidt) equation. No eigenvector is needed, since GMRES
comes to the soft ones last: it is stopped when its step grows longer than a stiff direction could make it.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Array, norm
from ..precision import EPS, RESIDUAL, SYMMETRIC
from .linear import MAX_LINEAR_ITERATIONS
from .newton import Observer, Stalled, System, Truncating, least_size_from

SOFT = 0.05  # an eigenvalue below this is soft. The stiff ones crowd towards 1, and those of a lone peak start at 0.3.
# Lengths and residuals are relative to the size of u. These numbers are empirical, from problems with many peaks. They
# decide whether and how soon a root is reached, and never what counts as one.
IN_A_VALLEY = 0.07  # an iteration that stalls with a larger residual is not near any solution
_NO_GAIN = 0.4  # relaxing ends when a step leaves this fraction of F, which is then largely soft
_LENGTHEN = 1.3  # the limit on a slide halves when a slide turns back, and otherwise recovers by this factor
_NO_PROGRESS = 0.9  # of the least residual so far


@dataclass(frozen=True)
class Sliding:
    """The settings of the iteration.

    Attributes
    ----------
    tolerance, step_tolerance
        On ‖F‖ and on Newton's step. It stops when both are met, since in a valley ‖F‖ says little of the place.
    stall_slides
        It gives up after so many with no progress.
    longest
        Of a slide. By default it moves a peak by up to half of its width.
    soft
        Relaxing leaves out the eigenvalues below this.
    """

    tolerance: float = RESIDUAL
    step_tolerance: float = SYMMETRIC
    max_slides: int = 40
    stall_slides: int = 5
    max_linear_iterations: int = MAX_LINEAR_ITERATIONS
    forcing: float = 0.02
    longest: float = 0.3
    soft: float = SOFT
    max_relaxations: int = 8

    def to_residual(self, tolerance: float) -> Self:
        return replace(self, tolerance=tolerance)

    @np.errstate(all="ignore")
    def solve(self, system: System, start: Array, observe: Observer | None = None) -> Array:
        """A root of F. If there is none nearby, Stalled holds the lowest point of the valley that was seen."""
        assert isinstance(system, Truncating)
        x, limit, last = start, self.longest, 0 * start
        least_size = least_size_from(system, start, system.residual(start))
        lowest, least_residual, fruitless = start, math.inf, 0
        for _ in range(self.max_slides):
            size = max(norm(x), least_size)
            x, residual = self._relax(system, x, size)
            relative = norm(residual) / size
            fruitless += 1
            if relative < _NO_PROGRESS * least_residual:
                lowest, least_residual, fruitless = x, relative, 0
            if not relative < IN_A_VALLEY or fruitless == self.stall_slides:
                break

            step = system.jacobian(x).solve(-residual, self.forcing, self.max_linear_iterations).x
            if relative <= self.tolerance and norm(step) <= self.step_tolerance * size:
                return x + step if (norm(step) / size) ** 2 <= self.tolerance else x  # which leaves the floor by that
            if step @ last < 0 and norm(step) > norm(last) / 2:
                limit = norm(last) / size / 2
            else:
                limit = min(_LENGTHEN * limit, self.longest)
            last = step * min(1, limit * size / (norm(step) or 1))
            x = x + last
            if observe:
                observe(x)
        raise Stalled(lowest, least_residual)

    def _relax(self, system: Truncating, x: Array, size: float) -> tuple[Array, Array]:
        """The nearest point on the floor of the valley, and F there."""
        residual = system.residual(x)
        after = norm(residual)
        for _relaxation in range(self.max_relaxations):
            before = after
            if not 5 * EPS * size < before < math.inf:
                break
            longest = min(before / self.soft, self.longest * size)
            x, residual, _, left = system.step_within(longest, x, residual, self.forcing, self.max_linear_iterations)
            after = norm(residual)
            if left > _NO_GAIN * before or after <= self.tolerance * min(self.step_tolerance, 1) * size:
                break
        return x, residual
