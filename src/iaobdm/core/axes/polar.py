"""The polar angle of a solid of revolution, from its south pole at t = 0 to its north pole at t = 1.

Its functions are polynomials in the angle, and not in its cosine. They then converge spectrally on anything that is
smooth in the meridian plane, even on the distance ρ from the axis, which is not smooth in space.

A solution is the same at every azimuth φ. An eigenfunction of J″ may also have the factor cos mφ or sin mφ, where the
*azimuthal number* m is its `harmonic`. It then vanishes on the axis, and its squared gradient gains m²u²/ρ².
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..arrays import Array
from .axis import Basis, Ends, Needs
from .polynomial import Line, polynomial_basis

_LEAST_POINTS = 10  # of a quadrature. With these it integrates the weight to rounding, and so a constant solution's J.


@dataclass(frozen=True)
class Polar(Line):
    """`Axis` explains the methods."""

    takes_a_profile = False  # at the centre of the solid, the diffusion has none in t
    harmonic_of_turns = 1

    @property
    def measure(self) -> float:
        return 4.0

    def weight(self, points: Array) -> Array:
        """The length of a circle of latitude on the unit sphere."""
        return 2 * np.pi * np.sin(np.pi * points)

    def drift(self, points: Array) -> Array:
        return np.pi / np.tan(np.pi * points)

    def azimuthal_rate(self, points: Array) -> Array:
        return np.pi / np.sin(np.pi * points)

    def quadrature(self, count: int) -> tuple[Array, Array]:
        return super().quadrature(max(count, _LEAST_POINTS))

    def basis(self, highest: int, needs: Needs) -> Basis:
        return _basis(self, highest, needs._replace(shift=1.0, is_uniform=False, centre=0.0, harmonics=0))

    def harmonics(self) -> Iterable[int]:
        return itertools.count()

    def multiplicity(self, harmonic: int) -> int:
        return 2 if harmonic else 1


@lru_cache(maxsize=256)
def _basis(axis: Polar, highest: int, needs: Needs) -> Basis:
    """The functions come out near the associated Legendre functions of the order m, and any shift gives the same.

    With the shift 1, the one of the degree l has the stiffness λ/(λ + 1), for λ = π²·l(l + 1). So all but the constant
    have nearly 1.
    """
    on_the_axis = Ends(fixed=(needs.harmonic > 0, needs.harmonic > 0))
    basis = polynomial_basis(axis, highest, needs._replace(ends=on_the_axis))
    return replace(basis, varies=basis.stiffness > 1 / 2)
