"""How accurate a solution is asked to be, and an estimate of the error of its energy.

The estimate tests the solution u in a finer space, where its residual F is not zero. Newton's correction there,
e = −F′⁻¹·F, is about the error of u. J is stationary at a solution, so its error is about e·J″·e/2. On the new modes
J″/diffusion is near the identity in our coordinates, so that is diffusion·‖F‖²/2, and needs no linear solve.
"""

import math
from collections.abc import Mapping, Sequence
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
_RATES = 0.8, 0.95  # the least and the greatest factor by which a rise is taken to cut an error: as 1/N and N^(−1/4)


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


def estimate_energy_error(
    field: Field, energy: float, in_finer_spaces: Sequence[tuple[Operator, Array]]
) -> EnergyError:
    """The error of a solution with this excess energy, from its coordinates in the spaces of `Ladder.for_testing`."""
    squares, energies = [], [energy]
    for operator, x in in_finer_spaces:
        residual, gradient_energy = operator.residual(x), operator.gradient_energy(x)
        squares.append(float(residual @ residual))
        energies.append(operator.energy(x, gradient_energy))
    problem, space = operator.problem, operator.space
    square_across = space.square_beyond(residual, field.resolution[0])
    # The factor 1/2 is left out, because J″ can be below the identity on a stretched domain.
    by_truncation = problem.typical_diffusion / space.softness * np.array([square_across, squares[-1] - square_across])
    by_quadrature = max(float(np.ptp(energies)) - ROUNDING * abs(energy), 0.0)
    if len(squares) > 1:
        by_truncation *= _whole_over_seen(*squares)
        by_quadrature *= _whole_over_seen(*(abs(each - energy) for each in energies[1:]))
    else:
        by_quadrature *= 2  # as for the other part, one rise is taken to show at least half of it
    level = problem.units.distance(field.mean) * space.reference.stiffness ** (1 / 2)
    of_level = problem.coefficient.harmonic_mean * max(level, operator.size_of_level) ** 2
    terms = max(abs(gradient_energy), of_level)  # the second is for a nearly flat u
    scale = min(max(abs(energy), _OF_THE_TERMS * terms), terms) + TINY
    return EnergyError(*(float(each) / scale if each < np.inf else np.inf for each in (*by_truncation, by_quadrature)))


def _whole_over_seen(after_one_rise: float, after_three: float) -> float:
    """An error that falls like a power of the resolution falls by some factor q with each rise.

    So one rise shows 1 − q of it, and three show 1 − q³. The ratio of the two gives q. An error that does not fall
    steadily, as that of a quadrature across a kink does not, may seem to have a small q by chance, so q has a floor.
    """
    ratio = max(after_three / (after_one_rise + TINY), 1.0)  # 1 + q + q²
    q = float(np.clip(math.sqrt(ratio - 3 / 4) - 1 / 2, *_RATES))
    return 1 / (1 - q**3)
