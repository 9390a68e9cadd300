"""The strategies that are tried once in each subspace, and those that are tried once round each solution.

The counts in this file trade starts for time. They decide how soon an orbit is found, and never whether it is accepted.
"""

from collections.abc import Callable, Iterator
from itertools import islice, product

import numpy as np

from ..arrays import Array, norm
from ..fields.field import Field
from ..solutions.measures import FoundBy
from ..solutions.solution import Solution
from ..symmetry.isotropy import Isotropy
from ..symmetry.orbits import same_orbit
from ..symmetry.subgroups import isotropy_of
from .adaptive_basis import by_bisection, explore_span, iaobdm, scaled
from .descent import local_minimax, local_minimum
from .projected import Projected
from .starts import Start, Workbench
from .trajectory import crossings
from .turning import turned

# In each subspace

_EIGENFUNCTIONS = 3  # on the disk only one, since each order of turns has a subspace of its own
_MULTIPLES = 4  # of each. If f is odd only one, since the others would mostly be its negative.
_SHAPES_OF_IAOBDM, _WIDTH_OF_IAOBDM = 4, 5


def eigenfunctions(bench: Workbench, isotropy: Isotropy) -> Iterator[Start]:
    """The lowest Laplace eigenfunctions, scaled by Algorithm 1."""
    operator, group = bench.spaces.operator(isotropy), bench.group
    multiples = 1 if group.has_negation and group.centre == group.units.origin else _MULTIPLES
    for shape in bench.spaces.eigenfunctions(isotropy)[: 1 if group.continuous else _EIGENFUNCTIONS]:
        for x in scaled(operator, shape, by_bisection(bench.spaces.heights), multiples):
            yield Start(operator, x, FoundBy.EIGENFUNCTION, is_aimed=True)


def adaptive_basis(bench: Workbench, isotropy: Isotropy) -> Iterator[Start]:
    """Algorithm 3."""
    operator, shapes = bench.spaces.operator(isotropy), bench.spaces.eigenfunctions(isotropy)[:_SHAPES_OF_IAOBDM]
    for x in iaobdm(operator, shapes, by_bisection(bench.spaces.heights), _WIDTH_OF_IAOBDM):
        yield Start(operator, x, FoundBy.ADAPTIVE_BASIS)


def descents(bench: Workbench, isotropy: Isotropy) -> Iterator[Start]:
    """From each multiple of the first eigenfunction: to a mountain pass if J is highest there, or else to a minimum."""
    operator, shape = bench.spaces.operator(isotropy), bench.spaces.eigenfunctions(isotropy)[0]
    alphas = Projected(operator, shape[None]).rough_roots(np.empty(0), bench.spaces.heights)[:_MULTIPLES].tolist()
    if bench.group.has_negation:
        alphas = [alpha for alpha in alphas if alpha > 0]
    for alpha in alphas or [0.0]:
        end = local_minimax(operator, alpha * shape) if alpha else None
        if end is None:
            end = local_minimum(operator, alpha * shape)
        if end is not None:
            yield Start(operator, end, FoundBy.DESCENT, is_aimed=True)


# Round each solution

_ANGLES = np.pi * np.array([1 / 2, 1 / 4, 1 / 3, 1 / 6, -1 / 4])  # they exchange the mirror lines of up to six peaks
_NEARLY_SYMMETRIC = 0.3  # a turned function is put in the subspace that it lies this near
_CORE_RADII = (0.2, 0.35, 0.5, 0.7)  # each about half as large again as the one before
_SOFTEST_IN_BLOCK, _ROOTS_ON_A_LINE = 3, 2
_AT_THE_SOLUTION = 1e-3  # a root this near the start of a line is the solution itself, moved by the coarse space
_WIDTH_AMONG_FINDS = 4
_SURELY_NEGATIVE = -1e-3  # a rough eigenvalue that is nearer to zero may have either sign
_OFF_THE_SADDLE = 0.1  # of the solution's length
_TRAJECTORIES, _CROSSINGS = 10, 3
_A_SHORT_WAY, _SAME_WAY = 0.2, 1e-2  # if a symmetry relates the two ways along a mode this far out, one of them will do


def turns(bench: Workbench, solution: Solution) -> Iterator[Start]:
    """A pattern often has solutions in several orientations that no symmetry of the domain relates."""
    if solution.field.cell.planar and not (bench.group.continuous or solution.is_constant):
        yield from (turned_start(bench, solution, angle) for angle in _ANGLES)


