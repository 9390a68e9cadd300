"""The ellipse, as the image of the disk under (s, t) → (s·cos t, b·s·sin t)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import InputError
from ...arguments import positive
from ...arrays import Array
from ..domain import BEYOND_LIMITS, EQUAL_LENGTHS, MAX_ASPECT, Domain, argument


def read_semi_axis(b: Any) -> float:
    value = positive("b", b)
    if not (1 - BEYOND_LIMITS) / MAX_ASPECT <= value <= (1 + BEYOND_LIMITS) * MAX_ASPECT:
        raise InputError(f"b must lie between {1 / MAX_ASPECT:g} and {MAX_ASPECT:g}, not {value:g}")
    return value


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
    b: float = argument("The semi-axis along y, from 0.01 to 100; that along x is 1.", default=1.0)

    def __post_init__(self) -> None:
        self.set_checked(b=read_semi_axis(self.b))

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        cos, sin = np.cos(t), np.sin(t)
        outward = cos + 1j * self.b * sin
        return s * outward, outward, 1j * self.b * cos - sin

    def preimage(self, position: Array) -> tuple[Array, Array]:
        point = position.real + 1j * position.imag / self.b
        return abs(point), np.angle(point)

    def curvature(self, theta: Any) -> Any:
        """The curvature of the boundary at (cos θ, b sin θ)."""
        return self.b / (np.sin(theta) ** 2 + (self.b * np.cos(theta)) ** 2) ** (3 / 2)

    def describe(self) -> dict[str, Any]:
        return {"b": self.b}

    def in_words(self, continued: str = "") -> str:
        if continued == "b":
            return "the ellipse x² + y²/b² ≤ 1"
        return "the unit disk" if self.b == 1 else f"the ellipse x² + y²/b² ≤ 1, b = {self.b:g}"

    @property
    def shape_parameters(self) -> dict[str, float]:
        return {"b": self.b}

    @property
    def representative(self) -> "Ellipse":
        return _DISK if abs(self.b - 1) < EQUAL_LENGTHS else _FLAT


_DISK, _FLAT = Ellipse(), Ellipse(1 / 2)
