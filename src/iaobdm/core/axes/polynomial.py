"""The axes from 0 to 1, whose functions are polynomials: a line with two ends, and a radius that starts at a pole."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, gauss_rule
from .axis import LEAST_RISE, SPARE_POINTS, AtPole, Axis, Basis, Edge, Ends, Grid, Move, Needs
from .legendre import (
    at_gauss_points,
    at_lobatto_points,
    crowded,
    differentiation,
    division_by_x,
    legendre_table,
    parities,
    scales,
)

# A wave needs half a degree for each radian of its phase. A space has over half as much again, and some to spare.
_DEGREES_PER_RADIAN, _SPARE_DEGREES = 0.8, 12
_MARGIN = 1e-9  # so that rounding in a domain's map puts no point of the boundary outside
_OFF_THE_ENDS = 0.01  # for scattered points, since a formula may be singular on a side


@dataclass(frozen=True)
class Line(Axis):
    """`Axis` explains the methods."""

    length = widths = 1.0
    least_highest = 3  # which leaves an even and an odd polynomial once both ends are fixed
    terms_lost_by_derivative = 1

    table = staticmethod(legendre_table)

    def derivative(self, series: Array) -> Array:
        return differentiation(len(series)) @ series

    def image(self, series: Array, move: Move) -> Array:
        return series * parities(len(series)) if move.reverses else series

    def analysis(self, highest: int) -> tuple[Array, Array]:
        return at_gauss_points(highest)

    def interpolation(self, highest: int) -> tuple[Array, Array]:
        return at_lobatto_points(highest)

    def blend(self, end: int, is_opposite_fixed: bool, count: int, highest: int) -> Array:
        """The straight line that is 0 at the other end if u is given there too, and otherwise the constant."""
        return np.array([[1 / 2, (end - 1 / 2) / 3 ** (1 / 2)] if is_opposite_fixed else [1.0]])

    def quadrature(self, count: int) -> tuple[Array, Array]:
        return gauss_rule(count)

    def line(self, count: int) -> Array:
        return crowded(np.linspace(0, 1, count))

    def off_the_grid(self, highest: int, harmonics: int) -> Array:
        """An even number, since f may be undefined in the middle."""
        return gauss_rule(2 * (3 * highest // 4) + SPARE_POINTS)[0]

    def scattered(self, fractions: Array) -> Array:
        return _OFF_THE_ENDS + (1 - 2 * _OFF_THE_ENDS) * crowded(fractions)

    def room(self, points: Array) -> Array:
        return points * (1 - points)

    def contains(self, points: Array) -> Array:
        return abs(points - 1 / 2) <= 1 / 2 + _MARGIN

    def folded(self, points: Array) -> Array:
        return np.where(points > 1, 2 - points, abs(points))

    def highest_for(self, rates: Array, harmonics: int) -> int:
        return int(_DEGREES_PER_RADIAN * rates.mean(axis=-1).max()) + _SPARE_DEGREES

    def above(self, highest: int, harmonics: int, order: int) -> int:
        return highest + max(highest // 4, LEAST_RISE)

    def rates(self, count: int) -> Array:
        return 4.0 * np.arange(count)  # about those of Lⱼ₋₂ − Lⱼ

    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        """The square of the polynomial's wave number. At the ends, that levels off at the square of its degree."""
        return (highest + 1) ** 2 / (self.room(points) + 1 / (highest + 1) ** 2)

    def basis(self, highest: int, needs: Needs) -> Basis:
        parity = next((sign for move, sign in needs.symmetries if move.reverses), 0)
        return polynomial_basis(self, highest, needs.ends, needs.shift, needs.grading, parity)


@dataclass(frozen=True)
class Radius(Line):
    """The distance from a pole, in a space of this dimension. Its integrals have the weight r^(dimension − 1)."""

    dimension: int
    widths = 1 / 2

    def blend(self, end: int, is_opposite_fixed: bool, count: int, highest: int) -> Array:
        """Mode m falls off like rᵐ, as in a harmonic function."""
        degree = min(count - 1, highest)
        points, to_series = self.analysis(degree)
        return points ** np.minimum(np.arange(count), degree)[:, None] @ to_series.T

    def radius(self, points: Array) -> Array:
        return points

    def over_radius(self, series: Array) -> Array:
        return division_by_x(len(series)) @ series

    def drift(self, points: Array) -> Array:
        return (self.dimension - 1) / points

    def quadrature(self, count: int) -> tuple[Array, Array]:
        points, weights = gauss_rule(count)
        return points, weights * points ** (self.dimension - 1)

    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        """A ball has a drift beyond that of a disk, which counts near its centre."""
        on_a_line = super().next_eigenvalue(highest, points)
        return on_a_line + np.sqrt(on_a_line) * max(self.dimension - 2, 0) / points


