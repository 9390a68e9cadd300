"""A solution: a function that can be evaluated, and what is known about it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator, discretise
from ..errors import InputError
from ..fields import peaks
from ..fields.field import Field, Resolution
from ..formulas.formula import coordinates
from ..formulas.reading import read_formula
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from ..work import WorkCounter
from .accuracy import Error, estimate_error, estimate_u_error, finer, is_exact
from .spectrum import Spectrum, null_level, spectrum
from .strong_residual import strong_residual

T = TypeVar("T")


@dataclass
class Measures:
    """What a file stores about a solution. None stands for a measure that has not been taken yet."""

    energy: float | None = None
    morse_index: int | None = None
    nullity: int | None = None
    symmetry: str | None = None
    residual: float | None = None
    strong_residual: float | None = None
    error_estimate: float | None = None
    u_error: float | None = None
    norm: float | None = None
    minimum: float | None = None
    maximum: float | None = None


class measure(Generic[T]):
    """A property that is kept in the solution's `measures`, and taken when it is first asked for."""

    def __init__(self, take: Callable[[Any], T]) -> None:
        self.take, self.name, self.__doc__ = take, take.__name__, take.__doc__

    def __get__(self, solution: Any, owner: Any = None) -> T:
        if solution is None:
            return self  # type: ignore[return-value]
        if (value := getattr(solution.measures, self.name)) is None:
            with np.errstate(all="ignore"):
                setattr(solution.measures, self.name, value := self.take(solution))
        return value


