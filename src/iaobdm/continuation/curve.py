"""The solution curve of a family of problems in one fixed space: the corrector, and the tangent.

A point is z = (x/scale, τ), where x is the coordinates of u. The scale is about the size of u, so that both parts count
alike in the arclength. The curve is H(z) = F(x, τ)/scale = 0.

    corrector   Newton's method on H(z) = 0 within a plane through the guess (core/solvers/newton.py)
    tangent     the t with H′(z)·t = 0 and heading·t = 1, made a unit vector

See Allgower and Georg, "Introduction to Numerical Continuation Methods", chapters 2 and 3.
"""

import dataclasses
import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import TINY, Array, norm
from ..core.discretisation.boundary_terms import lift_field
from ..core.discretisation.operator import Operator
from ..core.discretisation.preconditioner import background_decay
from ..core.discretisation.space import Space
from ..core.discretisation.spaces import make_space
from ..core.fields.cell import Resolution
from ..core.fields.field import Field
from ..core.precision import SOLVED, SYMMETRIC
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Spectrum
from ..core.solvers.linear import Form
from ..core.solvers.newton import Newton, OnPlane, System
from ..core.solvers.scalar import root_between
from ..core.symmetry.isotropy import Isotropy
from ..errors import InputError, SolveError
from .family import Settings

# The iterations of the corrector. A step that needs more is too long. A guess that no step length can improve, such as
# the first point in a new space, gets more patience.
ITERATIONS, PATIENT_ITERATIONS = 8, 20
_FORCING = 0.01  # a prediction is good to about this, so the first linear solve need not be better

# The error of a tangent. It only predicts, unless events are interpolated with it. Near a turning point, where its
# entry for τ is below _NEAR_A_TURN, the sign of that entry matters.
ROUGH_TANGENT, EXACT_TANGENT = 1e-4, 1e-8
_NEAR_A_TURN = 0.2

_NOISE = 10 * SOLVED  # of the scale: what the corrector leaves of a constant, beside a small eigenvalue
_OPERATORS_KEPT = 9  # a step comes back to both of its ends, and to their difference quotients


class Curve:
    """The curve H(z) = 0 of a family in one space. It makes an operator for each τ that it is asked about."""

    def __init__(self, settings: Settings, space: Space, scale: float) -> None:
        self.settings, self.family, self.space, self.scale = settings, settings.family, space, scale
        self.along_parameter = np.append(np.zeros(space.size), 1.0)
        self._operators: dict[float, Operator] = {}

    @staticmethod
    def through(
        settings: Settings, solution: Solution, isotropy: Isotropy, resolution: Resolution, scale: float | None = None
    ) -> "Curve":
        """A curve in a space that suits this solution. Its scale is by default the solution's size."""
        problem = solution.problem
        space = make_space(problem, resolution, isotropy, background_decay(problem, solution.field))
        curve = Curve(settings, space, scale or 1.0)
        if scale is None:
            operator = curve.operator(settings.family.tau_of(problem))
            curve.scale = max(norm(operator.coordinates(solution.field)), operator.lift.size)
            if solution.is_constant and curve.scale <= SOLVED * operator.unit_length:  # it is the origin
                curve.scale = operator.unit_length
        return curve

    def operator(self, tau: float) -> Operator:
        if tau not in self._operators:
            if len(self._operators) == _OPERATORS_KEPT:
                del self._operators[next(iter(self._operators))]
            try:
                self._operators[tau] = Operator(self.family.at_tau(tau), self.space, self.settings.counter)
            except InputError as error:  # the corrector has left the values that the parameter can have
                raise SolveError(str(error)) from None
        return self._operators[tau]

    # The equation

    def residual(self, z: Array) -> Array:
        """H(z)."""
        return self.operator(z[-1]).residual(self.scale * z[:-1]) / self.scale

    def bordered_jacobian(self, z: Array, residual: Array, row: Array) -> Form:
        """H′(z) with one more row. Its last column is a difference quotient, since τ may move the domain."""
        increment = self.family.increment(z[-1])
        by_tau = (self.residual(z + increment * self.along_parameter) - residual) / increment
        return self.operator(z[-1]).jacobian(self.scale * z[:-1]).bordered(by_tau, row)

    def correct(self, guess: Array, normal: Array, iterations: int = ITERATIONS) -> Array:
        """The point of the curve in the plane through the guess with this normal."""
        return _corrector(iterations).solve(OnPlane(self, guess, normal, least_size=1.0), guess)

    def correct_at_fixed_parameter(self, guess: Array, iterations: int) -> Array:
        """The point of the curve with exactly the τ of the guess."""
        scaled_x = _corrector(iterations).solve(_Scaled(self.operator(guess[-1]), self.scale), guess[:-1])
        return np.append(scaled_x, guess[-1])

    def point(self, z: Array, heading: Array, tolerance: float = ROUGH_TANGENT) -> "Point":
        """A corrected point with its tangent. `heading` orients that, and is the start from which it is found."""
        if abs(heading[-1]) <= _NEAR_A_TURN:
            tolerance = SOLVED
        bordered = self.bordered_jacobian(z, self.residual(z), heading)
        defect = self.along_parameter - bordered(heading)
        tangent = heading + bordered.solve(defect, min(1 / 2, tolerance / (norm(defect) + TINY))).x
        return Point(self, z, tangent / norm(tangent))

    # Between points and solutions

    def field(self, z: Array) -> Field:
        is_fixed = self.family.problem.conditions.plain and not self.family.problem.depends_on_position
        problem = self.family.problem if is_fixed else self.family.at_tau(z[-1])
        space = self.space.following(problem)
        return space.to_field(self.scale * z[:-1]) + lift_field(problem, space)

    def solution(self, z: Array) -> Solution:
        operator, x = self.operator(z[-1]), self.scale * z[:-1]
        noise = _NOISE * self.scale / math.sqrt(self.space.reference.stiffness)
        field, energy, units = operator.field(x), operator.energy(x), self.family.units
        if field.variation <= noise:  # a constant, whose rounding no refinement could resolve
            if units.distance(field.mean) <= noise:
                field, energy = units.flat(field.cell), 0.0
            field = Field.constant(field.cell, field.mean, self.space.resolution)
        problem, isotropy = operator.problem, self.space.isotropy
        return Solution(
            problem, field, isotropy, FoundBy.CONTINUATION, resolved=False, meter=operator.counter, excess_energy=energy
        )

    def place(self, solution: Solution) -> Array:
        """The inverse of `solution`."""
        tau = self.family.tau_of(solution)
        return np.append(self.operator(tau).coordinates(solution.field) / self.scale, tau)

    def carried_over(self, point: "Point") -> "Point":
        """A point of a curve with another space or scale, in the terms of this one. It is not corrected."""
        old = point.curve
        position, direction = point.z[:-1], point.tangent[:-1]
        if old.space is not self.space:
            position = self.operator(point.tau).coordinates(old.field(point.z)) / old.scale
            source, target = (curve.operator(point.tau).space for curve in (old, self))
            direction = target.from_field(source.to_field(direction))
        ratio = old.scale / self.scale
        tangent = np.append(ratio * direction, point.tangent[-1])
        return Point(self, np.append(ratio * position, point.tau), tangent / norm(tangent), point.spectrum)