# The Galerkin basis: polynomials with their end conditions, recombined so that the reference operator is diagonal.
#
# The paper's basis is Lⱼ − Lⱼ₊₂, which vanishes at both ends (J. Shen, 1994). A free end adds a straight line, and the
# weak form imposes its condition. Two symmetric forms can be diagonalised together, and here they are
#
#     energy(φ, ψ) = ∫(φ′ψ′ + shift·density·φψ)   and   mass(φ, ψ) = ∫φψ/radius².


@lru_cache(maxsize=96)
def polynomial_basis(
    axis: Line, degree: int, ends: Ends, shift: float, grading: float = 0.0, parity: int = 0, divided_by: int = 0
) -> Basis:
    """The polynomials up to this degree, each with the energy 1.

    A `parity` of 1 or −1 keeps the even or the odd ones, and half of the grid. In a ball they may be `divided_by` a
    power of the radius. Their series are then those of the numerators.
    """
    has_pole, is_in_a_ball = isinstance(axis, Radius), isinstance(axis, Radius) and axis.dimension > 2
    # The 3/2 rule, with an even count so that it can be halved, and two more points for the weight in a ball.
    points, weights = axis.quadrature(2 * (3 * degree // 4 + 1) + 2 * is_in_a_ball)
    terms = np.polynomial.legendre.legvander(2 * points - 1, degree) * scales(degree + 1)
    slopes, radii = terms @ differentiation(degree + 1), axis.radius(points)[:, None]
    if divided_by:
        terms, slopes = terms / radii**divided_by, (slopes - divided_by * terms / radii) / radii**divided_by

    roots, density = np.sqrt(weights)[:, None], np.exp(grading * (points - 1))
    root_of_energy = np.concatenate([roots * slopes, roots * np.sqrt(shift * density)[:, None] * terms])
    plain = _plain_basis(degree, ends.fixed, has_pole)
    if ends.fixed[0] == ends.fixed[1] and not has_pole and not grading:  # then each function is even or odd
        is_even = plain[::2].any(axis=0)
        columns = {1: plain[:, is_even], -1: plain[:, ~is_even]}
    else:
        columns = {0: plain}
    parts = [
        _diagonalised(columns[each], root_of_energy, roots * terms / radii, has_pole)
        for each in ([parity] if parity else columns)
    ]
    to_series, from_series, from_series_vanishing, mass = map(np.concatenate, zip(*parts, strict=True))

    grid, kept = _grid(points, weights, ends, is_halved=bool(parity))
    at_ends = legendre_table(grid.points[grid.interior :], degree + 1)
    return Basis(
        axis,
        grid,
        values=np.concatenate([terms[kept], at_ends]) @ to_series.T,
        slopes=np.concatenate([slopes[kept], 0 * at_ends]) @ to_series.T,
        mass=mass,
        stiffness=np.maximum(1 - shift * mass, 0.0),
        energy=np.ones(len(mass)),
        synthesis=to_series.T,
        analysis=from_series,
        # Chebyshev's, less any end at which all functions vanish. Those of one parity need only the upper half.
        nodes=axis.line(degree + 1)[ends.fixed[0] : degree + 1 - ends.fixed[1]][-len(mass) :],
        varies=np.ones(len(mass), bool),
        at_pole=AtPole(len(mass) - 1, from_series_vanishing) if has_pole else None,
    )


def _grid(points: Array, weights: Array, ends: Ends, is_halved: bool) -> tuple[Grid, Array]:
    """The grid of a Gauss rule, and which of the rule's points it has."""
    kept, copies = (points > 1 / 2, 2.0) if is_halved else (points > 0, 1.0)
    loaded_ends = [end for end in ((1,) if is_halved else (0, 1)) if ends.loaded[end]]
    interior = int(kept.sum())
    grid = Grid(
        np.append(points[kept], loaded_ends),
        np.append(copies * weights[kept], np.zeros(len(loaded_ends))),
        interior,
        {end: Edge(interior + k, copies) for k, end in enumerate(loaded_ends)},
    )
    return grid, kept


class _Polynomials(NamedTuple):
    """Functions that are orthonormal in the energy, and orthogonal in the mass. Each array has a row for each.

    Round a pole, the last one alone is not zero there. It has no finite mass, and only the mode m = 0 may use it.
    """

    to_series: Array  # its Legendre coefficients
    from_series: Array  # takes a Legendre series to the coefficient of each, in the nearest combination
    from_series_vanishing: Array  # the same, among the combinations that vanish at the pole
    mass: Array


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


def _diagonalised(plain: Array, root_of_energy: Array, root_of_mass: Array, pole: bool) -> _Polynomials:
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
    return _Polynomials(rotation @ orthonormal.T, from_series, from_series_vanishing, mass)


def _left_inverse(columns: Array) -> Array:
    orthogonal, triangle = np.linalg.qr(columns)
    return np.linalg.solve(triangle, orthogonal.T)
