"""Polynomials on [0, 1] with their end conditions, recombined so that the reference operator is diagonal."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, gauss_rule
from ..fields.series import Legendre, scales


class Ends(NamedTuple):
    """At 0 and at 1: whether u is given there, and whether that side adds a term to the energy."""

    fixed: tuple[bool, bool]
    loaded: tuple[bool, bool]


class _Part(NamedTuple):
    """Some functions of a basis."""

    to_series: Array  # a row of Legendre coefficients for each
    from_series: Array
    pinned: Array  # the same, for a mode that must vanish at the pole
    mass: Array  # ∫φ², or ∫φ²/s² round a pole
    parity: Array


class LegendreBasis:
    """Polynomials of degree ≤ N that vanish at the fixed ends, orthonormal in ∫(φ′ψ′ + shift·density·φψ) da.

    They are also orthogonal in ∫φψ da. Round a pole that is ∫φψ/s² da instead, and holds for all but the last: it alone
    is not zero at the pole, and only the mode that is free of t may use it. A `parity` keeps the even (1) or odd (−1)
    ones, and half of the grid. A loaded end is one more point of the grid, with no weight.
    """

    def __init__(self, degree: int, ends: Ends, pole: int, shift: float, grading: float, parity: int) -> None:
        points, weights = gauss_rule(2 * (3 * degree // 4 + 1) + 2 * (pole // 3))  # the 3/2 rule
        weights, density = weights * points ** max(pole - 1, 0), np.exp(grading * (points - 1))
        terms = np.polynomial.legendre.legvander(2 * points - 1, degree) * scales(degree + 1)
        slopes = terms @ Legendre.derivative(np.eye(degree + 1))
        roots = np.sqrt(weights)[:, None]
        energy = np.concatenate([roots * slopes, roots * np.sqrt(shift * density)[:, None] * terms])
        mass = roots * terms / (points[:, None] if pole else 1)

        plain = _plain_basis(degree, ends.fixed, bool(pole))
        has_parity = ends.fixed[0] == ends.fixed[1] and not pole and not grading
        kinds = np.where(plain[::2].any(axis=0), 1, -1) * has_parity
        wanted = (parity,) if parity else (1, -1) if has_parity else (0,)
        parts = [_diagonalised(plain[:, kinds == kind], energy, mass, bool(pole), kind) for kind in wanted]
        self.to_series, self.from_series, self.pinned, self.mass, self.parity = map(
            np.concatenate, zip(*parts, strict=True)
        )

        kept, copies = (points > 0.5, 2.0) if parity else (points > 0, 1.0)
        edges = [end for end in (0, 1) if ends.loaded[end] and (end or not parity)]
        self.interior = int(kept.sum())
        self.edges = {end: (self.interior + k, copies) for k, end in enumerate(edges)}  # its place, and its weight
        self.points, self.weights = (
            np.append(points[kept], edges),
            np.append(copies * weights[kept], np.zeros(len(edges))),
        )
        self.density = np.exp(grading * (self.points - 1))
        at_edges = Legendre.table(np.array(edges, float), degree + 1)
        self.values = np.concatenate([terms[kept], at_edges]) @ self.to_series.T
        self.slopes = np.concatenate([slopes[kept], 0 * at_edges]) @ self.to_series.T
        self.radii = self.points if pole else np.ones(len(self.points))
        self.quotients = self.values / self.radii[:, None]
        self.values_t = np.ascontiguousarray(self.values.T)
        pairs = (self.slopes, self.quotients)
        self.stiffness = np.vstack([trial.T @ (self.weights[:, None] * test) for test in pairs for trial in pairs])


legendre_basis = lru_cache(maxsize=96)(LegendreBasis)


def _plain_basis(degree: int, fixed: tuple[bool, bool], pole: bool) -> Array:
    """The paper's basis, as columns of coefficients: every Lⱼ − Lⱼ₊₂, and a straight line for each free end."""
    lines = {(True, True): [], (True, False): [(1, 1)], (False, True): [(1, -1)]}.get(fixed)
    lines = ([(1, 1), (1, -1)] if pole else [(1, 0), (0, 1)]) if lines is None else lines
    basis, j = np.zeros((degree + 1, degree - 1 + len(lines))), np.arange(degree - 1)
    basis[j, j] = 1 / np.sqrt(4 * j + 6)
    basis[j + 2, j] = -basis[j, j]
    basis[:2, degree - 1 :] = np.reshape(lines, (-1, 2)).T
    return basis / scales(degree + 1)[:, None]


def _diagonalised(plain: Array, energy: Array, mass: Array, pole: bool, parity: int) -> _Part:
    """`energy` and `mass` are square roots of the two forms. Squaring them would cost half the digits in a ball."""
    triangle, free = np.asarray(np.linalg.qr(energy @ plain, mode="r")), plain.shape[1] - pole
    whitened = plain @ np.linalg.inv(triangle)
    _, sizes, turn = np.linalg.svd(mass @ whitened[:, :free], full_matrices=False)
    rotation, pinned = np.eye(len(triangle)), np.zeros((len(triangle), len(plain)))
    rotation[:free, :free] = turn
    pinned[:free] = turn @ triangle[:free, :free] @ _left_inverse(plain[:, :free])
    inverse = rotation @ triangle @ _left_inverse(plain) if pole else pinned
    return _Part(
        rotation @ whitened.T, inverse, pinned, np.append(sizes**2, [0.0] * pole), np.full(len(triangle), parity)
    )


def _left_inverse(columns: Array) -> Array:
    orthogonal, triangle = np.linalg.qr(columns)
    return np.linalg.solve(triangle, orthogonal.T)
