"""The solution curve of a family of problems in one fixed space: the corrector, and the tangent.

A point is z = (x/scale, τ), where x is the coordinates of u. The scale is about the size of u, so that both parts count
alike in the arclength. The curve is H(z) = F(x, τ)/scale = 0.

    corrector   Newton's method on H(z) = 0 within a plane through the guess (core/solvers/newton.py)
    tangent     the t with H′(z)·t = 0 and heading·t = 1, made a unit vector

See Allgower and Georg, "Introduction to Numerical Continuation Methods", chapters 2 and 3.
"""

import dataclasses
import math
from functools import cached_property

import numpy as np

from ..core.arrays import TINY, Array, norm
from ..core.discretisation.boundary_terms import lift_field
from ..core.discretisation.operator import Operator
from ..core.discretisation.preconditioner import background_decay
from ..core.discretisation.space import Space
from ..core.discretisation.spaces import make_space
from ..core.fields.cell import Resolution
from ..core.fields.field import Field
from ..core.precision import SOLVED
from ..core.problem import Problem
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Spectrum
from ..core.solvers.linear import Form
from ..core.solvers.newton import ImplicitCurve, Newton, OnPlane, System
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
_OPERATORS_KEPT = 12  # a step comes back to both of its ends, and to their difference quotients


class Curve:
    """The curve H(z) = 0 of a family in one space. It makes an operator for each τ that it is asked about.

    A point z begins with the coordinates of u, and ends with a τ for each parameter of the family.
    """

    def __init__(self, settings: Settings, space: Space, scale: float) -> None:
        self.settings, self.family, self.space, self.scale = settings, settings.family, space, scale
        self._operators: dict[tuple[float, ...], Operator] = {}

    @staticmethod
    def through(
        settings: Settings, solution: Solution, isotropy: Isotropy, resolution: Resolution, scale: float | None = None
    ) -> "Curve":
        """A curve in a space that suits this solution. Its scale is by default the solution's size."""
        problem = solution.problem
        space = make_space(problem, resolution, isotropy, background_decay(problem, solution.field))
        curve = Curve(settings, space, scale or 1.0)
        if scale is None:
            operator = curve.operator(curve.taus_of(solution))
            curve.scale = max(norm(operator.coordinates(solution.field)), operator.lift.size)
            if solution.is_constant and curve.scale <= SOLVED * operator.unit_length:  # it is the origin
                curve.scale = operator.unit_length
        return curve

    @property
    def along_parameter(self) -> Array:
        return unit_vector(self.space.size + 1)

    def x(self, z: Array) -> Array:
        return self.scale * z[: self.space.size]

    def taus(self, z: Array) -> Array:
        return z[-self.family.dimensions :]

    def taus_of(self, solution: Solution) -> Array:
        return np.array([axis.tau_of(solution) for axis in self.family.axes])

    def stepped(self, z: Array, number: int, increments: float = 1.0) -> Array:
        """The point with one of the parameters moved a little, for a difference quotient."""
        moved, position = z.copy(), number - self.family.dimensions
        moved[position] += increments * self.family.axes[number].increment(z[position])
        return moved

    def problem(self, z: Array) -> Problem:
        try:
            return self.family.member(self.taus(z).tolist())
        except InputError as error:  # the corrector has left the values that the parameter can have
            raise SolveError(str(error)) from None

    def operator(self, z: Array) -> Operator:
        """It depends only on the parameters, so `z` may be just those."""
        key = tuple(self.taus(z).tolist())
        if key not in self._operators:
            if len(self._operators) == _OPERATORS_KEPT:
                del self._operators[next(iter(self._operators))]
            try:
                self._operators[key] = Operator(self.problem(z), self.space, self.settings.counter)
            except InputError as error:
                raise SolveError(str(error)) from None
        return self._operators[key]

    # The equation

    def residual(self, z: Array) -> Array:
        """H(z)."""
        return self.operator(z).residual(self.x(z)) / self.scale

    def jacobian(self, z: Array) -> Form:
        """The derivative of H by the coordinates of u."""
        return self.operator(z).jacobian(self.x(z))

    def bordered_jacobian(self, z: Array, residual: Array, row: Array) -> Form:
        """H′(z) with one more row. Its last column is a difference quotient, since τ may move the domain."""
        ahead = self.stepped(z, 0)
        return self.jacobian(z).bordered((self.residual(ahead) - residual) / (ahead[-1] - z[-1]), row)

    def correct(self, guess: Array, normal: Array, iterations: int = ITERATIONS) -> Array:
        """The point of the curve in the plane through the guess with this normal."""
        return _corrector(iterations).solve(OnPlane(self, guess, normal, least_size=1.0), guess)

    def correct_at_fixed_parameter(self, guess: Array, iterations: int) -> Array:
        """The point of the curve with exactly the τ of the guess."""
        scaled_x = _corrector(iterations).solve(_Scaled(self.operator(guess), self.scale), guess[:-1])
        return np.append(scaled_x, guess[-1])

    def point(self, z: Array, heading: Array, tolerance: float = ROUGH_TANGENT) -> "Point":
        """A corrected point with its tangent. `heading` orients that, and is the start from which it is found."""
        return Point(self, z, tangent_of(self, z, heading, SOLVED if abs(heading[-1]) <= _NEAR_A_TURN else tolerance))

    # Between points and solutions

    def field(self, z: Array) -> Field:
        is_fixed = self.family.problem.conditions.plain and not self.family.problem.depends_on_position
        problem = self.family.problem if is_fixed else self.problem(z)
        space = self.space.following(problem)
        return space.to_field(self.x(z)) + lift_field(problem, space)

    def solution(self, z: Array) -> Solution:
        operator, x = self.operator(z), self.x(z)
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
        return self.place_of(solution.field, self.taus_of(solution))

    def place_of(self, field: Field, rest: Array) -> Array:
        """The point with this function, and with these further entries."""
        return np.append(self.operator(rest).coordinates(field) / self.scale, rest)

    # From a curve with another space or scale

    def position_from(self, old: "Curve", z: Array) -> Array:
        rest = z[old.space.size :]
        return np.append(old.x(z) / self.scale, rest) if old.space is self.space else self.place_of(old.field(z), rest)

    def direction_from(self, old: "Curve", z: Array, direction: Array) -> Array:
        """A unit vector."""
        change = old.x(direction)
        if old.space is not self.space:
            change = self.operator(z).space.from_field(old.operator(z).space.to_field(change))
        direction = np.append(change / self.scale, direction[old.space.size :])
        return direction / norm(direction)

    def carried_over(self, point: "Point") -> "Point":
        """It is not corrected."""
        old, z = point.curve, point.z
        return Point(self, self.position_from(old, z), self.direction_from(old, z, point.tangent), point.spectrum)


def unit_vector(size: int, position: int = -1) -> Array:
    vector = np.zeros(size)
    vector[position] = 1.0
    return vector


def tangent_of(curve: ImplicitCurve, z: Array, heading: Array, tolerance: float) -> Array:
    bordered = curve.bordered_jacobian(z, curve.residual(z), heading)
    defect = unit_vector(len(z)) - bordered(heading)
    tangent = heading + bordered.solve(defect, min(1 / 2, tolerance / (norm(defect) + TINY))).x
    return tangent / norm(tangent)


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
        curve = self.curve
        near, far = (curve.operator(curve.stepped(self.z, 0, k)).energy(curve.x(self.z)) for k in (1, 2))
        # The quotient is of the second order. Where J is flat, a first-order error would be all of the slope.
        return (4 * near - far - 3 * self.solution.excess_energy) / (2 * curve.family.increment(self.tau))
