"""The bases in t. Each is orthonormal, and diagonalises −∂²/∂t²."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array
from ..domains.cell import TURN, Cell
from ..fields.series import phases
from ..symmetry.isotropy import Isotropy
from ..symmetry.labels import EVEN, NEITHER, ODD, FlipWith, Generators
from .legendre import Grid, LegendreBasis


@dataclass(frozen=True)
class AcrossBasis:
    """Functions of t.

    Attributes
    ----------
    values, slopes
        A row for each point of the grid, and a column for each function.
    eigenvalues
        Of −∂²/∂t².
    synthesis
        Takes coefficients of the functions to those of a field's series in t.
    analysis
        Its inverse, once the real part is taken.
    rates
        The ratio of slope to height for each term of that series.
    parity
        On a square, 1 for each function that is even about t = 1/2, and −1 for each that is odd. On a cylinder,
        the same under the turn or the mirror that goes with the subgroup's flip.
    """

    grid: Grid
    values: Array
    slopes: Array
    eigenvalues: Array
    synthesis: Array
    analysis: Array
    rates: Array
    parity: Array

    @cached_property
    def gradient_factors(self) -> tuple[Array, Array]:
        """The factors in t of the four products of two components of a gradient: weighted tests, and trials.

        The component in s has the values, and that in t has the slopes.
        """
        parts = np.array([self.values, self.slopes])
        return np.ascontiguousarray(parts[[0, 0, 1, 1]].swapaxes(1, 2) * self.grid.weights), parts[[0, 1, 0, 1]]


@lru_cache(maxsize=128)
def fourier_basis(isotropy: Isotropy, highest: int, points_per_turn: int) -> AcrossBasis:
    """The modes that the subgroup keeps, on the midpoints of one of the sectors that it maps onto each other."""
    if isotropy.is_radial:
        kept = range(1)
    else:
        kept = range(isotropy.order // 2 if isotropy.alternating else 0, highest + 1, isotropy.order)
    sines = {EVEN: [False], ODD: [True], NEITHER: [False, True]}[Generators.of(isotropy).mirror]
    modes = [(m, is_sine) for m in kept for is_sine in sines if m > 0 or not is_sine]
    numbers, is_sine = np.array([m for m, _ in modes], int), np.array([is_sine for _, is_sine in modes], bool)

    sectors = 1 if isotropy.is_radial else sum(not each.flip for each in isotropy.elements)
    count = 1 if isotropy.is_radial else math.ceil(points_per_turn / sectors)
    from_axis = (np.arange(count) + 1 / 2) * (TURN / sectors / count)
    grid = Grid(isotropy.axis + from_axis, np.full(count, TURN / count), count, {})

    # Each function is Re(amplitude·exp(imt)), with t counted from the axis.
    amplitudes = np.where(is_sine, -1j, 1) / np.sqrt(np.where(numbers == 0, TURN, np.pi))
    waves = amplitudes * np.exp(1j * np.outer(from_axis, numbers))
    in_series = amplitudes * phases(-isotropy.axis, highest + 1)[numbers]
    has_mode = numbers == np.arange(highest + 1)[:, None]
    return AcrossBasis(
        grid,
        values=waves.real.copy(),
        slopes=-numbers * waves.imag,
        eigenvalues=numbers**2.0,
        synthesis=has_mode * in_series,
        analysis=np.ascontiguousarray((has_mode / in_series).T),
        rates=np.arange(highest + 1.0),
        parity=_parity_under_flip(isotropy, numbers, is_sine),
    )


def _parity_under_flip(isotropy: Isotropy, numbers: Array, is_sine: Array) -> Array:
    if Generators.of(isotropy).flip_with is FlipWith.SHIFT:
        return (-1) ** (numbers // isotropy.order)
    return np.where(is_sine & (Generators.of(isotropy).flip_with is FlipWith.MIRROR), -1, 1)


def bounded_basis(basis: LegendreBasis, shift: float) -> AcrossBasis:
    """The polynomials that serve in s, rescaled. A square can then swap its two axes."""
    functions = basis.functions
    scale = functions.mass ** (-1 / 2)
    return AcrossBasis(
        basis.grid,
        values=basis.values * scale,
        slopes=basis.slopes * scale,
        eigenvalues=np.maximum(scale**2 - shift, 0.0),
        synthesis=functions.to_series.T * scale,
        analysis=functions.from_series / scale[:, None],
        rates=4.0 * np.arange(functions.to_series.shape[1]),  # about those of Lⱼ₋₂ − Lⱼ on [0, 1]
        parity=functions.parity,
    )


def single_basis(cell: Cell, harmonic: int) -> AcrossBasis:
    """One function: the constant, or in a ball any spherical harmonic of this degree."""
    values = np.full((1, 1), cell.width ** (-1 / 2))
    eigenvalues = np.full(1, harmonic * (harmonic + cell.pole - 2.0))
    grid = Grid(np.zeros(1), np.full(1, cell.width), 1, {})
    slopes = values * eigenvalues ** (1 / 2)
    return AcrossBasis(
        grid, values, slopes, eigenvalues, synthesis=values, analysis=1 / values, rates=np.zeros(1), parity=np.ones(1)
    )
