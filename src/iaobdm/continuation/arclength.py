"""Pseudo-arclength continuation (Keller, 1977; Allgower and Georg, chapters 2, 3 and 6).

From a point z with the unit tangent t, a step of the length h is:

1. Predict z + h·t. If there is a point before z, extend the cubic through the two instead.
2. Correct within the plane through the prediction that is normal to t.
3. Find the tangent at the new point.
4. If the corrector failed or moved far, or a later check objects, halve h and go back to 1.
5. Otherwise go on from the new point, with an h that aims at a fixed angle between successive tangents.

If an output value is in reach, steps 1 and 2 land exactly on it, by correcting at that fixed parameter.
"""

import numpy as np

from ..core.arrays import Array, norm
from ..core.precision import EPS, NOISE, SOLVED
from ..errors import SolveError
from .arc import Arc
from .curve import ITERATIONS, PATIENT_ITERATIONS, Curve, Point

_FIRST_STEP = 1 / 4  # of the longest, since nothing is known yet of how the branch bends
_SHORTEST_STEP = 1e-7  # a little above the accuracy of events. A branch that needs a shorter step has stalled.
_AIMED_BEND = 0.22  # radians: about two thirds of what `check_bend` allows
_EXTRAPOLATION = 2.5  # the cubic predicts up to this many of its own lengths ahead
# How far the corrector may move, relative to the step. At a branch point the tangent is only a guess.
_CORRECTION, _CORRECTION_AT_BRANCH_POINT, _ITERATIONS_AT_BRANCH_POINT = 0.25, 3.0, 12

_REACH = 1.2  # a step stretches by this much to land on an output, which spares a tiny step after it
# Where the branch is straight and its spectrum is calm, a step that lands may stretch further, and pass several
# outputs. They must be dense enough to draw the branch by: the next one within so many steps.
_MOST_STRETCH, _DENSE = 3.0, 1.5
_LEAST_SPEED = 0.1  # where τ moves more slowly, a fold is near, and the equation at a fixed τ is nearly singular
_LANDING_ITERATIONS, _LANDING_CORRECTION = 6, 0.2  # strict, since a plain step is the way out
_ON_A_FOLD = 1e-3  # below this speed, no correction at a fixed τ is tried at all
# A point at which the equation is singular is stepped over, by a length that is no round multiple of the way to it.
_PAST_THE_END = 1.37  # of a step that has ended on one
_PAST_THE_OUTPUT = 2.3  # of the way to an output that cannot be landed on
_CREEPING = 1 / 100  # of the longest step. An output is taken to be singular once the step has shrunk to this.


