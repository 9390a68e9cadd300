"""The coarse roots that starts have reached, so that a start is given up once it is surely on its way to one of them.

Most starts end on a known orbit, and the last steps of Newton's method are the dearest. Let r be a root, and let λ be
the eigenvalue of F′(r) that is nearest to zero. A step from x with that Jacobian ends at the distance

    ‖F′(r)⁻¹·(F(x) − F′(r)·(x − r))‖ ≤ ‖F(x) − F′(r)·(x − r)‖/|λ|

from r. If that is at most half of ‖x − r‖, then x counts as in the basin of r. Distance alone would not do: a droplet
on a wide constant is another root, and lies near it.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, norm
from ..core.discretisation.operator import Operator
from ..core.solvers.linear import Form
from .adaptive_basis import ROUGH_ERROR

# Distances are relative to the size of the root.
_WORTH_A_TEST = 0.1
_BESIDE_A_PARENT = 0.04  # a twin that lies nearer than this to where a start came from is left to valleys.py


class InKnownBasin(Exception):
    """An iteration is on its way to a `root` that is known."""

    def __init__(self, root: Array) -> None:
        super().__init__(root)
        self.root = root


class _Root(NamedTuple):
    x: Array
    jacobian: Form
    gap: float


class Basins:
    """Those of one coarse operator."""

    def __init__(self, operator: Operator) -> None:
        self.operator, self._roots = operator, list[_Root]()
        self._rows, self._halved_squares = np.empty((0, operator.space.size)), np.empty(0)

    def add(self, root: Array, gap: float) -> None:
        """`gap` is |λ|, or 0 if that is not known."""
        self._roots.append(_Root(root, self.operator.jacobian(root), gap))
        self._rows = np.vstack([self._rows, root])
        self._halved_squares = np.append(self._halved_squares, root.dot(root) / 2)

    def check(self, x: Array, parent: Array | None = None) -> None:
        """Raise InKnownBasin if x lies in one, or beside the `parent` of its start."""
        if parent is not None and norm(x - parent) < _BESIDE_A_PARENT * norm(parent):
            raise InKnownBasin(parent)
        if self._roots and self._is_drawn_to(nearest := self._nearest(x), x):
            raise InKnownBasin(nearest.x)

    def _nearest(self, x: Array) -> _Root:
        return self._roots[(self._halved_squares - self._rows.dot(x)).argmin()]

    def _is_drawn_to(self, root: _Root, x: Array) -> bool:
        offset = x - root.x
        distance, size = norm(offset), norm(root.x)
        if not ROUGH_ERROR * size < distance < min(root.gap, _WORTH_A_TEST) * size:
            return distance <= ROUGH_ERROR * size
        return norm(self.operator.residual(x) - root.jacobian(offset)) < root.gap * distance / 2
