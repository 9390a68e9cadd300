"""Lane–Emden at b = 0.7, to 1e-10 in J, against NGSolve.

Both solve on a quarter of the domain from one guess, each at the fastest setting of a sweep that reaches the accuracy.
"""

from collections.abc import Callable, Iterable
from functools import partial

import ngsolve as ng

import iaobdm

from .fem import Equation, quarter_space
from .tasks import GUESS, two_peaks
from .timing import in_turns, timed

EXACT = 71.5003610548
Setting = tuple[str, Callable[[], float]]


def with_ngsolve(space: object, bonus: int) -> float:
    equation = Equation(space, 0.7, lambda u: u * u * u, lambda u: u * u * u * u / 4, bonus, parts=4)
    return equation.solve(22 * ng.x * (1 - ng.x * ng.x - ng.y * ng.y) ** 2)


def fastest(sweeps: Iterable[Iterable[Setting]]) -> Setting:
    """Each sweep runs from cheap to dear, and offers its first setting that is accurate enough."""
    offers = (next((s for s in sweep if abs(s[1]() / EXACT - 1) <= 1e-10), None) for sweep in sweeps)
    return min(filter(None, offers), key=lambda setting: timed(setting[1], 5).quartiles[0])


def error_of_u(resolution: list[int] | None = None, **options: float) -> float:
    """The largest, over the largest |u|, against a solve that is far more accurate."""
    problem = iaobdm.Problem("u**3", domain=iaobdm.Ellipse(0.7))
    u = iaobdm.solve(problem, GUESS, resolution and tuple(resolution), **options)
    exact = iaobdm.solve(problem, u, u_tolerance=1e-10)
    points = problem.domain.position(*problem.domain.cell.scattered(20_000))
    return abs(u.at(points) - exact.at(points)).max() / exact.maximum


def main() -> None:
    own = fastest(
        [(f"iaobdm at {(m, n)}, residual {r:g}", partial(two_peaks, [m, n], residual=r)) for n in range(12, 30)]
        for m in range(13, 24, 2)
        for r in (1e-5, 3e-6, 1e-6)
    )
    peer = fastest(
        (
            (
                f"NGSolve, order {p}, mesh size {h}, bonus order {bonus}",
                partial(with_ngsolve, quarter_space(p, h), bonus),
            )
            for h in (2.0, 1.0, 0.7, 0.55, 0.45, 0.38, 0.3, 0.24, 0.19)
        )
        for p in range(7, 19)
        for bonus in (0, 2, 4)
    )
    timings = in_turns(dict([own, ("iaobdm, refining itself", two_peaks), peer]))
    for name, timing in timings.items():
        ratio = timings[peer[0]].median / timing.median
        print(f"{name}: {timing}, error {abs(timing.result / EXACT - 1):.1e}, {ratio:.1f} times as fast as NGSolve")
    tuned = error_of_u(*own[1].args, **own[1].keywords)
    print(f"Those errors are in J. That of u is {tuned:.0e} when tuned, and {error_of_u():.0e} when refining itself")
