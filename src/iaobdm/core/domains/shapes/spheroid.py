"""The spheroid, of which the solver sees half of a meridian section. Its points are ρ + iz, with ρ ≥ 0.

That is the image of the half disk under (s, t) → (s·sin πt, −b·s·cos πt). The map keeps the distance from the axis, so
the weights of the cell's two axes already make its integrals those of the solid.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...fields.cell import MERIDIAN, Cell
from ...formulas.formula import IN_A_MERIDIAN
from ...formulas.printing import Names, is_among
from ..domain import Domain, Proportions, argument
from .ellipses import Ellipse, read_semi_axis


@dataclass(frozen=True)
class Spheroid(Domain):
    """The solid x² + y² + z²/b² ≤ 1, with its axisymmetric solutions only. Its one side is "outer".

    Formulas use the distance rho from the z axis, z, and the distance r from the centre. A solution is called as
    u(rho, z). J, norms and integrals are those of the solid. Morse indices and eigenvalues count all its functions,
    axisymmetric or not.

    Parameters
    ----------
    b : float, default 1
        The semi-axis along z, from 0.01 to 100. It is oblate below 1 and prolate above. It can be continued.

    Examples
    --------
    >>> u = iaobdm.solve(iaobdm.Problem("12", domain=iaobdm.Spheroid(b=0.5)), guess=0)  # u = 1 − ρ² − 4z²
    >>> round(u(0.5, 0.25), 9), u.symmetry
    (0.5, 'even in z')
    """

    name = "spheroid"
    semi_axis = "b"
    is_revolved = True
    caveat = "Only axisymmetric solutions are sought in a spheroid."
    coordinates, arguments = IN_A_MERIDIAN, ("rho", "z")
    b: float = argument("", default=1.0)

    def __post_init__(self) -> None:
        self.set_checked(b=read_semi_axis(self.b))

    @property
    def cell(self) -> Cell:
        return MERIDIAN

    @property
    def dimensions(self) -> int:
        return 3

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        # Those of the latitude. In this form they are exactly zero on the axis and on the equator.
        cos, sin = np.sin(np.pi * np.minimum(t, 1 - t)), np.sin(np.pi * (t - 1 / 2))
        outward = cos + 1j * self.b * sin
        return s * outward, outward, np.pi * (1j * self.b * cos - sin)

    def preimage(self, position: Array) -> tuple[Array, Array]:
        """The other half of the section has the same (s, t) as its mirror image."""
        return self.cell.point(*Ellipse(self.b).preimage(position))

    def outlines(self, count: int = 361) -> list[Array]:
        return Ellipse(self.b).outlines(count)

    def in_words(self, continued: Names = "") -> str:
        solid = "the spheroid ρ² + z²/b² ≤ 1"
        if not is_among("b", continued):
            solid = "the unit ball" if self.b == 1 else f"{solid}, b = {self.b:g}"
        return f"{solid}, drawn in a meridian section"

    @property
    def shape_parameters(self) -> dict[str, float]:
        return {"b": self.b}

    @property
    def proportions(self) -> Proportions:
        return Proportions(stretch=np.pi, area=np.pi)  # those of the ball, where a unit of t is π radians

    @property
    def representative(self) -> "Spheroid":
        return Spheroid(Ellipse(self.b).representative.b)
