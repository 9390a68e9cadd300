"""A solution: a function that can be evaluated, and what is known about it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from ..arrays import Array, norm
from ..discretisation import series
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import Operator, discretise
from ..problem.problem import Problem
from .accuracy import Error, estimate_error, strong_residual
from .stability import NULL, Spectrum, spectrum


class Solution:
    """Properties are computed when first asked for. Keyword arguments supply those that are known already."""

    def __init__(
        self,
        problem: Problem,
        coefficients: Array,
        symmetry_class: SymmetryClass,
        found_by: str = "solve",
        **known: Any,
    ) -> None:
        self.problem = problem
        self.coefficients = coefficients  # see discretisation.series
        self.symmetry_class = symmetry_class
        self.found_by = found_by
        self.resolved = True  # False if the largest allowed resolution missed the tolerance
        vars(self).update(known)

    def __call__(self, x: Any, y: Any) -> Any:
        """u at points of the plane, and NaN outside the domain."""
        with np.errstate(all="ignore"):
            points = np.asarray(self.problem.domain.preimage(np.asarray(x, float) + 1j * np.asarray(y, float)))
        inside = abs(points) <= 1 + 1e-9
        values = np.full(points.shape, np.nan)
        values[inside] = series.at_points(self.coefficients, points[inside])
        return values if values.ndim else float(values)

    def __repr__(self) -> str:
        return f"<Solution: energy {self.energy:.10g}, {self.symmetry}, resolution {self.resolution}>"

    def discretised(self) -> tuple[Operator, Array]:
        return discretise(self.problem, self.coefficients, self.symmetry_class)

    @property
    def resolution(self) -> series.Resolution:
        return series.resolution_of(self.coefficients)

    @cached_property
    def is_constant(self) -> bool:
        return bool(series.is_constant(self.coefficients))

    @cached_property
    def symmetry(self) -> str:
        if self.is_constant:
            return "constant"
        kind = self.symmetry_class
        if not kind.mirror or self.problem.group.continuous or (kind.order > 1 and not kind.alternating):
            return kind.name
        degrees = round(float(np.degrees(kind.axis)), 1)
        return f"{kind.name}, axis { {0.0: 'x', 90.0: 'y'}.get(degrees, f'{degrees:g} deg') }"

    @cached_property
    def energy(self) -> float:
        operator, coordinates = self.discretised()
        return operator.energy(coordinates)

    @cached_property
    def residual(self) -> float:
        """The Galerkin residual in the dual norm, relative to the norm of u."""
        operator, coordinates = self.discretised()
        return norm(operator.residual(coordinates)) / (norm(coordinates) or 1.0)

    @cached_property
    def strong_residual(self) -> float:
        return strong_residual(self.problem, self.coefficients)

    @cached_property
    def error_parts(self) -> Error:
        return estimate_error(self.problem, self.coefficients, self.symmetry_class, self.energy)

    @cached_property
    def error_estimate(self) -> float:
        """The estimated relative error of the energy."""
        return self.error_parts.total

    @cached_property
    def spectrum(self) -> Spectrum:
        return spectrum(self.problem, self.coefficients, self.symmetry_class)

    @property
    def _null(self) -> float:
        return float(np.clip(1e3 * self.error_estimate, NULL, 100 * NULL))

    @cached_property
    def morse_index(self) -> int:
        """The number of negative eigenvalues of J″ in the whole space."""
        return self.spectrum.morse_index(self._null)

    @cached_property
    def nullity(self) -> int:
        """The number of eigenvalues of J″ that are zero, or too small for their sign to be known."""
        return self.spectrum.nullity(self._null)

    def plot(self, ax: Any = None, view: str = "top") -> Any:
        """Draw u from the `top` or as a `surface`, and return the Matplotlib axes."""
        from ..plots.fields import plot_solution

        return plot_solution(self, ax, view)


class Solutions(Sequence[Solution]):
    """The base of results that are sequences of solutions."""

    solutions: list[Solution]

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> list[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | list[Solution]:
        return self.solutions[index]

    def __len__(self) -> int:
        return len(self.solutions)
