"""A change of the map that resolves a narrow spike on the boundary with few unknowns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ..domain import Domain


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
