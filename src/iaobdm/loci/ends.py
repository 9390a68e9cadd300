"""Where a locus ends on another: its solution runs into a parent, as a branch does at a pitchfork.

Beyond that point lies only the mirror image of the curve, with the same parameters. So both come to a standstill. The
system is singular there, and inexact nearby. Hence the end is foreseen from a distance, and placed on the locus of the
parent's branch point, where it is the zero of one more function.
"""

import numpy as np

from ..continuation.arc import Arc
from ..continuation.augmented import Augmented
from ..continuation.curve import Curve, Point, tangent_of
from ..continuation.event import Kind
from ..continuation.locating import kernel_along
from ..continuation.pitchforks import NEARLY_SYMMETRIC, Parent, constant_near, symmetric_point
from ..core.arrays import Array, norm
from ..core.precision import NULL, RESIDUAL
from ..core.solvers.scalar import root_near
from ..core.symmetry.subgroups import isotropy_of
from ..errors import SolveError
from .curve import pace, system_of
from .special import cubic_term

_AS_FORESEEN = 0.5  # of the distance to it: how far an end may lie from its linear extrapolation
_SECOND_START = 1e-3  # of the secant method, relative to that distance
_NO_END = "the curve does not end here"


def distance_to_standstill(last: Arc) -> float:
    """From the end of a step, if the parameters go on slowing down as they did in it."""
    before, after = pace(last.first), pace(last.second)
    slowing = float((before - after) @ after) / norm(after)
    return last.length * norm(after) / slowing if slowing > 0 and before @ after > 0 else np.inf


def end_ahead(here: Point, distance: float, kind: Kind) -> tuple[Augmented, Array, Array]:
    """The parent's system, the end as a point of that, and the direction of its locus there.

    A SolveError says that there is no end at about this distance.
    """
    own, curve = system_of(here), here.curve
    line = Arc(here, Point(curve, here.z + 2 * distance * here.tangent, here.tangent))
    parent = symmetric_point(line) or Parent(1 / 2, line.field(1 / 2))
    fraction, field = constant_near(line, parent) or parent
    way = fraction * line.length * here.tangent
    taus = here.z[-2:] + way[-2:] / 2  # they slow down evenly

    isotropy = isotropy_of(curve.family.group, field, NEARLY_SYMMETRIC)
    of_parent = Curve.through(curve.settings, here.solution, isotropy, curve.space.resolution, curve.scale)
    guess = of_parent.place_of(field, taus)
    condition = kernel_along(here, of_parent, guess)
    is_crossing = isotropy.share_of(condition.mode) > 1 / 2
    system = Augmented.of_eigenvalue(of_parent, condition, is_crossing, int(abs(pace(here)).argmin()))

    # The two loci may touch or cross. So the corrector moves at right angles to the parent's, whatever this one does.
    guess = system.unfolded(guess)
    heading = np.append(0 * guess[:-2], pace(here) / norm(pace(here)) + _across(pace(here)) / 2)
    along = np.append(0 * guess[:-2], tangent_of(system, guess, heading, NULL)[-2:])
    along /= norm(along)

    def test(offset: float) -> float:
        if not abs(offset) <= distance:
            raise SolveError(_NO_END)
        z = system.solve(guess + offset * along, along)
        return cubic_term(system, z) if kind is Kind.FOLD else own.condition.at(of_parent, z).value

    offset = root_near(test, 0.0, _SECOND_START * distance, NULL / 100, RESIDUAL)
    z = system.solve(guess + offset * along, along)
    if norm(curve.place_of(of_parent.field(z), z[-2:]) - curve.place_of(field, taus)) > _AS_FORESEEN * distance:
        raise SolveError(_NO_END)
    return system, z, along


def _across(vector: Array) -> Array:
    """The unit vector at right angles to one in the plane. With it, a heading is oblique to both kinds of parent."""
    return np.array([-vector[1], vector[0]]) / norm(vector)
