"""The Galerkin basis on an axis in pieces: the continuous functions that are polynomials on each.

So u is continuous at a knot. That the flux is continuous too is a natural condition of the weak form.
"""

from functools import lru_cache
from itertools import product
from typing import cast

import numpy as np

from ..arrays import Array, gauss_rule
from .axis import Basis, Move, Needs
from .galerkin import Polynomials, Rule, left_inverse, recombined, tabulated_basis
from .legendre import exact_table
from .piecewise import Partition, points_for, terms_of
from .polynomial import plain_basis


@lru_cache(maxsize=96)
def basis_in_pieces(axis: Partition, highest: int, needs: Needs) -> Basis:
    """If the pieces have moved, each function keeps its shape on each. The basis is then no longer orthogonal."""
    unmoved = cast(Partition, needs.unmoved or axis)
    functions = _functions(unmoved, highest, needs._replace(unmoved=None))
    if unmoved != axis:
        there, back = _carried(unmoved, axis, highest + 1), _carried(axis, unmoved, highest + 1)
        to_series, from_series, from_series_vanishing, *rest = functions
        functions = Polynomials(to_series @ there.T, from_series @ back, from_series_vanishing @ back, *rest)
    return tabulated_basis(_rule(axis, highest), functions, needs, nodes=np.empty(0))


def _carried(source: Partition, target: Partition, count: int) -> Array:
    """The matrix that takes a series of one axis to the series of the other that has the same shape on each piece."""
    stretch = np.sqrt(target.spans / source.spans)[terms_of(target.paces, count).pieces]
    return target.from_local(stretch[:, None] * source.to_local(np.eye(count)))


def _rule(axis: Partition, highest: int) -> Rule:
    """Gauss's rule on each piece. A point of a tiny piece has lost digits, so its terms come from its fraction."""
    degrees, for_weight = axis.degrees(highest), 2 if axis.pole > 2 else 0
    rules = [gauss_rule(count + for_weight) for count in points_for(degrees)]
    points = axis.laid_out(fractions for fractions, _ in rules)
    weights = np.concatenate([span * each for span, (_, each) in zip(axis.spans, rules, strict=True)])
    pieces = zip(rules, degrees, axis.spans / axis.length, strict=True)
    terms = axis.from_blocks([exact_table(fractions, degree).T / share for (fractions, _), degree, share in pieces]).T
    return Rule(axis, points, weights * axis.weight(points), terms)


@lru_cache(maxsize=96)
def _functions(axis: Partition, highest: int, needs: Needs) -> Polynomials:
    plain = _bubbles_and_hats(axis, highest, needs.ends.fixed)
    return recombined(_rule(axis, highest), _by_symmetry(axis, plain, needs), needs)


def _bubbles_and_hats(axis: Partition, highest: int, fixed: tuple[bool, bool]) -> Array:
    """Columns of series: Lⱼ − Lⱼ₊₂ on each piece, and then a hat at each knot where u is free, from the last back."""
    degrees = axis.degrees(highest)
    columns = axis.from_blocks([plain_basis(degree, (False, False), pole=True) for degree in degrees])
    ends = np.cumsum(degrees + 1)
    rising, falling = columns[:, ends - 2] / 2, columns[:, ends - 1] / 2
    if axis.is_periodic:
        hats = falling + np.roll(rising, 1, axis=1)
    else:
        hats = np.pad(falling, ((0, 0), (0, 1))) + np.pad(rising, ((0, 0), (1, 0)))
        hats = hats[:, int(fixed[0]) : hats.shape[1] - fixed[1]]
    return np.hstack([np.delete(columns, np.append(ends - 2, ends - 1), axis=1), hats[:, ::-1]])


def _by_symmetry(axis: Partition, plain: Array, needs: Needs) -> list[Array]:
    """The combinations that the symmetries keep, in a part for each sign under the moves that they are `sorted_by`.

    A move permutes the plain functions, with signs. So each column of a projector is a sum over one orbit of them, or
    zero, and the first of each orbit is enough.
    """
    if len(needs.symmetries) == 1 and not needs.sorted_by:
        return [plain]
    inverse, identity = left_inverse(plain), np.eye(plain.shape[1])

    def permutation(move: Move) -> Array:
        return (inverse @ axis.image(plain, move)).round()

    projectors = [np.sum([sign * permutation(move) for move, sign in needs.symmetries], axis=0)]
    for move in needs.sorted_by[:1]:  # the others are this one, after a symmetry of the axis alone
        projectors = [each @ (identity + sign * permutation(move)) for each, sign in product(projectors, (1, -1))]
    firsts = [each.any(axis=0) & ((each != 0).argmax(axis=0) == np.arange(len(each))) for each in projectors]
    return [plain @ each[:, is_first] for each, is_first in zip(projectors, firsts, strict=True) if is_first.any()]