class Solution:
    """Keyword arguments supply the measures that are known already."""

    def __init__(
        self,
        problem: Problem,
        coefficients: Field | Array,
        symmetry_class: Isotropy,
        found_by: str = "solve",
        *,
        resolved: bool = True,
        meter: WorkCounter | None = None,
        **known: Any,
    ) -> None:
        self._problem = problem.snapshot()
        self.field = coefficients if isinstance(coefficients, Field) else Field(problem.domain.cell, coefficients)
        self.symmetry_class = symmetry_class
        self.found_by = found_by
        self.resolved = resolved  # False if the largest allowed resolution missed the tolerance
        self.meter = meter or WorkCounter()  # pays for the measures that are taken later
        self.measures = Measures(**known)
        self._error: Error | None = None

    def __repr__(self) -> str:
        note = "" if self.resolved else ", UNRESOLVED"
        return f"<Solution: energy {self.energy:.10g}, {self.symmetry}, resolution {self.resolution}{note}>"

    @property
    def problem(self) -> Problem:
        """A copy, so that editing its parameters leaves this solution as it is."""
        return self._problem.snapshot()

    def value_of(self, parameter: str) -> float:
        return self._problem.value_of(parameter)

    @property
    def coefficients(self) -> Array:
        return np.asarray(self.field)

    @property
    def resolution(self) -> Resolution:
        return self.field.resolution

    @property
    def is_constant(self) -> bool:
        return self.field.is_constant

    def discretised(self) -> tuple[Operator, Array]:
        return discretise(self._problem, self.field, self.symmetry_class, counter=self.meter)

    # The function

    def _position(self, x: Any, y: Any) -> Array:
        names = self._problem.domain.arguments
        if (y is None) != (len(names) == 1):
            raise InputError(f"a solution on this domain is called as u({', '.join(names)})")
        return np.asarray(np.asarray(x, float) + 1j * np.asarray(0 if y is None else y, float))

    @np.errstate(all="ignore")
    def _inside(self, position: Array, function: Callable[[Array, Array], Array]) -> Array:
        s, t = map(np.asarray, self._problem.domain.preimage(position))
        inside = self.field.cell.contains(s, t)
        found = function(s[inside], t[inside])
        values = np.full(position.shape, np.nan if np.isrealobj(found) else complex(np.nan, np.nan))
        values[inside] = found
        return values

    def at(self, position: Array) -> Array:
        """u at points x + iy, and NaN outside the domain."""
        return self._inside(np.asarray(position), self.field.at)

    def __call__(self, x: Any, y: Any = None) -> Any:
        """u(x, y), or u(x) on an interval and u(r) in a ball. It is NaN outside the domain."""
        values = self.at(self._position(x, y))
        return values if values.ndim else float(values)

    def gradient(self, x: Any, y: Any = None) -> Any:
        """The pair (∂u/∂x, ∂u/∂y), or the one derivative on an interval or in a ball."""
        by_t, by_s = self.field.by_t(), self.field.by_s()

        def as_complex(s: Array, t: Array) -> Array:
            _, along, across = self._problem.domain.frame(s, t)
            u_t = by_t.at(s, t)
            if self.field.cell.pole:
                u_t = np.where(s > 1e-8, u_t / s, by_t.by_s().at(s, t))
            return 1j * (u_t * along - by_s.at(s, t) * across) / (along.conj() * across).imag

        values = self._inside(self._position(x, y), as_complex)[()]
        return (values.real, values.imag) if self.field.cell.planar else values.real

    @np.errstate(all="ignore")
    def integrate(self, integrand: str = "u") -> float:
        """The integral over the domain of a formula in u, the coordinates and the parameters."""
        problem, previous = self._problem, np.nan
        named = problem.domain.shape_parameters | dict(problem.parameters) | {"diffusion": problem.diffusion}
        formula = read_formula("the integrand", integrand, ["u", *problem.domain.coordinates, *named])
        for density in (2, 3, 6):
            s, t, weights = self.field.quadrature(density)
            metric = problem.domain.metric(s, t[:, None])
            terms = (
                weights
                * metric.area
                * formula.evaluate(named | coordinates(metric.position) | {"u": self.field.on_grid(s, t)})
            )
            if abs(terms.sum() - previous) <= 1e-12 * abs(terms).sum():
                break
            previous = terms.sum()
        if not np.isfinite(terms).all():
            raise InputError(f"the integrand {integrand!r:.60} is not finite everywhere in the domain")
        return float(terms.sum())

    # Measures

    @measure
    def symmetry(self) -> str:
        return "constant" if self.is_constant else self.symmetry_class.label(self._problem.group)

    @measure
    def energy(self) -> float:
        operator, x = self.discretised()
        return operator.energy(x)

    @measure
    def norm(self) -> float:
        """The L² norm over the domain."""
        s, t, weights = self.field.quadrature()
        return float(
            (weights * self._problem.domain.metric(s, t[:, None]).area * self.field.on_grid(s, t) ** 2).sum() ** 0.5
        )

    @measure
    def minimum(self) -> float:
        if self.symmetry_class.changes_sign and not self.is_constant:
            return 2 * self.symmetry_class.offset - self.maximum
        return 0.0 - peaks.maximum(-self.field)

    @measure
    def maximum(self) -> float:
        return peaks.maximum(self.field)

    @measure
    def residual(self) -> float:
        """The Galerkin residual in the dual norm, relative to the norm of u."""
        operator, x = self.discretised()
        return norm(operator.residual(x)) / (max(norm(x), operator.least_size) or 1.0)

    @measure
    def strong_residual(self) -> float:
        """The defect of the equation or of its boundary condition, by finite differences."""
        return strong_residual(self._problem, self.field)

    def in_finer_space(self) -> tuple[Operator, Array] | None:
        """Estimate the error of J. Returns the operator and the coordinates that it was tested with, if it was."""
        problem, field, symmetry = self._problem, self.field, self.symmetry_class
        if is_exact(problem, field):
            self._error = Error(0.0, 0.0, 0.0)
            return None
        with np.errstate(all="ignore"):
            tested = discretise(problem, field, symmetry, finer(problem, symmetry, field.resolution), self.meter)
            self._error = estimate_error(field, self.energy, *tested)
        return tested

    @property
    def error_parts(self) -> Error:
        if self._error is None:
            self.in_finer_space()
        assert self._error
        return self._error

    @measure
    def error_estimate(self) -> float:
        """The estimated relative error of the energy."""
        return self.error_parts.total

    @measure
    def u_error(self) -> float:
        """The estimated largest error of u, relative to the largest |u|."""
        return estimate_u_error(self._problem, self.field, self.symmetry_class, self.meter)

    def spectrum(self) -> Spectrum:
        """It is not kept, since its spaces can be large."""
        return spectrum(self._problem, self.field, self.symmetry_class, counter=self.meter)

    def count_eigenvalues(self, low: Spectrum, noise: float = 0.0) -> tuple[int, int]:
        """Take the Morse index and the nullity from a spectrum, whose eigenvalues may be known to have some noise."""
        null = max(null_level(self.error_estimate), noise)
        counts = self.measures.morse_index, self.measures.nullity = low.morse_index(null), low.nullity(null)
        return counts

    @measure
    def morse_index(self) -> int:
        """The number of negative eigenvalues of J″ in the whole space."""
        return self.count_eigenvalues(self.spectrum())[0]

    @measure
    def nullity(self) -> int:
        """The number of eigenvalues of J″ that are zero, or too small for their sign to be known."""
        return self.count_eigenvalues(self.spectrum())[1]

    # Output

    def plot(self, ax: Any = None, view: str = "top", **style: Any) -> Any:
        """Draw u from the `top` or as a `surface`, or as a curve. Keywords go to Matplotlib. Returns the axes."""
        from ..results.plots.fields import plot_solution

        return plot_solution(self, ax, view, **style)

    def export(self, path: str | os.PathLike[str], points: int | None = None) -> None:
        """Write u and its gradient on a mesh of the domain, as .csv, .npz or .vtu, with `points` along each line."""
        from ..results.export import export

        export(self, path, points)
