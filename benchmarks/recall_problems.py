"""The problems of the recall benchmark. They use only the public interface, so that any release can run them."""

import csv
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from iaobdm import Annulus, Ball, Ellipse, Interval, Problem, Rectangle, StarShaped

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from complete_lists import Shooting, layers, spikes


class Case(NamedTuple):
    """`complete` gives the energy of every orbit, where that can be done."""

    problem: Problem
    cap: float | None = None
    complete: Callable[[], list[float]] | None = None


def on_interval(f: str, shooting: Shooting, cap: float | None = None) -> Case:
    left, right = ("dirichlet" if is_fixed else "neumann" for is_fixed in shooting.fixed)
    return Case(
        Problem(f, boundary={"left": left, "right": right}, domain=Interval(shooting.ends)), cap, shooting.energies
    )


def in_ball(f: str, dimension: int, as_function: Callable, scan: tuple[float, float], cap: float | None = None) -> Case:
    shooting = Shooting(as_function, (0, 1), scan, (False, True), dimension)
    return Case(Problem(f, domain=Ball(dimension)), cap, shooting.energies)


def spikes_on_line(length: float, cap: float) -> Case:
    return Case(Problem("u^3 - u", boundary="neumann", domain=Interval((0, length))), cap, partial(spikes, length))


def layers_on_line(lam: float) -> Case:
    return Case(Problem(f"{lam}*u - u^3", domain=Interval((0, 1))), None, partial(layers, lam))


def peaks(diffusion: float, domain: object, cap: float, f: str = "u^3 - u") -> Case:
    return Case(Problem(f, boundary="neumann", diffusion=diffusion, domain=domain), cap)


