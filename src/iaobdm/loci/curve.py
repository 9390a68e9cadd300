"""The solutions of an augmented system in a plane of parameters, as a curve that `Stepper` can follow."""

import numpy as np

from ..continuation.augmented import Augmented
from ..continuation.curve import EXACT_TANGENT, ITERATIONS, Curve, Point, tangent_of, unit_vector
from ..core.arrays import Array
from ..core.precision import SYMMETRIC


class LocusCurve(Curve):
    """Its points are those of the system, and end with the τ of the first parameter and that of the second."""

    def __init__(self, system: Augmented) -> None:
        vars(self).update(vars(system.curve))  # so that both use the same operators
        self.system = system

    def correct(self, guess: Array, normal: Array, iterations: int = ITERATIONS) -> Array:
        return self.system.solve(guess, normal, iterations)

    def correct_at_fixed_parameter(self, guess: Array, iterations: int) -> Array:
        return np.append(self.correct(guess, unit_vector(len(guess)), iterations)[:-1], guess[-1])

    def point(self, z: Array, heading: Array, tolerance: float = EXACT_TANGENT) -> Point:
        """Its tangent is as good as the difference quotients allow, since the curve is drawn from the cubics."""
        return Point(self, z, tangent_of(self.system, z, heading, SYMMETRIC / 10))


def system_of(point: Point) -> Augmented:
    assert isinstance(point.curve, LocusCurve)
    return point.curve.system


def pace(point: Point) -> Array:
    """The rate at which the two τ change with the arclength. It passes through zero at a cusp, and at an end."""
    return point.tangent[-2:]
