"""The property tests and the fuzzers on many more seeds than the test suite draws. Every failure is printed."""

import os
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import families

FIRST, ROUNDS = int(os.environ.get("FIRST_SEED", 1000)), int(os.environ.get("ROUNDS", 100))


def attempt(case: tuple[Any, ...]) -> tuple[str, int, bool]:
    try:
        return case[0], getattr(families, case[0])(*case[1:]), False
    except Exception:
        print(case, traceback.format_exc(-2), flush=True)
        return case[0], 0, True


def main() -> None:
    cases: list[tuple[Any, ...]] = []
    for k in range(FIRST, FIRST + ROUNDS):
        for seed, family in enumerate(families.FAMILIES, k * len(families.FAMILIES)):
            cases += [("check_search", seed, family, 60_000), ("check_shooting", seed, family, 30_000)]
        cases += [("check_events", 2 * k), ("check_events", 2 * k + 1)]
        cases += [(name, k) for name in ("check_formulas", "check_mangled_formulas", "check_mangled_configurations")]
    runs, checked, failed = Counter[str](), Counter[str](), Counter[str]()
    with ProcessPoolExecutor() as pool:
        for name, count, has_failed in pool.map(attempt, cases):
            runs[name], checked[name], failed[name] = runs[name] + 1, checked[name] + count, failed[name] + has_failed
    for name in runs:
        print(f"{name}: {runs[name]} runs, {checked[name]} results checked, {failed[name]} failures")
    sys.exit(any(failed.values()))
