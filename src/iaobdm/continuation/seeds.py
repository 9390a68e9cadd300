"""Where branches start: the orientations of a solution that survive, and the side branches at a branch point."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Array, norm
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import discretise
from ..discretisation.orbits import canonical, class_from, class_of, moved, same_orbit
from ..discretisation.series import angular_derivative, is_constant, on_grid, padded, resized, size, variation
from ..errors import SolveError
from ..problem.symmetry import Move
from ..solvers.accuracy import sufficient_resolution
from ..solvers.bisection import dekker
from ..solvers.krylov import gmres
from ..solvers.solution import Solution
from .branch import Branch, Event
from .names import names_of
from .plan import Plan
from .tracer import Seed


def orientations(plan: Plan, solution: Solution) -> list[Array]:
    """The images of a solution that continue, one for each orbit of the smaller group that holds further on."""
    group, series = solution.problem.group, solution.coefficients
    images = [moved(series, move, group, series[0, 0].real) for move in group.moves]
    if plan.breaks_rotation(solution.problem) and solution.symmetry_class.order:
        images = [
            moved(image, Move(angle, False, 1), group, image[0, 0].real)
            for image in _distinct(plan, images)
            for angle in _surviving_angles(plan, image)
        ]
    return _distinct(plan, images)


def _distinct(plan: Plan, images: list[Array]) -> list[Array]:
    kept: list[Array] = []
    for image in images:
        if not any(same_orbit(plan.group, image, other) for other in kept):
            kept.append(image)
    return kept


def _surviving_angles(plan: Plan, series: Array) -> list[float]:
    """The turns that lay a mirror line on one of the domain's, and any other at which the torque vanishes."""
    symmetry = class_of(plan.problem.group, series)
    lines = [move.angle / 2 for move in plan.group.moves if move.mirror] if symmetry.mirror else []
    angles = [line - symmetry.axis - k * np.pi / symmetry.order for line in lines for k in range(2 * symmetry.order)]
    angles = [angle for angle in angles if class_of(plan.group, _turned(plan, series, angle)).mirror]
    # The torque repeats with the turns of the solution and with those of the domain.
    period = 2 * np.pi / np.lcm(symmetry.order, sum(not m.mirror and m.sign > 0 for m in plan.group.moves))
    series = resized(series, sufficient_resolution(series, 1e-9))
    grid = (np.arange(13) + 0.37) * period / 12
    with suppress(SolveError):
        torques = np.array([_torque(plan, series, angle) for angle in grid[:-1]])
        torques = np.append(torques, torques[0])
        changes = np.flatnonzero(torques[:-1] * torques[1:] < 0)
        cells = [i for i in changes if not any((angle - grid[i]) % period < period / 12 for angle in angles)]
        # What is left of the torque with almost no perturbation is the quadrature's, and large if f is not smooth.
        noise = max((abs(_torque(plan, series, angle, 1e-4)) for angle in grid[:-1:2] if cells), default=0.0)
        if abs(torques).max() > max(1e-9, 3 * noise):
            angles += [dekker(lambda angle: _torque(plan, series, angle), grid[i], grid[i + 1], 1e-9) for i in cells]
    return angles or [0.0]  # too weak a torque to measure: try the solution as it lies, and let the tracer report


def _turned(plan: Plan, series: Array, angle: float) -> Array:
    return moved(series, Move(angle, False, 1), plan.group, series[0, 0].real)


def _torque(plan: Plan, series: Array, angle: float, share: float = 1.0) -> float:
    """The force that it takes to hold a solution at this angle, just after rotational symmetry is broken."""
    series = _turned(plan, series, angle)
    symmetry = replace(class_of(plan.group, series), mirror=0, axis=0.0)
    operator, x = discretise(
        plan.at_progress(share * plan.nudge),
        series,
        symmetry if symmetry.alternating else replace(symmetry, offset=0.0),
    )
    turn = operator.space.from_series(angular_derivative(series))
    turn /= norm(turn)
    for _ in range(12):
        residual = operator.residual(x)
        torque = float(residual @ turn)
        rest = residual - torque * turn
        if norm(rest) <= max(1e-11 * norm(x), 1e-3 * abs(torque)):
            return torque / norm(x)
        apply, _ = operator.jacobian(x)
        x = x - gmres(lambda v: (w := apply(v)) - (w @ turn) * turn, rest, 1e-3)[0]  # noqa: B023
    raise SolveError("the torque could not be measured")


def seed_at(plan: Plan, solution: Solution, series: Array, name: str) -> Seed:
    origin = Solution(solution.problem, series, class_of(solution.problem.group, series), solution.found_by)
    origin.resolved = solution.resolved
    for known in ("energy", "error_estimate", "morse_index", "nullity"):
        vars(origin)[known] = getattr(solution, known)
    return Seed(name, origin, _class_along(plan, series))


def _class_along(plan: Plan, series: Array) -> SymmetryClass:
    """The class that the branch keeps. A forcing turns a constant into a function with the forcing's signed moves."""
    group, value = plan.group, float(series[0, 0].real)
    if is_constant(series) and not (group.continuous or group.flips):
        keeping = [move for move in group.moves if abs(moved(series, move, group, value)[0, 0] - value) < 1e-12]
        if any(move.sign < 0 for move in keeping):
            return replace(class_from(keeping), offset=value)
    return class_of(group, series)


def primary_seeds(plan: Plan, solutions: Sequence[Solution]) -> list[Seed]:
    seeds: list[Seed] = []
    for solution in solutions:
        images = [canonical(plan.group, image) for image in orientations(plan, solution)]
        for stem, image in sorted(zip(names_of(plan, solution, images), images, strict=True), key=lambda p: p[0]):
            taken = {seed.name for seed in seeds}
            name = next(n for k in range(1, 1000) if (n := stem + f"-{k}" * (k > 1)) not in taken)
            seeds.append(seed_at(plan, solution, image, name))
    return seeds


def side_seeds(plan: Plan, branch: Branch, max_energy: float | None) -> list[Seed]:
    """The branches that leave the simple branch points of one. They are numbered in the order of those points."""
    seeds = []
    for number, event in enumerate((event for event in branch.events if event.kind == "branch_point"), start=1):
        if event.direction is not None and (max_energy is None or event.energy <= max_energy):
            seeds += _seeds_at(plan, branch, event, f"{branch.name}.{number}")
    return seeds


def _seeds_at(plan: Plan, branch: Branch, event: Event, name: str) -> list[Seed]:
    assert event.direction is not None
    position = branch.index(event.solution)
    around = [position - 1, min(position + 1, len(branch) - 1)]
    neighbours = (branch[k].coefficients for k in around)
    series, direction, before, after = padded(event.solution.coefficients, event.direction, *neighbours)
    direction = direction * (0.1 * (1.0 if event.solution.is_constant else variation(series)) / size(direction))
    # An eigenvector's sign is arbitrary. Fix it, so that the two sides keep their names.
    probe = on_grid(direction, np.array([0.71]), np.array([0.13]))[0, 0]
    direction *= 1 if probe > 0 else -1
    symmetry = class_of(plan.group, series + direction, 1e-3)
    if same_orbit(plan.group, series + direction, series - direction, 1e-3):
        return [Seed(name, event.solution, symmetry, direction, branch.name)]
    crossed = after - before, float(np.diff(branch.values[around])[0])
    return [
        Seed(name + side, event.solution, symmetry, sign * direction, branch.name, crossed)
        for side, sign in (("a", 1), ("b", -1))
    ]
