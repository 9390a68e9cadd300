"""The part of the preconditioner that evens out a variable diffusion a.

With u = w/√a, the operator −∇·(a∇u) becomes √a·(−Δw + q·w), where q = Δ√a/√a. That differs from −Δ only by a term of
lower order, however much a varies (Liouville's transformation). So the coordinates of a space stand for w.

The member u is the polynomial that equals w/√a at as many nodes as the space has functions. So the space itself is the
same as for a constant a, and multiplying by √a at the nodes gives w back exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..domains.cell import TURN, Cell
from ..fields.series import Legendre, series_across
from ..symmetry.isotropy import Isotropy
from .across import AcrossBasis
from .legendre import LegendreBasis

OfCell = Callable[[Array, Array], Array]  # a function of s and t


class Balance(NamedTuple):
    """Takes the table of w to that of u: in_t[1]·(factors ∘ (in_t[0]·table·in_s[0]))·in_s[1].

    The matrices 0 lead to the values at the nodes, and the matrices 1 lead back. 2 and 3 serve for the transposed map.
    """

    in_t: Array
    in_s: Array
    factors: Array

    def undone(self, table: Array) -> Array:
        """From the table of u to that of w."""
        if not self.factors.size:
            return table
        return self.in_t[1] @ (self.in_t[0] @ table @ self.in_s[0] / self.factors) @ self.in_s[1]


NO_BALANCE = Balance(np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty((0, 0)))


def balance_for(
    diffusion: OfCell,
    cell: Cell,
    isotropy: Isotropy,
    across: AcrossBasis,
    along: LegendreBasis,
    fixed_in_t: tuple[bool, bool],
    fixed_in_s: tuple[bool, bool],
) -> Balance:
    series_in_t, series_in_s = across.synthesis, along.functions.to_series.T  # a column for each function
    s = _lobatto_nodes(series_in_s, fixed_in_s)
    if cell.periodic:  # the midpoints of one sector, as for a discrete cosine or sine transform
        count = series_in_t.shape[1]
        t = isotropy.axis + (np.arange(count) + 1 / 2) * (
            TURN / sum(not each.flip for each in isotropy.elements) / count
        )
    else:
        t = _lobatto_nodes(series_in_t, fixed_in_t) * cell.t_range
    at_t = (series_across(cell).table(t, len(series_in_t)) @ series_in_t).real
    at_s = Legendre.table(s, len(series_in_s)) @ series_in_s
    factors = diffusion(s, t[:, None]) ** (-1 / 2) + np.zeros((len(t), len(s)))
    return Balance(_there_and_back(at_t), _there_and_back(at_s.T), factors)


def _lobatto_nodes(series: Array, fixed: tuple[bool, bool]) -> Array:
    """Chebyshev's, less any end at which all functions vanish. Functions of one parity need only the upper half."""
    terms, functions = series.shape
    nodes = np.sin(np.linspace(0, TURN / 4, terms)) ** 2
    return nodes[fixed[0] : terms - fixed[1]][-functions:]


def _there_and_back(matrix: Array) -> Array:
    inverse = np.linalg.inv(matrix)
    return np.ascontiguousarray([matrix, inverse, inverse.T, matrix.T])
