"""The axes that have a single function: a coordinate that is absent, and the directions from the centre of a ball."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .axis import Axis, Basis, Grid, Move, Needs


@dataclass(frozen=True)
class Absent(Axis):
    """It stands for a coordinate that is absent. Its one function is the constant."""

    length = widths = 0.0

    def held(self, highest: int) -> int:
        return 0

    @staticmethod
    def table(points: Array, count: int) -> Array:
        return np.ones((len(points), count))

    def derivative(self, series: Array) -> Array:
        return np.zeros(series.shape, series.dtype)

    def image(self, series: Array, move: Move) -> Array:
        return series

    def analysis(self, highest: int) -> tuple[Array, Array]:
        return np.zeros(1), np.ones((1, 1))

    @property
    def measure(self) -> float:
        return 1.0

    def quadrature(self, count: int) -> tuple[Array, Array]:
        return np.zeros(1), np.full(1, self.measure)

    def line(self, count: int) -> Array:
        return np.zeros(1)

    def off_the_grid(self, highest: int, harmonics: int) -> Array:
        return np.zeros(1)

    def highest_for(self, rates: Array, harmonics: int) -> int:
        return 0

    def above(self, highest: int, harmonics: int, order: int) -> int:
        return 0

    def rates(self, count: int) -> Array:
        return np.zeros(count)

    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        return np.zeros(points.shape)

    def _eigenvalue(self, harmonic: int) -> float:
        return 0.0

    def basis(self, highest: int, needs: Needs) -> Basis:
        height, stiffness = np.full((1, 1), self.measure ** (-1 / 2)), np.full(1, self._eigenvalue(needs.harmonic))
        return Basis(
            self,
            Grid(*self.quadrature(1), interior=1, edges={}),
            values=height,
            slopes=height * np.sqrt(stiffness),
            mass=np.ones(1),
            stiffness=stiffness,
            energy=stiffness + needs.shift,
            synthesis=height,
            analysis=1 / height,
            nodes=np.zeros(1),
            varies=np.full(1, needs.harmonic > 0),
        )


@dataclass(frozen=True)
class Sphere(Absent):
    """All the directions from the centre of a ball. A solution is constant on it.

    An eigenfunction of J″ need not be. So the one function of a basis may also stand for any spherical harmonic of some
    degree.
    """

    dimension: int

    @property
    def measure(self) -> float:
        return 2 * math.pi ** (self.dimension / 2) / math.gamma(self.dimension / 2)

    def _eigenvalue(self, harmonic: int) -> float:
        return harmonic * (harmonic + self.dimension - 2.0)

    def harmonics(self) -> Iterable[int]:
        return itertools.count() if self.dimension > 1 else range(2)  # in one dimension there are only even and odd

    def multiplicity(self, harmonic: int) -> int:
        n = self.dimension
        if harmonic == 0 or n == 1:
            return 1
        return math.comb(harmonic + n - 1, harmonic) - math.comb(harmonic + n - 3, n - 1)
