"""The piece of a curve between two of its points. Hermite's cubic through them predicts every point in between."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, norm
from ..core.fields.field import Field
from ..core.precision import SOLVED, SYMMETRIC
from ..core.solvers.scalar import root_between
from ..errors import SolveError
from .curve import EXACT_TANGENT, PATIENT_ITERATIONS, Curve, Point

JUMPED = "the step passed from one branch to another"

# How far the corrector may move a point of the cubic, relative to the arc's length. The cubic's error is of the fourth
# order in that length, so a longer way leads to another branch. A point that was moved to an output first has less
# room.
_ON_THE_ARC, _ONTO_AN_OUTPUT_FROM_CUBIC, _ONTO_AN_OUTPUT_FROM_CURVE = 0.1, 1e-3, 0.05
_NOISE_ON_THE_ARC = SYMMETRIC / 10  # allowed on top, since the corrector is nearly singular beside an event
_FRACTION_TOLERANCE = 1e-7  # the corrector removes what this leaves
_PROJECTIONS = 4  # each gains two digits or more, since the point lies so near the cubic
_ITERATIONS = 12  # more than for a step, since an output may lie close to a fold


class Place(NamedTuple):
    """A fraction of the way along an arc, and the τ there."""

    fraction: float
    tau: float


class Arc:
    """Call it with a fraction from 0 to 1 for the point z of the cubic."""

    def __init__(self, first: Point, second: Point) -> None:
        self.first, self.second, self.curve = first, second, first.curve
        chord = second.z - first.z
        self.length = norm(chord)
        start, end = self.length * first.tangent, self.length * second.tangent
        self.cubic = np.array([first.z, start, 3 * chord - 2 * start - end, start + end - 2 * chord])

    @staticmethod
    def between(curve: Curve, start: Array, end: Array) -> "Arc":
        """For two stored points. They have no tangents, so those of a parabola through a third point serve."""
        chord, midpoint = (end - start) / norm(end - start), (start + end) / 2
        bow = 4 * (curve.correct(midpoint, chord, PATIENT_ITERATIONS) - midpoint) / norm(end - start)
        return Arc(Point(curve, start, chord + bow), Point(curve, end, chord - bow))

    def __call__(self, fraction: float) -> Array:
        return np.array([1, fraction, fraction**2, fraction**3]) @ self.cubic

    def field(self, fraction: float) -> Field:
        return self.curve.field(self(fraction))

    def velocity(self, fraction: float) -> Array:
        return np.array([0, 1, 2 * fraction, 3 * fraction**2]) @ self.cubic

    def heading(self, fraction: float) -> Array:
        velocity = self.velocity(fraction)
        return velocity / norm(velocity)

    def fraction_of(self, z: Array, near: float) -> float:
        """That at which the cubic passes a point of the curve, by the method of Gauss and Newton."""
        fraction = near
        for _ in range(_PROJECTIONS):
            velocity = self.velocity(fraction)
            fraction += float(velocity @ (z - self(fraction)) / (velocity @ velocity))
        self._check_near(z, fraction)
        return fraction

    def _check_near(self, z: Array, fraction: float) -> None:
        if not norm(z - self(fraction)) <= _ON_THE_ARC * self.length + _NOISE_ON_THE_ARC:
            raise SolveError(JUMPED)

    @property
    def turns_back(self) -> bool:
        """Whether τ rises at one end and falls at the other."""
        return self.first.speed * self.second.speed < 0

    def turning_fraction(self) -> float:
        """Where τ turns back on the cubic, in or near the arc."""
        _, linear, quadratic, cubic = self.cubic[:, -1]
        roots = np.roots([3 * cubic, 2 * quadratic, linear]).real
        return float(min(roots, key=lambda root: abs(root - 1 / 2), default=1 / 2))

    def corrected(self, fraction: float) -> Array:
        """The point of the true curve beside that of the cubic."""
        z = self.curve.correct(self(fraction), self.heading(fraction))
        self._check_near(z, fraction)
        return z

    def point(self, fraction: float) -> Point:
        return self.curve.point(self.corrected(fraction), self.heading(fraction), EXACT_TANGENT)

    def at_tau(self, tau: float, before: Place, after: Place) -> tuple[float, Array]:
        """The fraction and the point of the true curve at a τ, which lies between two places."""
        known = dict([before, after])

        def excess(fraction: float, guide: Callable[[float], Array]) -> float:
            return (known[fraction] if fraction in known else guide(fraction)[-1]) - tau

        # The cubic is mostly guide enough. Near a fold, where τ hardly moves, it takes the curve itself.
        guides: list[tuple[Callable[[float], Array], float]] = [(self.corrected, _ONTO_AN_OUTPUT_FROM_CURVE)]
        if not self.turns_back:
            guides.insert(0, (self, _ONTO_AN_OUTPUT_FROM_CUBIC))
        for guide, allowed in guides:
            with self.curve.settings.counter.attempt("landing"):
                fraction = root_between(excess, before.fraction, after.fraction, guide, xtol=_FRACTION_TOLERANCE)
                guess = np.append(guide(fraction)[:-1], tau)
                z = self.curve.correct_at_fixed_parameter(guess, _ITERATIONS)
                if norm(z - guess) <= allowed * self.length + SOLVED:
                    return fraction, z
        raise SolveError(JUMPED)
