"""The unit ball, of which the solver sees only the radius r = s."""

from dataclasses import dataclass

import numpy as np

from ...arguments import integer
from ...arrays import Array
from ...axes.absent import Sphere
from ...axes.polynomial import Radius
from ...fields.cell import Cell, Radial
from ..domain import Domain, argument

MAX_DIMENSION = 10  # the highest that is tested. It is also the first in which Bratu's branch has no fold.


@dataclass(frozen=True)
class Ball(Domain):
    """The unit ball, with its radial solutions only. Its one side is "outer", and its one coordinate is r.

    Morse indices and eigenvalues count all its functions, radial or not.

    Parameters
    ----------
    dimension : int, default 3
        From 1 to 10.

    Examples
    --------
    >>> u = iaobdm.solve(iaobdm.Problem("6", domain=iaobdm.Ball(3)), guess=0)  # u = 1 − r²
    >>> round(u(0.5), 9)
    0.75
    """

    name = "ball"
    caveat = "Only radial solutions are sought in a ball."
    coordinates = arguments = ("r",)
    dimension: int = argument(f"The dimension of the ball, from 1 to {MAX_DIMENSION}.", default=3)

    def __post_init__(self) -> None:
        self.set_checked(dimension=integer("dimension", self.dimension, 1, MAX_DIMENSION))

    @property
    def cell(self) -> Cell:
        return Radial(Sphere(self.dimension), Radius(self.dimension))

    @property
    def dimensions(self) -> int:
        return self.dimension

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        return s + 0j * t, np.ones(t.shape, complex), np.full(t.shape, 1j)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        return abs(position), np.zeros(position.shape)
