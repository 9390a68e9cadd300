"""The property tests and the fuzzers on many more seeds than the test suite draws. Every failure is printed.

FIRST_SEED and ROUNDS choose the seeds, and CHECKS is a pattern for the names of the checks to run.
"""

import os
import re
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import families
import invariances
import media

FIRST, ROUNDS = int(os.environ.get("FIRST_SEED", 1000)), int(os.environ.get("ROUNDS", 100))
CHECKS = vars(families) | vars(invariances) | vars(media)


def attempt(case: tuple[Any, ...]) -> tuple[str, int, bool]:
    try:
        return case[0], CHECKS[case[0]](*case[1:]), False
    except Exception:
        print(case, traceback.format_exc(-2), flush=True)
        return case[0], 0, True


def cases_of_round(k: int) -> list[tuple[Any, ...]]:
    cases: list[tuple[Any, ...]] = [("check_events", 2 * k), ("check_events", 2 * k + 1), ("check_spot", k)]
    cases += [(name, k) for name in ("check_formulas", "check_mangled_formulas", "check_mangled_configurations")]
    cases += [(name, k, kind) for name in ("check_solution", "check_eigenvalues") for kind in media.KINDS]
    for seed, family in enumerate(families.FAMILIES, k * len(families.FAMILIES)):
        cases += [("check_search", seed, family, 60_000), ("check_shooting", seed, family, 30_000)]
    for seed, shape in enumerate(invariances.SHAPES, k * len(invariances.SHAPES)):
        cases += [(name, seed, shape) for name in ("check_tiny_term", "check_units", "check_reverse")]
        if shape in ("interval", "rectangle"):
            cases.append(("check_reflection", seed, shape))
        if shape in ("interval", "rectangle", "ball"):
            cases.append(("check_diagram", seed, shape))
    return cases


def main() -> None:
    cases = [case for k in range(FIRST, FIRST + ROUNDS) for case in cases_of_round(k)]
    cases = [case for case in cases if re.search(os.environ.get("CHECKS", ""), case[0])]
    runs, checked, failed = Counter[str](), Counter[str](), Counter[str]()
    with ProcessPoolExecutor() as pool:
        for name, count, has_failed in pool.map(attempt, cases):
            runs[name], checked[name], failed[name] = runs[name] + 1, checked[name] + count, failed[name] + has_failed
    for name in runs:
        print(f"{name}: {runs[name]} runs, {checked[name]} results checked, {failed[name]} failures")
    sys.exit(any(failed.values()))
