"""An angle, with the series Re Σ a[m]·exp(imt)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import GOLDEN_FRACTION, Array
from ..precision import NOISE
from .axis import LEAST_RISE, SPARE_POINTS, Axis, Basis, Grid, Move, Needs

TURN = 2 * np.pi

_POINTS_PER_MODE = 2.4  # a fifth more than interpolation needs, so that the modes just above the highest do not alias
# The number of points round a circle is a multiple of these, so that turns of the common orders map the points onto
# each other. Boundary values are sampled only once, and can afford every order up to 8.
_COMMON_ORDERS, _ORDERS_UP_TO_8 = 24, 840
# A wave needs one mode for each radian that it gains in a radian of t. A space has a fifth more, and some to spare.
_MODES_PER_RADIAN, _SPARE_MODES, _MODES_PER_HARMONIC = 1.2, 4, 4


@dataclass(frozen=True)
class Angle(Axis):
    """`Axis` explains the methods."""

    length, widths = TURN, 2.0
    is_periodic = True
    dtype = complex
    functions_per_term = 2
    told_apart = 1.0

    @staticmethod
    def table(points: Array, count: int) -> Array:
        return np.vander(np.exp(1j * points), count, increasing=True)

    def derivative(self, series: Array) -> Array:
        return 1j * np.arange(len(series))[:, None] * series

    def image(self, series: Array, move: Move) -> Array:
        return (series.conj() if move.reverses else series) * _phases(-move.shift, len(series))[:, None]

    def preimage(self, points: Array, move: Move) -> Array:
        return (move.shift - points if move.reverses else points - move.shift) % TURN

    def analysis(self, highest: int) -> tuple[Array, Array]:
        return _analysis(highest, _COMMON_ORDERS)

    def interpolation(self, highest: int) -> tuple[Array, Array]:
        return _analysis(highest, _ORDERS_UP_TO_8)

    def quadrature(self, count: int) -> tuple[Array, Array]:
        return _midpoints(2 * count, TURN), np.full(2 * count, TURN / 2 / count)

    def line(self, count: int) -> Array:
        return np.linspace(0, TURN, count)

    def off_the_grid(self, highest: int, harmonics: int) -> Array:
        count = (3 * highest + 2 * harmonics + SPARE_POINTS) | 1
        return (np.arange(count) + GOLDEN_FRACTION) * (TURN / count)

    def wrapped(self, points: Array) -> Array:
        return points % TURN

    def highest_for(self, rates: Array, harmonics: int) -> int:
        """Its grid is even, so the fastest rate counts all the way round."""
        return int(_MODES_PER_RADIAN * rates.max()) + _SPARE_MODES + _MODES_PER_HARMONIC * harmonics

    def above(self, highest: int, harmonics: int, order: int) -> int:
        return highest + max(highest // 4, 2 * order, harmonics, LEAST_RISE)

    def rates(self, count: int) -> Array:
        return np.arange(float(count))

    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        return np.full(points.shape, (highest + 1.0) ** 2)

    def basis(self, highest: int, needs: Needs) -> Basis:
        # By the 3/2 rule, aliasing decays faster than truncation does.
        points_per_turn = 1 if needs.is_uniform else 3 * highest + 2 * needs.harmonics + 2
        return _basis(highest, needs.symmetries, needs.centre, points_per_turn, needs.shift)


@lru_cache(maxsize=256)
def _basis(
    highest: int, symmetries: tuple[tuple[Move, int], ...], centre: float, points_per_turn: int, shift: float
) -> Basis:
    """The cosines and sines about the centre that the symmetries keep, on one of the sectors that they interchange."""
    modes, is_sine = np.divmod(np.arange(2 * highest + 2), 2)
    # The mean of the moves is a projector. These waves are its eigenfunctions, and so its diagonal holds 1 or 0.
    diagonal = np.zeros(len(modes))
    for (reverses, angle), sign in symmetries:
        diagonal += sign * np.cos(modes * (angle - 2 * centre * reverses)) * (-1) ** (is_sine * reverses)
    is_kept = (diagonal / len(symmetries) > 1 / 2) & (modes >= is_sine)
    modes, is_sine = modes[is_kept], is_sine[is_kept]

    sector, count = TURN / len(symmetries), math.ceil(points_per_turn / len(symmetries))
    from_centre = _midpoints(count, sector)
    # Each function is Re(amplitude·exp(imt)), with t counted from the centre.
    amplitudes = np.where(is_sine, -1j, 1) / np.sqrt(np.where(modes == 0, TURN, np.pi))
    waves = amplitudes * np.exp(1j * np.outer(from_centre, modes))
    in_series = amplitudes * _phases(-centre, highest + 1)[modes]
    has_mode = modes == np.arange(highest + 1)[:, None]
    return Basis(
        Angle(),
        Grid(centre + from_centre, np.full(count, TURN / count), count, {}),
        values=waves.real.copy(),
        slopes=-modes * waves.imag,
        mass=np.ones(len(modes)),
        stiffness=modes**2.0,
        energy=modes**2.0 + shift,
        synthesis=has_mode * in_series,
        analysis=np.ascontiguousarray((has_mode / in_series).T),
        nodes=centre + _midpoints(len(modes), sector),  # as for a discrete cosine or sine transform
        varies=modes > 0,
    )


def _midpoints(count: int, length: float) -> Array:
    return (np.arange(count) + 1 / 2) * (length / max(count, 1))


@lru_cache(maxsize=32)
def _analysis(highest: int, multiple: int) -> tuple[Array, Array]:
    count = multiple * (int(_POINTS_PER_MODE * highest) // multiple + 1)
    points = np.arange(count) * (TURN / count)
    matrix = Angle.table(-points, highest + 1).T * (2 / count)
    matrix[0] /= 2
    return points, matrix


@lru_cache(maxsize=256)
def _phases(angle: float, count: int) -> Array:
    """exp(im·angle). Quarter turns are exact, so that the rows which a mirror leaves out stay zero."""
    values = np.exp(1j * angle * np.arange(count))
    return np.where(abs(values.real * values.imag) < NOISE, values.round(), values)
