"""How accurate a solution is asked to be, and an estimate of the error of its energy.

The estimate tests the solution u in a finer space, where its residual F is not zero. Newton's correction there,
e = −F′⁻¹·F, is about the error of u. J is stationary at a solution, so its error is about e·J″·e/2. On the new modes
J″/diffusion is near the identity in our coordinates, so that is diffusion·‖F‖²/2, and needs no linear solve.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arguments import number_within
from ..arrays import TINY, Array
from ..discretisation.ladder import Ladder, read_resolution
from ..discretisation.operator import Operator
from ..fields.cell import Resolution
from ..fields.field import Field
from ..precision import RESIDUAL, ROUNDING, TOLERANCE, error_of_u
from ..problem import Problem
from ..symmetry.isotropy import Isotropy

MAX_RESOLUTION = (384, 256)  # a solve with no symmetry then takes about a second and 100 MB
TOLERANCES = (1e-13, 1e-3)  # below the first lies rounding. Above the second, orbits cannot be told apart.
U_TOLERANCES = (RESIDUAL, 1e-2)

# The error of J is relative to the gradient energy, which holds no constant. If the excess energy is smaller it is
# relative to that, but as that can pass through zero, to no less than this fraction of the gradient energy.
_OF_THE_TERMS = 1e-3


@dataclass(frozen=True)
class Accuracy:
    """The relative errors that J and u may have, and the resolution that may be spent on them."""

    tolerance: float = TOLERANCE
    max_resolution: Resolution = MAX_RESOLUTION
    u_tolerance: float | None = None

    @staticmethod
    def read(tolerance: Any = TOLERANCE, max_resolution: Any = MAX_RESOLUTION, u_tolerance: Any = None) -> "Accuracy":
        return Accuracy(
            number_within("tolerance", tolerance, *TOLERANCES),
            read_resolution("max_resolution", max_resolution),
            None if u_tolerance is None else number_within("u_tolerance", u_tolerance, *U_TOLERANCES),
        )

    @staticmethod
    def stored_in(settings: Mapping[str, Any]) -> "Accuracy":
        """The inverse of `describe`, from settings that may hold other keys too."""
        return Accuracy.read(**{name: settings[name] for name in vars(Accuracy()) if name in settings})

    @property
    def tolerance_of_u(self) -> float:
        """`u_tolerance`, or else the error of u that goes with the tolerance of J."""
        return self.u_tolerance or error_of_u(self.tolerance)

    def describe(self) -> dict[str, Any]:
        return vars(self) | {"max_resolution": list(self.max_resolution)}

    def is_at_limit(self, resolution: Resolution) -> bool:
        return any(0 < most <= own for own, most in zip(resolution, self.max_resolution, strict=True))

    def ladder(self, problem: Problem, isotropy: Isotropy) -> Ladder:
        return Ladder(problem, isotropy, self.max_resolution)


class EnergyError(NamedTuple):
    """The relative error of J, by its source: the series in t, that in s, and the quadrature."""

    across: float = 0.0
    along: float = 0.0
    quadrature: float = 0.0

    @property
    def total(self) -> float:
        return sum(self) + ROUNDING

    @property
    def by_axis(self) -> tuple[float, float]:
        """That of the quadrature may come from either."""
        return self.across + self.quadrature, self.along + self.quadrature


def is_exact(problem: Problem, field: Field) -> bool:
    """Whether it is a constant solution that every space holds, and every quadrature integrates."""
    return field.is_constant and not problem.f_depends_on_position and problem.conditions.plain


def estimate_energy_error(field: Field, energy: float, finer_operator: Operator, x: Array) -> EnergyError:
    """The error of a solution with this excess energy, whose coordinates in a finer space are x."""
    diffusion, gradient_energy = finer_operator.problem.typical_diffusion, finer_operator.gradient_energy(x)
    residual = finer_operator.residual(x)
    square_across = finer_operator.space.square_beyond(residual, field.resolution[0])
    square_along = float(residual @ residual) - square_across
    by_quadrature = max(abs(finer_operator.energy(x, gradient_energy) - energy) - ROUNDING * abs(energy), 0.0)
    # The factor 1/2 is left out, because J″ can be below the identity on a stretched domain.
    errors = diffusion * square_across, diffusion * square_along, by_quadrature
    level = finer_operator.problem.units.distance(field.mean) * finer_operator.space.reference.stiffness ** (1 / 2)
    terms = max(abs(gradient_energy), diffusion * max(level, finer_operator.least_size) ** 2)  # for a nearly flat u
    scale = min(max(abs(energy), _OF_THE_TERMS * terms), terms) + TINY
    return EnergyError(*(error / scale if error < np.inf else np.inf for error in errors))
