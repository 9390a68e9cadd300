"""Legendre series in pieces. They are orthonormal on the whole axis, and the first term is the mean, as on any axis.

A piece with the share w of the axis has the *local* terms √((2j + 1)/w)·Lⱼ, which are zero outside it. They are listed
so that cutting a series off lowers the degree on every piece: first by the *level* max(j − 3, 0)/pace, where each piece
has its own pace, then by j, and then by the piece. So the pieces' constants come first. Those are replaced by the
constant 1, and by a step for each further piece, which tells that piece from all those before it (Helmert's matrix).

A series need not be continuous. The members of a Galerkin space are.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .axis import SAME_PLACE, Axis

LEAST_DEGREE = 3  # of a piece, which leaves it an even and an odd polynomial that vanish at both of its ends


class Terms(NamedTuple):
    """The piece, the degree and the level of each local term."""

    pieces: Array
    degrees: Array
    levels: Array


@lru_cache(maxsize=256)
def terms_of(paces: tuple[int, ...], count: int) -> Terms:
    """The first `count` of them."""
    degrees, pieces = (each.ravel() for each in np.indices((count, len(paces))))
    levels = np.maximum(degrees - LEAST_DEGREE, 0) / np.array(paces)[pieces]
    first = np.argsort(levels, kind="stable")[:count]
    return Terms(pieces[first], degrees[first], levels[first])


@lru_cache(maxsize=1024)
def degrees_within(paces: tuple[int, ...], highest: int) -> Array:
    """The degree of each piece, in the levels that a series with this highest term holds in full."""
    terms = terms_of(paces, highest + 2)
    whole_levels = terms.pieces[terms.levels < terms.levels[-1]]
    return np.maximum(np.bincount(whole_levels, minlength=len(paces)) - 1, LEAST_DEGREE)


def highest_term(paces: tuple[int, ...], degrees: Array) -> int:
    """That of the shortest series of whole levels in which each piece has at least its degree."""
    above_least, own = np.maximum(np.asarray(degrees, int) - LEAST_DEGREE, 0), np.array(paces)
    k = (above_least / own).argmax()
    return int((LEAST_DEGREE + 1 + own * above_least[k] // own[k]).sum()) - 1


def points_for(degree: Array) -> Array:
    """Those of a piece's quadrature, by the 3/2 rule. The count is even, since f may be undefined in the middle."""
    return 2 * (3 * degree // 4 + 1)


def helmert(shares: Array) -> Array:
    """The orthogonal matrix whose columns are the constant and the steps, in terms of the pieces' own constants."""
    up_to = np.cumsum(shares)
    before = up_to - shares
    matrix = -np.triu(np.sqrt(np.outer(shares, shares / up_to / np.where(before > 0, before, 1))), 1)
    matrix[np.diag_indices(len(shares))] = np.sqrt(before / up_to)
    matrix[:, 0] = np.sqrt(shares)
    return matrix


@dataclass(frozen=True)
class Partition(Axis):
    """The pieces of an axis, and the way between their own series and its series. `Pieces` has the rest.

    Attributes
    ----------
    knots
        The ends of the pieces, in order. On a periodic axis the last is the first again, one period further on.
    paces
        The degrees of the pieces rise in these proportions.
    """

    uncut: Axis
    knots: tuple[float, ...]
    paces: tuple[int, ...]

    def __post_init__(self) -> None:
        uncut = self.uncut
        vars(self).update(length=uncut.length, widths=uncut.widths, is_periodic=uncut.is_periodic)
        vars(self).update(least_highest=(LEAST_DEGREE + 1) * len(self.paces) - 1)

    @property
    def whole(self) -> Axis:
        return self.uncut

    @property
    def edges(self) -> tuple[float, ...]:
        return self.knots

    @cached_property
    def spans(self) -> Array:
        return np.diff(self.knots)

    @cached_property
    def _steps(self) -> Array:
        return helmert(self.spans / self.length)

    def degrees(self, highest: int) -> Array:
        """That of each piece."""
        return degrees_within(self.paces, highest)

    def size_for(self, degrees: Array) -> int:
        """The least in which each piece has this degree."""
        return highest_term(self.paces, degrees)

    def has_knots_at(self, points: Array) -> Array:
        return abs(points[:, None] - self.wrapped(np.array(self.knots))).min(axis=1) <= SAME_PLACE * self.length

    def located(self, points: Array) -> tuple[Array, Array]:
        """The piece of each point, and the fraction of the way through that. A knot belongs to the piece it starts."""
        knots = np.array(self.knots)
        if self.is_periodic:
            points = knots[0] + (points - knots[0]) % self.length
        pieces = np.clip(knots.searchsorted(points, "right") - 1, 0, len(self.paces) - 1)
        return pieces, (points - knots[pieces]) / self.spans[pieces]

    def laid_out(self, fractions: Iterable[Array]) -> Array:
        """The points at some fractions of each piece, end to end."""
        parts = [knot + span * each for knot, span, each in zip(self.knots, self.spans, fractions, strict=False)]
        return self.wrapped(np.concatenate(parts))

    def to_local(self, series: Array) -> Array:
        count = len(self.paces)
        constants = self._steps[:, : len(series)] @ series[:count]
        return np.concatenate([constants, series[count:]])

    def from_local(self, local: Array) -> Array:
        count = len(self.paces)
        return np.concatenate([self._steps.T @ local[:count], local[count:]])

    def from_blocks(self, blocks: list[Array]) -> Array:
        """Each piece gives a block with a row for each of its degrees, and with columns of its own.

        Those are Legendre series of [0, 1]. They become series of this axis, side by side.
        """
        terms = terms_of(self.paces, sum(map(len, blocks)))
        local, start = np.zeros((len(terms.pieces), sum(block.shape[1] for block in blocks))), 0
        for piece, block in enumerate(blocks):
            local[terms.pieces == piece, start : start + block.shape[1]] = block
            start += block.shape[1]
        return self.from_local(local * np.sqrt(self.spans / self.length)[terms.pieces, None])
