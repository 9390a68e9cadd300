"""How accurate a solution is asked to be, and estimates of how accurate it is."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arguments import number_within
from ..arrays import Array
from ..discretisation.operator import Operator, discretise
from ..discretisation.space import fitted, read_resolution
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..solvers.newton import RESIDUAL as RESIDUAL
from ..solvers.newton import newton_step
from ..symmetry.isotropy import Isotropy
from ..work import WorkCounter

TOLERANCE = 1e-9  # in J: a tenth of what published tables give
MAX_RESOLUTION = (384, 256)
ROUNDING = 1e-14


@dataclass(frozen=True)
class Accuracy:
    tolerance: float = TOLERANCE
    max_resolution: Resolution = MAX_RESOLUTION
    u_tolerance: float | None = None

    @staticmethod
    def read(tolerance: Any = TOLERANCE, max_resolution: Any = MAX_RESOLUTION, u_tolerance: Any = None) -> "Accuracy":
        return Accuracy(
            number_within("tolerance", tolerance, 1e-13, 1e-3),
            read_resolution("max_resolution", max_resolution),
            None if u_tolerance is None else number_within("u_tolerance", u_tolerance, 1e-11, 1e-2),
        )

    def limited(self, wanted: Resolution, least: Resolution) -> Resolution:
        modes, degree = (max(min(wanted[k], self.max_resolution[k]), least[k]) for k in (0, 1))
        return modes, degree


class Error(NamedTuple):
    """Relative errors in J, by their source: the series in t, that in s, and the quadrature."""

    across: float
    along: float
    quadrature: float

    @property
    def total(self) -> float:
        return sum(self) + ROUNDING


def finer(problem: Problem, symmetry: Isotropy, resolution: Resolution) -> Resolution:
    """A step up that is sure to bring in new modes of this class and of this shape."""
    (modes, degree), domain = resolution, problem.domain
    step = max(modes // 4, 2 * symmetry.order * domain.cell.periodic, domain.harmonics, 4)
    return fitted(domain.cell, symmetry, (modes + step, degree + max(degree // 4, 4)))


def is_exact(problem: Problem, field: Field) -> bool:
    return field.is_constant and not problem.nonlinearity(0j).depends_on_position and problem.conditions.plain


def estimate_error(field: Field, energy: float, operator: Operator, coordinates: Array) -> Error:
    """Test a solution in a finer space. On the new modes J″ is near the identity, so J is off by about ‖F‖²/2."""
    problem, gradient_energy = operator.problem, operator.gradient_energy(coordinates)
    residual = operator.residual(coordinates)
    across = operator.space.square_beyond(residual, field.resolution[0])
    # J itself can pass through zero. The gradient stands in for it then, or the height if u is nearly flat.
    floor = max(abs(gradient_energy), problem.diffusion * field.mean * field.mean)
    scale = max(abs(energy), 1e-3 * floor) or 1.0
    # Twice the estimate, because J″ can be below the identity on a stretched domain.
    parts = problem.diffusion * across, problem.diffusion * (float(residual @ residual) - across)
    return Error(
        *(
            part / scale if part < np.inf else np.inf
            for part in (*parts, abs(operator.energy(coordinates, gradient_energy) - energy))
        )
    )


def estimate_u_error(problem: Problem, field: Field, symmetry: Isotropy, counter: WorkCounter) -> float:
    """The largest error of u over its largest value, from Newton's correction in a finer space."""
    if is_exact(problem, field):
        return ROUNDING
    resolution = finer(problem, symmetry, finer(problem, symmetry, field.resolution))
    operator, coordinates = discretise(problem, field, symmetry, resolution, counter)
    better = coordinates + newton_step(operator, coordinates, operator.residual(coordinates), 0.01, 60)
    # Twice the correction, because the finer space has an error of its own, which is large if f is not smooth.
    change, height = ((operator.field(better) - field).on_fine_grid()[2], field.on_fine_grid()[2])
    return 2 * float(abs(change).max() / (abs(height).max() or 1.0)) + ROUNDING


def raised(
    problem: Problem, symmetry: Isotropy, resolution: Resolution, error: Error, accuracy: Accuracy
) -> Resolution:
    """The next resolution to try. Only the directions that carry the error grow, and none passes the limit."""
    result, tolerance = list(resolution), accuracy.tolerance
    by_quadrature = error.quadrature > max(error.across, error.along)
    for axis, part in enumerate(error[:2]):
        steps = 2 if part > 1e4 * tolerance else int(part > tolerance / 3 or by_quadrature or part == max(error[:2]))
        for _ in range(steps):
            result[axis] = finer(problem, symmetry, (result[0], result[1]))[axis]
    return accuracy.limited((result[0], result[1]), resolution)
