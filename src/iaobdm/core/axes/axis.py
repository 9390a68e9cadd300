"""One coordinate of a reference cell, and the functions of it.

In an array of coefficients the first index counts the terms of the series, and the first term is the mean. The size of
a series is the number of its `highest` term: the degree of a polynomial, or the highest Fourier mode.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import Array
from ..precision import NOISE

LEAST_RISE = 4  # of the highest term, so that two terms of each parity come in
SAME_PLACE = 10 * NOISE  # of an axis. Two points that were found in different ways agree to this.
SPARE_POINTS = 12  # an axis has these beyond the solver's grid where it tests a solution, so that they share no point
_SMALL_TABLE = 40_000  # entries. The tables that are kept then take 160 MB at the very most.


class Move(NamedTuple):
    """A symmetry of one axis. It may reverse the axis, and then shifts it if it is periodic."""

    reverses: bool = False
    shift: float = 0.0


class Ends(NamedTuple):
    """At 0 and at 1: whether u is given there, and whether that side adds an integral to the energy."""

    fixed: tuple[bool, bool] = (False, False)
    loaded: tuple[bool, bool] = (False, False)


class Needs(NamedTuple):
    """What a space asks of the basis on one axis.

    Attributes
    ----------
    shift, grading
        The basis is orthogonal in ∫φ·ψ, and in ∫(φ′·ψ′ + shift·density·φ·ψ) with the density exp(grading·(x − 1)).
    symmetries
        The moves of this axis alone that keep each function, with the sign that each gives. They form a group.
    is_uniform
        Whether every shift keeps each function too.
    centre
        A point that some reversal keeps, whether it moves this axis alone or the other too.
    harmonics
        The highest mode of the domain's map, for which the grid leaves room.
    harmonic
        The degree of a spherical harmonic, or an azimuthal number.
    sorted_by
        Further moves, which must map each function onto itself or its negative.
    profile
        A weight in both of those integrals, which follows the diffusion. Only polynomials can take one.
    divided_by
        A power of the radius. The series of the functions are then those of their numerators.
    unmoved
        The axis as it was when the basis was chosen, if its pieces have moved since.
    """

    ends: Ends
    shift: float
    grading: float
    symmetries: tuple[tuple[Move, int], ...]
    is_uniform: bool
    centre: float
    harmonics: int
    harmonic: int
    sorted_by: tuple[Move, ...] = ()
    profile: Callable[[Array], Array] | None = None
    divided_by: int = 0
    unmoved: "Axis | None" = None


class Edge(NamedTuple):
    """The point of a grid that lies on a loaded side."""

    position: int
    copies: float  # 2 if it also stands for its mirror image at the other end


class Grid(NamedTuple):
    """Quadrature on the part of an axis from which its symmetries give the rest.

    After the `interior` points comes one with no weight for each loaded end.
    """

    points: Array
    weights: Array
    interior: int
    edges: dict[int, Edge]  # by the end, 0 or 1


class AtPole(NamedTuple):
    """The one function of a basis that is not zero at its pole, and the basis's `analysis` among the others."""

    function: int
    analysis_without: Array


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions φ of one axis in a Galerkin space.

    Attributes
    ----------
    values, slopes
        A row for each point of the grid, and a column for each function.
    mass, stiffness, energy
        Of each function: ∫φ²/radius², ∫φ′², and ∫(φ′² + shift·density·φ²), each with the weight `profile`.
    synthesis
        Takes coefficients of the functions to those of the axis's series.
    analysis
        Takes a series to the nearest combination of the functions, once the real part is taken.
    nodes
        As many points as functions, at which a combination is known by its values. An axis in pieces has none.
    varies
        Whether each function is other than a constant. Its factor on the other axis must then vanish at a pole.
    profile
        At the points of the grid, or a single 1.
    """

    axis: "Axis"
    grid: Grid
    values: Array
    slopes: Array
    mass: Array
    stiffness: Array
    energy: Array
    synthesis: Array
    analysis: Array
    nodes: Array
    varies: Array
    at_pole: AtPole | None = None
    profile: Array = field(default_factory=lambda: np.ones(1))

    def signs(self, move: Move, source: "Basis | None" = None) -> Array:
        """±1 for each function, under a move that maps each onto itself or its negative.

        If the axes are swapped first, it is each function of the other axis's basis, the `source`, that is so mapped.
        """
        return np.einsum("fk,kf->f", self.analysis, self.axis.image((source or self).synthesis, move)).real.round()

    def as_mirror_image_of(self, other: "Basis") -> "Basis":
        """The basis of the same space whose functions are those of another, reversed."""
        change = self.analysis @ self.axis.image(other.synthesis, Move(reverses=True))
        return replace(
            self,
            values=self.values @ change,
            slopes=self.slopes @ change,
            synthesis=self.synthesis @ change,
            analysis=np.linalg.solve(change, self.analysis),
        )

    @cached_property
    def derivative(self) -> tuple[Array, Array]:
        """On an angle: the coefficient of each function in ∂u/∂t is that of a partner in u, times a factor."""
        matrix = (self.analysis @ self.axis.derivative(self.synthesis)).real
        partners = abs(matrix).argmax(axis=1)
        return partners, matrix[np.arange(len(matrix)), partners].round()

    @cached_property
    def quotients(self) -> Array:
        """The values over the radius, which is how they enter the gradient's component on the other axis."""
        return self.values / self.axis.radius(self.grid.points)[:, None]

    @cached_property
    def products_along(self) -> Array:
        """As the basis in s: the integrals of its factors in the four products of two components of a gradient."""
        parts = (self.slopes, self.quotients)
        return np.vstack([trial.T @ (self.grid.weights[:, None] * test) for test in parts for trial in parts])


