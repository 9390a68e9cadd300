"""The augmented system, which places every event, and whose solutions in two parameters form a locus.

    H(z) = 0,   g(z) = 0.

H is the equation of curve.py, and g is a scalar of conditions.py. This is regular at a fold, and at a branch point
whose kernel lies outside the subspace that u is kept in. Two such may be ever so near, since each has its own g.

Where two curves cross inside that subspace, H itself is singular. It is then unfolded by a force σ along the kernel v
(Moore, "The numerical treatment of non-trivial bifurcation points", 1980):

    H(z) = σ·v,   g(z) = 0,   ∂σ/∂τ = 0.

That is regular again. The curves truly cross if σ comes out as zero. Otherwise they only pass near each other.
A point z then holds σ between its coordinates of u and its parameters.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, norm
from ..core.fields.cell import Resolution
from ..core.precision import SOLVED
from ..core.solutions.solution import Solution
from ..core.solvers.linear import Form
from ..core.solvers.newton import Newton, OnPlane, System
from ..errors import SolveError
from .arc import JUMPED
from .conditions import Condition, Crossing, Scalar, ZeroEigenvalue
from .curve import PATIENT_ITERATIONS, Curve

# A place has settled when a refinement changes it by less than this many times the tolerance, relative to its value.
# The finer one is then kept. At the default tolerance that is 5e-8, and a tighter one does not lower it.
_TOLERANCES, _SETTLED = 50, 5e-8
_MOST_REFINEMENTS = 6  # they nearly quadruple the resolution
_ERROR_IF_UNREFINED = 1e-4  # in τ


class Augmented(System):
    """With one parameter it is square. With two it is a curve, in the sense of `OnPlane`."""

    least_size = 1.0

    def __init__(self, curve: Curve, condition: Condition, crossing: Crossing | None = None) -> None:
        self.curve, self.condition, self.crossing = curve, condition, crossing

    @staticmethod
    def of_eigenvalue(curve: Curve, condition: ZeroEigenvalue, is_crossing: bool, across: int = 0) -> "Augmented":
        """It `is_crossing` if two curves of this one's subspace meet where the eigenvalue is zero."""
        return Augmented(curve, condition, Crossing.along(curve, condition.mode, across) if is_crossing else None)

    def unfolded(self, z: Array) -> Array:
        """A point or a direction of the curve as one of this system."""
        return z if self.crossing is None else np.insert(z, self.curve.space.size, 0.0)

    def folded(self, z: Array) -> Array:
        """The inverse of that."""
        return z if self.crossing is None else np.delete(z, self.curve.space.size)

    def gap(self, z: Array) -> float:
        """|σ|."""
        return 0.0 if self.crossing is None else abs(float(z[self.curve.space.size]))

    def residual(self, z: Array) -> Array:
        self._scalars = [self.condition.at(self.curve, z)]
        self._unforced = of_curve = self.curve.residual(z)
        if self.crossing is not None:
            self._scalars.append(self.crossing.at(self.curve, z))
            of_curve = of_curve - z[self.curve.space.size] * self.crossing.force
        return np.append(of_curve, [0.0 if abs(each.value) <= each.noise else each.value for each in self._scalars])

    def jacobian(self, z: Array) -> Form:
        """At the point of the last residual."""
        return self.curve.jacobian(z).bordered(*self._borders(z))

    def bordered_jacobian(self, z: Array, residual: Array, row: Array) -> Form:
        columns, rows = self._borders(z)
        return self.curve.jacobian(z).bordered(columns, [*rows, row])

    def _borders(self, z: Array) -> tuple[list[Array], list[Array]]:
        """The derivatives of H by σ and by each τ, and the whole gradient of each condition."""
        curve, by_force = self.curve, [] if self.crossing is None else [-self.crossing.force]
        stepped = [curve.stepped(z, number) for number in range(curve.family.dimensions)]
        by_taus = [(curve.residual(near) - self._unforced) / norm(near - z) for near in stepped]

        def row(scalar: Scalar) -> Array:
            slopes = [(scalar.beside(near) - scalar.value) / norm(near - z) for near in stepped]
            return np.concatenate([scalar.gradient(), np.zeros(len(by_force)), slopes])

        return by_force + by_taus, list(map(row, self._scalars))

    def solve(self, guess: Array, normal: Array | None = None, iterations: int = PATIENT_ITERATIONS) -> Array:
        """The root near a guess. With two parameters, it is the one in the plane through the guess with this normal."""
        system = self if normal is None else OnPlane(self, guess, normal, self.least_size)
        return Newton(max_iterations=iterations, must_contract=True).solve(system, guess)

    # To another space

    def on(self, curve: Curve, condition: Condition) -> "Augmented":
        """The same system on a curve with another space or scale."""
        if self.crossing is None:
            return Augmented(curve, condition)
        force, across = self.crossing
        return Augmented(curve, condition, Crossing.along(curve, self.curve.space.to_field(force), across))

    def refined(self, z: Array) -> "Augmented | None":
        """That on the next rung of the ladder. None if the limit forbids it."""
        curve, solution = self.curve, self.curve.solution(z)
        isotropy, own = curve.space.isotropy, curve.space.resolution
        resolution = curve.settings.accuracy.ladder(solution.problem, isotropy).above(own)
        if resolution is None and not solution.is_constant:  # a constant needs no terms, but its eigenfunctions do
            return None
        return self.in_new_spaces(z, resolution or own, rises=True)

    def in_new_spaces(self, z: Array, resolution: Resolution, rises: bool = False) -> "Augmented":
        """They suit the problem at z. The condition's own resolution `rises`, or stays."""
        curve, solution = self.curve, self.curve.solution(z)
        new = Curve.through(curve.settings, solution, curve.space.isotropy, resolution, curve.scale)
        return self.on(new, self.condition.renewed(curve, z).moved(solution, new.space.resolution, rises))


