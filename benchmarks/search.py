"""Time to the three Dirichlet sine-Gordon orbits, against deflated Newton on NGSolve.

iaobdm derives the symmetry and uses it. NGSolve works on the whole disk, except where it is told each orbit's mirrors.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import ngsolve as ng
import numpy as np

import iaobdm

from .fem import Equation, disk_space, quarter_space
from .timing import timed

ORBITS = np.array([-69.827411218, -20.65700591, -0.94304952742])
SHAPES = {"": 3, "x": 7 * ng.x, "xy": 12 * ng.x * ng.y}  # of a start for each, by the coordinates in which it is odd
SETTINGS = [(8, 0.3), (10, 0.45), (10, 0.3), (12, 0.7), (12, 0.45), (14, 0.7)]  # the order, and the mesh size


def ours() -> list[float]:
    return [u.energy for u in iaobdm.discover(iaobdm.Problem("30*sin(u)"), max_solutions=4)]  # u = 0 is the fourth


def sine_gordon(space: Any, parts: int = 1) -> Equation:
    return Equation(space, 1.0, lambda u: 30 * ng.sin(u), lambda u: 30 * (1 - ng.cos(u)), parts=parts)


def deflated_newton(space: Any, by_hand: bool) -> list[float]:
    """Shifted deflation in L², stopped as soon as it has all three.

    `by_hand` gives it one well-chosen start for each orbit. Otherwise it does as deflation is meant to: it reuses a
    start until that fails, and then takes the next.
    """
    equation = sine_gordon(space)
    trial, test = space.TnT()
    mass = ng.BilinearForm(trial * test * ng.dx).Assemble().mat
    u, known, energies = equation.u.vec, [equation.u.vec.CreateVector()], []
    known[0][:] = 0
    for shape in SHAPES.values():
        for _ in range(1 if by_hand else 10):
            equation.u.Set(shape * (1 - ng.x * ng.x - ng.y * ng.y))
            for _ in range(20):
                size, slope = equation.newton_step(), 0.0
                for root in known:
                    gap = (u - root).Evaluate()
                    weighted = (mass * gap).Evaluate()
                    square = ng.InnerProduct(gap, weighted)
                    slope += 2 * ng.InnerProduct(weighted, equation.step) / (square * (1 + square))
                u.data -= 1 / (1 - slope) * equation.step
                if size < 1e-4:
                    break
            else:
                break
            known.append(u.CreateVector())
            known[-1].data = u
            energies.append(equation.energy())
            if worst_error(energies) < 1e-3:
                return energies
    return energies


def with_symmetry(spaces: list[Any]) -> list[float]:
    """Newton's method on a quarter of the disk, with the right mirrors and a good start for each orbit."""
    energies = []
    for space, shape in zip(spaces, SHAPES.values(), strict=True):
        equation = sine_gordon(space, parts=4)
        energies.append(equation.solve(shape * (1 - ng.x * ng.x - ng.y * ng.y)))
    return energies


def worst_error(energies: list[float]) -> float:
    return float(abs(np.array([0, *energies])[:, None] / ORBITS - 1).min(axis=0).max())


def fastest(run: Callable[[Any], list[float]], make_space: Callable[[int, float], Any]) -> tuple[str, Any]:
    """Of the settings that reach 1e-9, in words and as a space."""
    spaces = {f"order {order}, mesh size {size}": make_space(order, size) for order, size in SETTINGS}
    trials = {words: timed(partial(run, space), 2) for words, space in spaces.items()}
    accurate = [words for words, trial in trials.items() if worst_error(trial.result) <= 1e-9]
    best = min(accurate, key=lambda words: trials[words].median)
    return best, spaces[best]


def main() -> None:
    on_disk, disk = fastest(partial(deflated_newton, by_hand=True), disk_space)
    on_quarter, quarters = fastest(with_symmetry, lambda *setting: [quarter_space(*setting, odd) for odd in SHAPES])
    own = timed(ours, 21)
    print(f"iaobdm: {own}, error {worst_error(own.result):.0e}")
    for name, task in {
        f"deflation, {on_disk}": partial(deflated_newton, disk, False),
        f"a start for each orbit, {on_disk}": partial(deflated_newton, disk, True),
        f"a start and the symmetry for each orbit, {on_quarter}": partial(with_symmetry, quarters),
    }.items():
        peer = timed(task, 5)
        print(f"NGSolve, {name}: {peer}, error {worst_error(peer.result):.0e}, ratio {peer.median / own.median:.1f}")
