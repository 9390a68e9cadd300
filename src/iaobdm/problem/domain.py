"""A domain is a map from the unit disk. Points of the plane are complex numbers x + iy."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError, positive

MAX_ASPECT = 100.0


class Metric(NamedTuple):
    """All that the discretisation knows of a domain. With v = u_θ/r, and da the disk's area element,

    ∫|∇u|² = ∫(radial·u_r² + 2·mixed·u_r·v + angular·v²) da   and   ∫g = ∫g·area da.
    """

    position: Array
    area: Array
    radial: Array
    mixed: Array
    angular: Array


class Domain(ABC):
    @abstractmethod
    def frame(self, r: Array, theta: Array) -> tuple[Array, Array, Array]:
        """The image z of (r, θ), with z_r and z_θ/r. A derivative that is free of r keeps the shape of θ."""

    @abstractmethod
    def preimage(self, position: Array) -> Array:
        """The point r·exp(iθ) of the disk that maps to each position."""

    @abstractmethod
    def with_parameter(self, name: str, value: float) -> "Domain": ...

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """Plain data from which the domain can be built again."""

    @property
    @abstractmethod
    def shape_parameters(self) -> dict[str, float]: ...

    @property
    def harmonics(self) -> int:
        """The highest Fourier mode that matters in the map."""
        return 2

    def position(self, r: Any, theta: Any) -> Array:
        return self.frame(np.asarray(r), np.asarray(theta))[0]

    def outline(self, count: int = 361) -> Array:
        return self.position(1.0, np.linspace(0, 2 * np.pi, count))

    def metric(self, r: Array, theta: Array) -> Metric:
        position, outward, around = self.frame(r, theta)
        product = outward.conj() * around
        area = product.imag
        return Metric(position, area, abs(around) ** 2 / area, -product.real / area, abs(outward) ** 2 / area)


@dataclass(frozen=True)
class Ellipse(Domain):
    """The ellipse x² + y²/b² ≤ 1."""

    b: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "b", positive("b", self.b))
        if not 0.999 / MAX_ASPECT <= self.b <= 1.001 * MAX_ASPECT:  # the margin lets differences in b reach the limits
            raise InputError(f"b must lie between {1 / MAX_ASPECT:g} and {MAX_ASPECT:g}, not {self.b:g}")

    def frame(self, r: Array, theta: Array) -> tuple[Array, Array, Array]:
        cos, sin = np.cos(theta), np.sin(theta)
        outward = cos + 1j * self.b * sin
        return r * outward, outward, 1j * self.b * cos - sin

    def preimage(self, position: Array) -> Array:
        return position.real + 1j * position.imag / self.b

    def curvature(self, theta: Any) -> Any:
        """The curvature of the boundary at (cos θ, b sin θ)."""
        return self.b / (np.sin(theta) ** 2 + (self.b * np.cos(theta)) ** 2) ** 1.5

    def with_parameter(self, name: str, value: float) -> "Ellipse":
        return Ellipse(value)

    def describe(self) -> dict[str, Any]:
        return {"b": self.b}

    @property
    def shape_parameters(self) -> dict[str, float]:
        return {"b": self.b}


@dataclass(frozen=True)
class Focused(Domain):
    """The same set as `base`, through z → (z + c)/(1 + c̄z), which crowds the grid near the boundary point c/|c|."""

    base: Domain
    focus: complex

    def frame(self, r: Array, theta: Array) -> tuple[Array, Array, Array]:
        direction = np.exp(1j * theta)
        denominator = 1 + self.focus.conjugate() * r * direction
        image = (r * direction + self.focus) / denominator
        angle = np.angle(image)
        turn = (1 - abs(self.focus) ** 2) / denominator**2 * direction * np.exp(-1j * angle)
        position, outward, around = self.base.frame(abs(image), angle)
        return position, outward * turn.real + around * turn.imag, around * turn.real - outward * turn.imag

    def preimage(self, position: Array) -> Array:
        image = self.base.preimage(position)
        return (image - self.focus) / (1 - self.focus.conjugate() * image)

    def outline(self, count: int = 361) -> Array:
        return self.base.outline(count)

    def with_parameter(self, name: str, value: float) -> "Focused":
        return Focused(self.base.with_parameter(name, value), self.focus)

    def describe(self) -> dict[str, Any]:
        return self.base.describe() | {"focus": [self.focus.real, self.focus.imag]}

    @property
    def shape_parameters(self) -> dict[str, float]:
        return self.base.shape_parameters