@dataclass(frozen=True)
class Axis(ABC):
    """The defaults are those of an axis with no weight and no pole."""

    length: ClassVar[float]  # the coordinate runs from 0 to this
    widths: ClassVar[float]  # that length in widths of the domain, roughly
    is_periodic: ClassVar = False
    takes_a_profile: ClassVar = False
    dtype: ClassVar[type] = float  # of the coefficients
    functions_per_term: ClassVar = 1  # each but the first has the mean square 1 over this
    least_highest: ClassVar = 0  # that a space may have
    # An estimate splits an error between the axes by the terms of the first. Unless those are orthogonal in the energy,
    # the axis that carries all of the error may be given only this fraction of what the other is given.
    told_apart: ClassVar = 1 / 10
    # A turn in the direction of t changes a solution by ∂u/∂t, times cos mφ with this m. A tilt of a solid has m = 1.
    harmonic_of_turns: ClassVar = 0

    @property
    def whole(self) -> "Axis":
        """The same coordinate, not cut into pieces."""
        return self

    @property
    def edges(self) -> tuple[float, ...]:
        """The ends of its pieces."""
        return 0.0, self.length

    def has_knots_at(self, points: Array) -> Array:
        """For each point, whether two pieces meet there."""
        return np.zeros(len(points), bool)

    def following(self, old: Sequence[float], new: Sequence[float]) -> "Axis":
        """The axis after some places have moved, at which it may be cut."""
        return self

    # Its series

    def held(self, highest: int) -> int:
        """The size of the series that it has, when this one is asked for."""
        return highest

    @staticmethod
    @abstractmethod
    def table(points: Array, count: int) -> Array:
        """The first `count` terms, with a row for each point."""

    @abstractmethod
    def derivative(self, series: Array) -> Array: ...

    def terms_differentiated(self, count: int) -> Array:
        """For each term of a derivative, the term of the function that it mainly comes from."""
        return np.arange(count)

    @abstractmethod
    def image(self, series: Array, move: Move) -> Array:
        """That of a function under a move."""

    def preimage(self, points: Array, move: Move) -> Array:
        """The points that a move takes to these."""
        return points

    @abstractmethod
    def analysis(self, highest: int) -> tuple[Array, Array]:
        """Points, and the matrix that takes values there to the nearest series."""

    def interpolation(self, highest: int) -> tuple[Array, Array]:
        """The same for boundary values."""
        return self.analysis(highest)

    def blend(self, end: int, is_opposite_fixed: bool, count: int, highest: int) -> Array:
        """For each of `count` terms of the values on a side, a row: a series that is 1 at this end of the axis."""
        raise NotImplementedError(f"{self} has no ends")

    # Its measure

    @property
    def pole(self) -> int:
        """The dimension of the space round its first end, if that is a pole. Otherwise 0."""
        return 0

    def with_pole(self, dimension: int) -> "Axis":
        """The same radius in a space of another dimension."""
        raise NotImplementedError(f"{self} has no pole")

    def weight(self, points: Array) -> Array:
        """That of its integrals."""
        return np.ones(points.shape)

    @property
    def measure(self) -> float:
        """The integral of 1 along it, before any weight that varies."""
        return self.length

    def radius(self, points: Array) -> Array:
        """What lengths on the other axis are multiplied by."""
        return np.ones(points.shape)

    def over_radius(self, series: Array) -> Array:
        """The quotient of a function that vanishes wherever the radius does."""
        return series

    def drift(self, points: Array) -> Array | float:
        """w′/w, for the weight w of its integrals. It is the factor of u′ in the Laplacian."""
        return 0.0

    def azimuthal_rate(self, points: Array) -> Array:
        """The q(t) for which u = v(t)·cos mφ has the energy ∫(v′² + m²q²v²). It is 0 unless t is a polar angle."""
        return np.zeros(points.shape)

    @abstractmethod
    def quadrature(self, count: int) -> tuple[Array, Array]:
        """Points and weights, with `count` points for each function of a term."""

    # Its points

    @abstractmethod
    def line(self, count: int) -> Array:
        """Points from 0 to its length, spaced as the zeros of its terms are."""

    def on_each_piece(self, fractions: Array) -> Array:
        """The points at these fractions of the way through each piece. An axis that is not cut is one piece."""
        return self.length * fractions

    @abstractmethod
    def off_the_grid(self, highest: int, harmonics: int) -> Array:
        """Points that are as dense as the grid of such a space, and that it does not have."""

    def scattered(self, fractions: Array) -> Array:
        """Points that keep off its ends, for numbers that are spread evenly over [0, 1)."""
        return self.length * fractions

    def room(self, points: Array) -> Array:
        """A weight that vanishes at its ends."""
        return np.ones(points.shape)

    def contains(self, points: Array) -> Array:
        return np.ones(points.shape, bool)

    def off_the_ends(self, points: Array) -> Array:
        """Points on an end are moved just inside."""
        return points

    def folded(self, points: Array) -> Array:
        """Points that have passed an end are reflected in it. A formula may be undefined on the end itself."""
        return points

    def wrapped(self, points: Array) -> Array:
        """The same places, with a periodic coordinate brought between 0 and the length."""
        return points

    # Its sizes

    @abstractmethod
    def highest_for(self, rates: Array, harmonics: int) -> int:
        """A size that holds a wave, on a domain whose map has these harmonics.

        The wave gains radians at these `rates`. Each row has them on one line, at even points of each piece.
        """

    @abstractmethod
    def above(self, highest: int, harmonics: int, order: int) -> int:
        """The next size: a quarter more, and enough to bring in new terms of a subspace with turns of this order."""

    @abstractmethod
    def rates(self, count: int) -> Array:
        """The ratio of slope to height for each term of its series."""

    @abstractmethod
    def next_eigenvalue(self, highest: int, points: Array) -> Array:
        """What its part of −Δ multiplies the first term beyond a size by, near each point."""

    def with_drift(self, on_a_line: Array, points: Array) -> Array:
        """That eigenvalue, given what it is on a line. A ball's drift adds to it near the centre."""
        return on_a_line + np.sqrt(on_a_line) * (self.pole - 2) / points if self.pole > 2 else on_a_line

    # Its basis

    @abstractmethod
    def basis(self, highest: int, needs: Needs) -> Basis: ...

    def harmonics(self) -> Iterable[int]:
        """The degrees of the harmonics that make up the functions which its series leaves out."""
        return range(1)

    def multiplicity(self, harmonic: int) -> int:
        """The number of those of one degree."""
        return 1


def tabulated(table: Callable[[Array, int], Array], points: Array, count: int) -> Array:
    """table(points, count). The same few grids come back again and again, so small tables are kept."""
    if len(points) * count > _SMALL_TABLE:
        return table(points, count)
    return _kept_table(table, np.asarray(points, float).tobytes(), count)


@lru_cache(maxsize=256)
def _kept_table(table: Callable[[Array, int], Array], points: bytes, count: int) -> Array:
    return table(np.frombuffer(points), count)