def turned_start(bench: Workbench, solution: Solution, angle: float) -> Start:
    field = turned(solution.field.truncated(bench.spaces.resolution), angle)
    operator = bench.spaces.operator(isotropy_of(bench.group, field, _NEARLY_SYMMETRIC))
    return Start(operator, operator.coordinates(field), FoundBy.ROTATION)


def nestings(bench: Workbench, solution: Solution) -> Iterator[Start]:
    """In a ball, a solution shrunk towards the centre, inside a shell. No eigenfunction has so sharp a core."""
    if solution.field.cell.spherical and not solution.is_constant:
        for radius in _CORE_RADII:
            yield from _nested(bench, solution, radius)


def _nested(bench: Workbench, solution: Solution, radius: float) -> Iterator[Start]:
    operator, field = bench.spaces.operator(solution.symmetry_class), solution.field - bench.group.units.origin

    def multiples(function: Callable[[Array, Array], Array]) -> list[Array]:
        shape = operator.space.from_field(Field.sampled(field.cell, function, operator.space.resolution))
        return scaled(operator, shape, by_bisection(bench.spaces.heights))

    cores = multiples(lambda s, t: field.at(np.minimum(s / radius, 1), t))
    shells = multiples(lambda s, t: np.maximum(1 - radius / s, 0) * (1 - s))
    for core, shell, sign in product(cores, shells, (1, -1)):
        yield Start(operator, core + sign * shell, FoundBy.NESTING, is_aimed=True)


def along_soft_modes(bench: Workbench, solution: Solution) -> Iterator[Start]:
    """The roots of the equation projected on each of the last eigenvectors of J″, starting at the solution."""
    for block in bench.soft_modes(solution):
        for _, mode in block[-_SOFTEST_IN_BLOCK:]:
            operator, base, step = bench.line(solution, mode)
            alphas = Projected(operator, np.array([base, step])).rough_roots(np.ones(1), bench.spaces.heights)
            for alpha in alphas[abs(alphas) > _AT_THE_SOLUTION][:_ROOTS_ON_A_LINE]:
                yield Start(operator, base + alpha * step, FoundBy.HESSIAN)


def span_of_finds(bench: Workbench, solution: Solution) -> Iterator[Start]:
    """Steps 4 to 7 of Algorithm 3 again, with the solution and two others as the basis."""
    others = [u for u in bench.collector.admitted if u is not solution and not u.is_constant]
    if others and not solution.is_constant:
        operator = bench.spaces.operator(bench.shared_isotropy(solution.field, bench.pick(others).field))
        basis = np.array([operator.coordinates(u.field) for u in (solution, bench.pick(others), bench.pick(others))])
        for x in explore_span(operator, basis, by_bisection(bench.spaces.heights), _WIDTH_AMONG_FINDS):
            yield Start(operator, x, FoundBy.ADAPTIVE_BASIS)


def down_from_saddle(bench: Workbench, solution: Solution) -> Iterator[Start]:
    """Down both sides of a saddle of index 1. Such saddles join the minima."""
    unstable = [mode for block in bench.soft_modes(solution) for value, mode in block if value < _SURELY_NEGATIVE]
    if len(unstable) == 1:
        operator, base, step = bench.line(solution, unstable[0])
        for way in (_OFF_THE_SADDLE, -_OFF_THE_SADDLE):
            if (end := local_minimum(operator, base + way * step)) is not None:
                yield Start(operator, end, FoundBy.DESCENT, is_aimed=True)


def trajectories(bench: Workbench, solution: Solution) -> Iterator[Start]:
    """Newton trajectories along the eigenvectors of J″ whose eigenvalues are nearest to zero."""
    pairs = sorted((pair for block in bench.soft_modes(solution) for pair in block), key=lambda pair: abs(pair.value))
    for _, mode in pairs[:_TRAJECTORIES]:
        operator, base, step = bench.line(solution, mode)
        step *= (norm(base) or bench.reach / 4) / norm(step)  # u = 0 has no length to go by
        here, shift = solution.field.truncated(mode.resolution), operator.space.to_field(_A_SHORT_WAY * step)
        ways = (1,) if same_orbit(bench.group, here + shift, here - shift, _SAME_WAY) else (1, -1)
        for way in ways:
            for x in islice(crossings(operator, base, way * step, bench.reach), _CROSSINGS):
                yield Start(operator, x, FoundBy.TRAJECTORY, is_aimed=True)


ROUND_EACH_SOLUTION = (turns, nestings, along_soft_modes, span_of_finds, down_from_saddle, trajectories)
