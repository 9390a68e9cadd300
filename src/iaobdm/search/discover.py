"""The search: systematic starts first, then random ones, until new starts stop paying or the budget is spent."""

import logging
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..arrays import norm
from ..discretisation.operator import TALLY
from ..discretisation.series import Resolution
from ..discretisation.space import read_resolution
from ..errors import SolveError, integer, number, positive
from ..problem.problem import Problem
from ..solvers.solution import Solution
from ..solvers.solve import MAX_RESOLUTION, TOLERANCE, read_tolerance
from .adaptive_basis import HASTY
from .catalogue import Catalogue
from .coarse import CoarseSpaces
from .collector import Collector
from .constants import constant_values
from .deflation import Deflated, off_orbits
from .starts import Moves, Start

log = logging.getLogger(__name__)

BUDGET = 3_000_000
PATIENCE = 300
MAX_SOLUTIONS = 200
_START_COST = 150  # of making a start and judging its result, in operator applications


def discover(
    problem: Problem,
    max_energy: float | None = None,
    seed: int = 0,
    *,
    budget: int = BUDGET,
    patience: float = PATIENCE,
    max_solutions: int = MAX_SOLUTIONS,
    tolerance: float = TOLERANCE,
    max_resolution: Resolution = MAX_RESOLUTION,
) -> Catalogue:
    """Search for one solution of every orbit with J ≤ max_energy.

    `budget` counts operator applications, weighted by the size of their space, and a fixed charge for each start.
    The search has run dry when the starts since the last find outnumber both those before it and `patience` for each
    known orbit.
    """
    max_energy = None if max_energy is None else number("max_energy", max_energy)
    seed, budget = integer("seed", seed, 0, 2**53), integer("budget", budget, 1, 10**12)
    patience, max_solutions = positive("patience", patience), integer("max_solutions", max_solutions, 1, 10**5)
    collector = Collector(
        problem, max_energy, read_tolerance(tolerance), read_resolution("max_resolution", max_resolution)
    )
    report, work, applications = collector.report, TALLY.work, TALLY.applications
    report.settings = {
        "max_energy": max_energy,
        "seed": seed,
        "budget": budget,
        "patience": patience,
        "max_solutions": max_solutions,
        "tolerance": collector.tolerance,
        "max_resolution": list(collector.limit),
    }
    log.info("symmetry group: %s", problem.group)
    with np.errstate(all="ignore"):
        for _ in search_steps(collector, seed, patience):
            if len(collector.admitted) >= max_solutions:
                report.stopped = "reached max_solutions"
                break
            spent = TALLY.work - work + _START_COST * report.starts
            if spent >= budget:
                report.stopped = "out of budget"
                break
            if report.starts % 1000 == 0 < report.starts:
                log.info("start %d: %.0f%% of the budget is spent", report.starts, 100 * spent / budget)
    report.applications = TALLY.applications - applications
    # Energies that agree to nine digits are ordered by name, so that rounding cannot reorder them.
    catalogue = Catalogue(
        problem, sorted(collector.admitted, key=lambda u: (float(f"{u.energy:.9g}"), u.symmetry)), report
    )
    log.info("%s", catalogue.summary)
    return catalogue


def search_steps(collector: Collector, seed: int, patience: float) -> Iterator[None]:
    """Run the search, pausing after each start so that the caller can stop it."""
    for value in constant_values(collector.problem):
        collector.add_constant(value)
        yield
    moves = Moves(CoarseSpaces(collector.problem, collector.known, collector.limit), collector, seed)
    for start in _starts(moves, collector, patience):
        collector.report.starts += 1
        if start:
            _try(start, collector, deflate=moves.random.random() < 0.05)
        else:
            collector.report.failures += 1
        yield


def _starts(moves: Moves, collector: Collector, patience: float) -> Iterator[Start | None]:
    classes = moves.classes()
    for symmetry in sorted(classes, key=lambda c: (not c.mirror and c.order > 0, not c.alternating and c.order > 0)):
        yield from moves.eigenfunctions(symmetry, 1)
    report, explored, tried = collector.report, set(), set()
    while True:  # a round: one more class for IAOBDM, the surroundings of the lowest unexplored find, and random starts
        moves.spaces.accommodate(collector.admitted)
        classes = moves.classes()
        untried = [c for c in classes if c not in tried and (c.mirror or c.order < 2)]
        for symmetry in untried[:1]:
            tried.add(symmetry)
            yield from moves.adaptive_basis(symmetry)
        unexplored = sorted((u for u in collector.known if u not in explored), key=lambda u: u.energy)
        for solution in unexplored[:1]:
            explored.add(solution)
            with suppress(SolveError):
                yield from moves.soft_modes(solution)
            yield from moves.span_of_finds(solution)
        while collector.waiting and not collector.take_lowest_waiting():
            yield None
        for _ in range(40):
            with suppress(SolveError):
                yield moves.random_start(classes)
        idle = report.starts - report.last_find
        finished = not (untried or unexplored or collector.waiting)
        if finished and idle >= max(report.last_find, patience * (len(collector.admitted) + 2)):
            return


def _try(start: Start, collector: Collector, deflate: bool) -> None:
    """Lift a start to a solution. If it reaches a known orbit, now and then try again with that orbit deflated."""
    operator, coordinates, move = start
    cap = collector.max_energy
    if 0 < cap < np.inf and not operator.energy(coordinates) <= 3 * cap:
        return  # far too high to come down to an orbit that is wanted
    reached: Solution | None = None
    try:
        known = len(collector.known)
        reached = collector.offer(operator, HASTY.solve(operator, coordinates), coordinates, move)
        if deflate and reached and len(collector.known) == known:
            system = Deflated(operator, off_orbits(operator, [reached.coefficients], norm(coordinates) / 2))
            collector.offer(operator, HASTY.solve(system, coordinates), coordinates, "deflation")
    except SolveError:
        collector.report.failures += reached is None
