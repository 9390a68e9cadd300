"""The two experiments that compare the methods: residuals by iteration, and orbits against the work spent."""

import logging
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from iaobdm import Catalogue, Problem, Solution, discover
from iaobdm.toolkit import (
    Accuracy,
    Array,
    Collector,
    CountCheck,
    Deflated,
    Effort,
    ExactHessian,
    Newton,
    Search,
    TrustRegion,
    WorkCounter,
    norm,
    off_points,
)

from .memory import Remembering
from .names import ADAPTIVE_BASIS, FULL_SEARCH, PAPER, method_name, non_polynomial_name
from .rivals import RIVALS, SOLVERS, Arena, polynomial_model

log = logging.getLogger(__name__)

ITERATIONS = 30
_PAPER_RESOLUTION = (25, 25)
_SEARCH_RESOLUTION = (20, 14)  # a little finer than the full search's own coarse spaces
_TOLERANCE = 1e-7  # enough to tell orbits apart
_IN_A_SUBSPACE = 1e-2  # the residual there: a subspace stands for the full space no more exactly than this
# Relative and absolute: far above the solvers' residual, and far below the gap between any two orbits.
_SAME_ROOT, _SAME_AS_ZERO = 1e-4, 1e-6
# Work is a sum of fractions, often a whole or a half number. The order of that sum must not decide how it is rounded.
_DECIMALS_OF_WORK = 6
_TO_THE_END: dict[str, Newton | TrustRegion] = {
    "printed": TrustRegion(max_iterations=ITERATIONS, model=ExactHessian, printed_radius=True),
    "gauss_newton": TrustRegion(max_iterations=ITERATIONS),
    "newton": Newton(1e-14, ITERATIONS),
}

History = list[tuple[Array, float]]  # each iterate, with the applications spent up to it


@np.errstate(all="ignore")
def residual_histories(problem: Problem) -> pd.DataFrame:
    """‖F‖∞ of the true equation after each iteration, in any space, from each of the first two eigenfunctions."""
    arena, rows = Arena(problem, _PAPER_RESOLUTION), []
    for number, k in enumerate(arena.distinct[:2], start=1):
        start = arena.start_along(arena.low[k])
        for solver in _TO_THE_END:
            for method, history in _histories(arena, solver, start):
                steps = [(float(abs(arena.operator.residual(x)).max()), round(spent)) for x, spent in history]
                steps += steps[-1:] * ITERATIONS  # a method that has stopped keeps its last iterate
                energy = arena.operator.energy(history[-1][0])
                rows += [(method, number, i, steps[i][0], energy, solver, steps[i][1]) for i in range(ITERATIONS + 1)]
    return pd.DataFrame(
        rows, columns=["method", "start", "iteration", "residual", "final_energy", "solver", "applications"]
    )


def _histories(arena: Arena, solver: str, start: Array) -> Iterator[tuple[str, History]]:
    true, counter = arena.operator, arena.counter

    def continued(
        history: History, system: Any, basis: Array | None = None, method: Any = _TO_THE_END[solver]
    ) -> History:
        history, (last, spent), before = list(history), history[-1], counter.applications
        with counter.attempt("iteration"):
            first = last if basis is None else system.nearest(last)
            method.solve(
                system,
                first,
                lambda x: history.append((x if basis is None else x @ basis, spent + counter.applications - before)),
            )
        return history

    begun = extended = [(start, 0.0)]
    rough = SOLVERS[solver].to_residual(_IN_A_SUBSPACE)
    for system in arena.subspaces():
        extended = continued(extended, system, system.basis, rough)
    yield "search_extension", continued(extended, true)
    yield "adaptive_orthogonal_basis", (on_model := continued(begun, polynomial_model(true)))
    yield "adaptive_orthogonal_basis_finished", continued(on_model, true)
    yield "deflated_newton", continued(begun, Deflated(true, off_points(lambda x: [0 * x], 1.0)))
    yield method_name(PAPER, solver), (plain := continued(begun, true))
    if solver == "gauss_newton":
        yield FULL_SEARCH, plain


class _Result(NamedTuple):
    """What a method hands in after some work: an orbit, or nothing."""

    spent: float
    seconds: float
    orbit: Solution | None = None
    failures: int = 0


