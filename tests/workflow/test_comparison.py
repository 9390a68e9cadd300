"""The comparison of the methods, called directly: its starts, its cubic model, and its memory of solves."""

import numpy as np
import pytest

from iaobdm import Problem, discover
from iaobdm_paper.comparison.experiments import orbit_counts
from iaobdm_paper.comparison.memory import Remembering
from iaobdm_paper.comparison.rivals import SOLVERS, Arena, polynomial_model


def test_noise_perturbs_the_starts_at_the_level_of_rounding():
    plain, noisy = (Arena(Problem("u**3"), (12, 10), noise) for noise in (None, np.random.default_rng(0)))
    assert 0 < abs(plain.low - noisy.low).max() < 1e-14


@pytest.mark.parametrize("f", ["exp(u)", "sqrt(abs(u)) + 1"])
def test_the_comparison_takes_an_f_that_is_not_zero_or_not_smooth_at_zero(f):
    found = discover(Problem(f), patience=3)
    counts = orbit_counts("p", found, 1500, [0])
    assert len(counts) == 13 and counts["orbits"].max() == len(found)


@pytest.mark.parametrize("f", ["u**3", "30*sin(u)"])
def test_remembering_solves_changes_nothing_in_the_comparison(f, monkeypatch):
    found = discover(Problem(f), max_energy=300, patience=3)
    with_memory = orbit_counts("p", found, 3000, [0, 1]).drop(columns="seconds")
    monkeypatch.setattr("iaobdm_paper.comparison.experiments.Remembering", lambda method, memory: method)
    assert with_memory.equals(orbit_counts("p", found, 3000, [0, 1]).drop(columns="seconds"))


def test_a_solve_of_the_cubic_model_is_not_recalled_for_the_true_equation():
    """The two agree at u = 0, where both solves start, and their roots differ."""
    arena = Arena(Problem("1.5*exp(u)"), (20, 14))
    solver, zero = Remembering(SOLVERS["newton"], arena.memory), np.zeros(arena.operator.space.size)
    of_model, of_equation = (solver.solve(each, zero) for each in (polynomial_model(arena.operator), arena.operator))
    assert abs(arena.operator.residual(of_equation)).max() < 1e-6 < abs(arena.operator.residual(of_model)).max()
