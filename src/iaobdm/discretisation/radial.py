"""The radial basis: the paper's polynomials, recombined so that the disk's operator is diagonal."""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..problem.nonlinearity import gauss_rule
from .series import legendre


class RadialBasis:
    """Polynomials of degree ≤ N on [0, 1], which vanish at r = 1 under the Dirichlet condition.

    They are orthonormal in ∫(φ′ψ′ + shift·φψ) r dr. All but the first vanish at r = 0, and those are also orthogonal
    in ∫φψ/r dr. The first belongs to the Fourier mode 0 alone: that is the pole condition.
    """

    def __init__(self, degree: int, dirichlet: bool, shift: float) -> None:
        self.r, weights = gauss_rule(3 * degree // 2 + 2)
        self.weights = weights * self.r
        scale = np.sqrt(2 * np.arange(degree + 1) + 1)[:, None]
        plain = _paper_basis(degree, dirichlet)
        table = legendre(self.r, degree)
        values = table @ (plain / scale)
        slopes = table[:, :-1] @ (np.polynomial.legendre.legder(plain, scl=2) / scale[:-1])

        energy = self._gram(slopes, slopes) + shift * self._gram(values, values)
        quotients = values[:, 1:] / self.r[:, None]
        whitening = np.linalg.inv(np.linalg.cholesky(energy[1:, 1:]))
        angular, rotation = np.linalg.eigh(whitening @ self._gram(quotients, quotients) @ whitening.T)
        change = np.eye(len(energy))
        change[1:, 1:] = whitening.T @ rotation
        change[1:, 0] = -whitening.T @ (whitening @ energy[1:, 0])
        remainder = slopes @ change[:, 0], values @ change[:, 0]
        change[:, 0] /= np.sqrt(self.weights @ (remainder[0] ** 2 + shift * remainder[1] ** 2))

        self.angular = np.concatenate([[0.0], angular])  # ∫φ²/r dr
        self.values, self.slopes = values @ change, slopes @ change
        self.quotients = self.values / self.r[:, None]
        self.values_t = np.ascontiguousarray(self.values.T)
        self.to_legendre = (plain / scale @ change).T
        self.from_legendre = _right_inverse(self.to_legendre), _right_inverse(self.to_legendre[1:])
        pairs = (self.slopes, self.quotients)
        self.stiffness = np.concatenate([self._gram(trial, test) for test in pairs for trial in pairs])

    def _gram(self, first: Array, second: Array) -> Array:
        return first.T @ (self.weights[:, None] * second)


radial_basis = lru_cache(maxsize=64)(RadialBasis)


def _paper_basis(degree: int, dirichlet: bool) -> Array:
    """Columns of Legendre coefficients in t = 2r − 1: 1 − t, every Lⱼ − Lⱼ₊₂, and for Neumann's condition 1 + t."""
    basis = np.zeros((degree + 1, degree + 1))
    j = np.arange(degree - 1)
    basis[:2, 0], basis[:2, -1] = (1, -1), (1, 1)
    basis[j, j + 1] = 1 / np.sqrt(4 * j + 6)
    basis[j + 2, j + 1] = -basis[j, j + 1]
    return basis[:, :-1] if dirichlet else basis


def _right_inverse(rows: Array) -> Array:
    orthogonal, triangle = np.linalg.qr(rows.T)
    return np.linalg.solve(triangle, orthogonal.T).T
