"""Polynomials on [0, 1] with their end conditions, recombined so that the reference operator is diagonal.

The paper's basis is Lⱼ − Lⱼ₊₂, which vanishes at both ends (J. Shen, 1994). A free end adds a straight line, and the
weak form imposes its condition. Two symmetric forms can be diagonalised together, and here they are

    energy(φ, ψ) = ∫(φ′ψ′ + shift·density·φψ) da   and   mass(φ, ψ) = ∫φψ da,

where da = s^(dimension − 1) ds round a pole and ds otherwise. Round a pole the mass has φψ/s², as the term of ∂/∂t has.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, gauss_rule
from ..fields.series import Legendre, scales


class Ends(NamedTuple):
    """At 0 and at 1: whether u is given there, and whether that side adds an integral to the energy."""

    fixed: tuple[bool, bool]
    loaded: tuple[bool, bool]


class Edge(NamedTuple):
    """The point of a grid that lies on a loaded side."""

    position: int
    copies: float  # 2 if it also stands for its mirror image at the other end


class Grid(NamedTuple):
    """Quadrature in one direction. After the `interior` points comes one with no weight for each loaded end."""

    points: Array
    weights: Array
    interior: int
    edges: dict[int, Edge]  # by the end, 0 or 1


class Polynomials(NamedTuple):
    """Functions that are orthonormal in the energy, and orthogonal in the mass. Each array has a row for each.

    Round a pole, the last one alone is not zero there. It has no finite mass, and only the mode m = 0 may use it.
    """

    to_series: Array  # its Legendre coefficients
    from_series: Array  # takes a Legendre series to the coefficient of each, in the nearest combination
    from_series_vanishing: Array  # the same, among the combinations that vanish at the pole
    mass: Array
    parity: Array  # about s = 1/2: 1 if it is even, −1 if it is odd, and 0 if the basis has no such symmetry


@dataclass(frozen=True)
class LegendreBasis:
    """The polynomials, with a row of `values` and `slopes` for each point of the grid."""

    functions: Polynomials
    grid: Grid
    values: Array
    slopes: Array
    density: Array  # exp(grading·(s − 1))
    radii: Array  # s round a pole, and otherwise 1

    @cached_property
    def values_transposed(self) -> Array:
        return np.ascontiguousarray(self.values.T)

    @cached_property
    def quotients(self) -> Array:
        """The values over the radius, which is how they enter the gradient's component in t."""
        return self.values / self.radii[:, None]

    @cached_property
    def gradient_products(self) -> Array:
        """The four matrices ∫a·b da, stacked, where each of a and b is the slopes or the quotients."""
        parts = (self.slopes, self.quotients)
        return np.vstack([trial.T @ (self.grid.weights[:, None] * test) for test in parts for trial in parts])


