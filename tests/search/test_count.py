"""The signed count, and the search that it steers."""

import pytest
from helpers import indices, matches, reference

from iaobdm import Annulus, Ball, Catalogue, Ellipse, Interval, Problem, Rectangle, Spheroid, discover
from iaobdm.core.degree.check import known_degree


@pytest.mark.parametrize(
    "problem",
    [
        Problem("50*(u - u^3)", domain=Ellipse(0.8)),
        Problem("45*(u - u^3)"),
        Problem("20*sin(u)", boundary="neumann"),
        Problem("9*sin(u) + 1", boundary="neumann", domain=Ellipse(0.7)),
        Problem("90*(u - u^3)", domain=Rectangle()),
        Problem("30*(u - u^3)", boundary={"robin": 1}, domain=Ball(3)),
        Problem("38*sin(u)", domain=Annulus(0.4)),
        Problem("36*sin(u)", domain=Spheroid(1)),
    ],
    ids=["ellipse", "disk", "periodic", "tilted", "square", "ball", "annulus", "spheroid"],
)
def test_removing_any_one_orbit_makes_the_count_fail(problem):
    found = discover(problem, patience=10)
    assert found.count_check == "holds" and len(found) >= 3 and "count holds" in found.summary
    for missing in found:
        assert Catalogue(problem, [u for u in found if u is not missing]).count_check == "fails"


def test_a_crowded_problem_is_found_whole():
    found, rows = discover(Problem("160*(u - u^3)", domain=Ellipse(0.8)), patience=2), reference("crowded")
    assert matches(found, rows) == indices(rows) and (len(found), found.count_check) == (43, "holds")
    assert {u.found_by for u in found} >= {"adaptive_basis", "trajectory"}


def test_a_search_whose_count_fails_has_not_run_dry():
    problem = Problem("2*(1 - x^2)*u + u^2 - 1", diffusion=0.01, domain=Interval())
    assert discover(problem, patience=0.01).count_check == "holds"
    cut = discover(problem, max_solutions=3)
    assert cut.count_check == "fails" and "a solution is missing" in cut.summary


@pytest.mark.parametrize(
    ("problem", "cap", "expected"),
    [
        (Problem("u - u^3", boundary="neumann"), None, 1),
        (Problem("u - u^3", boundary="neumann"), 1, 1),
        (Problem("u - u^3", boundary="neumann"), -0.1, None),
        (Problem("atan(u) + x"), None, 1),
        (Problem("atan(u)", boundary="neumann"), None, None),
        (Problem("cos(u)", boundary="neumann"), None, 0),
        (Problem("u^2 - 9"), None, 0),
        (Problem("u^2 - 9", domain=Ball(6)), None, None),
        (Problem("x*u^2"), None, None),
        (Problem("u^3 - u"), None, None),
        (Problem("exp(u)"), None, None),
        (Problem("-u", boundary={"robin": -1}), None, None),
        (Problem("1/(1 - u)^2"), None, None),
        (Problem("-sign(u - 0.1)"), None, None),
    ],
    ids=range(14),
)
def test_where_the_sum_is_known(problem, cap, expected):
    degree = known_degree(problem, cap)
    assert (degree.value, bool(degree.obstacle)) == (expected, expected is None)


def test_descent_finds_a_stable_solution_that_is_not_constant():
    """Two wells in x hold a front between them."""
    problem = Problem("(1 + 8*x^2)*(u - u^3)", boundary="neumann", diffusion=0.1, domain=Interval())
    assert any(u.morse_index == 0 and not u.is_constant for u in discover(problem, patience=1))
