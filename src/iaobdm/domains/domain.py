"""A domain is a map from a reference cell. Points of the plane are complex numbers x + iy."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import field, fields, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..arrays import Array
from ..formulas.formula import COORDINATES
from .cell import DISK, TURN, Cell, Side

MAX_ASPECT = 100.0


class Metric(NamedTuple):
    """All that the discretisation knows of a domain. With da the cell's measure, and v = u_t (u_t/s round a pole),

    ∫|∇u|² = ∫(along·u_s² + 2·mixed·u_s·v + across·v²) da   and   ∫g = ∫g·area da.
    """

    position: Array
    area: Array
    along: Array
    mixed: Array
    across: Array


class Proportions(NamedTuple):
    """The metric, roughly: the preconditioner is exact for along = 1/across = stretch and area·exp(grading·(s − 1))."""

    stretch: float = 1.0
    area: float = 1.0
    grading: float = 0.0


def argument(meaning: str, **options: Any) -> Any:
    """A field of a shape, which is also a key of `domain` in the configuration."""
    return field(metadata={"meaning": meaning}, **options)


class Editable:
    """A frozen dataclass whose dictionary `parameters` its owner may still edit. Results keep a snapshot."""

    def remember(self, **checked: Any) -> None:
        """Set fields from `__post_init__`."""
        vars(self).update(checked)
        vars(self)["_as_checked"] = dict(getattr(self, "parameters", ()))

    def snapshot(self) -> Self:
        """A copy that later edits leave alone. What has been edited is checked anew."""
        state = vars(self)
        if "parameters" not in state:
            return self
        if state["parameters"] != state["_as_checked"]:
            return replace(self)  # type: ignore[type-var]
        twin = object.__new__(type(self))
        vars(twin).update(state, parameters=dict(state["parameters"]))
        return twin


class Domain(Editable, ABC):
    """A shape is a frozen dataclass. It gives its cell, its map and the map's inverse."""

    name: ClassVar[str]  # the value of `shape` in a configuration
    sides: ClassVar[Mapping[str, Side]] = {"outer": Side(1, 1)}
    coordinates: ClassVar[tuple[str, ...]] = COORDINATES  # the names that formulas may use
    arguments: ClassVar[tuple[str, ...]] = ("x", "y")  # of a solution

    @property
    def cell(self) -> Cell:
        return DISK

    @abstractmethod
    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        """The image z of (s, t), with z_s and z_t (z_t/s round a pole). Each may keep the shape of what it uses."""

    @abstractmethod
    def preimage(self, position: Array) -> tuple[Array, Array]:
        """The (s, t) that maps to each position."""

    @property
    def shape_parameters(self) -> dict[str, float]:
        """What can be continued."""
        return dict(getattr(self, "parameters", {}))

    def with_parameter(self, name: str, value: float) -> "Domain":
        change = {"parameters": {**self.parameters, name: value}} if hasattr(self, "parameters") else {name: value}
        return replace(self, **change)  # type: ignore[type-var]

    def uses(self, name: str) -> bool:
        """Whether this shape parameter has any effect."""
        return name in self.shape_parameters

    def describe(self) -> dict[str, Any]:
        """Plain data from which the domain can be built again."""
        values = {key.name: getattr(self, key.name) for key in fields(self) if key.init}  # type: ignore[arg-type]
        plain = {
            k: list(v) if isinstance(v, tuple) else dict(v) if isinstance(v, dict) else v for k, v in values.items()
        }
        return {"shape": self.name} | plain

    @property
    def harmonics(self) -> int:
        """The highest mode in t that matters in the map."""
        return 2

    @property
    def proportions(self) -> Proportions:
        return Proportions()

    @property
    def middle(self) -> complex:
        """The point that turns and mirrors keep."""
        return 0j

    @property
    def likeness(self) -> "Domain":
        """A domain with the same symmetries. A family that names one for all its members derives its group once."""
        return self

    @property
    def unfocused(self) -> "Domain":
        """The same set, under a map whose grid covers it evenly."""
        return self

    def position(self, s: Any, t: Any) -> Array:
        return self.frame(np.asarray(s), np.asarray(t))[0]

    def outline(self, count: int = 361) -> Array:
        """The outer boundary, as a closed line."""
        return self.outlines(count)[0]

    def outlines(self, count: int = 361) -> list[Array]:
        """The outer boundary, and then that of any hole."""
        rims = (1.0, 0.0) if self.cell.periodic and not self.cell.pole else (1.0,)
        return [self.unfocused.position(*self.cell.point(rho, np.linspace(0, TURN, count))) for rho in rims]

    def metric(self, s: Array, t: Array) -> Metric:
        position, along, across = self.frame(s, t)
        product = along.conj() * across
        area = abs(product.imag)
        return Metric(position, area, abs(across) ** 2 / area, -product.real / area, abs(along) ** 2 / area)

    def side_frame(self, side: Side, along: Array) -> tuple[Array, Array, Array]:
        """On a side: the position, the outward unit normal, and the length element."""
        position, *slopes = np.broadcast_arrays(*self.frame(*self.cell.on_side(side, along)))
        crossing, tangent = slopes if side.axis else slopes[::-1]
        normal = 1j * tangent / abs(tangent)
        return position, normal * np.sign((normal.conj() * crossing).real) * (2 * side.end - 1), abs(tangent)
