"""Orthogonal polynomials, the basis of Vₙ that is made from them, and the inverse of the Laplacian.

Z(n, m) = Rₙᵐ(r)·eₘ(θ) is Zernike's polynomial on the disk. On the interval, Z(n, 0) is Legendre's. The basis of Vₙ is

    φ(n, m) = Z(n, m) − Z(n − 2, m).

Under the Neumann condition it also has the Z(n, m) that have no such partner, and no constant is ever subtracted. Its
gradients are again orthogonal polynomials, of degree n − 1, so the inner product of H has a closed form.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache

import numpy as np
from flint import arb
from scipy import sparse
from scipy.sparse.linalg import splu

from ..core.arrays import Array, LinearMap
from .balls import Balls
from .series import Series
from .setting import Setting

_ROUNDINGS_OF_A_PROFILE = 3  # those of Legendre's two factors and of their product. Zernike's have one.


@lru_cache(maxsize=4)
def _zernike_integers(n: int) -> Array:
    """2ⁿ times the coefficient of exp(ijφ) in Rₙᵐ(cos φ), for m and j = −n, −n + 2, …, n. They are Python's integers.

    The recurrence is Rₙᵐ = r·(Rₙ₋₁ᵐ⁻¹ + Rₙ₋₁ᵐ⁺¹) − Rₙ₋₂ᵐ, with 2r = exp(iφ) + exp(−iφ).
    """
    if n <= 1:
        return np.ones((n + 1, n + 1), object)
    two_below, one_below = _zernike_integers(n - 2), _zernike_integers(n - 1)
    padded = np.zeros((n + 2, n + 2), object)
    padded[1:-1, 1:-1] = one_below
    neighbours = padded[1:] + padded[:-1]
    table = neighbours[:, 1:] + neighbours[:, :-1]
    table[1:-1, 1:-1] -= 4 * two_below
    return table


@cache
def _zernike_profiles(n: int) -> Array:
    """The coefficient of cos(jφ) in Rₙᵐ(cos φ), at [m // 2, j]."""
    first = (n + 1) // 2  # the place of the least m or j that is not negative
    table = np.zeros((n // 2 + 1, n + 1))
    table[:, n % 2 :: 2] = _zernike_integers(n)[first:, first:] / 2**n  # Python rounds such a quotient correctly
    table[:, 1:] *= 2
    return table


@cache
def _central_binomial(k: int) -> float:
    return float(math.comb(2 * k, k) / 4**k)


@cache
def _legendre_profile(n: int) -> Array:
    """Pₙ(cos φ) = Σ aₖ·aₙ₋ₖ·cos((n − 2k)φ) over k from 0 to n, where aₖ = C(2k, k)/4ᵏ."""
    profile = np.zeros(n + 1)
    for k in range(n // 2 + 1):
        profile[n - 2 * k] = _central_binomial(k) * _central_binomial(n - k)
    profile[1:] *= 2
    return profile


def radial_profiles(dimension: int, labels: list[tuple[int, int]]) -> Balls:
    """The coefficients of cos(jφ) in the radial part of each Z(n, m), with a row for each."""
    table = np.zeros((len(labels), max(n for n, _ in labels) + 1))
    for n in range(table.shape[1] if dimension == 2 else 0):
        _zernike_profiles(n)  # in this order, each step of the recurrence is made once
    for row, (n, m) in zip(table, labels, strict=True):
        row[: n + 1] = _zernike_profiles(n)[abs(m) // 2] if dimension == 2 else _legendre_profile(n)
    return Balls.rounded(table, _ROUNDINGS_OF_A_PROFILE)


def _mean_square_of_gradient(dimension: int, n: int, m: int) -> int:
    """That of φ(n, m) on the reference domain, where the gradients of different φ are orthogonal.

    On the interval, φ′ = (2n − 1)·Pₙ₋₁. On the disk, with exp(imθ) in the place of eₘ,

        (∂ₓ ± i∂ᵧ)φ(n, m) = 2n·Z(n − 1, m ± 1),

    and each such Z has the mean square 1/n. So each of the two adds 2n.
    """
    if dimension == 1:
        return max(2 * n - 1, 0)
    terms = 2 if abs(m) < n else 1  # there is no Z(n − 1, n + 1)
    if m == 0:
        return 2 * n * terms
    return n * terms  # a sine or a cosine has half the mean square of exp(imθ)


def _couplings(n: int, m: int) -> dict[int, int]:
    """The mean of φₓφ′ₓ − φᵧφ′ᵧ for φ = φ(n, m), by the mode of φ′. It vanishes unless φ′ has the degree n too.

    By the derivatives above, it is 2n between exp(imθ) and exp(i(m ± 2)θ). That makes n between two cosines or two
    sines. Modes 0, 1 and 2 are special, since there m − 2 is not positive.
    """
    special = {0: {2: 2 * n}, 1: {1: n, 3: n}, -1: {-1: -n, -3: n}, 2: {0: 2 * n, 4: n}, -2: {-4: n}}
    return special.get(m, {m - 2: n, m + 2: n})


def _sparse(entries: Sequence[tuple[int, int, float]], shape: tuple[int, int]) -> sparse.csr_array:
    """From (row, column, value)."""
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape)


class Basis:
    """The Z and the φ of some modes, up to a degree.

    A polynomial is a vector of coefficients of the Z, in the order of `labels`. The Laplacian must keep the modes among
    themselves: on an ellipse that is not round, it couples m with m ± 2.
    """

    def __init__(self, setting: Setting, degree: int, modes: Iterable[int]) -> None:
        self.setting, self.degree = setting, degree
        self.modes = np.array([m for m in modes if abs(m) <= degree])
        self.labels = [(n, m) for m in self.modes.tolist() for n in range(abs(m), degree + 1, setting.dimension)]
        self.n, self.m = np.array(self.labels).T
        self.place_of_mode = np.cumsum(np.diff(self.m, prepend=self.m[0]) != 0)  # of each Z, among `modes`
        self._phi = [(n, m) for n, m in self.labels if self._has_phi(n, m)]
        self.size = len(self._phi)

    def _has_phi(self, n: int, m: int) -> bool:
        """For u = 0, φ needs its partner Z(n − 2, m), which cancels it on the boundary."""
        return abs(m) <= n if self.setting.is_neumann else abs(m) <= n - 2

    # The orthogonal polynomials

    @cached_property
    def inverse_squares(self) -> Array:
        """1 over the mean square of each Z."""
        if self.setting.dimension == 1:
            return np.asarray(2.0 * self.n + 1)
        return np.asarray((self.n + 1.0) * np.where(self.m, 2, 1))

    @cached_property
    def squares(self) -> Balls:
        return Balls.rounded(1 / self.inverse_squares)

    @cached_property
    def profiles(self) -> Balls:
        return radial_profiles(self.setting.dimension, self.labels)

    def by_mode(self, polynomial: Array) -> sparse.csr_array:
        """Its coefficients, with a row for each mode."""
        starts = np.searchsorted(self.place_of_mode, np.arange(len(self.modes) + 1))
        return sparse.csr_array((polynomial, np.arange(len(polynomial)), starts))

    def series(self, polynomial: Balls) -> Series:
        rows = Balls(self.by_mode(polynomial.mid), self.by_mode(polynomial.rad))
        return Series(self.setting.dimension, self.modes, rows @ self.profiles)

    # The basis of Vₙ

    @cached_property
    def phi(self) -> sparse.csr_array:
        """The polynomial that each φ is, as a row."""
        place = {label: k for k, label in enumerate(self.labels)}
        entries = [(k, place[label], 1.0) for k, label in enumerate(self._phi)]
        if self.setting.is_neumann:
            place.pop((0, 0), None)
        entries += [(k, place[n - 2, m], -1.0) for k, (n, m) in enumerate(self._phi) if (n - 2, m) in place]
        return _sparse(entries, (self.size, len(self.labels)))

    def loads(self, polynomial: Balls) -> Balls:
        """The mean of its product with each φ."""
        return Balls.of(self.phi) @ (polynomial * self.squares)

    @cached_property
    def _gradient_terms(self) -> list[tuple[arb, sparse.csr_array]]:
        """The means of ∇φ·∇φ′ are a sum of exact matrices, each times a factor.

        On the reference domain, the first is that of φₓφ′ₓ + φᵧφ′ᵧ, and the second is that of φₓφ′ₓ − φᵧφ′ᵧ.
        """
        shape = self.size, self.size
        sums = [(k, k, _mean_square_of_gradient(self.setting.dimension, n, m)) for k, (n, m) in enumerate(self._phi)]
        if self.setting.dimension == 1 or self.setting.is_round:
            return [(arb(1), _sparse(sums, shape))]
        place = {label: k for k, label in enumerate(self._phi)}
        differences = [
            (k, place[n, other], value)  # a KeyError means that the Laplacian leads out of these modes
            for k, (n, m) in enumerate(self._phi)
            for other, value in _couplings(n, m).items()
            if self._has_phi(n, other)
        ]
        along_x, along_y = (1 / (axis * axis) for axis in self.setting.scaled_axes)
        return [((along_x + along_y) / 2, _sparse(sums, shape)), ((along_x - along_y) / 2, _sparse(differences, shape))]

    @cached_property
    def _inner_product_terms(self) -> list[tuple[arb, sparse.csr_array]]:
        """Likewise for the inner product of H. Only φ(0, 0) = 1 has a mean that counts."""
        constant = [(k, k, 1.0) for k, label in enumerate(self._phi) if label == (0, 0)]
        return [*self._gradient_terms, (arb(self.setting.kappa), _sparse(constant, (self.size, self.size)))]

    def gradient_matrix(self) -> Balls:
        return _combined(self._gradient_terms, np.eye(self.size))

    def inner_product_matrix(self) -> Balls:
        return _combined(self._inner_product_terms, np.eye(self.size))

    # The inverse of the Laplacian

    @cached_property
    def _solve(self) -> LinearMap:
        return splu(sum(float(factor) * matrix for factor, matrix in self._inner_product_terms).tocsc()).solve

    def approximate_inverse_laplacian(self, p: Array) -> Array:
        """`inverse_laplacian` in floating point."""
        return np.asarray(self._solve(self.phi @ (p / self.inverse_squares)) @ self.phi)

    def inverse_laplacian(self, p: Array) -> Balls:
        """The w in H with ⟨w, v⟩ = mean(p·v) for every v in H. The degree of p must be two less than that of the basis.

        Then w lies in Vₙ, by Lemma 1 of docs/proofs.md. The matrix of the inner product has one block for each degree
        n, and that block is at least max(n, 1) times the identity. So the defect of a computed solution bounds its
        error.
        """
        assert not p[self.n > self.degree - 2].any()
        loads = self.loads(Balls.of(p))
        computed = self._solve(loads.mid)
        defects = (loads - _combined(self._inner_product_terms, computed)).sizes
        degrees = np.array([n for n, _ in self._phi])
        by_degree = sparse.csr_array((np.ones(self.size), (degrees, np.arange(self.size))))
        errors = (Balls.of(by_degree) @ defects)[degrees] * Balls.rounded(1 / np.maximum(degrees, 1))
        return Balls.of(self.phi.T.tocsr()) @ Balls.of(computed).widened(errors)


def _combined(terms: list[tuple[arb, sparse.csr_array]], vectors: Array) -> Balls:
    """Σ factor·matrix·vectors."""
    first, *others = ((Balls.of(matrix) @ vectors) * factor for factor, matrix in terms if matrix.nnz)
    return sum(others, first)
