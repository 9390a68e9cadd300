"""Time to the three Dirichlet sine-Gordon orbits, against deflated Newton on NGSolve."""

from functools import partial
from typing import Any

import ngsolve as ng
import numpy as np

import iaobdm

from .fem import Equation, disk_space
from .timing import timed

ORBITS = np.array([-69.827411218, -20.65700591, -0.94304952742])


def ours() -> list[float]:
    return [u.energy for u in iaobdm.discover(iaobdm.Problem("30*sin(u)"), max_solutions=4)]  # u = 0 is the fourth


def deflated_newton(space: Any, by_hand: bool) -> list[float]:
    """Shifted deflation in L², stopped as soon as it has all three.

    `by_hand` gives it one well-chosen start for each orbit. Otherwise it does as deflation is meant to: it reuses a
    start until that fails, and then takes the next.
    """
    equation = Equation(space, 1.0, lambda u: 30 * ng.sin(u), lambda u: 30 * (1 - ng.cos(u)))
    trial, test = space.TnT()
    mass = ng.BilinearForm(trial * test * ng.dx).Assemble().mat
    u, known, energies = equation.u.vec, [equation.u.vec.CreateVector()], []
    known[0][:] = 0
    for shape in (3, 7 * ng.x, 12 * ng.x * ng.y):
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


def worst_error(energies: list[float]) -> float:
    return float(abs(np.array([0, *energies])[:, None] / ORBITS - 1).min(axis=0).max())


def main() -> None:
    spaces = [
        (order, size, disk_space(order, size))
        for order, size in [(8, 0.3), (10, 0.45), (10, 0.3), (12, 0.7), (12, 0.45), (14, 0.7)]
    ]
    trials = [(timed(partial(deflated_newton, space, True), 2), order, size, space) for order, size, space in spaces]
    _, order, size, space = min((t for t in trials if worst_error(t[0].result) <= 1e-9), key=lambda t: t[0].median)
    own = timed(ours, 21)
    print(f"iaobdm: {own}, error {worst_error(own.result):.0e}")
    for by_hand in (False, True):
        peer = timed(partial(deflated_newton, space, by_hand), 3)
        name = f"NGSolve, order {order}, mesh size {size}, {'a start for each orbit' if by_hand else 'deflation'}"
        print(f"{name}: {peer}, error {worst_error(peer.result):.0e}, ratio {peer.median / own.median:.0f}")
