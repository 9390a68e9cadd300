"""What each strategy of the search contributes: it is switched off, and the recall benchmark is run without it.

A run stops where a default search would, or as soon as it has every listed orbit.
"""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

from iaobdm.core.solutions.accuracy import Accuracy
from iaobdm.search.schedule import BUDGET, RECIPES, Effort, Recipe, SearchMethod
from iaobdm.search.search import Search

from .recall_problems import CASES, lacking, listed

SEEDS, FULL = range(5), RECIPES[SearchMethod.FULL]
VARIANTS = {
    "nothing": FULL,
    "sliding": FULL._replace(slides=False),
    **{
        ", ".join(off.labels): FULL._replace(strategies=tuple(each for each in FULL.strategies if each is not off))
        for off in FULL.strategies
    },
}


@np.errstate(all="ignore")
def run(recipe: Recipe, name: str, wanted: list[float], seed: int) -> tuple[int, float, Counter[str]]:
    """The orbits that are missed, the work, and the finds of each strategy."""
    problem, cap, _ = CASES[name]
    search = Search(problem, cap, Effort(seed), Accuracy(), recipe=recipe)
    found = search.collector.admitted
    for _ in search.steps():
        if search.spent > BUDGET or (len(found) >= len(wanted) and not lacking([u.energy for u in found], wanted)):
            break
    return len(lacking([u.energy for u in found], wanted)), search.spent, Counter(u.found_by for u in found)


def main() -> None:
    cases, finds, least_work = list(product(CASES, SEEDS)), Counter[str](), 0.0
    print("| Switched off | Its first finds | Orbits missed | Work | Where they are missed |")
    with ProcessPoolExecutor(2) as pool:
        for off, recipe in VARIANTS.items():
            jobs = [pool.submit(run, recipe, name, listed(name), seed) for name, seed in cases]
            missed, work, by_strategy = zip(*(job.result() for job in jobs), strict=True)
            if recipe is FULL:
                finds, least_work = sum(by_strategy, finds), sum(work)
            where = Counter(name for (name, _), count in zip(cases, missed, strict=True) for _ in range(count))
            places = ", ".join(f"`{name}` {count}" for name, count in where.most_common(3))
            first_finds = sum(finds[label] for label in off.split(", ")) or ""
            print(f"| {off} | {first_finds} | {sum(missed)} | {sum(work) / least_work:.2f} | {places} |", flush=True)