FREE, UNIT, SQUARE = (False, False), (0, 1), Rectangle((-1, 1), (-1, 1))
CASES = {
    # Intervals
    "spikes_20": spikes_on_line(20, 4.8),
    "spikes_30": spikes_on_line(30, 4.8),
    "layers_2000": layers_on_line(2000),
    "layers_900": layers_on_line(900),
    "tilted_cubic": on_interval("u^3 + 60*x", Shooting(lambda x, u: u**3 + 60 * x, UNIT, (-400, 401)), 12000),
    "forced_square_line": on_interval(
        "u^2 - 1500*sin(pi*x)", Shooting(lambda x, u: u**2 - 1500 * np.sin(np.pi * x), UNIT, (-500, 501))
    ),
    "carrier": Case(Problem("2*(1 - x^2)*u + u^2 - 1", diffusion=0.01, domain=Interval((-1, 1)))),
    "pendulum": on_interval(
        "80*sin(u) + 30*x", Shooting(lambda x, u: 80 * np.sin(u) + 30 * x, UNIT, (-40, 41), (True, False))
    ),
    "near_a_pole": on_interval(
        "1.06*tan(u) + 1", Shooting(lambda x, u: 1.06 * np.tan(u) + 1, (0, 1.53), (-1.57, 1.5), FREE)
    ),
    "forced_layers": Case(
        Problem(
            "u - u^3 - sin(x)",
            diffusion=0.01,
            boundary={"left": {"value": 1}, "right": {"value": -1}},
            domain=Interval((0, 10)),
        )
    ),
    # Balls
    "cubic_ball": in_ball("u^3", 3, lambda r, u: u**3, (-0.11, 2000), 15000),
    "gelfand": in_ball("2.1*exp(u)", 3, lambda r, u: 2.1 * np.exp(u), (0, 25)),
    "allen_cahn_7": in_ball("120*u - u^3", 7, lambda r, u: 120 * u - u**3, (-0.11, 10.9544)),
    # The paper's four, on the disk and off it
    "sine_gordon_dirichlet": Case(Problem("30*sin(u)")),
    "sine_gordon_neumann": Case(Problem("20*sin(u)", boundary="neumann")),
    "lane_emden": Case(Problem("u^3"), 620),
    "lane_emden_0.7": Case(Problem("u^3", domain=Ellipse(0.7)), 620),
    "ginzburg_landau": peaks(0.2, Ellipse(1), 8),
    "ginzburg_landau_0.7": peaks(0.2, Ellipse(0.7), 8),
    # Ellipses
    "peaks": peaks(0.025, Ellipse(0.7), 0.28),
    "peaks_on_disk": peaks(0.02, Ellipse(1), 0.25),
    "square_peaks": peaks(0.03, Ellipse(0.8), 0.45, "u^2 - u"),
    "crowded": Case(Problem("160*(u - u^3)", domain=Ellipse(0.8))),
    "crowded_neumann": Case(Problem("90*(u - u^3)", boundary="neumann", domain=Ellipse(0.85))),
    "crowded_sine": Case(Problem("110*sin(u)", domain=Ellipse(0.9))),
    "power_19": Case(Problem("u^19"), 3.5),
    "henon": Case(Problem("r^2*u^3"), 400),
    "combustion": Case(Problem("2.4*exp(u/(1 + 0.2*u))")),
    # Rectangles
    "lane_emden_square": Case(Problem("u^3", domain=SQUARE), 240),
    "forced_square": Case(Problem("u^2 - 800*sin(pi*x)*sin(pi*y)", domain=Rectangle(UNIT, UNIT))),
    "allen_cahn_rectangle": Case(
        Problem("u - u^3", diffusion=0.05, boundary="neumann", domain=Rectangle((-1, 1), (-0.6, 0.6)))
    ),
    "allen_cahn_robin": Case(
        Problem("u - u^3", diffusion=0.04, boundary={"robin": 2}, domain=Rectangle((-1, 1), (-0.7, 0.7)))
    ),
    "peaks_in_corners": peaks(0.03, Rectangle((0, 1.5), UNIT), 0.2),
    # Annuli and star-shaped domains
    "lane_emden_annulus": Case(Problem("u^3", domain=Annulus(0.4)), 330),
    "allen_cahn_annulus": Case(Problem("70*(u - u^3)", domain=Annulus(0.4))),
    "three_lobes": Case(Problem("u^3", domain=StarShaped("1 + 0.2*cos(3*theta)")), 250),
    "no_symmetry": Case(Problem("45*(u - u^3) + 3*x + y", domain=StarShaped("1 + 0.1*cos(2*theta)"))),
}

# These were chosen after the search was designed, and no setting was changed for them.
UNSEEN = {
    "unseen_flat_peaks": peaks(0.024, Ellipse(0.65), 0.26),
    "unseen_round_peaks": peaks(0.027, Ellipse(0.85), 0.3),
    "unseen_sine": Case(Problem("75*sin(u)", domain=Ellipse(0.75))),
    "unseen_cubic": Case(Problem("u^3 + 10*u", domain=Ellipse(0.85)), 300),
    "unseen_rectangle": Case(Problem("u - u^3", diffusion=0.018, boundary="neumann", domain=Rectangle((0, 1.6), UNIT))),
}


@cache
def listed(name: str) -> list[float]:
    """The energy of each orbit. With no complete list, those that any search has ever found: a lower bound."""
    _, cap, complete = CASES[name]
    if complete:
        return [energy for energy in complete() if cap is None or energy <= cap]
    with (Path(__file__).parent / "recall_known.csv").open() as file:
        return [float(row["energy"]) for row in csv.DictReader(file) if row["problem"] == name]


def lacking(found: list[float], wanted: list[float]) -> list[float]:
    """Two orbits can share an energy, so each one that was found answers for one that is wanted."""
    unused, missing = list(found), []
    for energy in wanted:
        nearest = min(unused, key=lambda each: abs(each - energy), default=np.inf)
        if abs(nearest - energy) <= 2e-8 * abs(energy) + 1e-9:
            unused.remove(nearest)
        else:
            missing.append(energy)
    return missing