@np.errstate(all="ignore")
def orbit_counts(
    name: str,
    catalogue: Catalogue,
    budget: int,
    seeds: Sequence[int],
    counter: WorkCounter | None = None,
    families: Sequence[str] = (*RIVALS, FULL_SEARCH),
    noise: np.random.Generator | None = None,
) -> pd.DataFrame:
    """What each method returns for `budget` operator applications. One judge scores them all, at no charge.

    With `noise`, the rivals' starts are perturbed as another processor's rounding would.
    """
    problem, settings, counter = catalogue.problem, catalogue.report.settings, counter or WorkCounter()
    arena = Arena(problem, _SEARCH_RESOLUTION, noise)
    judge = Collector(problem, settings["max_energy"], Accuracy(_TOLERANCE), counter, math.inf)
    listed = {orbit for orbit in map(judge.add, catalogue) if not orbit.is_constant}
    is_complete = catalogue.count_check == CountCheck.HOLDS
    runs = [(seed, family, solver) for seed in seeds for family in families for solver in _solvers_of(family)]
    rows = []
    for seed, family, solver in runs:
        if family == FULL_SEARCH:
            results = _full_search(judge, settings, seed)
        else:
            results = _rival(judge, arena, family, solver, seed)
        score = _score(results, budget, judge.max_energy, listed, is_complete)
        found_at = score.pop("found_at")
        run = {"solver": solver, "seed": seed, "found_at": found_at, "f": ""}
        rows.append({"problem": name, "method": method_name(family, solver)} | score | run)
        counter.report_progress(len(rows) / len(runs), f"{len(rows)} of {len(runs)} runs")
        log.info("seed %d, %s with %s: %d orbits", seed, family, solver, score["orbits"])
    return pd.DataFrame(rows)


def non_polynomial_counts(
    formulas: Sequence[str], budget: int, seeds: Sequence[int], counter: WorkCounter | None = None, **options: Any
) -> pd.DataFrame:
    """The same for further f, on the disk with u = 0.

    Every method runs on the first. The others serve one claim, and get only the two methods that it compares.
    """
    tables = []
    for position, f in enumerate(formulas):
        if position > 0:
            options["families"] = (ADAPTIVE_BASIS, PAPER)
        catalogue = discover(Problem(f), seed=seeds[0])
        counts = orbit_counts(non_polynomial_name(position), catalogue, budget, seeds, counter, **options)
        tables.append(counts.assign(f=f))
    return pd.concat(tables, ignore_index=True)


def _solvers_of(family: str) -> Iterable[str]:
    return ["gauss_newton"] if family == FULL_SEARCH else SOLVERS


def _score(
    results: Iterator[_Result], budget: int, max_energy: float, listed: set[Solution], is_complete: bool
) -> dict[str, Any]:
    """The figures of one run. It stops early once it has every listed orbit, if the list is taken to be complete."""
    found_at, returned, failures, last = dict[Solution, int](), 0, 0, _Result(0, 0)
    for result in results:
        if result.spent > budget:  # what a method finishes beyond the budget does not count
            last = result._replace(spent=budget)
            break
        last, failures, orbit = result, failures + result.failures, result.orbit
        if orbit and not orbit.is_constant and orbit.energy <= max_energy:
            returned += 1
            found_at.setdefault(orbit, round(result.spent))
            if is_complete and listed <= found_at.keys():
                break
    return {
        "orbits": len(found_at),
        "catalogued": len(listed),
        "uncatalogued": len(found_at.keys() - listed),
        "duplicates": returned - len(found_at),
        "failures": failures,
        "applications": round(last.spent),
        "seconds": last.seconds,
        "found_at": " ".join(map(str, found_at.values())),
    }


def _timed(steps: Iterator[Any]) -> Iterator[tuple[Any, float]]:
    """Each step with the seconds spent in the steps so far."""
    seconds, started = 0.0, time.perf_counter()
    for step in steps:
        yield step, (seconds := seconds + time.perf_counter() - started)
        started = time.perf_counter()


def _rival(judge: Collector, arena: Arena, family: str, solver: str, seed: int) -> Iterator[_Result]:
    """Exact repeats of a root, which any implementation would drop, are not handed in."""
    before, roots = arena.counter.applications, np.empty((0, arena.operator.space.size))
    spared = arena.memory.seconds_spared
    for root, seconds in _timed(RIVALS[family](arena, Remembering(SOLVERS[solver], arena.memory), seed)):
        spent, orbit = arena.counter.applications, None
        if root is not None and root.size and not _is_among(root, roots):
            roots, orbit = np.vstack([roots, root]), judge.offer(arena.operator, root, root, family)
            arena.counter.applications = spent
        spent = round(spent - before, _DECIMALS_OF_WORK)
        yield _Result(spent, seconds + arena.memory.seconds_spared - spared, orbit, root is None)


def _is_among(root: Array, roots: Array) -> bool:
    limit, largest = _SAME_ROOT * norm(root) + _SAME_AS_ZERO, abs(root).argmax()
    alike = roots[abs(roots[:, largest] - root[largest]) <= limit]  # which spares most of the distances
    return any(norm(each - root) <= limit for each in alike)


def _full_search(judge: Collector, settings: dict[str, Any], seed: int) -> Iterator[_Result]:
    """Its budget also pays for refining and verifying what it finds."""
    search, handed, failures = (
        Search(judge.problem, settings["max_energy"], Effort(seed), Accuracy(settings["tolerance"])),
        0,
        0,
    )
    for _, seconds in _timed(search.steps()):
        yield _Result(search.counter.applications, seconds, None, search.report.failures - failures)
        for solution in search.collector.admitted[handed:]:
            yield _Result(search.counter.applications, seconds, judge.add(solution))
        handed, failures = len(search.collector.admitted), search.report.failures
