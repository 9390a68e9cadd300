from dataclasses import dataclass

import numpy as np

from ...arguments import integer
from ...arrays import Array
from ..cell import Across, Cell
from ..domain import Domain, argument

MAX_DIMENSION = 10  # beyond it, the weight r^(dimension − 1) leaves no digits for u near the centre


@dataclass(frozen=True)
class Ball(Domain):
    """The unit ball, with its radial solutions only. Morse indices and eigenvalues count the whole space."""

    name = "ball"
    coordinates = arguments = ("r",)
    dimension: int = argument(f"The dimension of the ball, from 1 to {MAX_DIMENSION}.", default=3)

    def __post_init__(self) -> None:
        self.remember(dimension=integer("dimension", self.dimension, 1, MAX_DIMENSION))

    @property
    def cell(self) -> Cell:
        return Cell(Across.ABSENT, self.dimension)

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        return s + 0j * t, np.ones(t.shape, complex), np.full(t.shape, 1j)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        return abs(position), np.zeros(position.shape)
