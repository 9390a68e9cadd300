"""Where branches start at a solution: its orientations that survive when the parameter breaks a symmetry."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..arrays import norm
from ..discretisation.operator import discretise
from ..fields.field import Field
from ..solutions.solution import Solution
from ..solvers.bordered import Forced, OnPlane
from ..solvers.newton import Newton
from ..solvers.scalar import root_between
from ..symmetry.group import GroupElement
from ..symmetry.isotropy import Isotropy
from ..symmetry.orbits import canonical, same_orbit
from ..symmetry.subgroups import isotropy_of
from .names import names_of
from .settings import Plan
from .tracer import Seed


def orientations(plan: Plan, solution: Solution) -> list[Field]:
    """The images of a solution that continue, one for each orbit of the smaller group that holds further on."""
    problem, field = solution.problem, solution.field
    images = _distinct(plan, [problem.group.image(field, move) for move in problem.group.elements])
    if plan.breaks_rotation(problem) and isotropy_of(problem.group, field).order:
        images = [_turned(plan, image, angle) for image in images for angle in _surviving_angles(plan, solution, image)]
    return _distinct(plan, images)


def _distinct(plan: Plan, images: list[Field]) -> list[Field]:
    kept: list[Field] = []
    for image in images:
        if not any(same_orbit(plan.group, image, other) for other in kept):
            kept.append(image)
    return kept


def _surviving_angles(plan: Plan, solution: Solution, field: Field) -> list[float]:
    """The turns that lay a mirror line on one of the domain's, and any other at which the torque vanishes."""
    symmetry, progress = isotropy_of(solution.problem.group, field), plan.progress_of(solution)
    angles = [move.angle / 2 - line for move in plan.group.elements if move.mirror for line in symmetry.mirror_lines]
    angles = [angle for angle in angles if isotropy_of(plan.group, _turned(plan, field, angle)).mirror]
    # The torque repeats with the turns of the solution and with those of the domain.
    period = 2 * np.pi / np.lcm(symmetry.order, sum(not m.mirror and m.sign > 0 for m in plan.group.elements))
    field = field.resized(field.sufficient_resolution(1e-9))
    grid, nudge = (np.arange(13) + 0.37) * period / 12, plan.nudge if progress < 1 else -plan.nudge

    def torque(angle: float, share: float = 1.0) -> float:
        return _torque(plan, _turned(plan, field, angle), progress + share * nudge)

    with plan.counter.attempt("torque"):
        torques = np.array([torque(angle) for angle in grid[:-1]])
        torques = np.append(torques, torques[0])
        changes = np.flatnonzero(torques[:-1] * torques[1:] < 0)
        cells = [i for i in changes if not any((angle - grid[i]) % period < period / 12 for angle in angles)]
        # What is left of the torque with almost no perturbation is the quadrature's, and large if f is not smooth.
        noise = max((abs(torque(angle, 1e-4)) for angle in grid[:-1:2] if cells), default=0.0)
        if abs(torques).max() > max(1e-9, 3 * noise):
            ends = dict(zip(grid, torques, strict=True))
            angles += [root_between(lambda a: ends.get(a) or torque(a), grid[i], grid[i + 1], xtol=1e-9) for i in cells]
    return angles or [0.0]  # too weak a torque to measure: try the solution as it lies, and let the tracer report


def _turned(plan: Plan, field: Field, angle: float) -> Field:
    return plan.group.image(field, GroupElement(angle, False, 1))


def _torque(plan: Plan, field: Field, progress: float) -> float:
    """The force that it takes to hold a solution as it lies, just after rotational symmetry is broken."""
    symmetry = replace(isotropy_of(plan.group, field), mirror=0, axis=0.0)
    symmetry = symmetry if symmetry.alternating else replace(symmetry, offset=0.0)
    operator, x = discretise(plan.at_progress(progress), field, symmetry, counter=plan.counter)
    turn = operator.space.from_field(field.by_t())
    turn /= norm(turn)
    start = np.append(x, 0.0)
    held = Newton(max_iterations=12).solve(OnPlane(Forced(operator, turn), start, np.append(turn, 0.0)), start)
    return float(held[-1]) / norm(held[:-1])


def seed_at(plan: Plan, solution: Solution, image: Field, name: str) -> Seed:
    problem = solution.problem
    known = {key: getattr(solution.measures, key) for key in ("energy", "error_estimate", "morse_index", "nullity")}
    origin = Solution(
        problem, image, isotropy_of(problem.group, image), solution.found_by, resolved=solution.resolved, **known
    )
    return Seed(name, origin, _class_along(plan, image))


def _class_along(plan: Plan, field: Field) -> Isotropy:
    """The class that the branch keeps. A forcing turns a constant into a function with the forcing's signed moves."""
    group = plan.group
    if field.is_constant and not (group.continuous or group.has_negation):
        keeping = [move for move in group.elements if abs(group.image(field, move).mean - field.mean) < 1e-12]
        if any(move.sign < 0 for move in keeping):
            return replace(Isotropy.from_elements(keeping), offset=field.mean)
    return isotropy_of(group, field)


def primary_seeds(plan: Plan, solutions: Iterable[Solution], taken: Iterable[str] = ()) -> list[Seed]:
    """The seeds at some solutions, with names that are not taken."""
    seeds, taken = list[Seed](), set(taken)
    for solution in solutions:
        images = [canonical(plan.group, image) for image in orientations(plan, solution)]
        for stem, image in sorted(zip(names_of(plan, solution, images), images, strict=True), key=lambda p: p[0]):
            taken.add(name := next(n for k in range(1, 1000) if (n := stem + f"-{k}" * (k > 1)) not in taken))
            seeds.append(seed_at(plan, solution, image, name))
    return seeds