@lru_cache(maxsize=96)
def legendre_basis(
    degree: int, ends: Ends, pole: int, shift: float, grading: float = 0.0, parity: int = 0, divided_by: int = 0
) -> LegendreBasis:
    """The polynomials up to this degree.

    A `parity` of 1 or −1 keeps the even or the odd ones, and half of the grid. In a ball they may be `divided_by` a
    power of s. Their series are then those of the numerators.
    """
    # The 3/2 rule, with an even count so that it can be halved, and two more points for the weight in a ball.
    points, weights = gauss_rule(2 * (3 * degree // 4 + 1) + 2 * (pole > 2))
    weights = weights * points ** max(pole - 1, 0)
    terms = np.polynomial.legendre.legvander(2 * points - 1, degree) * scales(degree + 1)
    slopes = terms @ Legendre.derivative(np.eye(degree + 1))
    if divided_by:
        radii = points[:, None]
        terms, slopes = terms / radii**divided_by, (slopes - divided_by * terms / radii) / radii**divided_by

    roots, density = np.sqrt(weights)[:, None], np.exp(grading * (points - 1))
    root_of_energy = np.concatenate([roots * slopes, roots * np.sqrt(shift * density)[:, None] * terms])
    root_of_mass = roots * terms / (points[:, None] if pole else 1)
    plain = _plain_basis(degree, ends.fixed, bool(pole))
    if ends.fixed[0] == ends.fixed[1] and not pole and not grading:
        is_even = plain[::2].any(axis=0)
        columns = {1: plain[:, is_even], -1: plain[:, ~is_even]}
    else:
        columns = {0: plain}
    parts = [
        _diagonalised(columns[each], root_of_energy, root_of_mass, bool(pole), each)
        for each in ([parity] if parity else columns)
    ]
    functions = Polynomials(*map(np.concatenate, zip(*parts, strict=True)))

    kept, copies = (points > 1 / 2, 2.0) if parity else (points > 0, 1.0)
    loaded_ends = [end for end in ((1,) if parity else (0, 1)) if ends.loaded[end]]
    interior = int(kept.sum())
    grid = Grid(
        np.append(points[kept], loaded_ends),
        np.append(copies * weights[kept], np.zeros(len(loaded_ends))),
        interior,
        {end: Edge(interior + k, copies) for k, end in enumerate(loaded_ends)},
    )
    at_ends = Legendre.table(np.array(loaded_ends, float), degree + 1)
    return LegendreBasis(
        functions,
        grid,
        values=np.concatenate([terms[kept], at_ends]) @ functions.to_series.T,
        slopes=np.concatenate([slopes[kept], 0 * at_ends]) @ functions.to_series.T,
        density=np.exp(grading * (grid.points - 1)),
        radii=grid.points if pole else np.ones(len(grid.points)),
    )


def constant_basis(shift: float) -> LegendreBasis:
    """One function, for a cell that has no s."""
    one, height = np.ones((1, 1)), shift ** (-1 / 2)
    functions = Polynomials(height * one, one / height, one / height, mass=one[0] / shift, parity=np.zeros(1))
    grid = Grid(np.zeros(1), one[0], 1, {})
    return LegendreBasis(functions, grid, values=height * one, slopes=0 * one, density=one[0], radii=one[0])


def _plain_basis(degree: int, fixed: tuple[bool, bool], pole: bool) -> Array:
    """Every (Lⱼ − Lⱼ₊₂)/√(4j + 6), and then a straight line for each free end, as columns of coefficients."""
    constant, odd, zero_at_0, zero_at_1 = (1, 0), (0, 1), (1, 1), (1, -1)  # in terms of L₀ and L₁
    lines = {
        (True, True): [],
        (True, False): [zero_at_0],
        (False, True): [zero_at_1],
        (False, False): [zero_at_0, zero_at_1] if pole else [constant, odd],
    }[fixed]
    basis, j = np.zeros((degree + 1, degree - 1 + len(lines))), np.arange(degree - 1)
    basis[j, j] = 1 / np.sqrt(4 * j + 6)
    basis[j + 2, j] = -basis[j, j]
    basis[:2, degree - 1 :] = np.reshape(lines, (-1, 2)).T
    return basis / scales(degree + 1)[:, None]


def _diagonalised(plain: Array, root_of_energy: Array, root_of_mass: Array, pole: bool, parity: int) -> Polynomials:
    """Each form is given as a matrix R with Rᵀ·R = form. Forming that product would cost half the digits in a ball.

    A QR factorisation makes the functions orthonormal in the energy. It keeps their order, so those that vanish at a
    pole still do. A singular value decomposition then turns those into functions that are orthogonal in the mass.
    """
    count = plain.shape[1]
    vanishing = slice(count - 1 if pole else count)
    triangle = np.asarray(np.linalg.qr(root_of_energy @ plain, mode="r"))
    orthonormal = plain @ np.linalg.inv(triangle)
    _, singular_values, turn = np.linalg.svd(root_of_mass @ orthonormal[:, vanishing], full_matrices=False)
    rotation, mass, from_series_vanishing = np.eye(count), np.zeros(count), np.zeros((count, len(plain)))
    rotation[vanishing, vanishing], mass[vanishing] = turn, singular_values**2
    from_series_vanishing[vanishing] = turn @ triangle[vanishing, vanishing] @ _left_inverse(plain[:, vanishing])
    from_series = rotation @ triangle @ _left_inverse(plain) if pole else from_series_vanishing
    return Polynomials(rotation @ orthonormal.T, from_series, from_series_vanishing, mass, np.full(count, parity))


def _left_inverse(columns: Array) -> Array:
    orthogonal, triangle = np.linalg.qr(columns)
    return np.linalg.solve(triangle, orthogonal.T)
