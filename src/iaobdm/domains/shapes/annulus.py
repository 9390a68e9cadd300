import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arguments import number
from ...arrays import Array
from ...errors import InputError
from ..cell import RING, Cell, Side
from ..domain import MAX_ASPECT, Domain, Proportions, argument
from .ellipse import Ellipse, read_semi_axis


@dataclass(frozen=True)
class Annulus(Domain):
    """The ellipse x² + y²/b² ≤ 1, less its copy scaled by `inner`.

    The scale grows exponentially with s. That keeps the metric free of s, and resolves log r round a small hole.
    """

    name = "annulus"
    sides: ClassVar = {"inner": Side(1, 0), "outer": Side(1, 1)}
    inner: float = argument("The scale of the hole, from 0.01 to 0.99.", default=0.5)
    b: float = argument("", default=1.0)

    def __post_init__(self) -> None:
        self.remember(inner=number("inner", self.inner), b=read_semi_axis(self.b))
        if not 0.999 / MAX_ASPECT <= self.inner <= 1 - 0.999 / MAX_ASPECT:
            raise InputError(f"inner must lie between 0.01 and 0.99, not {self.inner:g}")

    @property
    def cell(self) -> Cell:
        return RING

    @property
    def _depth(self) -> float:
        return -math.log(self.inner)

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        scale = np.exp(self._depth * (s - 1))
        position, _, around = Ellipse(self.b).frame(scale, t)
        return position, self._depth * position, scale * around

    def preimage(self, position: Array) -> tuple[Array, Array]:
        scale, t = Ellipse(self.b).preimage(position)
        return 1 + np.log(scale) / self._depth, t

    @property
    def shape_parameters(self) -> dict[str, float]:
        return {"inner": self.inner, "b": self.b}

    @property
    def proportions(self) -> Proportions:
        return Proportions(1 / self._depth, self._depth * self.b, 2 * self._depth)

    @property
    def likeness(self) -> "Annulus":
        return Annulus(0.5, Ellipse(self.b).likeness.b)
