"""Diagrams in b against the last release: the paper's four, a crowded one, and one that guided nothing.

Both versions run at once, on two cores. PROBLEMS is a pattern for their names.
"""

import os
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .recall import SEEDS, spread
from .searches import OF_THE_PAPER
from .versions import LAST_RELEASE, both, side_by_side

LAST_B = dict.fromkeys(OF_THE_PAPER, 0.4) | {"crowded_sine": 0.8, "unseen_cubic": 0.6}


def described(runs: tuple[tuple[float, list[int]], ...]) -> str:
    branches, events = (spread([counts[k] for _, counts in runs]) for k in (0, 1))
    return f"{branches} | {events} | {np.mean([seconds for seconds, _ in runs]):.1f}"


def main() -> None:
    print("| Problem | Branches | Events | Seconds | The same three in the last release | | | Times as fast |")
    with both(LAST_RELEASE) as versions, ThreadPoolExecutor(2) as pool:
        side_by_side(pool, versions, "recall", "henon", 0)  # which compiles the kernels
        for name in (name for name in LAST_B if re.search(os.environ.get("PROBLEMS", ""), name)):
            pairs = (side_by_side(pool, versions, "diagram", name, LAST_B[name], seed) for seed in SEEDS)
            before, now = zip(*pairs, strict=True)
            ratio = sum(seconds for seconds, _ in before) / sum(seconds for seconds, _ in now)
            print(f"| `{name}` | {described(now)} | {described(before)} | {ratio:.2f} |", flush=True)
