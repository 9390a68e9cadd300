"""A solution: a function that can be evaluated, and what is known about it."""

import os
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...errors import InputError
from ..arguments import Snapshot
from ..arrays import Array, norm
from ..discretisation.ladder import Ladder
from ..discretisation.operator import Operator, discretise
from ..fields import peaks
from ..fields.cell import Resolution
from ..fields.elements import IDENTITY
from ..fields.field import Field
from ..fields.nodal import SignPattern
from ..precision import error_of_u
from ..problem import Problem
from ..symmetry.isotropy import Isotropy
from ..symmetry.labels import label
from ..symmetry.subgroups import free_turns, is_radial, isotropy_of
from ..work import WorkCounter
from . import calculus
from .accuracy import U_TOLERANCES, EnergyError, estimate_energy_error, is_exact
from .between_points import BetweenPoints
from .constants import energy_of_origin
from .defect import Defect
from .measures import FoundBy, Measures, measure
from .pointwise_error import THOROUGH, estimate_gradient_error, estimate_u_error
from .spectrum import Spectrum, null_level, spectrum


class Solution:
    """A solution of a problem, as `solve`, `discover`, `trace` and `load` return it.

    Each measure below is computed when it is first asked for.

    Parameters
    ----------
    problem : Problem
    coefficients : array or Field
        The series of u on the domain's reference cell.
    symmetry_class : Isotropy
        The subgroup that is known to keep u.
    found_by : str
        How it was first reached.
    resolved : bool
        Whether it has passed the gate. A solve with a pinned resolution is not checked, and is always true.
    meter : WorkCounter, optional
        Is charged for the measures that are taken later.
    **known
        The measures that are known already.

    Attributes
    ----------
    energy, norm, minimum, maximum : float
        J, the L² norm, and the range of u.
    morse_index, nullity : int
        The numbers of negative and of zero eigenvalues of J″, in the whole space.
    nodal_domains : int
        The number of connected sets on which u keeps its sign.
    symmetry : str
        A label such as "radial" or "D2 alternating".
    error_estimate, u_error : float
        Estimates of the relative errors of J and of u.
    gradient_error : float
        An estimate of the largest error of ∇u.
    residual, strong_residual : float
        The defects of the discrete equation and of the differential equation.

    Examples
    --------
    The lower solution of Bratu's equation on the disk, whose closed form has u(0) = 0.316694.

    >>> u = iaobdm.solve(iaobdm.Problem("exp(u)"), guess=0)
    >>> round(u(0, 0), 6), u.symmetry, u.morse_index
    (0.316694, 'radial', 0)
    >>> u(2, 0)  # outside the domain
    nan
    """

    problem = Snapshot[Problem]()
    _problem: Problem  # the snapshot itself, which is quicker to read

    def __init__(
        self,
        problem: Problem,
        coefficients: Field | Array,
        symmetry_class: Isotropy,
        found_by: str = FoundBy.SOLVE,
        *,
        resolved: bool = True,
        meter: WorkCounter | None = None,
        **known: Any,
    ) -> None:
        self.problem = problem
        self.field = coefficients if isinstance(coefficients, Field) else Field(problem.domain.cell, coefficients)
        self.symmetry_class = symmetry_class
        self.found_by = found_by
        self.resolved = resolved
        self.meter = meter or WorkCounter()
        self.measures = Measures(**known)

    def __repr__(self) -> str:
        note = "" if self.resolved else ", UNRESOLVED"
        return f"<Solution: energy {self.energy:.10g}, {self.symmetry}, resolution {self.resolution}{note}>"

    def restated(
        self, problem: Problem, kept: Iterable[str] = (), image: Field | None = None, meter: WorkCounter | None = None
    ) -> "Solution":
        """The same solution, or an image of it, with the gate's verdict, its J and the measures that are `kept`.

        The problem has the same equation, but may have other units, a further parameter or a larger group.
        """
        field = image or self.field
        isotropy, known = isotropy_of(problem.group, field), {"energy": self.energy, **self.measures.only(*kept)}
        return Solution(problem, field, isotropy, self.found_by, resolved=self.resolved, meter=meter, **known)

    def in_first_period(self) -> "Solution":
        """If f is periodic in u, the copy whose mean is nearest to the origin of u. Its J may be another."""
        problem = self._problem
        copy = problem.group.image(self.field, IDENTITY, near=problem.units.origin)
        if copy.mean == self.field.mean:
            return self
        return Solution(problem, copy, isotropy_of(problem.group, copy), self.found_by, resolved=self.resolved)

    def value_of(self, parameter: str) -> float:
        """The value of a parameter in its problem."""
        return self._problem.value_of(parameter)

    @property
    def coefficients(self) -> Array:
        """The series on the domain's cell. If the solver has cut that into pieces, it is less accurate than u."""
        return np.asarray(self.field.on(self.field.cell.whole, self.resolution))

    @property
    def resolution(self) -> Resolution:
        """The highest mode M in t, and the degree N in s."""
        return self.field.resolution

    @property
    def is_constant(self) -> bool:
        return self.field.is_constant

    # The function

    def __call__(self, x: Any, y: Any = None) -> Any:
        """u(x, y), u(x) on an interval, u(r) in a ball, or u(rho, z). Arrays broadcast, and u is NaN outside."""
        values = self.at(self._position(x, y))
        return values if values.ndim else float(values)

    def at(self, position: Array) -> Array:
        """u at complex points x + iy."""
        return calculus.inside(self._problem.domain, np.asarray(position), self.field.at)

    def gradient(self, x: Any, y: Any = None) -> Any:
        """The pair (∂u/∂x, ∂u/∂y) or (∂u/∂ρ, ∂u/∂z), or the one derivative on an interval or in a ball.

        It is less accurate than u, most of all on the boundary. `gradient_error` says by how much it may be off.

        Examples
        --------
        >>> u = iaobdm.solve(iaobdm.Problem("4"), guess=0)  # u = 1 − x² − y²
        >>> [round(float(part), 9) for part in u.gradient(0.3, 0.4)]
        [-0.6, -0.8]
        """
        values = calculus.gradient(self._problem.domain, self.field, self._position(x, y))[()]
        return (values.real, values.imag) if self.field.cell.variables == 2 else values.real

    def _position(self, x: Any, y: Any) -> Array:
        names = self._problem.domain.arguments
        if len(names) != (1 if y is None else 2):
            raise InputError(f"a solution on this domain is called as u({', '.join(names)})")
        return np.asarray(np.asarray(x, float) + 1j * np.asarray(0 if y is None else y, float))

    def integrate(self, integrand: str = "u") -> float:
        """The integral over the domain of a formula in u, the coordinates and the parameters.

        Examples
        --------
        >>> u = iaobdm.solve(iaobdm.Problem("4"), guess=0)  # u = 1 − x² − y²
        >>> round(u.integrate("u/pi"), 9)
        0.5
        """
        return calculus.integral(self._problem, self.field, integrand)

    # Its size and its kind

    @measure
    def energy(self) -> float:
        return self.excess_energy + energy_of_origin(self._problem, self.resolution)

    @measure
    def excess_energy(self) -> float:
        """J less that of the origin of u. Every tolerance and every comparison of energies refers to this."""
        if self.measures.energy is not None and self._problem.units.origin == 0:
            return self.measures.energy
        operator, x = self.discretised()
        return operator.energy(x)

    @measure
    def norm(self) -> float:
        return calculus.l2_norm(self._problem.domain, self.field)

    @measure
    def maximum(self) -> float:
        return peaks.maximum(self.field)

    @measure
    def minimum(self) -> float:
        if self.symmetry_class.changes_sign and not self.is_constant:
            return 2 * self.symmetry_class.offset - self.maximum
        return 0.0 - peaks.maximum(-self.field)  # a plain minus would give −0

    @measure
    def symmetry(self) -> str:
        if self.is_constant:
            return "constant"
        group = self._problem.group
        return "radial" if group.tilts and is_radial(self.field) else label(self.symmetry_class, group)

    @measure
    def nodal_domains(self) -> int:
        """The number of connected sets on which u keeps its sign, as a fine grid shows them. It is 0 for u = 0.

        Examples
        --------
        >>> iaobdm.solve(iaobdm.Problem("30*sin(u)"), guess="12*x*y*(1 - r**2)").nodal_domains
        4
        """
        return self.sign_pattern().count_domains()

    def sign_pattern(self) -> SignPattern:
        """Where u is positive and where it is negative. A value that is below the error of u has no sign of its own."""
        if self.is_constant:
            return SignPattern(self.field, self._problem.units.error_of_a_constant())
        error = min(error_of_u(self.error_estimate), U_TOLERANCES[1])
        return SignPattern(self.field, error * (self.maximum - self.minimum) / 2)

    @measure
    def morse_index(self) -> int:
        return self.count_eigenvalues(self.spectrum())[0]

    @measure
    def nullity(self) -> int:
        """Eigenvalues that are too small for their sign to be known count as zero, as do those of free turns."""
        return self.count_eigenvalues(self.spectrum())[1]

    @property
    def free_turns(self) -> int:
        """The part of its nullity that is due to symmetry: 1 for a circle of turned copies, and 2 for a sphere."""
        return free_turns(self._problem.group, self.symmetry_class, self.field)

    @property
    def is_nearly_singular(self) -> bool:
        """Whether J″ is known to have a zero eigenvalue, besides those of free turns."""
        return (self.measures.nullity or 0) > self.free_turns

    def spectrum(self) -> Spectrum:
        """The low eigenpairs of J″. They are not kept, since their spaces can be large."""
        return spectrum(self._problem, self.field, self.symmetry_class, self.meter)

    def count_eigenvalues(self, low: Spectrum, noise: float = 0.0) -> tuple[int, int]:
        """Take the Morse index and the nullity from a spectrum, whose eigenvalues may be known to have some noise."""
        null = max(null_level(self.error_estimate), noise)
        counts = self.measures.morse_index, self.measures.nullity = low.morse_index(null), low.nullity(null)
        return counts

    # Its accuracy

    def discretised(self, resolution: Resolution | None = None) -> tuple[Operator, Array]:
        """The discrete equation, by default the one that it solves, and its coordinates."""
        return discretise(self._problem, self.field, self.symmetry_class, resolution, self.meter)

    @measure
    def residual(self) -> float:
        """The Galerkin residual in the dual norm, relative to the norm of u."""
        operator, x = self.discretised()
        return norm(operator.residual(x)) / (max(norm(x), operator.least_size) or 1.0)

    @measure
    def strong_residual(self) -> float:
        return Defect(self._problem, self.field).relative

    @measure
    def error_estimate(self) -> float:
        return self.error_parts.total

    @cached_property
    @np.errstate(all="ignore")
    def error_parts(self) -> EnergyError:
        """`error_estimate`, by its source."""
        if is_exact(self._problem, self.field):
            return EnergyError()
        return estimate_energy_error(self.field, self.excess_energy, in_finer_spaces(self))

    @measure
    def u_error(self) -> float:
        """The estimated largest error of u, relative to half of its range."""
        return self.estimate_u_error(BetweenPoints(self._problem, self.field))

    def estimate_u_error(self, between: BetweenPoints, forcing: float = THOROUGH, on_branch: bool = False) -> float:
        """The same, as pointwise_error.py describes it."""
        return estimate_u_error(between, lambda: in_finer_spaces(self)[-1], forcing, on_branch)

    @measure
    def gradient_error(self) -> float:
        """The estimated largest error of ∇u, and so of any flux ∂ₙu. It is not relative.

        Examples
        --------
        Troesch's problem has u′(0) = 3.5833778e-4 and u′(1) = 148. The small slope needs a tight `u_tolerance`.

        >>> ends = {"left": {"value": 0}, "right": {"value": 1}}
        >>> troesch = iaobdm.Problem("-10*sinh(10*u)", boundary=ends, domain=iaobdm.Interval((0, 1)))
        >>> iaobdm.solve(troesch, "x**20").gradient_error > 1e-4
        True
        >>> u = iaobdm.solve(troesch, "x**20", u_tolerance=1e-10, max_resolution=(0, 512))
        >>> round(float(u.gradient(0)), 7), u.gradient_error < 1e-6
        (0.0003583, True)
        """
        return estimate_gradient_error(self._problem, self.field, self.symmetry_class, self.meter)

    # To take away

    def plot(self, ax: Any = None, view: str = "top", **style: Any) -> Any:
        """Draw u from the "top" or as a "surface", or as a curve. Keywords go to Matplotlib. Returns the axes.

        Examples
        --------
        >>> iaobdm.solve(iaobdm.Problem("exp(u)"), guess=0).plot().figure.savefig("bratu.png")
        """
        from ...results.plots.fields import plot_solution

        return plot_solution(self, ax, view, **style)

    def export(self, path: str | os.PathLike[str], points: int | None = None) -> None:
        """Write u and its gradient on a mesh of the domain, as .csv, .npz or .vtu, with `points` along each line.

        Of a spheroid, .vtu holds the solid, and the others hold half of a meridian section.

        Examples
        --------
        >>> iaobdm.solve(iaobdm.Problem("exp(u)"), guess=0).export("bratu.csv", points=20)
        """
        from ...results.export import export

        export(self, path, points)


@lru_cache(maxsize=1)
def in_finer_spaces(solution: Solution) -> list[tuple[Operator, Array]]:
    """The equation in the spaces in which a solution is tested, and its coordinates there.

    The last are kept, since the error of J, the error of u and a further solve all ask for them in turn.
    """
    rungs = Ladder(solution._problem, solution.symmetry_class).for_testing(solution.field)
    return [solution.discretised(resolution) for resolution in rungs]
