"""The default diagrams of two of the paper's problems, against the last release. Both run at once, on two cores."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .tasks import SEARCHES
from .versions import LAST_RELEASE, both, side_by_side

SEEDS = range(5)


def main() -> None:
    with both(LAST_RELEASE) as versions, ThreadPoolExecutor(2) as pool:
        side_by_side(pool, versions, "recall", "henon", 0)  # which compiles the kernels
        for name in SEARCHES:
            runs = np.array([side_by_side(pool, versions, "diagram", name, seed) for seed in SEEDS])
            (old, new), branches = runs[:, :, 0].mean(axis=0), runs[:, :, 1].astype(int).T.tolist()
            print(
                f"{name}: {old:.1f} s, now {new:.1f} s, ratio {old / new:.2f}; branches {branches}",
                flush=True,
            )
