"""The branches that start at one solution, where the parameter breaks some of the problem's symmetry.

The solution's orbit then splits into several orbits of the smaller group, and each has its own branch.

If rotation is broken, as when the disk becomes an ellipse, only a few of the turned copies u(α) continue. They are the
zeros of the *reduced equation* σ(α) just off the disk: the force that the phase condition needs to hold u(α) in place.

By symmetry, σ is zero wherever a mirror line of u(α) lies on one of the domain's. Other zeros are sought numerically.
"""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import norm
from ..core.axes.fourier import TURN
from ..core.discretisation.operator import discretise
from ..core.fields.elements import GroupElement
from ..core.fields.field import Field
from ..core.precision import SOLVED
from ..core.solutions.solution import Solution
from ..core.solvers.newton import force_to_hold
from ..core.solvers.scalar import root_between
from ..core.symmetry.isotropy import Isotropy, from_elements
from ..core.symmetry.orbits import canonical, one_of_each_orbit
from ..core.symmetry.subgroups import isotropy_of, stabiliser
from .family import Family, Settings
from .names import names_of, unused_name
from .seeds import Seed

_CELLS, _OFF_THE_GRID = 12, 0.37  # σ is sampled in one period, off the round angles at which symmetry makes it zero
# What is left of σ under this fraction of the perturbation is the quadrature's error, which is large if f is not
# smooth. The true σ must exceed that by a margin.
_HARDLY_PERTURBED, _MARGIN = 1e-4, 3


def primary_seeds(settings: Settings, solutions: Iterable[Solution], taken: Iterable[str] = ()) -> list[Seed]:
    """The seeds at some solutions, with names that are not taken."""
    family, seeds, taken = settings.family, [], set(taken)
    for solution in solutions:
        images = [canonical(family.group, image) for image in orientations(settings, solution)]
        named = zip(names_of(family, solution, images), images, strict=True)
        for stem, image in sorted(named, key=lambda pair: pair[0]):
            name = unused_name(stem, taken)
            taken.add(name)
            seeds.append(seed_at(family, solution, image, name))
    return seeds


def seed_at(family: Family, solution: Solution, image: Field, name: str) -> Seed:
    """The seed at one image of a solution."""
    kept = "error_estimate", "u_error", "morse_index", "nullity"
    origin = solution.restated(solution.problem, kept, image)
    return Seed(name, origin, _isotropy_along(family, image))


def _isotropy_along(family: Family, field: Field) -> Isotropy:
    """The subgroup that the branch keeps. A forcing such as h·x makes a constant a function that is odd about it."""
    group = family.group
    if field.is_constant and not (group.continuous or group.has_negation):
        keeping = stabiliser(group, field)
        if keeping.changes_sign and (isotropy := from_elements(keeping.elements)):
            return isotropy.about(field.mean)
    return isotropy_of(group, field)


def orientations(settings: Settings, solution: Solution) -> list[Field]:
    """The images of a solution that continue, one for each orbit of the family's group."""
    family, problem = settings.family, solution.problem
    images = one_of_each_orbit(family.group, (problem.group.image(solution.field, g) for g in problem.group.elements))
    if not family.breaks_rotation(problem) or isotropy_of(problem.group, solution.field).is_radial:
        return images
    turned = [_turned(family, image, angle) for image in images for angle in _angles(settings, solution, image)]
    return one_of_each_orbit(family.group, turned)


def nearest_orientation(settings: Settings, solution: Solution) -> Field:
    """The one that a user who gives this solution means."""
    field, group = solution.field, settings.family.group
    images = [group.nearest_image(image, field) for image in orientations(settings, solution)]
    return min(images, key=lambda image: (image - field).size)


def _turned(family: Family, field: Field, angle: float) -> Field:
    return family.group.image(field, GroupElement(angle))


def _angles(settings: Settings, solution: Solution, image: Field) -> list[float]:
    """The zeros of the reduced equation for the turned copies of one image of a solution."""
    family, group = settings.family, settings.family.group
    isotropy = isotropy_of(solution.problem.group, image)
    aligned = [g.angle / 2 - line for g in group.elements if g.mirror for line in isotropy.mirror_lines]
    angles = [angle for angle in aligned if isotropy_of(group, _turned(family, image, angle)).mirrors]

    # σ repeats with the turns of the solution, and with those of the domain. One that negates u needs an odd f.
    order = isotropy.order // 2 if isotropy.alternating and not group.has_negation else isotropy.order
    period = TURN / np.lcm(order, sum(g.is_turn and g.sign > 0 for g in group.elements))
    cell = period / _CELLS
    grid = (angles[0] + cell / 2 if angles else _OFF_THE_GRID * cell) + cell * np.arange(_CELLS + 1)
    field, tau = image.resized(image.sufficient_resolution(SOLVED)), family.tau_of(solution)
    perturbation = family.small_step if tau < 1 else -family.small_step

    def sigma(angle: float, strength: float = 1.0) -> float:
        return _reduced_equation(settings, _turned(family, field, angle), tau + strength * perturbation)

    with settings.counter.attempt("reduced equation"):
        if angles:  # σ is odd about an angle at which a mirror is kept
            half = np.array([sigma(angle) for angle in grid[: _CELLS // 2]])
            values = np.concatenate([half, -half[::-1], half[:1]])
        else:
            values = np.array([sigma(angle) for angle in grid[:-1]])[[*range(_CELLS), 0]]
        changes = np.flatnonzero(values[:-1] * values[1:] < 0)
        unexplained = [i for i in changes if not any((angle - grid[i]) % period < cell for angle in angles)]
        if unexplained:
            noise = max(abs(sigma(angle, _HARDLY_PERTURBED)) for angle in grid[:-1:2])
            if abs(values).max() > max(SOLVED, _MARGIN * noise):
                known = dict(zip(grid, values, strict=True))
                angles += [
                    root_between(lambda angle: known.get(angle) or sigma(angle), grid[i], grid[i + 1], xtol=SOLVED)
                    for i in unexplained
                ]
    return angles or [0.0]  # σ is too weak to measure. Try the solution as it lies, and let the tracer report.


def _reduced_equation(settings: Settings, field: Field, tau: float) -> float:
    """σ for one turned copy, relative to the size of u. The subspace must hold v, so it can have no mirror."""
    turns_only = isotropy_of(settings.family.group, field).without_mirrors
    operator, start = discretise(settings.family.at_tau(tau), field, turns_only, counter=settings.counter)
    force, x = force_to_hold(operator, start, operator.space.from_field(field.by_t()))
    return force / norm(x)
