"""The bases in t. Each is orthonormal, and diagonalises −∂²/∂t²."""

from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array
from ..domains.cell import TURN, Cell
from ..fields.series import phases
from ..symmetry.isotropy import Isotropy
from .legendre import LegendreBasis


class AcrossBasis:
    points: Array
    weights: Array
    values: Array  # a column for each function
    slopes: Array
    eigenvalues: Array
    synthesis: Array  # a column of series coefficients for each function
    analysis: Array  # its inverse, but for taking the real part
    rates: Array  # the ratio of slope to height that each term of the series stands for
    interior: int
    edges: dict[int, tuple[int, float]]

    @cached_property
    def pairs(self) -> tuple[Array, Array, Array]:
        """For the four products of two parts of a gradient: the weighted tests, the trials, and each part's size."""
        tables = np.array([self.values, self.slopes])
        tests = np.ascontiguousarray(tables[[0, 0, 1, 1]].swapaxes(1, 2) * self.weights)
        return tests, tables[[0, 1, 0, 1]], np.sqrt(1 + np.outer([0, 1], self.eigenvalues))


class FourierBasis(AcrossBasis):
    """The modes of a class, on the midpoints of one sector with `count` or more points to the turn."""

    def __init__(self, symmetry: Isotropy, highest: int, count: int) -> None:
        numbers = range(symmetry.order // 2 if symmetry.alternating else 0, highest + 1, symmetry.order or highest + 1)
        kinds = {1: [False], -1: [True], 0: [False, True]}[symmetry.mirror]
        pairs = [(m, sine) for m in numbers for sine in kinds if m or not sine]
        self.numbers, sine = np.array([m for m, _ in pairs], int), np.array([sine for _, sine in pairs], bool)
        sectors = symmetry.order * (2 if symmetry.mirror else 1)
        self.interior, self.edges = -(-count // sectors) if sectors else 1, {}
        local = (np.arange(self.interior) + 0.5) * (TURN / max(sectors, 1) / self.interior)
        self.points, self.weights = symmetry.axis + local, np.full(self.interior, TURN / self.interior)

        # Each mode is Re(amplitude·exp(imt)), with t counted from the axis.
        amplitude = np.where(sine, -1j, 1) / np.sqrt(np.where(self.numbers == 0, TURN, np.pi))
        waves = amplitude * np.exp(1j * np.outer(local, self.numbers))
        self.values, self.slopes = waves.real.copy(), -self.numbers * waves.imag
        self.eigenvalues, self.rates = self.numbers**2.0, np.arange(highest + 1.0)
        amplitude = amplitude * phases(-symmetry.axis, highest + 1)[self.numbers]
        chosen = self.numbers == np.arange(highest + 1)[:, None]
        self.synthesis, self.analysis = chosen * amplitude, np.ascontiguousarray((chosen / amplitude).T)
        # ∂/∂t in a class with no mirror, where each sine follows its cosine: a mode's partner, and its factor.
        shift = np.where(sine, -1, np.sign(self.numbers))
        self.partners, self.factors = np.arange(len(shift)) + shift, (shift * self.numbers)[:, None].astype(float)


class BoundedBasis(AcrossBasis):
    """The functions that serve in s, rescaled. A square can then swap its two axes."""

    def __init__(self, basis: LegendreBasis, shift: float) -> None:
        self.points, self.weights, self.interior, self.edges = basis.points, basis.weights, basis.interior, basis.edges
        scale, self.parity = basis.mass**-0.5, basis.parity
        self.values, self.slopes = basis.values * scale, basis.slopes * scale
        self.eigenvalues = np.maximum(scale**2 - shift, 0.0)
        self.synthesis, self.analysis = basis.to_series.T * scale, basis.from_series / scale[:, None]
        self.rates = 4.0 * np.arange(len(self.synthesis))  # those of Lⱼ₋₂ − Lⱼ


class SingleBasis(AcrossBasis):
    """One function: the constant, or in a ball any spherical harmonic of the class's degree."""

    def __init__(self, cell: Cell, harmonic: int) -> None:
        self.points, self.weights, self.interior, self.edges = np.zeros(1), np.full(1, cell.width), 1, {}
        self.values = self.synthesis = np.full((1, 1), cell.width**-0.5)
        self.analysis, self.rates, self.parity = 1 / self.values, np.zeros(1), np.ones(1)
        self.eigenvalues = np.full(1, harmonic * (harmonic + cell.pole - 2.0))
        self.slopes = self.values * self.eigenvalues**0.5


fourier_basis = lru_cache(maxsize=128)(FourierBasis)
