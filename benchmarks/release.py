"""Solves and searches against the first release, and solves against the last.

The versions take turns, so that a busy machine slows both alike.
"""

import numpy as np

from .versions import LAST_RELEASE, Version, both

SEEDS = 5


def solves(versions: tuple[Version, Version], title: str, turns: int, repeats: int, *task: object) -> None:
    for version in versions:
        version.run(*task)
    times = np.array([[[v.run(*task)[0] for _ in range(repeats)] for v in versions] for _ in range(turns)])
    old, new = 1e3 * np.median(times, axis=(0, 2))
    print(f"{title}: {old:.4g} ms, now {new:.4g} ms, ratio {old / new:.2f}", flush=True)


def searches(versions: tuple[Version, Version], name: str, b: float) -> None:
    runs = [[version.run("search", name, b, seed) for version in versions] for seed in range(SEEDS)]
    old, new = np.mean([[seconds for seconds, _ in pair] for pair in runs], axis=0)
    known = np.concatenate([energies for pair in runs for _, energies in pair])
    lost = sum(not np.isclose(known[:, None], found, rtol=1e-7).any(axis=1).all() for _, (_, found) in runs)
    counts = [[len(pair[k][1]) for pair in runs] for k in (0, 1)]
    print(
        f"{name}, b = {b}: {old:.1f} s, now {new:.1f} s, ratio {old / new:.2f}; orbits {counts[0]}, now {counts[1]}; "
        f"{lost} of {SEEDS} seeds now miss an orbit that any run found",
        flush=True,
    )


def main() -> None:
    with both(LAST_RELEASE) as versions:
        solves(versions, f"self-refining solve, against {LAST_RELEASE}", 20, 25, "two_peaks")
    with both() as versions:
        solves(versions, "self-refining solve", 20, 25, "two_peaks")
        solves(versions, "solve at (18, 23)", 20, 25, "two_peaks", [18, 23])
        solves(versions, "solve at M = N = 256", 5, 1, "without_symmetry", 256)
        for name in ("Lane–Emden", "Ginzburg–Landau"):
            for b in (1.0, 0.7):
                searches(versions, name, b)
