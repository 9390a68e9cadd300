"""Default searches against the last release: the paper's problems, the crowded ones, and some that guided nothing.

Both versions run at once, on two cores. The orbits of a problem are all that any of those runs finds.
PROBLEMS is a pattern for their names.
"""

import os
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .recall import SEEDS, spread
from .recall_problems import UNSEEN, lacking
from .versions import LAST_RELEASE, both, side_by_side

OF_THE_PAPER = ["sine_gordon_dirichlet", "sine_gordon_neumann", "lane_emden", "ginzburg_landau"]
NAMES = [*OF_THE_PAPER, "lane_emden_0.7", "ginzburg_landau_0.7", "crowded", "crowded_neumann", "crowded_sine", *UNSEEN]


def main() -> None:
    print("| Problem | Orbits | Found | Seconds | Found by the last release | Its seconds | Times as fast |")
    with both(LAST_RELEASE) as versions, ThreadPoolExecutor(2) as pool:
        side_by_side(pool, versions, "recall", "henon", 0)  # which compiles the kernels
        for name in (name for name in NAMES if re.search(os.environ.get("PROBLEMS", ""), name)):
            before, now = zip(*(side_by_side(pool, versions, "recall", name, seed) for seed in SEEDS), strict=True)
            orbits: list[float] = []
            for _, found in (*before, *now):
                orbits += lacking(orbits, found)
            seconds = [np.mean([each for each, _ in runs]) for runs in (now, before)]
            counts = [spread([len(found) for _, found in runs]) for runs in (now, before)]
            cells = f"{len(orbits)} | {counts[0]} | {seconds[0]:.1f} | {counts[1]} | {seconds[1]:.1f}"
            print(f"| `{name}` | {cells} | {seconds[1] / seconds[0]:.2f} |", flush=True)
