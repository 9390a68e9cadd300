"""Tasks that any release can run, because they use only the public interface. Run as a script, it serves them."""

import json
import sys
import time
from itertools import count
from typing import Any

import iaobdm

GUESS = "22*x*(1 - x**2 - y**2/0.49)**2"
SEARCHES = {
    "Lane–Emden": ({"f": "u**3"}, 620),
    "Ginzburg–Landau": ({"f": "u**3 - u", "boundary": "neumann", "diffusion": 0.2}, 8),
}
_calls = count()


def two_peaks(resolution: list[int] | None = None, **options: float) -> float:
    problem = iaobdm.Problem("u**3", domain=iaobdm.Ellipse(0.7 + 1e-15 * next(_calls)))  # a new b each time
    return iaobdm.solve(problem, GUESS, resolution and tuple(resolution), **options).energy


def without_symmetry(n: int) -> float:
    return iaobdm.solve(iaobdm.Problem("u**3 + x/20 + y/10", domain=iaobdm.Ellipse(0.7)), GUESS, (n, n)).energy


def search(name: str, b: float, seed: int) -> list[float]:
    settings, cap = SEARCHES[name]
    return [u.energy for u in iaobdm.discover(iaobdm.Problem(**settings, domain=iaobdm.Ellipse(b)), cap, seed)]


def recall(name: str, seed: int, **options: Any) -> list[float]:
    from recall_problems import CASES, UNSEEN  # version 1.0 lacks most of their shapes

    problem, cap, _ = (CASES | UNSEEN)[name]
    return [u.energy for u in iaobdm.discover(problem, cap, seed, **options)]


def recall_of_iaobdm(name: str, seed: int) -> list[float]:
    return recall(name, seed, method="iaobdm")


def diagram(name: str, to: float, seed: int) -> list[int]:
    """The numbers of its branches and of their events."""
    from recall_problems import CASES, UNSEEN

    problem, cap, _ = (CASES | UNSEEN)[name]
    whole = iaobdm.diagram(problem, "b", to, cap, seed)
    return [len(whole), len(whole.events)]


if __name__ == "__main__":
    for line in sys.stdin:
        task, *arguments = json.loads(line)
        started = time.perf_counter()
        result = globals()[task](*arguments)
        print(json.dumps([time.perf_counter() - started, result]), flush=True)
