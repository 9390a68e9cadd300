"""The resolution (M, N) of a space: its limits, and the steps by which it rises."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ..arguments import integer
from ..axes.polynomial import Line
from ..fields.cell import Cell, Resolution
from ..problem import Problem
from ..symmetry.isotropy import Isotropy

HIGHEST_RESOLUTION = 1024  # of M and of N. A solve with no symmetry then holds about a gigabyte.


def read_resolution(name: str, resolution: object) -> Resolution:
    if not isinstance(resolution, tuple | list | np.ndarray) or len(resolution) != 2:
        raise InputError(f"{name} must be a pair (M, N), not {resolution!r:.60}")
    modes, degree = resolution
    return (
        integer(f"M of {name}", modes, 0, HIGHEST_RESOLUTION),
        integer(f"N of {name}", degree, Line.least_highest, HIGHEST_RESOLUTION),
    )


def fitted(cell: Cell, isotropy: Isotropy, resolution: Resolution) -> Resolution:
    """The resolution that a space with this isotropy has when this one is asked for."""
    modes, degree = cell.held([max(int(n), axis.least_highest) for n, axis in zip(resolution, cell.axes, strict=True)])
    if isotropy.is_radial:
        return 0, degree
    return (max(modes, degree),) * 2 if _swaps_axes(cell, isotropy) else (modes, degree)


@lru_cache(maxsize=512)
def _swaps_axes(cell: Cell, isotropy: Isotropy) -> bool:
    return any(cell.action(element).swaps for element in isotropy.elements)


def raised_where(is_too_coarse: Sequence[bool], own: Resolution, above: Resolution) -> Resolution:
    """The resolution `above` in each direction, t and s, that is too coarse, and the `own` one in any other."""
    modes, degree = (above[axis] if is_too_coarse[axis] else own[axis] for axis in (0, 1))
    return modes, degree


def finer(problem: Problem, isotropy: Isotropy, resolution: Resolution) -> Resolution:
    """A quarter more, and at least so much that new modes of this isotropy and of this shape come in."""
    cell, harmonics = problem.domain.cell, problem.domain.harmonics
    modes, degree = (axis.above(n, harmonics, isotropy.order) for axis, n in zip(cell.axes, resolution, strict=True))
    return fitted(cell, isotropy, (modes, degree))
