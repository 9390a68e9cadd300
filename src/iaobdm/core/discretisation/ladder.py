"""The ladder of finer spaces: the one place that decides a resolution (M, N).

A solve, the search, a branch, an event and a spectrum all start on a rung that holds the waves which they expect. Then
they climb, until an error that they estimate meets their tolerance. Each axis says what its own next size is.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...errors import InputError, ResolutionError
from ..arguments import integer
from ..arrays import Array
from ..axes.polynomial import Line
from ..fields.cell import Cell, Resolution
from ..fields.field import Field
from ..problem import Problem
from ..symmetry.isotropy import Isotropy

HIGHEST_RESOLUTION = 1024  # of M and of N. A solve with no symmetry then holds about a gigabyte.

_FAR_ABOVE = 1e4  # an error this many times the tolerance would not be mended by one rise
_OF_THE_TOLERANCE = 1 / 3  # that one axis may leave. The other and the quadrature share the rest.
# A wave number is sampled at these fractions of each axis. They reach to its ends, along which a thin layer can guide a
# wave, and are so many that no common symmetry makes them all alike.
_SAMPLED = np.linspace(1e-3, 1 - 1e-3, 24)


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

    def fitted(self, resolution: Sequence[int]) -> Resolution:
        """The resolution that a space has when this one is asked for."""
        return _fitted(self.problem.domain.cell, self.isotropy, (int(resolution[0]), int(resolution[1])))

    def limited(self, wanted: Sequence[int], least: Sequence[int] = (0, 0)) -> Resolution:
        """As much of a resolution as the limit allows, but never less than `least`."""
        limit = self.limit
        if _swaps_axes(self.problem.domain.cell, self.isotropy):  # then M = N, and the lower limit binds both
            limit = min(limit), min(limit)
        return self.fitted([max(min(n, most), lowest) for n, most, lowest in zip(wanted, limit, least, strict=True)])

    # The first rung

    def for_waves(self, wave_number: Callable[[Array, Array], Array | float]) -> Resolution:
        """One that holds waves with this number at each point of a grid, given its lines of s and of t."""
        domain = self.problem.domain
        t, s = (axis.length * _SAMPLED if axis.length else np.zeros(1) for axis in domain.cell.axes)
        _, z_s, z_t = domain.frame(s, t[:, None])
        on_grid = wave_number(s, t) + np.zeros((len(t), len(s)))
        rates = [(on_grid * abs(z_t) * domain.cell.along.radius(s)).T, on_grid * abs(z_s)]
        rates = [np.fmin(each, HIGHEST_RESOLUTION**2) for each in rates]  # far beyond any space, but finite
        sizes = [axis.highest_for(each, domain.harmonics) for axis, each in zip(domain.cell.axes, rates, strict=True)]
        return self.fitted(sizes)

    def for_linearisation(self, field: Field) -> Resolution:
        """One for the waves that f′ > 0 supports on a function. J″ has such eigenfunctions, even at a constant."""
        problem = self.problem

        def wave_number(s: Array, t: Array) -> Array:
            position = problem.domain.position(s, t[:, None])
            slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t))
            return np.sqrt(np.where(np.isfinite(slopes) & (slopes > 0), slopes, 0) / problem.coefficient.at(position))

        resolution = self.for_waves(wave_number)
        if max(resolution) > HIGHEST_RESOLUTION / 3:
            raise ResolutionError("J″ has too many negative eigenvalues here to count. Raise the diffusion")
        return resolution

    def for_eigenfunctions(self, count: int) -> Resolution:
        """One for the first few of −Δ. By Weyl's law, their wave numbers grow like the root of their count."""
        domain = self.problem.domain
        return self.for_waves(lambda s, t: 2 * count ** (1 / domain.dimensions) / domain.size)

    # Climbing

    def finer(self, resolution: Resolution) -> Resolution:
        """The next size of every axis, whatever the limit. The error of a solution is estimated there."""
        domain, order = self.problem.domain, self.isotropy.order
        axes = zip(domain.cell.axes, resolution, strict=True)
        return self.fitted([axis.above(highest, domain.harmonics, order) for axis, highest in axes])

    def above(
        self, resolution: Resolution, errors: Sequence[float] = (1.0, 1.0), tolerance: float = 1.0
    ) -> Resolution | None:
        """Where to go on from a resolution whose axes leave these errors. None if the limit forbids that.

        Only the axes that carry the error rise. By default, each rises once.
        """
        negligible = min(_OF_THE_TOLERANCE * tolerance, self.problem.domain.cell.across.told_apart * max(errors))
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
