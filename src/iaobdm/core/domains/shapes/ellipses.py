"""The ellipse, as the image of the disk under (s, t) → (s·cos t, b·s·sin t), and two domains that are made of it."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ....errors import InputError
from ...arguments import number, positive
from ...arrays import Array
from ...fields.cell import RING, Cell, Side
from ...formulas.printing import Names, is_among
from ...formulas.typed import with_its_text
from ...precision import NOISE
from ..domain import BEYOND_LIMITS, MAX_ASPECT, Domain, Metric, Proportions, argument


def read_semi_axis(b: Any) -> float:
    value = positive("b", b)
    if not (1 - BEYOND_LIMITS) / MAX_ASPECT <= value <= (1 + BEYOND_LIMITS) * MAX_ASPECT:
        raise InputError(f"b must lie between {1 / MAX_ASPECT:g} and {MAX_ASPECT:g}, not {value:g}")
    return with_its_text(value, b)


@dataclass(frozen=True)
class Ellipse(Domain):
    """The ellipse x² + y²/b² ≤ 1. Its one side is "outer".

    Parameters
    ----------
    b : float, default 1
        The semi-axis along y, from 0.01 to 100. It can be continued.

    Examples
    --------
    >>> print(iaobdm.Problem("exp(u)", domain=iaobdm.Ellipse(b=0.7)).group)
    D2
    """

    name = "ellipse"
    semi_axis = "b"
    b: float = argument(
        "The semi-axis along y, or along z in a spheroid, from 0.01 to 100. Any other is 1.", default=1.0
    )

    def __post_init__(self) -> None:
        self.set_checked(b=read_semi_axis(self.b))

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        cos, sin = np.cos(t), np.sin(t)
        outward = cos + 1j * self.b * sin
        return s * outward, outward, 1j * self.b * cos - sin

    @property
    def elliptic_metric(self) -> tuple[float, float]:
        return (self.b + 1 / self.b) / 2, (self.b - 1 / self.b) / 2

    def metric(self, s: Array, t: Array) -> Metric:
        """In closed form, since a branch asks for it some twenty times at each point."""
        (mean, wave), twice = self.elliptic_metric, 2 * t
        varying = wave * np.cos(twice)
        return Metric(0 * twice + self.b, mean + varying, -wave * np.sin(twice), mean - varying)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        point = position.real + 1j * position.imag / self.b
        return abs(point), np.angle(point)

    def curvature(self, theta: Any) -> Any:
        """The curvature of the boundary at (cos θ, b sin θ)."""
        return self.b / (np.sin(theta) ** 2 + (self.b * np.cos(theta)) ** 2) ** (3 / 2)

    def describe(self) -> dict[str, Any]:
        return {"b": self.b}

    def in_words(self, continued: Names = "") -> str:
        if is_among("b", continued):
            return "the ellipse x² + y²/b² ≤ 1"
        return "the unit disk" if self.b == 1 else f"the ellipse x² + y²/b² ≤ 1, b = {self.b:g}"

    @property
    def shape_parameters(self) -> dict[str, float]:
        return {"b": self.b}

    @property
    def representative(self) -> "Ellipse":
        return _DISK if abs(self.b - 1) < NOISE else _FLAT


_DISK, _FLAT = Ellipse(), Ellipse(1 / 2)


# The annulus, as the image of the ring under (s, t) → inner^(1 − s)·(cos t, b·sin t).
#
# The scale grows exponentially with s. That keeps the metric free of s, and resolves log r round a small hole.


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


# A change of the map that resolves a narrow spike on the boundary with few unknowns.


@dataclass(frozen=True)
class Focused(Domain):
    """The same set as `base`, through z → (z + c)/(1 + c̄z), which crowds the grid near the boundary point c/|c|."""

    base: Domain
    focus: complex

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        direction = np.exp(1j * t)
        denominator = 1 + self.focus.conjugate() * s * direction
        image = (s * direction + self.focus) / denominator
        angle = np.angle(image)
        # The derivative of the Möbius map along s, in the polar frame of its image.
        turn = (1 - abs(self.focus) ** 2) / denominator**2 * direction * np.exp(-1j * angle)
        position, outward, around = self.base.frame(abs(image), angle)
        return position, outward * turn.real + around * turn.imag, around * turn.real - outward * turn.imag

    def preimage(self, position: Array) -> tuple[Array, Array]:
        r, theta = self.base.preimage(position)
        image = r * np.exp(1j * theta)
        point = (image - self.focus) / (1 - self.focus.conjugate() * image)
        return abs(point), np.angle(point)

    def with_parameter(self, name: str, value: float) -> "Focused":
        return Focused(self.base.with_parameter(name, value), self.focus)

    def describe(self) -> dict[str, Any]:
        return self.base.describe() | {"focus": [self.focus.real, self.focus.imag]}

    @property
    def shape_parameters(self) -> dict[str, float]:
        return self.base.shape_parameters

    @property
    def unfocused(self) -> Domain:
        return self.base
