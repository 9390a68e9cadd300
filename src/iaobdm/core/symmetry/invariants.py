"""The *invariants*: functions of the direction θ from the middle of the cell, which every symmetry must keep.

They are f and the diffusion round each circle of the probes, the distance of the boundary from the middle, and the
boundary data.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..units import Equation, Units
from .probes import NUDGE, SCATTERED_U, Probes, rounding_in

_OVERFLOWING = 1e200  # values of f above this have lost their digits, and are not compared
_NOISE = 1e9  # an invariant that is not this many times its rounding would give the angle of a mirror too roughly
_ON_THE_SIDE = 1e-12  # rounding in s or t
_INNER_AND_OUTER = (0.0, 1.0)  # the two boundaries, as fractions of the way out from the middle


class Invariants(NamedTuple):
    """Those of some equations, each with its probes. `about_centre` counts u from the centre of its reflection."""

    equations: Sequence[Equation]
    probes: Sequence[Probes]
    about_centre: Units

    def at(self, theta: Array, sign: int, flip: bool = False) -> Array:
        """A row for each, at these directions.

        With the sign −1, they are those of the equation for 2c − u. With `flip`, the cylinder is upside down.
        """
        rows: list[Array] = []
        for equation, own_probes in zip(self.equations, self.probes, strict=True):
            probes = own_probes._replace(radii=1 - own_probes.radii) if flip else own_probes
            f, domain, _, diffusion = equation
            u = probes.u if sign > 0 else 2 * self.about_centre.origin - probes.u
            values = sign * f.at(positions(equation, probes, theta))(u)
            rows.append(np.where(abs(values) < _OVERFLOWING, values, 0.0) + np.zeros(theta.shape))
            if diffusion.varies:
                rows.append(diffusion.at(_circles(equation, probes, theta)))
            rows.append(domain.reach(theta)[None])
            rows += [self._of_boundary(equation, 1 - rho if flip else rho, theta, sign) for rho in _INNER_AND_OUTER]
        return np.concatenate(rows)

    def rounding(self, theta: Array, sign: int) -> Array:
        """The largest in each row. Reflecting u about a distant centre adds to it."""
        centre, rows = self.about_centre.origin, []
        for equation, probes in zip(self.equations, self.probes, strict=True):
            f, domain, _, diffusion = equation
            rows.append(
                rounding_in(f, positions(equation, probes, theta), probes.u, centre if sign < 0 else 0.0).max(axis=1)
            )
            if diffusion.varies:
                rows.append(rounding_in(diffusion.function, _circles(equation, probes, theta), probes.u, 0).max(axis=1))
            rows.append(np.full(1, NUDGE * abs(domain.middle)))
            for rho in _INNER_AND_OUTER:
                here, beside = (self._of_boundary(equation, rho, theta, 1, nudge) for nudge in (0, NUDGE))
                of_centre = NUDGE * abs(centre * here[1]).max()
                rows.append(abs(beside - here).max(axis=1) + np.array([0, 0, of_centre]))
        return np.concatenate(rows)

    def sizes(self, theta: Array) -> Array:
        """A column to divide the rows by, so that they can be compared. One that is mostly rounding comes out small."""
        return (abs(self.at(theta, 1)).max(axis=1) + _NOISE * self.rounding(theta, 1) + TINY)[:, None]

    def _of_boundary(self, equation: Equation, rho: float, theta: Array, sign: int, nudge: float = 0) -> Array:
        """Three rows for the condition on one boundary. Its points are moved by the fraction `nudge` of their size.

        Every condition is affine in u. So its kind, its factor of u, and its defect at one value of u determine it.
        """
        f, domain, boundary, _ = equation
        s, t = domain.cell.point(rho, theta)
        position = domain.position(s, t)
        position = position + nudge * abs(position).max() * (1 + 1j * domain.cell.planar)
        is_fixed, factor_of_u, defect = np.zeros((3, len(theta)))
        for side, condition in boundary:
            here = abs((s if side.axis else t) - side.end) < _ON_THE_SIDE
            datum, robin = condition.at(position[here], f.parameters)
            is_fixed[here] = condition.fixed
            factor_of_u[here] = robin + condition.fixed
            defect[here] = sign * (datum - factor_of_u[here] * self.about_centre.value(sign * SCATTERED_U[0]))
        return np.array([is_fixed, factor_of_u, defect])


def positions(equation: Equation, probes: Probes, theta: Array) -> Array:
    """A row for each circle of the probes, if f depends on the position."""
    return _circles(equation, probes, theta) if equation.f.depends_on_position else np.zeros((1, 1))


def _circles(equation: Equation, probes: Probes, theta: Array) -> Array:
    return equation.domain.position(*equation.domain.cell.point(probes.radii, theta))
