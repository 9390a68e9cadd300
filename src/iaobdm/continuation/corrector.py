"""Points of a solution curve in one fixed space, by Newton's method on the pseudo-arclength system.

A point x is the coordinates of u divided by a scale, followed by the progress of the parameter.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array, LinearMap, norm
from ..discretisation.operator import Operator
from ..discretisation.series import constant, variation
from ..discretisation.space import Space
from ..errors import InputError, SolveError
from ..solvers.krylov import gmres
from ..solvers.solution import Solution
from ..solvers.solve import RESIDUAL
from ..solvers.stability import Spectrum
from .plan import Plan


class Curve:
    def __init__(self, plan: Plan, space: Space, scale: float) -> None:
        self.plan, self.space, self.scale = plan, space, scale
        self.operator = lru_cache(maxsize=8)(self._operator)
        self.along_parameter = np.append(np.zeros(space.size), 1.0)

    def _operator(self, progress: float) -> Operator:
        try:
            return Operator(self.plan.at_progress(progress), self.space)
        except InputError as error:
            raise SolveError(str(error)) from None

    def increment(self, progress: float) -> float:
        """A step in progress for difference quotients. Diffusion can run over many decades."""
        relative = self.plan.parameter == "diffusion"
        return 1e-6 * (min(1.0, abs(self.plan.value(progress)) / self.plan.length) if relative else 1.0)

    def residual(self, x: Array, shift: float = 0.0) -> Array:
        return self.operator(x[-1] + shift).residual(self.scale * x[:-1]) / self.scale

    def _bordered(self, x: Array, residual: Array, normal: Array) -> LinearMap:
        apply, _ = self.operator(x[-1]).jacobian(self.scale * x[:-1])
        increment = self.increment(x[-1])
        by_parameter = (self.residual(x, increment) - residual) / increment

        def bordered(v: Array) -> Array:
            image = np.empty(len(v))
            image[:-1], image[-1] = apply(v[:-1]) + v[-1] * by_parameter, normal.dot(v)
            return image

        return bordered

    def correct(self, guess: Array, normal: Array | None = None, iterations: int = 8) -> Array:
        """The point in the plane through `guess` with this normal; without one, the point at the same parameter."""
        x, previous = guess.copy(), np.inf
        for iteration in range(iterations + 1):
            residual = self.residual(x)
            size = norm(residual)
            if size <= RESIDUAL:
                return x
            if iteration == iterations or not size < (previous if iteration > 2 else 10 * previous):
                break
            forcing, previous = min(0.01, max(size, 0.2 * RESIDUAL / size)), size
            if normal is None:
                x[:-1] -= gmres(self.operator(x[-1]).jacobian(self.scale * x[:-1])[0], residual, forcing)[0]
            else:
                x -= gmres(self._bordered(x, residual, normal), np.append(residual, normal @ (x - guess)), forcing)[0]
        raise SolveError("the corrector did not converge")

    def point(self, x: Array, heading: Array, tolerance: float = 1e-5) -> "Point":
        """A corrected point with its unit tangent, which is oriented like `heading` and found starting from it."""
        bordered = self._bordered(x, self.residual(x), heading)
        tolerance = tolerance if abs(heading[-1]) > 0.2 else 1e-9  # near a turn, the sign of a small entry matters
        defect = self.along_parameter - bordered(heading)
        tangent = heading + gmres(bordered, defect, min(0.5, tolerance / (norm(defect) + 1e-300)))[0]
        return Point(self, x, tangent / norm(tangent))

    def series(self, x: Array) -> Array:
        return self.space.to_series(self.scale * x[:-1])

    def solution(self, x: Array) -> Solution:
        operator = self.operator(x[-1])
        energy = operator.energy(self.scale * x[:-1])
        series, noise = self.series(x), 1e3 * RESIDUAL * self.scale
        if variation(series) <= noise:  # a constant, which no resolution could resolve if its rounding were kept
            mean = series[0, 0].real
            series = constant(mean if abs(mean) > noise else 0.0, self.space.resolution)
            energy = energy if series.any() else 0.0
        return Solution(operator.problem, series, self.space.symmetry, "continuation", energy=energy)

    def carried(self, point: "Point") -> "Point":
        """A point of another curve in this one's coordinates, not corrected."""
        old = point.curve
        if old.space is self.space:
            x, tangent = point.x[:-1], point.tangent[:-1]
        else:
            x, tangent = (
                self.space.from_series(old.space.to_series(v[:-1], direction=True)) for v in (point.x, point.tangent)
            )
        ratio = old.scale / self.scale
        tangent = np.append(ratio * tangent, point.tangent[-1])
        return Point(self, np.append(ratio * x, point.x[-1]), tangent / norm(tangent), point.spectrum)


@dataclass(eq=False)
class Point:
    curve: Curve
    x: Array
    tangent: Array
    spectrum: Spectrum | None = None
    rates: list[Array] | None = None  # the derivative of each eigenvalue along the tangent

    @property
    def progress(self) -> float:
        return float(self.x[-1])

    @cached_property
    def solution(self) -> Solution:
        return self.curve.solution(self.x)

    @cached_property
    def energy_slope(self) -> float:
        """dJ/d(progress). Since J is stationary in u, that is the partial derivative with u held fixed."""
        increment = self.curve.increment(self.progress)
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

    def series(self, share: float) -> Array:
        return self.curve.series(self(share))

    def heading(self, share: float) -> Array:
        velocity = np.array([0, 1, 2 * share, 3 * share**2]) @ self.cubic
        return velocity / norm(velocity)

    def corrected(self, share: float) -> Array:
        guess = self(share)
        x = self.curve.correct(guess, self.heading(share))
        if norm(x - guess) > 0.1 * self.length + 1e-6:
            raise SolveError("the step passed from one branch to another")
        return x

    def point(self, share: float) -> Point:
        return self.curve.point(self.corrected(share), self.heading(share), 1e-8)

    def turning_share(self) -> float:
        """Where the parameter turns back, given that its derivative changes sign."""
        from scipy.optimize import brentq

        return float(brentq(np.polynomial.Polynomial(self.cubic[:, -1]).deriv(), 0, 1, xtol=1e-14))
