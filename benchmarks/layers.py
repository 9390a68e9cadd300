"""Searches on layered data, beside their smooth neighbours, in which each jump or cusp has the width 0.05."""

from collections.abc import Callable
from functools import partial
from itertools import count

import iaobdm
from iaobdm import Ellipse, Interval, Problem, Rectangle

from .timing import in_turns

UNIT, PLATE = Interval((0, 1)), Rectangle((-1, 1), (-0.7, 0.7))
SEEDS = 5


def problems(step: Callable[[str], str], weight: str) -> dict[str, tuple[Problem, float | None]]:
    """Each with its cap on J."""
    return {
        "moore_nehari": (Problem(f"-20*u + ({step('x - 0.75')} + {step('0.25 - x')})*u^3", domain=UNIT), 1500),
        "two_layers": (Problem("150*(u - u^3)", diffusion=f"1 + 9*{step('x - 0.6')}", domain=UNIT), None),
        "henon_half": (Problem(f"{weight}*u^3", domain=Interval()), 20),
        "hot_core": (
            Problem(f"4*{step('0.5 - r')}*exp(u)", diffusion=f"1 + {step('r - 0.5')}", domain=Ellipse()),
            None,
        ),
        "two_strips": (Problem("40*(u - u^3)", diffusion=f"1 + 3*{step('x - 0.3')}", domain=PLATE), None),
    }


def search(problem: Problem, cap: float | None, seeds: "count[int]") -> int:
    return len(iaobdm.discover(problem, cap, next(seeds)))


def main() -> None:
    layered = problems("heaviside({})".format, "abs(x)^0.5")
    smooth = problems("(1 + tanh(({})/0.05))/2".format, "(x^2 + 0.05^2)^0.25")
    for name in layered:
        tasks = {"layered": partial(search, *layered[name], count()), "smooth": partial(search, *smooth[name], count())}
        times = in_turns(dict(tasks), turns=SEEDS, repeats=1)
        report = [f"{kind} {timing}, {timing.result} orbits" for kind, timing in times.items()]
        print(f"{name}: {'; '.join(report)}; ratio {times['layered'].median / times['smooth'].median:.2f}")
