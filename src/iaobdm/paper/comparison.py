"""The two experiments that compare the methods: residuals by iteration, and orbits at an equal budget."""

import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array, norm
from ..discretisation.operator import TALLY
from ..errors import SolveError
from ..problem.problem import Problem
from ..search.adaptive_basis import scaled
from ..search.catalogue import Catalogue
from ..search.collector import Collector
from ..search.deflation import Deflated, off_points
from ..search.discover import PATIENCE, search_steps
from ..solvers.newton import Newton
from ..solvers.solution import Solution
from ..solvers.solve import MAX_RESOLUTION
from ..solvers.trust_region import TrustRegion
from .rivals import BISECTION, RIVALS, Arena, by_companion_matrix, extended, polynomial_model, subspace_root

log = logging.getLogger(__name__)

ITERATIONS = 30
_PAPER_RESOLUTION = (25, 25)
_SEARCH_RESOLUTION = (20, 14)  # a little finer than the full search's own coarse spaces
_TOLERANCE = 1e-7  # enough to tell orbits apart


@np.errstate(all="ignore")
def residual_histories(problem: Problem) -> pd.DataFrame:
    """‖F‖∞ of the true equation at each full-space iteration, from each of the first two eigenfunctions."""
    arena = Arena(problem, _PAPER_RESOLUTION)
    rows = []
    for number, k in enumerate(arena.distinct[:2], start=1):
        for method, iterates in _runs(arena, arena.eigenfunctions[k]):
            sizes = [float(abs(arena.operator.residual(x)).max()) for x in iterates]
            sizes += sizes[-1:] * ITERATIONS  # a method that has stopped keeps its last iterate
            energy = arena.operator.energy(iterates[-1])
            rows += [(method, number, iteration, sizes[iteration], energy) for iteration in range(ITERATIONS + 1)]
    return pd.DataFrame(rows, columns=["method", "start", "iteration", "residual", "final_energy"])


def _runs(arena: Arena, shape: Array) -> Iterator[tuple[str, list[Array]]]:
    true, model = arena.operator, polynomial_model(arena.operator)
    newton, dogleg = Newton(1e-14, ITERATIONS), TrustRegion(max_iterations=ITERATIONS)

    def iterates(method: Newton | TrustRegion, system: Any, start: Array) -> list[Array]:
        seen = [start]
        with suppress(SolveError):
            method.solve(system, start, seen.append)
        return seen

    start = (scaled(true, shape, BISECTION) or [shape])[0]
    prepared = start
    with suppress(SolveError):
        prepared = extended(arena, subspace_root(arena, start))
    yield "search_extension", iterates(newton, true, prepared)
    companion = by_companion_matrix(max(int(model.problem.formula.degree), 1))
    on_model = iterates(dogleg, model, (scaled(model, shape, companion) or [shape])[0])
    yield "adaptive_orthogonal_basis", on_model
    yield "adaptive_orthogonal_basis_finished", on_model + iterates(dogleg, true, on_model[-1])[1:]
    yield "deflated_newton", iterates(newton, Deflated(true, off_points(lambda x: [0 * x], 1.0)), start)
    yield "iaobdm_as_printed", iterates(replace(dogleg, model="exact", printed_radius=True), true, start)
    yield "full_search", iterates(dogleg, true, start)


@np.errstate(all="ignore")
def orbit_counts(catalogue: Catalogue, budget: int) -> pd.DataFrame:
    """What each method returns for `budget` operator applications. One judge scores them all, off the clock."""
    problem, settings = catalogue.problem, catalogue.report.settings
    arena = Arena(problem, _SEARCH_RESOLUTION, settings["seed"])
    judge = Collector(problem, settings["max_energy"], _TOLERANCE, MAX_RESOLUTION, at_once=10**6)
    for solution in catalogue:
        judge.add(solution)
    rows = []
    for method in (*RIVALS, "full_search"):
        applications, started = TALLY.applications, time.perf_counter()
        if method in RIVALS:
            roots, failures = _run_rival(RIVALS[method](arena), applications + budget)
            cost = TALLY.applications - applications, time.perf_counter() - started
            orbits = [judge.offer(arena.operator, root, root, method) for root in roots]
        else:
            found, failures = _run_full_search(problem, settings, applications + budget)
            cost = TALLY.applications - applications, time.perf_counter() - started
            orbits = [judge.add(solution) for solution in found]
        counted = [u for u in orbits if u is not None and not u.is_constant and u.energy <= judge.max_energy]
        missed = sum(u not in catalogue for u in set(counted))
        known = sum(not u.is_constant for u in catalogue)
        rows.append((method, len(set(counted)), known, missed, len(counted) - len(set(counted)), failures, *cost))
        log.info("%s: %d orbits", method, len(set(counted)))
    columns = ["method", "orbits", "catalogued", "uncatalogued", "duplicates", "failures", "applications", "seconds"]
    return pd.DataFrame(rows, columns=columns)


def _run_rival(results: Iterator[Array | None], until: int) -> tuple[list[Array], int]:
    """Its roots, less exact repeats, which any implementation would drop, and the number of starts that failed."""
    roots: list[Array] = []
    failures = 0
    while TALLY.applications < until:
        root = next(results)
        failures += root is None
        if (
            root is not None
            and root.size
            and not any(norm(root - other) <= 1e-4 * norm(root) + 1e-6 for other in roots)
        ):
            roots.append(root)
    return roots, failures


def _run_full_search(problem: Problem, settings: dict[str, Any], until: int) -> tuple[list[Solution], int]:
    """Its budget also pays for refining and verifying what it finds."""
    collector = Collector(problem, settings["max_energy"], settings["tolerance"], MAX_RESOLUTION)
    for _ in search_steps(collector, settings["seed"], PATIENCE):
        if TALLY.applications >= until:
            break
    return collector.admitted, collector.report.failures
