"""The axes from 0 to 1, whose functions are polynomials: a line with two ends, and a radius that starts at a pole."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array, gauss_rule
from .axis import LEAST_RISE, SPARE_POINTS, Axis, Basis, Move, Needs
from .galerkin import Rule, recombined, tabulated_basis
from .legendre import (
    at_gauss_points,
    at_lobatto_points,
    crowded,
    differentiation,
    division_by_x,
    exact_table,
    legendre_table,
    parities,
    scales,
)

# A wave needs half a degree for each radian of its phase. A space has over half as much again, and some to spare.
DEGREES_PER_RADIAN, _SPARE_DEGREES = 0.8, 12
_MARGIN = 1e-9  # so that rounding in a domain's map puts no point of the boundary outside
_OFF_THE_ENDS = 0.01  # for scattered points, since a formula may be singular on a side


@dataclass(frozen=True)
class Line(Axis):
    """`Axis` explains the methods."""

    length = widths = 1.0
    takes_a_profile = True
    least_highest = 3  # which leaves an even and an odd polynomial once both ends are fixed

    table = staticmethod(legendre_table)

    def derivative(self, series: Array) -> Array:
        return differentiation(len(series)) @ series

    def terms_differentiated(self, count: int) -> Array:
        return np.arange(1, count + 1) % count

    def image(self, series: Array, move: Move) -> Array:
        return series * parities(len(series)) if move.reverses else series

    def preimage(self, points: Array, move: Move) -> Array:
        return 1 - points if move.reverses else points

    def analysis(self, highest: int) -> tuple[Array, Array]:
        return at_gauss_points(highest)

    def interpolation(self, highest: int) -> tuple[Array, Array]:
        return at_lobatto_points(highest)

    def blend(self, end: int, is_opposite_fixed: bool, count: int, highest: int) -> Array:
        """The straight line that is 0 at the other end if u is given there too, and otherwise the constant."""
        return np.array([[1 / 2, (end - 1 / 2) / 3 ** (1 / 2)] if is_opposite_fixed else [1.0]])

    def quadrature(self, count: int) -> tuple[Array, Array]:
        points, weights = gauss_rule(count)
        return points, weights * self.weight(points)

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

    def off_the_ends(self, points: Array) -> Array:
        return np.clip(points, _MARGIN, 1 - _MARGIN)

    def folded(self, points: Array) -> Array:
        return np.where(points > 1, 2 - points, abs(points))

    def highest_for(self, rates: Array, harmonics: int) -> int:
        return int(DEGREES_PER_RADIAN * rates.mean(axis=-1).max()) + _SPARE_DEGREES

    def above(self, highest: int, harmonics: int, order: int) -> int:
        return highest + max(highest // 4, LEAST_RISE)

    def rates(self, count: int) -> Array:
        return 4.0 * np.arange(count)  # about those of Lⱼ₋₂ − Lⱼ

    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        """The square of the polynomial's wave number. At the ends, that levels off at the square of its degree."""
        return self.with_drift((highest + 1) ** 2 / (self.room(points) + 1 / (highest + 1) ** 2), points)

    def basis(self, highest: int, needs: Needs) -> Basis:
        sorted_by = needs.sorted_by if needs.profile else ()
        return _kept_basis(
            self, highest, needs._replace(is_uniform=False, centre=0.0, harmonics=0, harmonic=0, sorted_by=sorted_by)
        )


@dataclass(frozen=True)
class Radius(Line):
    """The distance from a pole, in a space of this dimension. Its integrals have the weight r^(dimension − 1)."""

    dimension: int
    widths = 1 / 2

    @property
    def pole(self) -> int:
        return self.dimension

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

    def weight(self, points: Array) -> Array:
        return points ** (self.dimension - 1)

    def with_pole(self, dimension: int) -> "Radius":
        return Radius(dimension)


def polynomial_basis(axis: Line, degree: int, needs: Needs) -> Basis:
    """The polynomials up to this degree. If they are all even or all odd, half of the grid is enough."""
    # The 3/2 rule, with an even count so that it can be halved, and two more points for the weight in a ball.
    points, weights = axis.quadrature(2 * (3 * degree // 4 + 1) + 2 * (axis.pole > 2))
    rule = Rule(axis, points, weights, exact_table(points, degree))
    fixed, parity = needs.ends.fixed, next((sign for move, sign in needs.symmetries if move.reverses), 0)
    plain = plain_basis(degree, fixed, bool(axis.pole))
    has_even_weight = not needs.grading and (needs.profile is None or parity or needs.sorted_by)
    if fixed[0] == fixed[1] and not axis.pole and has_even_weight:  # then each function is even or odd
        is_even = plain[::2].any(axis=0)
        parts = [plain[:, is_even == (sign > 0)] for sign in ([parity] if parity else [1, -1])]
    else:
        parts = [plain]
    # Chebyshev's points, less any end at which all functions vanish. Those of one parity need only the upper half.
    nodes = axis.line(degree + 1)[fixed[0] : degree + 1 - fixed[1]][-sum(part.shape[1] for part in parts) :]
    return tabulated_basis(rule, recombined(rule, parts, needs), needs, nodes, is_halved=bool(parity))


_kept_basis = lru_cache(maxsize=96)(polynomial_basis)


def plain_basis(degree: int, fixed: tuple[bool, bool], pole: bool) -> Array:
    """Every (Lⱼ − Lⱼ₊₂)/√(4j + 6), and then a straight line for each free end, as columns of coefficients.

    The first are the paper's basis, and vanish at both ends (J. Shen, 1994). The weak form imposes the condition at a
    free end.
    """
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