class Placed(NamedTuple):
    """A root that stays in place as the resolution rises.

    Attributes
    ----------
    system, z
        In the last space.
    first
        The root in the first space, as a point of its curve.
    errors
        The last change of each τ.
    """

    system: Augmented
    z: Array
    first: Array
    errors: Array
    refinements: int

    @property
    def solution(self) -> Solution:
        return self.system.curve.solution(self.z)


class Unjoined(SolveError):
    """Two curves only pass near each other, as at an imperfect bifurcation."""


def placed(system: Augmented, guess: Array, normal: Array | None = None) -> Placed:
    """Solve, and again in finer spaces until the parameters have settled."""
    settings, family = system.curve.settings, system.curve.family
    z = system.solve(guess, normal)
    first = system.folded(z)
    errors, gaps = np.full(family.dimensions, _ERROR_IF_UNREFINED), [system.gap(z)]
    sizes = np.array([axis.size(tau) for axis, tau in zip(family.axes, system.curve.taus(z), strict=True)])
    allowed = max(_SETTLED, _TOLERANCES * settings.accuracy.tolerance) * sizes
    while len(gaps) <= _MOST_REFINEMENTS and (finer := system.refined(z)):
        if normal is not None:
            normal = finer.curve.direction_from(system.curve, z, normal)
        better = finer.solve(finer.curve.position_from(system.curve, z), normal)
        errors = abs(finer.curve.taus(better) - system.curve.taus(z))
        system, z = finer, better
        gaps.append(system.gap(z))
        if (errors <= allowed).all():
            break
    # A grid can open a gap between two curves that cross, but a finer one then narrows it.
    if len(gaps) > 1 and min(gaps) > max(SOLVED, max(gaps) / 2):
        raise Unjoined(JUMPED)
    return Placed(system, z, first, errors + SOLVED, len(gaps) - 1)
