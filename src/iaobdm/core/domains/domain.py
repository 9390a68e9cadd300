"""A domain is a map from a reference cell. Points of the plane are complex numbers x + iy."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import field, fields, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arguments import Editable
from ..arrays import Array
from ..axes.fourier import TURN
from ..fields.cell import DISK, RING, Cell, Side
from ..fields.elements import GroupElement
from ..formulas.formula import IN_THE_PLANE
from ..formulas.printing import UNICODE, Names, assignments, is_among
from ..precision import NOISE

# The greatest ratio of two lengths of a domain. The iterations of the linear solves grow in proportion to it.
MAX_ASPECT = 100.0
# A shape may pass a limit by this fraction, so that continuation can take its difference quotients at the limit.
BEYOND_LIMITS = 1e-3


class Metric(NamedTuple):
    """All that the discretisation knows of a domain.

    With da the measure of the cell, and v = u_t, or v = u_t/s round a pole,

        ∫|∇u|² = ∫(along·u_s² + 2·mixed·u_s·v + across·v²) da   and   ∫g = ∫g·area da.
    """

    area: Array
    along: Array
    mixed: Array
    across: Array


class Proportions(NamedTuple):
    """A simple metric near the true one, for which the preconditioner is exact.

    It has along = stretch, across = 1/stretch, and the area element area·exp(grading·(s − 1)).
    """

    stretch: float = 1.0
    area: float = 1.0
    grading: float = 0.0
    length_in_t: float = 0.0  # of a domain that has no s

    @property
    def length(self) -> float:
        """That of the domain in the direction of s, roughly, if it has one."""
        return self.length_in_t or float((self.area / self.stretch) ** (1 / 2))


def argument(meaning: str, **options: Any) -> Any:
    """A field of a shape, and so a key of `domain` in the configuration. A shared key has its meaning only once."""
    return field(metadata={"meaning": meaning}, **options)


class Domain(Editable, ABC):
    """A shape is a frozen dataclass that gives its cell, its map and the map's inverse. The rest has defaults."""

    name: ClassVar[str]  # the value of `shape` in a configuration
    sides: ClassVar[Mapping[str, Side]] = {"outer": Side(1, 1)}
    coordinates: ClassVar[tuple[str, ...]] = IN_THE_PLANE  # the names that formulas may use
    arguments: ClassVar[tuple[str, ...]] = ("x", "y")  # those with which a solution is called
    semi_axis: ClassVar[str | None] = None  # the parameter that is its second semi-axis, if it is elliptic
    has_periodic_sides: ClassVar = False
    is_revolved: ClassVar = False  # whether its map gives half of a solid's section, with the points ρ + iz
    caveat: ClassVar = ""  # a sentence on the solutions that its cell cannot hold

    @property
    def cell(self) -> Cell:
        return DISK

    @property
    def dimensions(self) -> int:
        """Those of the space that it lies in."""
        return self.cell.variables

    @property
    def is_plane(self) -> bool:
        """Whether it is a region of the (x, y) plane, all of whose functions its cell holds."""
        return self.dimensions == self.cell.variables == 2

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

    @property
    def continues_in_b(self) -> bool:
        """Whether the workflow continues it in b, unless it is told otherwise."""
        return "b" in self.shape_parameters and self.uses("b")

    def describe(self) -> dict[str, Any]:
        """Plain data from which the domain can be built again."""
        description: dict[str, Any] = {"shape": self.name}
        for key in fields(self):  # type: ignore[arg-type]
            if key.init:
                description[key.name] = plain_data(getattr(self, key.name))
        return description

    def in_words(self, continued: Names = "") -> str:
        """Such as "rectangle, x from 0 to 1, y from −h to h, h = 2". A `continued` parameter gets no value."""
        arguments = self.describe()
        arguments.pop("shape", None)
        parameters, phrases = arguments.pop("parameters", {}), [self.name]
        for key, value in arguments.items():
            if isinstance(value, list):
                phrases.append(f"{key} from {_as_written(value[0])} to {_as_written(value[1])}")
            elif not is_among(key, continued):
                phrases.append(f"{key} = {_as_written(value)}")
        return ", ".join(phrases + assignments(UNICODE, parameters, leave_out=continued))

    @property
    def harmonics(self) -> int:
        """The highest mode in t that matters in the map."""
        return 2

    @property
    def elliptic_metric(self) -> tuple[float, float] | None:
        """The (m, w) with along = m + w·cos 2t, across = m − w·cos 2t and mixed = −w·sin 2t, if there are any."""
        return None

    @property
    def proportions(self) -> Proportions:
        return Proportions()

    @property
    def size(self) -> float:
        """A length, roughly: the side of a square with its area, or else that of its one coordinate."""
        return float(self.proportions.area ** (1 / 2)) if self.cell.variables == 2 else self.proportions.length

    @property
    def middle(self) -> complex:
        """The point that turns and mirrors keep."""
        return 0j

    @property
    def representative(self) -> "Domain":
        """A domain with the same symmetries. If a whole family names the same one, its group is derived only once."""
        return self

    @property
    def unfocused(self) -> "Domain":
        """The same set, under a map whose grid covers it evenly."""
        return self

    def position(self, s: Any, t: Any) -> Array:
        return self.frame(np.asarray(s), np.asarray(t))[0]

    def named(self, position: Array | complex) -> dict[str, Any]:
        """The `arguments` with which a solution is called at these points."""
        return dict(zip(self.arguments, (position.real, position.imag), strict=False))

    def outline(self, count: int = 361) -> Array:
        """The outer boundary, as a closed line."""
        return self.outlines(count)[0]

    def outlines(self, count: int = 361) -> list[Array]:
        """The outer boundary, and then that of any hole."""
        has_hole = self.cell == RING
        theta = np.linspace(0, TURN, count)
        return [self.unfocused.position(*self.cell.point(rho, theta)) for rho in ((1.0, 0.0) if has_hole else (1.0,))]

    def extent(self, count: int = 361) -> Array:
        """Points that span the domain: its outline, or the two ends of a line."""
        ends = np.arange(2.0)
        return self.outline(count) if self.cell.variables == 2 else self.position(ends, self.cell.across.length * ends)

    def moved(self, position: Array, element: GroupElement) -> Array:
        """The images of points under a symmetry of the cell."""
        offset = position - self.middle
        if self.cell.variables == 1:
            return self.middle + (-offset if element.mirror else offset)
        return self.middle + np.exp(1j * element.angle) * (offset.conj() if element.mirror else offset)

    def distance(self, first: Array, second: Array) -> Array:
        return abs(first - second)

    def coincide(self, first: Array, second: Array) -> bool:
        """Whether some positions are the same as others but for rounding, as those on both sides of a seam are."""
        return bool(abs(first - second).max() <= NOISE * self.size)

    def reach(self, theta: Array) -> Array:
        """The distance from the middle to the outer boundary in these directions. Every symmetry keeps it."""
        return abs(self.position(*self.cell.point(1.0, theta)) - self.middle)

    def place_in_words(self, position: complex) -> str:
        """To four digits of the domain's size, so that a coordinate which is rounding reads as 0."""
        size = abs(self.extent(9) - self.middle).max()
        rounded = {name: round(part / size, 4) * size + 0.0 for name, part in self.named(position).items()}
        return ", ".join(f"{name} = {part:.4g}" for name, part in rounded.items())

    def metric(self, s: Array, t: Array) -> Metric:
        _, along, across = self.frame(s, t)
        product = along.conj() * across  # its real part is their inner product, and its imaginary part the Jacobian
        area = abs(product.imag)
        return Metric(area, abs(across) ** 2 / area, -product.real / area, abs(along) ** 2 / area)

    def side_frame(self, side: Side, along: Array) -> tuple[Array, Array, Array]:
        """On a side: the position, the outward unit normal, and the length element."""
        position, z_s, z_t = np.broadcast_arrays(*self.frame(*side.points(along)))
        crossing, tangent = (z_s, z_t) if side.axis else (z_t, z_s)
        outward = crossing if side.end else -crossing
        normal = 1j * tangent / abs(tangent)
        return position, normal * np.sign((normal.conj() * outward).real), abs(tangent)


def _as_written(argument: float | str) -> str:
    """A number, or a user's formula."""
    return argument.replace("-", "−") if isinstance(argument, str) else UNICODE(float(argument))


def b_of(domain: Domain) -> float:
    """The shape parameter b, which tables and events list whatever is continued. NaN if the domain has none."""
    return domain.shape_parameters.get("b", np.nan)


def plain_data(value: Any) -> Any:
    """A copy made of dictionaries and lists, as JSON has them."""
    if isinstance(value, Mapping):
        return {key: plain_data(each) for key, each in value.items()}
    return list(value) if isinstance(value, tuple) else value
