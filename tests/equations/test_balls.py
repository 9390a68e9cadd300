"""Balls are right at the centre in every dimension. The values for Bratu's equation come from shooting."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import gamma, iv, jv

from iaobdm import Ball, Problem, diagram, discover, eigenvalues, solve


@pytest.mark.parametrize("n", range(1, 11))
def test_linear_problems_have_their_closed_forms_at_the_centre(n):
    for resolution in (None, (0, 256)):
        assert solve(Problem("1", domain=Ball(n)), 0, resolution)(0) == pytest.approx(1 / (2 * n), rel=1e-9)
    order, u = n / 2 - 1, solve(Problem("-25*u", boundary={"flux": 1}, domain=Ball(n)), 0)
    assert u(0) == pytest.approx(2.5**order / gamma(n / 2) / (5 * iv(order + 1, 5)), rel=1e-8)
    first_zero = brentq(lambda x: jv(order, x), order + 1.9, order + 4)
    assert eigenvalues(Ball(n), "dirichlet", 1)[0] == pytest.approx(first_zero**2, rel=1e-10)


def test_bratus_fold_in_nine_dimensions():
    problem = Problem("lam*exp(u)", {"lam": 10}, domain=Ball(9))
    (branch,) = whole = diagram(problem, "lam", 15, search_at=[], patience=3)
    assert branch[0](0) == pytest.approx(0.924057, abs=1e-6)
    assert (branch.events[0].kind, branch.events[0].value) == ("fold", pytest.approx(14.000714582, abs=1e-8))
    assert "largest allowed resolution" in whole.warnings[0]  # it winds round λ = 14 for ever, and gets ever sharper


def test_bratus_solutions_in_six_dimensions():
    found = discover(Problem("8*exp(u)", domain=Ball(6)))
    shots = [1.784798, 4.900605, 8.043337, 11.184881, 14.326476]  # they go on for ever, and get ever sharper
    assert len(found) >= 4 and [u(0) for u in found] == pytest.approx(shots[: len(found)], abs=2e-6)
    assert [u.morse_index for u in found] == list(range(len(found))) and all(u.resolved for u in found[:4])


def test_the_fifth_solution_in_three_dimensions_has_index_four_or_none():
    problem = Problem("2*exp(u)", domain=Ball(3))
    found = discover(problem)
    assert [u.morse_index for u in found] == [0, 1, 2, 3] and "Raise max_resolution" in found.summary
    (fifth,) = found.candidates
    assert fifth.morse_index == -1 and solve(problem, fifth, max_resolution=(0, 800)).morse_index == 4


def test_the_solutions_of_a_bistable_equation_lie_between_its_wells():
    found = discover(Problem("120*u - u^3", domain=Ball(7)), patience=20)
    assert (len(found), found.count_check) == (3, "holds")
    assert all(max(u.maximum, -u.minimum) < np.sqrt(120) for u in found)


def test_a_branch_leaves_zero_in_ten_dimensions():
    whole = diagram(Problem("lam*(u - u^3)", {"lam": 50}, domain=Ball(10)), "lam", 70, search_at=[], patience=3)
    assert [event.value for event in whole.events] == pytest.approx(eigenvalues(Ball(10), "dirichlet", 1), rel=1e-9)
    assert (whole["u0.1"].status, whole.balance, whole.warnings) == ("reached", "holds", [])
