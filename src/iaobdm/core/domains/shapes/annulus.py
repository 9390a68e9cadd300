"""The annulus, as the image of the ring under (s, t) → inner^(1 − s)·(cos t, b·sin t).

The scale grows exponentially with s. That keeps the metric free of s, and resolves log r round a small hole.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....errors import InputError
from ...arguments import number
from ...arrays import Array
from ..cell import RING, Cell, Side
from ..domain import BEYOND_LIMITS, MAX_ASPECT, Domain, Proportions, argument
from .ellipse import Ellipse, read_semi_axis


@dataclass(frozen=True)
class Annulus(Domain):
    """The ellipse x² + y²/b² ≤ 1, less its copy scaled by `inner`. Its sides are "inner" and "outer".

    Parameters
    ----------
    inner : float, default 0.5
        The scale of the hole, from 0.01 to 0.99.
    b : float, default 1
        The outer semi-axis along y. Both can be continued.

    Examples
    --------
    >>> ring = iaobdm.Annulus(inner=0.4)
    >>> iaobdm.eigenvalues(ring, {"inner": "dirichlet", "outer": "neumann"}, count=1).round(6).tolist()
    [4.687853]
    """

    name = "annulus"
    semi_axis = "b"
    sides: ClassVar = {"inner": Side(1, 0), "outer": Side(1, 1)}
    inner: float = argument("The scale of the hole, from 0.01 to 0.99.", default=0.5)
    b: float = argument("", default=1.0)

    def __post_init__(self) -> None:
        self.set_checked(inner=number("inner", self.inner), b=read_semi_axis(self.b))
        thinnest = (1 - BEYOND_LIMITS) / MAX_ASPECT
        if not thinnest <= self.inner <= 1 - thinnest:
            raise InputError(f"inner must lie between 0.01 and 0.99, not {self.inner:g}")

    @property
    def cell(self) -> Cell:
        return RING

    @property
    def _depth(self) -> float:
        """The logarithm of the ratio of the two radii."""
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
    def representative(self) -> "Annulus":
        return Annulus(b=Ellipse(self.b).representative.b)
