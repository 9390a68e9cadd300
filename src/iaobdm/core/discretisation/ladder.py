"""The ladder of finer spaces: the one place that decides a resolution (M, N).

A solve, the search, a branch, an event and a spectrum all start on a rung that holds the problem's data and the waves
which they expect. Then they climb, until an error that they estimate meets their tolerance. Each axis says what its own
next size is.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...errors import InputError, ResolutionError
from ..arguments import integer
from ..arrays import Array
from ..axes.polynomial import Line
from ..fields.cell import Cell, Resolution
from ..fields.field import Field, larger
from ..problem import Problem
from ..symmetry.isotropy import TRIVIAL, Isotropy
from .cuts import Layout, layout_of
from .data import RESOLVED, Datum, Tails, data_without_f, datum_of_f, tails_of

HIGHEST_RESOLUTION = 1024  # of M and of N. A solve with no symmetry then holds about a gigabyte.

_FAR_ABOVE = 1e4  # an error this many times the tolerance would not be mended by one rise
_OF_THE_TOLERANCE = 1 / 3  # that one axis may leave. The other and the quadrature share the rest.
# A wave number is sampled at these fractions of each axis. They reach to its ends, along which a thin layer can guide a
# wave, and are so many that no common symmetry makes them all alike.
_SAMPLED = np.linspace(1e-3, 1 - 1e-3, 24)
# The part of the data's square that a first rung may leave out. The error of J is then small enough to be estimated.
_LEFT_OUT_AT_FIRST = 1e-5
_SPARE_TERMS = 8
_LEFT_TO_TEST = 0.1  # an error is estimated in a space that holds all but this of what its own leaves out of the data


def read_resolution(name: str, resolution: object) -> Resolution:
    if not isinstance(resolution, tuple | list | np.ndarray) or len(resolution) != 2:
        raise InputError(f"{name} must be a pair (M, N), not {resolution!r:.60}")
    modes, degree = resolution
    return (
        integer(f"M of {name}", modes, 0, HIGHEST_RESOLUTION),
        integer(f"N of {name}", degree, Line.least_highest, HIGHEST_RESOLUTION),
    )


@dataclass(frozen=True)
class Ladder:
    """The resolutions of a problem's spaces within one fixed-point subspace, up to a limit."""

    problem: Problem
    isotropy: Isotropy
    limit: Resolution = (HIGHEST_RESOLUTION, HIGHEST_RESOLUTION)

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.problem)

    @property
    def cell(self) -> Cell:
        """That of the domain, cut into pieces if the data need that."""
        return self.layout.cell

    def like(self, resolution: Sequence[int]) -> Resolution:
        """The counterpart of a resolution of the uncut cell. It has the least terms of the further pieces on top."""
        axes = zip(self.cell.axes, resolution, strict=True)
        modes, degree = (n + axis.least_highest - axis.whole.least_highest for axis, n in axes)
        return modes, degree

    def fitted(self, resolution: Sequence[int]) -> Resolution:
        """The resolution that a space has when this one is asked for."""
        return _fitted(self.cell, self.isotropy, (int(resolution[0]), int(resolution[1])))

    def limited(self, wanted: Sequence[int], least: Sequence[int] = (0, 0)) -> Resolution:
        """As much of a resolution as the limit allows, but never less than `least`."""
        limit = self.limit
        if _swaps_axes(self.cell, self.isotropy):  # then M = N, and the lower limit binds both
            limit = min(limit), min(limit)
        return self.fitted([max(min(n, most), lowest) for n, most, lowest in zip(wanted, limit, least, strict=True)])

    @property
    def top(self) -> Resolution:
        """The limit as a user has set it, with 0 for an axis that these spaces do not use."""
        modes, degree = (most if n else 0 for most, n in zip(self.limit, self.limited(self.limit), strict=True))
        return modes, degree

    def is_at_limit(self, resolution: Resolution) -> bool:
        """Whether some axis can rise no further."""
        return any(0 < most <= own for own, most in zip(resolution, self.limited(self.limit), strict=True))

    # The first rung

    def for_data(self) -> Resolution:
        """One that holds the data, as far as they are known before there is a solution."""
        return self.fitted(self.layout.tails.resolution_for(_LEFT_OUT_AT_FIRST))

    def tails_of_linearisation(self, field: Field) -> Tails:
        """Those of the data of J″ at a function. An f of u alone that is nowhere steep has nothing narrower than u."""
        problem = self.problem
        data = data_without_f(problem) if problem.coefficient.varies or problem.conditions.loaded else []
        if problem.f_depends_on_position or problem.formula.switches:
            data.append(datum_of_f(problem, 1, field))
        return self._tails_beside(field, data, lambda tails: _LEFT_OUT_AT_FIRST / 100)

    def _tails_beside(self, field: Field, data: list[Datum], level: Callable[[Tails], float]) -> Tails:
        """The first samples lie closer than the gate's, which has seen to it that those miss no narrow feature."""
        if not data:
            return Tails()
        whole = Ladder(self.problem, TRIVIAL)
        first = whole.fitted([2 * n + _SPARE_TERMS for n in larger(field.resolution, whole.for_data())])
        return tails_of(data, self.cell, first, level)

    def for_waves(self, wave_number: Callable[[Array, Array], Array | float]) -> Resolution:
        """One that holds waves with this number at each point of a grid, given its lines of s and of t."""
        domain = self.problem.domain
        t, s = (axis.on_each_piece(_SAMPLED) if axis.length else np.zeros(1) for axis in self.cell.axes)
        _, z_s, z_t = domain.frame(s, t[:, None])
        on_grid = wave_number(s, t) + np.zeros((len(t), len(s)))
        rates = [(on_grid * abs(z_t) * self.cell.along.radius(s)).T, on_grid * abs(z_s)]
        rates = [np.fmin(each, HIGHEST_RESOLUTION**2) for each in rates]  # far beyond any space, but finite
        sizes = [axis.highest_for(each, domain.harmonics) for axis, each in zip(self.cell.axes, rates, strict=True)]
        return self.fitted(sizes)

    def for_linearisation(self, field: Field) -> Resolution:
        """One for the waves that f′ > 0 supports on a function. J″ has such eigenfunctions, even at a constant."""
        problem = self.problem

        def wave_number(s: Array, t: Array) -> Array:
            position = problem.domain.position(s, t[:, None])
            slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t))
            return np.sqrt(np.where(np.isfinite(slopes) & (slopes > 0), slopes, 0) / problem.coefficient.at(position))

        resolution = self.for_waves(wave_number)
        if max(np.subtract(resolution, self.like((0, 0)))) > HIGHEST_RESOLUTION / 3:
            raise ResolutionError("J″ has too many negative eigenvalues here to count. Raise the diffusion")
        return resolution

    def for_eigenfunctions(self, count: int) -> Resolution:
        """One for the data, and for the first few of −Δ. Weyl's law gives their wave numbers."""
        domain = self.problem.domain
        of_waves = self.for_waves(lambda s, t: 2 * count ** (1 / domain.dimensions) / domain.size)
        return self.fitted(larger(of_waves, self.for_data()))

    # Climbing

    def finer(self, resolution: Resolution) -> Resolution:
        """The next size of every axis, whatever the limit. The error of a solution is estimated there."""
        domain, order = self.problem.domain, self.isotropy.order
        axes = zip(self.cell.axes, resolution, strict=True)
        return self.fitted([axis.above(highest, domain.harmonics, order) for axis, highest in axes])

    def for_testing(self, field: Field) -> list[Resolution]:
        """Those in which the error of a function is estimated. The last one sees what its own space misses of the data.

        Where convergence may be algebraic there are two, which show its rate.
        """
        problem, own, static = self.problem, self.fitted(field.resolution), self.layout.tails
        has_kinks_in_u = bool(problem.formula.kinks)
        following = self.finer(own)
        if not (problem.depends_on_position or has_kinks_in_u):
            return [following]

        def left_to_test(tails: Tails) -> float:
            return max(_LEFT_TO_TEST * max(tails.beyond(own)), RESOLVED)

        data = [datum_of_f(problem, 0, field)] if problem.f_depends_on_position or has_kinks_in_u else []
        along = self._tails_beside(field, data, lambda tails: _LEFT_TO_TEST * left_to_test(tails))
        for_static = static.resolution_for(RESOLVED if static.is_resolved else left_to_test(static))
        for_f = along.resolution_for(left_to_test(along)) if along.is_resolved else own  # else no space would do
        far = self.fitted(larger(following, larger(for_static, for_f)))
        falls_slowly = far != following and (has_kinks_in_u or not static.is_resolved)
        if falls_slowly or not along.is_resolved or self.layout.has_rough_points or _is_piecewise(problem):
            return [following, self.fitted(larger(far, self.finer(self.finer(following))))]
        return [far]

    def above(
        self, resolution: Resolution, errors: Sequence[float] = (1.0, 1.0), tolerance: float = 1.0
    ) -> Resolution | None:
        """Where to go on from a resolution whose axes leave these errors. None if the limit forbids that.

        Only the axes that carry the error rise. By default, each rises once.
        """
        negligible = min(_OF_THE_TOLERANCE * tolerance, self.cell.across.told_apart * max(errors))
        once = self.finer(resolution)
        wanted = list(resolution)
        for axis, error in enumerate(errors):
            if error > _FAR_ABOVE * tolerance:
                wanted[axis] = self.finer(once)[axis]
            elif error > negligible:
                wanted[axis] = once[axis]
        allowed = self.limited(wanted, least=resolution)
        return None if allowed == self.fitted(resolution) else allowed

    def rungs(self, first: Resolution) -> Iterator[Resolution]:
        """That one, and each above it up to the limit."""
        resolution: Resolution | None = first
        while resolution:
            yield resolution
            resolution = self.above(resolution)


def _is_piecewise(problem: Problem) -> bool:
    """Pieces cannot follow every kink. And a solution is singular where a kink meets another, or a side."""
    of_sides = (formula for _, condition in problem.conditions for formula in (condition.datum, condition.robin))
    return any(formula.is_piecewise for formula in (problem.formula, problem.coefficient.formula, *of_sides))


@lru_cache(maxsize=4096)
def _fitted(cell: Cell, isotropy: Isotropy, resolution: Resolution) -> Resolution:
    modes, degree = cell.held([max(n, axis.least_highest) for n, axis in zip(resolution, cell.axes, strict=True)])
    if isotropy.is_radial:
        return 0, degree
    if _swaps_axes(cell, isotropy):
        modes = degree = max(modes, degree)
    return modes, degree


@lru_cache(maxsize=512)
def _swaps_axes(cell: Cell, isotropy: Isotropy) -> bool:
    return any(cell.action(element).swaps for element in isotropy.elements)
