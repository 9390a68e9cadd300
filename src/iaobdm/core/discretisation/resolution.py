"""The resolution (M, N) of a space: its limits, and the steps by which it rises."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ..arguments import integer
from ..domains.cell import Cell
from ..fields.field import Resolution
from ..problem import Problem
from ..symmetry.isotropy import Isotropy

HIGHEST_RESOLUTION = 1024  # of M and of N. A solve with no symmetry then holds about a gigabyte.
_LEAST_DEGREE = 3  # the least that leaves an even and an odd polynomial once both ends are fixed
_LEAST_RISE = 4  # so that a rise brings in two terms of each parity


def read_resolution(name: str, resolution: object) -> Resolution:
    if not isinstance(resolution, tuple | list | np.ndarray) or len(resolution) != 2:
        raise InputError(f"{name} must be a pair (M, N), not {resolution!r:.60}")
    modes, degree = resolution
    return (
        integer(f"M of {name}", modes, 0, HIGHEST_RESOLUTION),
        integer(f"N of {name}", degree, _LEAST_DEGREE, HIGHEST_RESOLUTION),
    )


def fitted(cell: Cell, isotropy: Isotropy, resolution: Resolution) -> Resolution:
    """The resolution that a space with this isotropy has when this one is asked for."""
    modes, degree = cell.held((int(resolution[0]), max(int(resolution[1]), _LEAST_DEGREE)))
    if isotropy.is_radial or not cell.has_t:
        return 0, degree
    if cell.periodic:
        return modes, degree
    if any(swaps_axes(element.angle) for element in isotropy.elements):
        return max(modes, degree), max(modes, degree)
    return max(modes, _LEAST_DEGREE), degree


def raised_where(is_too_coarse: Sequence[bool], own: Resolution, above: Resolution) -> Resolution:
    """The resolution `above` in each direction, t and s, that is too coarse, and the `own` one in any other."""
    modes, degree = (above[axis] if is_too_coarse[axis] else own[axis] for axis in (0, 1))
    return modes, degree


def swaps_axes(angle: float) -> bool:
    """Whether a symmetry of the square with this angle exchanges t and s."""
    return round(math.sin(angle)) != 0


def finer(problem: Problem, isotropy: Isotropy, resolution: Resolution) -> Resolution:
    """A quarter more, and at least so much that new modes of this isotropy and of this shape come in."""
    (modes, degree), domain = resolution, problem.domain
    between_modes = isotropy.order if domain.cell.periodic else 0
    more_modes = max(modes // 4, 2 * between_modes, domain.harmonics, _LEAST_RISE)
    return fitted(domain.cell, isotropy, (modes + more_modes, degree + max(degree // 4, _LEAST_RISE)))
