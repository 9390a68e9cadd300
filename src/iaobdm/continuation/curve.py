"""Points of a solution curve in one fixed space, by Newton's method on the pseudo-arclength system.

A point x is the coordinates of u divided by a scale, followed by the progress of the parameter.
"""

import dataclasses
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arrays import Array, norm
from ..discretisation.boundary_terms import lift_field
from ..discretisation.operator import Operator
from ..discretisation.space import Space
from ..discretisation.spaces import background_decay, make_space
from ..errors import InputError, SolveError
from ..fields.field import Field, Resolution
from ..solutions.solution import Solution
from ..solutions.spectrum import Spectrum
from ..solvers.bordered import OnPlane
from ..solvers.linear import Form
from ..solvers.newton import RESIDUAL, Newton, System
from ..solvers.scalar import root_between
from ..symmetry.isotropy import Isotropy
from .settings import Plan


class _AtFixedParameter(System):
    least_size = 1.0

    def __init__(self, operator: Operator, scale: float) -> None:
        self.operator, self.scale = operator, scale

    def residual(self, x: Array) -> Array:
        return self.operator.residual(self.scale * x) / self.scale

    def jacobian(self, x: Array) -> Form:
        return self.operator.jacobian(self.scale * x)


class Curve:
    def __init__(self, plan: Plan, space: Space, scale: float) -> None:
        self.plan, self.space, self.scale = plan, space, scale
        self.along_parameter = np.append(np.zeros(space.size), 1.0)
        self._operators: dict[float, Operator] = {}

    @staticmethod
    def through(
        plan: Plan, solution: Solution, symmetry: Isotropy, resolution: Resolution, scale: float = 0.0
    ) -> "Curve":
        """A curve in a space that suits this solution. Without a scale, it takes the solution's size."""
        problem = solution.problem
        curve = Curve(plan, make_space(problem, resolution, symmetry, background_decay(problem, solution.field)), scale)
        if not scale:
            operator = curve.operator(plan.progress_of(problem))
            size = max(norm(operator.coordinates(solution.field)), operator.least_size)
            curve.scale = (
                size if size > 1e-9 else 2 * (curve.space.reference.shift * curve.space.reference.stretch) ** 0.5
            )
        return curve

    def operator(self, progress: float) -> Operator:
        if progress not in self._operators:
            if len(self._operators) > 8:
                del self._operators[next(iter(self._operators))]
            try:
                self._operators[progress] = Operator(self.plan.at_progress(progress), self.space, self.plan.counter)
            except InputError as error:
                raise SolveError(str(error)) from None
        return self._operators[progress]

    def residual(self, x: Array, shift: float = 0.0) -> Array:
        return self.operator(x[-1] + shift).residual(self.scale * x[:-1]) / self.scale

    def bordered_jacobian(self, x: Array, residual: Array, row: Array) -> Form:
        increment = self.plan.increment(x[-1])
        by_parameter = (self.residual(x, increment) - residual) / increment
        return self.operator(x[-1]).jacobian(self.scale * x[:-1]).bordered(by_parameter, row)

    def correct(self, guess: Array, normal: Array | None = None, iterations: int = 8) -> Array:
        """The point in the plane through `guess` with this normal; without one, the point at the same parameter."""
        newton = Newton(max_iterations=iterations, max_forcing=0.01, must_contract=True)
        if normal is not None:
            return newton.solve(OnPlane(self, guess, normal, least_size=1.0), guess)
        return np.append(newton.solve(_AtFixedParameter(self.operator(guess[-1]), self.scale), guess[:-1]), guess[-1])

    def point(self, x: Array, heading: Array, tolerance: float = 1e-5) -> "Point":
        """A corrected point with its unit tangent, which is oriented like `heading` and found starting from it."""
        bordered = self.bordered_jacobian(x, self.residual(x), heading)
        tolerance = tolerance if abs(heading[-1]) > 0.2 else 1e-9  # near a turn, the sign of a small entry matters
        defect = self.along_parameter - bordered(heading)
        tangent = heading + bordered.solve(defect, min(0.5, tolerance / (norm(defect) + 1e-300))).x
        return Point(self, x, tangent / norm(tangent))

    def field(self, x: Array) -> Field:
        problem = self.plan.problem if self.plan.problem.conditions.plain else self.plan.at_progress(x[-1])
        return self.space.to_field(self.scale * x[:-1]) + lift_field(problem, self.space)

    def place(self, solution: Solution) -> Array:
        """The inverse of `solution`."""
        progress = self.plan.progress_of(solution)
        return np.append(self.operator(progress).coordinates(solution.field) / self.scale, progress)

    def solution(self, x: Array) -> Solution:
        operator = self.operator(x[-1])
        field, energy = operator.field(self.scale * x[:-1]), operator.energy(self.scale * x[:-1])
        if field.variation <= (
            noise := 1e3 * RESIDUAL * self.scale
        ):  # a constant, whose rounding nothing could resolve
            field = Field.constant(field.cell, field.mean if abs(field.mean) > noise else 0.0, field.resolution)
            energy = energy if field.mean else 0.0
        return Solution(
            operator.problem, field, self.space.isotropy, "continuation", meter=self.plan.counter, energy=energy
        )

    def carried(self, point: "Point") -> "Point":
        """A point of another curve in this one's coordinates, not corrected."""
        old = point.curve
        x, tangent = point.x[:-1], point.tangent[:-1]
        if old.space is not self.space:
            x = self.operator(point.progress).coordinates(old.field(point.x)) / old.scale
            tangent = self.space.from_field(old.space.to_field(tangent))
        ratio = old.scale / self.scale
        tangent = np.append(ratio * tangent, point.tangent[-1])
        return Point(self, np.append(ratio * x, point.x[-1]), tangent / norm(tangent), point.spectrum)


