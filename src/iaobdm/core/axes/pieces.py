"""An axis that is cut into pieces, with polynomials on each. Convergence is then spectral across a jump or a kink.

piecewise.py explains its series, and continuous.py its basis. Its measure, its ends and its moves are those of the
`whole` axis.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..arrays import Array, gauss_rule
from ..precision import NOISE
from .axis import LEAST_RISE, Axis, Basis, Move, Needs
from .continuous import basis_in_pieces
from .legendre import at_gauss_points, at_lobatto_points, crowded, differentiation, exact_table, legendre_table
from .piecewise import Partition, points_for, terms_of
from .polynomial import DEGREES_PER_RADIAN

_SPARE_DEGREES = 5  # beyond those of a wave. The pieces together have more to spare than a whole axis has.


@dataclass(frozen=True)
class Pieces(Partition):
    """`Axis` explains the methods."""

    takes_a_profile = True

    def following(self, old: Sequence[float], new: Sequence[float]) -> "Pieces":
        """The same pieces, after the places at which some knots lie have moved. The other knots keep their proportions.

        A place that has come or gone moves no knot. The pieces still make a space then, but one that converges slowly.
        """
        knots = np.array(self.knots)
        start, end = _paired(np.array(old), np.array(new), self)
        is_knot = self.has_knots_at(start)
        start, shifts = start[is_knot], (end - start)[is_knot]
        if not self.is_periodic or not self.wrapped(knots).all():  # the ends stay, and so does a knot on the seam
            start, shifts = np.array([0, *start, self.length]), np.array([0, *shifts, 0])
        if not shifts.any():
            return self
        moved = knots + np.interp(knots, start, shifts, period=self.length if self.is_periodic else None)
        return replace(self, knots=tuple(moved.tolist())) if (np.diff(moved) > NOISE).all() else self

    # Its series

    def held(self, highest: int) -> int:
        return int((self.degrees(highest) + 1).sum()) - 1 if highest else 0

    def table(self, points: Array, count: int) -> Array:  # type: ignore[override]
        pieces, fractions = self.located(points)
        terms = terms_of(self.paces, max(count, len(self.paces)))
        local = legendre_table(fractions, int(terms.degrees.max()) + 1)[:, terms.degrees]
        local *= (pieces[:, None] == terms.pieces) / np.sqrt(self.spans / self.length)[terms.pieces]
        return self.from_local(local.T).T[:, :count]

    def derivative(self, series: Array) -> Array:
        return _differentiation(self, len(series)) @ series

    def terms_differentiated(self, count: int) -> Array:
        terms = terms_of(self.paces, count)
        is_next = (terms.pieces[:, None] == terms.pieces) & (terms.degrees[:, None] + 1 == terms.degrees)
        return is_next.argmax(axis=1)

    def image(self, series: Array, move: Move) -> Array:
        """It is exact if the move keeps the knots, as each symmetry of the problem does."""
        if move == Move() or len(series) == 1:
            return series
        return _conversion(self, len(series) - 1, self, len(series) - 1, move) @ series

    def preimage(self, points: Array, move: Move) -> Array:
        return self.uncut.preimage(points, move)

    def analysis(self, highest: int) -> tuple[Array, Array]:
        return _analysis(self, highest, at_gauss_points)

    def interpolation(self, highest: int) -> tuple[Array, Array]:
        """Two pieces share the value at their knot, so the series is continuous."""
        return _analysis(self, highest, at_lobatto_points)

    def blend(self, end: int, is_opposite_fixed: bool, count: int, highest: int) -> Array:
        whole = self.uncut.blend(end, is_opposite_fixed, count, highest)
        points, to_series = self.interpolation(highest)
        return whole @ self.uncut.table(points, whole.shape[1]).T @ to_series.T

    # Its measure

    @property
    def pole(self) -> int:
        return self.uncut.pole

    def weight(self, points: Array) -> Array:
        return self.uncut.weight(points)

    def radius(self, points: Array) -> Array:
        return self.uncut.radius(points)

    def over_radius(self, series: Array) -> Array:
        if not self.pole or len(series) == 1:
            return series
        points, to_series = self.analysis(len(series) - 1)
        return to_series @ ((self.table(points, len(series)) @ series) / points[:, None])

    def drift(self, points: Array) -> Array | float:
        return self.uncut.drift(points)

    def quadrature(self, count: int) -> tuple[Array, Array]:
        rules = [gauss_rule(degree + _SPARE_DEGREES) for degree in self.degrees(count)]
        points = self.laid_out(fractions for fractions, _ in rules)
        weights = np.concatenate([span * each for span, (_, each) in zip(self.spans, rules, strict=True)])
        return points, weights * self.weight(points)

    # Its points

    def line(self, count: int) -> Array:
        points = self.laid_out(crowded(np.arange(degree + 1) / (degree + 1)) for degree in self.degrees(count))
        return np.union1d(points, [0, self.length])

    def on_each_piece(self, fractions: Array) -> Array:
        return self.laid_out([fractions] * len(self.paces))

    def off_the_grid(self, highest: int, harmonics: int) -> Array:
        return np.sort(self.laid_out(gauss_rule(count + 2)[0] for count in points_for(self.degrees(highest))))

    def scattered(self, fractions: Array) -> Array:
        return self.uncut.scattered(fractions)

    def room(self, points: Array) -> Array:
        pieces, fractions = self.located(points)
        return self.spans[pieces] * fractions * (1 - fractions)

    def contains(self, points: Array) -> Array:
        return self.uncut.contains(points)

    def folded(self, points: Array) -> Array:
        return self.uncut.folded(points)

    def wrapped(self, points: Array) -> Array:
        return self.uncut.wrapped(points)

    # Its sizes

    def highest_for(self, rates: Array, harmonics: int) -> int:
        phases = self.spans * rates.reshape(len(rates), len(self.paces), -1).mean(axis=2).max(axis=0)
        return self.size_for((DEGREES_PER_RADIAN * phases).astype(int) + _SPARE_DEGREES)

    def above(self, highest: int, harmonics: int, order: int) -> int:
        """Each piece gains a term of each parity. One term is enough for the slowest, which close in on a point."""
        degrees, paces = self.degrees(highest), np.array(self.paces)
        least_rises = np.select([paces == paces.max(), 4 * paces >= paces.max()], [LEAST_RISE, 2], 1)
        return self.size_for(degrees + np.maximum(degrees // 4, least_rises))

    def rates(self, count: int) -> Array:
        terms = terms_of(self.paces, count)
        return 4 * terms.degrees / self.spans[terms.pieces]

    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        pieces, fractions = self.located(points)
        squares = (self.degrees(highest)[pieces] + 1.0) ** 2
        return self.with_drift(squares / (fractions * (1 - fractions) + 1 / squares) / self.spans[pieces] ** 2, points)

    # Its basis

    def basis(self, highest: int, needs: Needs) -> Basis:
        return basis_in_pieces(self, highest, needs._replace(is_uniform=False, centre=0.0, harmonics=0, harmonic=0))

    def with_pole(self, dimension: int) -> "Pieces":
        return replace(self, uncut=self.uncut.with_pole(dimension))


def _paired(old: Array, new: Array, axis: Axis) -> tuple[Array, Array]:
    """Which places have become which: all of them in their order if they are as many, and otherwise the nearest.

    The order is that round a circle, since one place may leave at an end as another enters at the other.
    """
    if not (len(old) and len(new)):
        return np.empty(0), np.empty(0)
    ways, each = new - old[:, None], np.arange(len(old))
    ways -= axis.length * np.round(ways / axis.length)
    if len(old) == len(new):
        partners = min((np.roll(each, k) for k in each), key=lambda order: abs(ways[each, order]).max())
        is_paired = np.ones(len(old), bool)
    else:
        partners = abs(ways).argmin(axis=1)
        is_paired = abs(ways).argmin(axis=0)[partners] == each
    ends = old + ways[each, partners]
    is_paired &= axis.contains(ends)
    return old[is_paired], ends[is_paired]


@lru_cache(maxsize=64)
def _differentiation(axis: Pieces, count: int) -> Array:
    if count == 1:
        return np.zeros((1, 1))
    pieces, degrees, _ = terms_of(axis.paces, count)
    local = differentiation(int(degrees.max()) + 1)[np.ix_(degrees, degrees)]
    return axis.from_local(local * (pieces[:, None] == pieces) / axis.spans[pieces])  # no constant has a slope


@lru_cache(maxsize=64)
def _analysis(axis: Pieces, highest: int, of_a_piece: Callable[[int], tuple[Array, Array]]) -> tuple[Array, Array]:
    parts = [of_a_piece(int(degree)) for degree in axis.degrees(highest)]
    return axis.laid_out(points for points, _ in parts), axis.from_blocks([each for _, each in parts])[: highest + 1]


# From one axis to another that is cut elsewhere


def converted(series: Array, source: Axis, target: Axis, highest: int) -> Array:
    """The nearest series of the target."""
    if source == target:
        return series
    values = _conversion(source, len(series) - 1, target, highest, Move()) @ series
    return values.real if source.dtype is complex else values


@lru_cache(maxsize=128)
def _conversion(source: Axis, own: int, target: Axis, highest: int, move: Move) -> Array:
    """The matrix of that, for the image under a move. It integrates between the knots of both, which is exact."""
    pieces = target if isinstance(target, Pieces) else Pieces(target, (0.0, target.length), (1,))
    backwards = move if move.reverses else move._replace(shift=-move.shift)
    cut, at = pieces.located(source.preimage(np.array(source.knots if isinstance(source, Pieces) else []), backwards))
    exact_up_to = sum(_degree_of(axis, size) for axis, size in ((source, own), (target, highest)))
    fractions, weights = gauss_rule(exact_up_to // 2 + _SPARE_DEGREES)
    local, blocks = [], []
    for piece, degree in enumerate(pieces.degrees(highest)):
        margin = NOISE / pieces.spans[piece]  # within which two knots are one
        edges = np.unique([0, *at[(cut == piece) & (at > margin) & (at < 1 - margin)], 1])[:, None]
        local.append((edges[:-1] + np.diff(edges, axis=0) * fractions).ravel())
        shares = (np.diff(edges, axis=0) * weights).ravel()
        blocks.append((exact_table(local[-1], degree).T if pieces is target else 1) * shares)
    points = pieces.laid_out(local)
    if pieces is target:
        to_series = pieces.from_blocks(blocks)[: highest + 1]
    else:
        to_series = target.table(points, highest + 1).conj().T * blocks[0]
        to_series[1:] *= target.functions_per_term
    return to_series @ source.table(source.preimage(points, move), own + 1)


def _degree_of(axis: Axis, highest: int) -> int:
    """That of polynomials which hold the terms of a series on any one piece. A wave needs about 4 for each turn."""
    if isinstance(axis, Pieces):
        return int(axis.degrees(highest).max())
    return 4 * highest + 4 * _SPARE_DEGREES if axis.is_periodic else highest
