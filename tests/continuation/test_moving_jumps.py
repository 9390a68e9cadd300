"""Branches along which a jump of the data moves, comes, goes or passes another. Each has a closed form."""

import numpy as np
import pytest

from iaobdm import Ball, Interval, Problem, solve, trace

FROM_0_TO_1 = {"left": {"value": 0}, "right": {"value": 1}}


def assert_follows(branch, energy, between):
    assert branch.status == "reached" and not branch.events and all(u.resolved for u in branch)
    for u in [*branch, *(u for value in between for u in branch.at(value))]:
        assert u.energy == pytest.approx(energy(u.value_of("c")), rel=2e-9, abs=1e-14)


@pytest.mark.parametrize(("start", "end"), [(0.2, 0.9), (-0.3, 1.2), (1, 0)])
def test_an_interface_moves_through_the_domain(start, end):
    """J is half of the conductance."""
    problem = Problem("0", {"c": start}, FROM_0_TO_1, "1 + 4*heaviside(x - c)", Interval((0, 1)))
    branch = trace(solve(problem, "x"), "c", to=end, report_every=0.1)
    assert_follows(branch, lambda c: 1 / (2 * (1 + 4 * np.clip(c, 0, 1)) / 5), [0.0004, 0.333, 0.9999])


def test_two_interfaces_pass_each_other():
    def energy(c):
        low, high = sorted((c, 0.5))
        return 1 / (2 * (low + (high - low) / 2 + (1 - high) / 3))

    problem = Problem("0", {"c": 0.3}, FROM_0_TO_1, "1 + heaviside(x - c) + heaviside(x - 0.5)", Interval((0, 1)))
    assert_follows(trace(solve(problem, "x"), "c", to=0.8, report_every=0.1), energy, [0.4999, 0.5001])


def test_a_core_shrinks():
    """The flux through the sphere of radius r is the volume of the core inside it."""
    branch = trace(solve(Problem("heaviside(c - r)", {"c": 0.9}, domain=Ball(3)), 0), "c", to=0.1, report_every=0.2)
    assert_follows(branch, lambda c: -2 * np.pi / 9 * (6 * c**5 / 5 - c**6), [0.55])


def test_a_source_goes_round_a_ring():
    """A square wave has the terms 2/(πm) for odd m, and only the first of them meets cos(x)."""
    problem = Problem("heaviside(cos(x - c)) + cos(x) - u", {"c": 0.3}, "periodic", 1, Interval((0, 2 * np.pi)))
    m = np.arange(1, 20001, 2)
    at_right_angles = -np.pi / 2 - np.pi / 2 * np.sum((2 / np.pi / m) ** 2 / (1 + m**2))
    branch = trace(solve(problem, 0), "c", to=2.3, report_every=0.5)
    assert_follows(branch, lambda c: at_right_angles - np.cos(c), [1.57])