def _corrector(iterations: int) -> Newton:
    return Newton(max_iterations=iterations, max_forcing=_FORCING, must_contract=True)


class _Scaled(System):
    """H at one τ."""

    least_size = 1.0

    def __init__(self, operator: Operator, scale: float) -> None:
        self.operator, self.scale = operator, scale

    def residual(self, scaled_x: Array) -> Array:
        return self.operator.residual(self.scale * scaled_x) / self.scale

    def jacobian(self, scaled_x: Array) -> Form:
        return self.operator.jacobian(self.scale * scaled_x)


@dataclasses.dataclass(eq=False)
class Point:
    """A point of a curve, with its unit tangent. `detecting.py` adds the spectrum, and how fast that moves."""

    curve: Curve
    z: Array
    tangent: Array
    spectrum: Spectrum | None = None
    eigenvalue_rates: dict[int, Array] = dataclasses.field(default_factory=dict)  # by the block

    @property
    def tau(self) -> float:
        return float(self.z[-1])

    @property
    def speed(self) -> float:
        """dτ/d(arclength), which changes its sign at a turning point."""
        return float(self.tangent[-1])

    @cached_property
    def solution(self) -> Solution:
        return self.curve.solution(self.z)

    @cached_property
    def energy_slope(self) -> float:
        """dJ/dτ. Since J is stationary in u, that is the partial derivative with u held fixed."""
        increment = self.curve.family.increment(self.tau)
        ahead = self.curve.operator(self.tau + increment).energy(self.curve.scale * self.z[:-1])
        return (ahead - self.solution.excess_energy) / increment


# The piece of a curve between two points. Hermite's cubic through them predicts every point in between.

JUMPED = "the step passed from one branch to another"

# How far the corrector may move a point of the cubic, relative to the arc's length. The cubic's error is of the fourth
# order in that length, so a longer way leads to another branch. A point that was moved to an output first has less
# room.
_ON_THE_ARC, _ONTO_AN_OUTPUT_FROM_CUBIC, _ONTO_AN_OUTPUT_FROM_CURVE = 0.1, 1e-3, 0.05
_NOISE_ON_THE_ARC = SYMMETRIC / 10  # allowed on top, since the corrector is nearly singular beside an event
_FRACTION_TOLERANCE = 1e-7  # the corrector removes what this leaves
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

    def __call__(self, fraction: float) -> Array:
        return np.array([1, fraction, fraction**2, fraction**3]) @ self.cubic

    def field(self, fraction: float) -> Field:
        return self.curve.field(self(fraction))

    def heading(self, fraction: float) -> Array:
        velocity = np.array([0, 1, 2 * fraction, 3 * fraction**2]) @ self.cubic
        return velocity / norm(velocity)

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
        guess = self(fraction)
        z = self.curve.correct(guess, self.heading(fraction))
        if norm(z - guess) > _ON_THE_ARC * self.length + _NOISE_ON_THE_ARC:
            raise SolveError(JUMPED)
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
