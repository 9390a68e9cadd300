"""The coarse roots that starts have reached, so that a start is given up once it is surely on its way to one of them.

Most starts end on a known orbit, and the last steps of Newton's method are the dearest. The basin of a root is taken to
be a ball. Along the eigenvalue λ of J″ that is nearest to zero, the equation reads λ·s + a·s² = 0, where s is relative
to the size of u and a is of order 1. So no other root lies nearer than about |λ|, and the radius is a part of that.
"""

import numpy as np

from ..core.arrays import Array, norm

_OF_THE_GAP = 1 / 3
_LEAST, _GREATEST = 1e-3, 0.1  # radii. The collector would take a root within the first for the same one.
_OF_A_PARENT = (
    0.04  # a twin that lies nearer than this to the solution that a start was made from is left to valleys.py
)


class InKnownBasin(Exception):
    """An iteration is on its way to a root that is known."""


class Basins:
    """Those of one coarse operator."""

    def __init__(self, size: int) -> None:
        self._roots, self._levels = np.empty((0, size)), np.empty(0)

    def add(self, root: Array, gap: float) -> None:
        """`gap` is that |λ|, or 0 if it is not known."""
        radius = min(max(_OF_THE_GAP * gap, _LEAST), _GREATEST)
        self._roots = np.vstack([self._roots, root])
        self._levels = np.append(self._levels, root.dot(root) * (1 - radius * radius))

    def check(self, x: Array, parent: Array | None = None) -> None:
        """Raise InKnownBasin if x lies in one, or beside the `parent` of its start."""
        # ‖x − root‖² < radius²·‖root‖², with the square multiplied out
        if len(self._roots) and (2 * self._roots.dot(x) - self._levels).max() > x.dot(x):
            raise InKnownBasin
        if parent is not None and norm(x - parent) < _OF_A_PARENT * norm(parent):
            raise InKnownBasin
