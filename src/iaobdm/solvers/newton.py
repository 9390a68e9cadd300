"""Newton's method with no safeguard. It takes long strides along a nearly flat valley, where a trust region creeps."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, norm
from ..errors import SolveError
from .linear import gmres
from .trust_region import System


@dataclass(frozen=True)
class Newton:
    tolerance: float = 1e-11  # on ‖F‖/‖x‖
    max_iterations: int = 40
    inner_limit: int = 250
    forcing: float = 1e-3

    def to_residual(self, tolerance: float) -> "Newton":
        return replace(self, tolerance=tolerance)

    @np.errstate(all="ignore")
    def solve(self, system: System, start: Array, observe: Callable[[Array], None] | None = None) -> Array:
        x, first = start, norm(start)
        for _ in range(self.max_iterations + 1):
            residual = system.residual(x)
            size = norm(residual) / (max(norm(x), 1e-3 * first, getattr(system, "floor", 0.0)) or 1.0)
            if size <= self.tolerance:
                return x
            if not (math.isfinite(size) and norm(x) < 1e6 * (first or 1.0)):
                break
            forcing = min(self.forcing, max(size, 0.3 * self.tolerance / size))
            x = x - gmres(system.jacobian(x)[0], residual, forcing, self.inner_limit)[0]
            if observe:
                observe(x)
        raise SolveError("Newton's method did not converge from this guess. Try another")