@dataclasses.dataclass(eq=False)
class Point:
    curve: Curve
    x: Array
    tangent: Array
    spectrum: Spectrum | None = None
    rates: dict[int, Array] = dataclasses.field(default_factory=dict)  # of each block's eigenvalues along the tangent

    @property
    def progress(self) -> float:
        return float(self.x[-1])

    @cached_property
    def solution(self) -> Solution:
        return self.curve.solution(self.x)

    @cached_property
    def energy_slope(self) -> float:
        """dJ/d(progress). Since J is stationary in u, that is the partial derivative with u held fixed."""
        increment = self.curve.plan.increment(self.progress)
        ahead = self.curve.operator(self.progress + increment).energy(self.curve.scale * self.x[:-1])
        return (ahead - self.solution.energy) / increment


class Arc:
    """The cubic through two points with their tangents, as a function of a share from 0 to 1."""

    def __init__(self, first: Point, second: Point) -> None:
        self.first, self.second, self.curve = first, second, first.curve
        chord = second.x - first.x
        self.length = norm(chord)
        start, end = self.length * first.tangent, self.length * second.tangent
        self.cubic = np.array([first.x, start, 3 * chord - 2 * start - end, start + end - 2 * chord])

    def __call__(self, share: float) -> Array:
        return np.array([1, share, share**2, share**3]) @ self.cubic

    def field(self, share: float) -> Field:
        return self.curve.field(self(share))

    def heading(self, share: float) -> Array:
        velocity = np.array([0, 1, 2 * share, 3 * share**2]) @ self.cubic
        return velocity / norm(velocity)

    @property
    def turns(self) -> bool:
        return bool(self.first.tangent[-1] * self.second.tangent[-1] < 0)

    def corrected(self, share: float) -> Array:
        guess = self(share)
        x = self.curve.correct(guess, self.heading(share))
        if norm(x - guess) > 0.1 * self.length + 1e-6:
            raise SolveError("the step passed from one branch to another")
        return x

    def point(self, share: float) -> Point:
        return self.curve.point(self.corrected(share), self.heading(share), 1e-8)

    def turning_share(self) -> float:
        """Where the parameter turns back, in or near the arc."""
        roots = np.roots(self.cubic[:0:-1, -1] * [3, 2, 1])
        return float(min(roots.real, key=lambda root: abs(root - 0.5), default=0.5))

    def at_progress(self, progress: float, low: tuple[float, float], high: tuple[float, float]) -> tuple[float, Array]:
        """The share and the point at a progress. `low` and `high` are (share, progress) on either side of it."""
        ends = dict([low, high])

        def gap(share: float, guide: Callable[[float], Array]) -> float:
            return (ends[share] if share in ends else guide(share)[-1]) - progress

        # The cubic is mostly guide enough. Near a fold, where the parameter hardly moves, it takes the curve itself.
        for guide in (self.__call__, self.corrected)[self.turns :]:
            with self.curve.plan.counter.attempt("landing"):
                share = root_between(gap, low[0], high[0], guide, xtol=1e-7)
                guess = np.append(guide(share)[:-1], progress)
                x = self.curve.correct(guess, iterations=12)
                if norm(x - guess) <= (0.05 if guide == self.corrected else 1e-3) * self.length + 1e-9:
                    return share, x
        raise SolveError("the step passed from one branch to another")