class Stepper:
    """The point that a branch has reached, and the length of its next step."""

    def __init__(self, first: Point, is_branch_point: bool) -> None:
        self.settings, self.family = first.curve.settings, first.curve.family
        self.here = first
        self.previous: Point | None = None
        self.length = self.settings.step * (_FIRST_STEP / 2 if is_branch_point else _FIRST_STEP)
        self.stretch = 1.0  # of a step that lands on an output
        self._starts_at_branch_point = is_branch_point
        self._singular_outputs: set[float] = set()

    @property
    def at_branch_point(self) -> bool:
        """Whether the next step leaves a branch point, where the curve has no tangent of its own."""
        return self._starts_at_branch_point and self.previous is None

    def step(self) -> Arc:
        """Steps 1 to 3. The stepper stays where it is until the arc is accepted."""
        here, curve = self.here, self.here.curve
        z = self._land_on_output()
        if z is None:
            guess = self._predict(self.length)
            if self.at_branch_point:
                iterations, allowed = _ITERATIONS_AT_BRANCH_POINT, _CORRECTION_AT_BRANCH_POINT
            else:
                iterations, allowed = ITERATIONS, _CORRECTION
            z = curve.correct(guess, here.tangent, iterations)
            if norm(z - guess) > allowed * self.length:
                raise SolveError("the corrector moved too far")

        # On a circle, the tangents at the ends of a chord are mirror images in it. That gives one from the other.
        chord = (z - here.z) / norm(z - here.z)
        if self.at_branch_point:
            there = curve.point(z, chord / norm(chord))
            return Arc(Point(curve, here.z, 2 * (chord @ there.tangent) * chord - there.tangent, here.spectrum), there)
        heading = 2 * chord - here.tangent
        return Arc(here, curve.point(z, heading / norm(heading)))

    def _predict(self, length: float) -> Array:
        if self.previous is not None and self.previous.curve is self.here.curve:
            last = Arc(self.previous, self.here)
            if length < _EXTRAPOLATION * last.length:
                return last(1 + length / last.length)
        return self.here.z + length * self.here.tangent

    def shorten(self, cause: SolveError) -> None:
        """Step 4."""
        if self.stretch > 1:
            self.stretch = 1.0
            return
        output = self._output_in_reach()
        self.length /= 2
        if output is not None and self.length < _CREEPING * self.settings.step:
            self._singular_outputs.add(output)
            self.length = _PAST_THE_OUTPUT * abs(output - self.here.tau) / abs(self.here.speed)
        if self.length < _SHORTEST_STEP:
            raise SolveError(f"no step is short enough: {cause}")

    def lengthen(self, arc: Arc) -> None:
        """Make the next try pass the end of this arc, which is a singular point."""
        self._singular_outputs.add(arc.second.tau)
        self.length, self.stretch = _PAST_THE_END * arc.length, 1.0

    def accept(self, arc: Arc, calm_length: float) -> None:
        """Step 5. The bend grows in proportion to the length. A quarter of the old length damps the changes.

        No eigenvalue is expected to come near zero within the `calm_length`.
        """
        bend = float(np.arccos(min(float(arc.first.tangent @ arc.second.tangent), 1.0)))
        aimed = arc.length * _AIMED_BEND / (bend + EPS) + self.length / 4
        self.length = min(self.settings.step, 2 * self.length, aimed)
        self.stretch = min(max(min(aimed, 2 * arc.length, calm_length) / self.length, 1.0), _MOST_STRETCH)
        self.previous, self.here = arc.first, arc.second

    def here_on(self, curve: Curve) -> Point:
        """The present point on a curve with another space or scale."""
        point = curve.carried_over(self.here)
        if self.at_branch_point:  # where the corrector is singular
            return point
        if point.tau in self.family.outputs and abs(point.speed) > _ON_A_FOLD:
            return curve.point(curve.correct_at_fixed_parameter(point.z, PATIENT_ITERATIONS), point.tangent)
        return curve.point(curve.correct(point.z, point.tangent, PATIENT_ITERATIONS), point.tangent)

    # Output values

    def _output_in_reach(self) -> float | None:
        """The farthest. Those before it lie inside the step, where they need neither a tangent nor a spectrum."""
        tau, way = self.here.tau, _REACH * self.length * self.here.speed
        if self.stretch > 1 and self.family.outputs_between(tau, tau + _DENSE * way):
            way *= self.stretch
        ahead = self.family.outputs_between(tau, tau + way)
        return next((output for output in reversed(ahead) if output not in self._singular_outputs), None)

    def _land_on_output(self) -> Array | None:
        """The point at an output, unless there is none in reach or a plain step is safer."""
        here, output = self.here, self._output_in_reach()
        would_pass_the_end = here.tau + self.length * here.speed > 1
        if output is None or not (abs(here.speed) > _LEAST_SPEED or would_pass_the_end):
            return None
        distance = (output - here.tau) / here.speed
        guess = np.append(self._predict(distance)[:-1], output)
        with self.settings.counter.attempt("landing"):
            z = here.curve.correct_at_fixed_parameter(guess, _LANDING_ITERATIONS)
            if norm(z - guess) <= _LANDING_CORRECTION * distance + SOLVED:
                return z
        return None


# Signs that a step has left its branch. Each raises SolveError, which asks for a shorter step.

_MAX_BEND = 0.35  # radians between successive tangents. Up to 20°, the cubic follows a circle to 1e-4 of its radius.
# The trapezoid rule's own error is below these fractions of two terms: the change of dJ/dτ times the way that τ went,
# and the change of J itself. The errors of the two energies, and their rounding, come on top.
_OF_THE_CURVATURE, _OF_THE_CHANGE = 0.35, 2e-3
_TOLERANCES = 10


def check_bend(arc: Arc) -> None:
    if arc.first.tangent @ arc.second.tangent < np.cos(_MAX_BEND):
        raise SolveError("the branch bends too sharply")


def check_energy(arc: Arc) -> None:
    """The change in J must be the integral of dJ/dτ, which is known at both ends."""
    first, second = arc.first, arc.second
    by_trapezoid_rule = (first.energy_slope + second.energy_slope) / 2 * (second.tau - first.tau)
    mismatch = second.solution.excess_energy - first.solution.excess_energy - by_trapezoid_rule

    # The way that τ went. At a fold that is more than its change.
    way = arc.length * (abs(first.speed) + abs(second.speed)) / 2
    change = max(abs(point.energy_slope * point.speed * arc.length) for point in (first, second))
    of_the_rule = _OF_THE_CURVATURE * abs(second.energy_slope - first.energy_slope) * way + _OF_THE_CHANGE * change
    of_the_energies = _TOLERANCES * arc.curve.settings.accuracy.tolerance * abs(first.solution.excess_energy)
    of_rounding = NOISE * first.solution.problem.typical_diffusion * arc.curve.scale**2
    if abs(mismatch) > of_the_rule + of_the_energies + of_rounding:
        raise SolveError("the energy does not follow its known derivative, so the step jumped to another branch")
