"""A seed: where a branch starts, and which way it leaves."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, norm
from ..core.fields.field import Field, larger
from ..core.solutions.hessian import resolution_of_waves
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import Isotropy
from .curve import Curve
from .family import Family
from .settings import Settings

_TAIL_OF_EIGENFUNCTION = 1e-7  # the eigensolver leaves noise at this level, which no resolution would hold
# The lengths of trial steps off a branch point, and a change of τ that is well above the error of its place. The
# corrector may have to swing round to the branch, and needs many iterations.
TRIAL_LENGTHS, _FELT, _TRIAL_ITERATIONS = (0.01, 0.03, 0.1, 0.3), 1e-6, 25


class Direction(IntEnum):
    """The way that τ moves at first."""

    FORWARD = 1
    BACKWARD = -1


class Secant(NamedTuple):
    """The change of u along a short piece of a branch, and that of τ with it."""

    field: Field
    tau: float


@dataclass
class Seed:
    """The start of a branch.

    Attributes
    ----------
    isotropy
        The subgroup that the branch keeps.
    eigenfunction
        If the origin is a branch point: the one along which the branch leaves.
    parent
        The name of the branch on which that point lies.
    parent_secant
        If the parent may lie in the same subspace, its direction there.
    tentative
        At a multiple branch point: whether it is not sure that a branch leaves this way.
    """

    name: str
    origin: Solution
    isotropy: Isotropy
    eigenfunction: Field | None = None
    parent: str = ""
    parent_secant: Secant | None = None
    tentative: bool = False

    @property
    def is_branch_point(self) -> bool:
        return self.eigenfunction is not None

    def directions(self, family: Family) -> tuple[Direction, ...]:
        """A branch is followed both ways, unless it starts at a branch point or at an end of the family."""
        tau = family.tau_of(self.origin)
        if self.is_branch_point or tau == 0:
            return (Direction.FORWARD,)
        if tau == 1:
            return (Direction.BACKWARD,)
        return (Direction.FORWARD, Direction.BACKWARD)

    def first_curve(self, settings: Settings) -> Curve:
        """The curve in the smallest space that holds the origin and its low eigenfunctions."""
        field, accuracy = self.origin.field, settings.accuracy
        needed = field.truncated(field.sufficient_resolution(accuracy.tolerance))
        resolution = larger(needed.resolution, resolution_of_waves(self.origin.problem, needed))
        if self.eigenfunction is not None:  # a branch point lies where it should only if that is resolved too
            wanted = self.eigenfunction.sufficient_resolution(max(accuracy.tolerance, _TAIL_OF_EIGENFUNCTION))
            resolution = accuracy.limited(wanted, resolution)
        return Curve.through(settings, self.origin, self.isotropy, resolution)

    def heading(self, curve: Curve) -> Array:
        """The unit direction in which the branch leaves a branch point."""
        assert self.eigenfunction is not None
        heading = np.append(curve.space.from_field(self.eigenfunction), 0.0)
        if self.parent_secant:  # at right angles to the parent, so that the corrector cannot fall back on it
            parent = np.append(curve.space.from_field(self.parent_secant.field) / curve.scale, self.parent_secant.tau)
            heading -= (heading @ parent) / (parent @ parent) * parent
        return heading / norm(heading)

    def trial(self, curve: Curve, length: float) -> Array:
        """The chord from a branch point to the curve, this far along the heading."""
        origin, heading = curve.place(self.origin), self.heading(curve)
        return curve.correct(origin + length * heading, heading, _TRIAL_ITERATIONS) - origin

    def first_chord(self, curve: Curve) -> Array:
        """The shortest trial that is felt in τ.

        Beside a very flat branch, such as that of λu − u⁵, every function near the branch point passes for a solution.
        """
        for length in TRIAL_LENGTHS:
            chord = self.trial(curve, length)
            if abs(chord[-1]) > _FELT:
                break
        return chord
