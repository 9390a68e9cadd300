"""What is called resolved is right. The values marked "broken" come from adding a tiny term that has no symmetry."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import LANE_EMDEN, TWO_PEAKS, bratu
from scipy.integrate import quad

import iaobdm
from iaobdm import (
    Ellipse,
    Interval,
    Problem,
    Rectangle,
    ResolutionError,
    Solution,
    SolveError,
    diagram,
    discover,
    solve,
    trace,
)
from iaobdm.core.solutions.accuracy import Accuracy
from iaobdm.core.solutions.gate import pass_gate
from iaobdm.core.solvers.sliding import Sliding
from iaobdm.core.work import Job, WorkCounter
from iaobdm.search.discover import final_search, partial_search

SPOT = Problem("1 + 100*max(0, 1 - 200*((x - 0.21)^2 + y^2))^4")
# Its bump lies at u = 13, between two probes, and the formula has no landmark there. Only a solution can show it.
DISGUISED = Problem("lam*u^3 + 40*exp(-((u^3 - 2197)/280)^2)", {"lam": 0.05}, domain=Interval())


@pytest.mark.parametrize(
    ("f", "guess", "broken"),
    [
        ("u^3 + 50*exp(-20*(u-5.5)^2)", TWO_PEAKS, pytest.approx(59.583747, abs=1e-6)),
        ("u^3/1e4 + max(u-300,0)^3/1e4", f"100*{TWO_PEAKS}", pytest.approx(593_954, abs=1)),
    ],
)
def test_f_is_not_taken_to_be_odd_where_it_is_not(f, guess, broken):
    problem = Problem(f)
    assert (str(problem.group), solve(problem, guess).energy) == ("O(2)", broken)


def test_a_small_source_is_felt_and_its_linear_problem_has_one_solution():
    """It has only three derivatives, so `max_resolution` leaves 1e-9 in J. The value is that at (900, 900)."""
    (u,) = discover(SPOT, patience=3, tolerance=1e-8)
    assert [u.energy, solve(SPOT, 0, tolerance=1e-8).energy] == pytest.approx([-0.29824374164] * 2, rel=1e-8)
    assert (u.resolved, u.symmetry) == (True, "D1, axis x")


@pytest.mark.parametrize(
    "problem",
    [
        Problem("1 + 1e6*max(0, 1 - 1e7*((x - 0.3)^2 + (y - 0.2)^2))^4"),
        Problem("1e6*exp(-1e7*(x - 0.3)^2)*exp(-1e7*(y - 0.2)^2)"),
        Problem("1 + 1e4*(heaviside(x - 0.3) - heaviside(x - 0.3001))"),
        Problem("1 + 1e4*exp(-1e12*(u - 0.1)^2)", domain=Interval()),
        Problem("1", boundary={"value": "exp(-1e8*(theta - 1)^2)"}),
        Problem("-u", boundary={"flux": "1 + 1e3*exp(-1e8*(theta - 1)^2)"}),
    ],
    ids=["spot", "crossing ridges", "thin layer", "bump in u", "boundary value", "flux"],
)
def test_a_feature_between_the_points_of_every_grid_is_refused_by_name(problem):
    """No axis of the disk follows these."""
    with pytest.raises(ResolutionError, match=r"a feature at \(.*\) that is too narrow"):
        solve(problem, 0, max_resolution=(40, 40))
    found = discover(problem, budget=10_000, max_resolution=(40, 40))
    assert len(found) == 0 and found.count_check != "holds" and "too narrow" in found.summary
    assert {(u.resolved, u.morse_index) for u in found.candidates} == {(False, -1)}


@pytest.mark.parametrize(
    ("problem", "exact"),
    [
        (Problem("4 + x + 900*r^42*cos(21*theta)^2"), None),
        (Problem("4", boundary={"value": "x + cos(70*theta)/10"}), 0.9**70 / 10 + 0.9 + 0.19),
    ],
)
def test_a_mode_far_beyond_the_first_space_is_felt(problem, exact):
    fine = solve(problem, 0, (100, 100))(0.9, 0)
    assert solve(problem, 0)(0.9, 0) == pytest.approx(exact or fine, abs=1e-6)


@pytest.mark.parametrize(
    ("f", "exact"), [("1/r", 1), ("-log(r)", 1 / 4), ("exp(-r)/r", 0.7965995993), ("(1 - cos(r))/r^2", 0.1224340)]
)
def test_a_singularity_of_the_source_is_no_hidden_feature(f, exact):
    assert solve(Problem(f), 0, tolerance=1e-7)(0, 0) == pytest.approx(exact, abs=1e-3)


def test_a_symmetry_that_fails_only_on_a_solution_is_given_up(tmp_path):
    honest = Problem(DISGUISED.f + " + 1e-9*exp(x + u/9)", DISGUISED.parameters, domain=Interval())
    assert DISGUISED.group.has_negation and not honest.group.has_negation
    u = solve(DISGUISED, "16.6*sin(pi*x)")
    assert u.energy == pytest.approx(solve(honest, "16.6*sin(pi*x)").energy, rel=1e-8)
    assert not u.problem.group.changes_sign

    settings = {"problem": DISGUISED.describe(), "search": {"max_energy": 1000, "patience": 5}}
    parts = [partial_search(settings, Job(k, 2), WorkCounter()) for k in range(2)]
    iaobdm.save(discover(DISGUISED, 1000, patience=5), tmp_path / "found.nc")
    for found in (iaobdm.load(tmp_path / "found.nc"), final_search(settings, parts, WorkCounter())):
        assert str(found.problem.group) == "D1" and len(found) == 4  # 0, one hump of each sign, and two humps
        assert found.energies[-1] == pytest.approx(u.energy, rel=1e-8)


def test_a_branch_that_runs_into_a_broken_symmetry_is_traced_without_it():
    low = solve(DISGUISED.with_parameter("lam", 0.2), "8.3*sin(pi*x)")
    assert low.symmetry == "odd"
    branch = trace(low, "lam", 0.05)
    assert branch[-1].energy == pytest.approx(solve(DISGUISED, "16.6*sin(pi*x)").energy, rel=1e-8)


@pytest.mark.parametrize("strength", [1e-5, 1e-7, 1e-9])
def test_a_weak_term_loses_no_solution_that_turned_freely(strength):
    problem = Problem(f"u^3 + {strength}*(0.3 + x + 0.6*y + x*y)")
    assert solve(problem, TWO_PEAKS).energy == pytest.approx(60.049001307, abs=20 * strength + 1e-8)
    found = discover(problem, 100, patience=3, budget=150_000)
    assert sum(abs(found.energies - 60.049) < 1e-3) in (1, 2) and not found.candidates


def test_a_root_is_kept_when_no_slide_can_place_it_more_sharply(monkeypatch):
    monkeypatch.setattr("iaobdm.core.solutions.roots.SLIDING", Sliding(step_tolerance=0))  # which no step can meet
    problem = Problem("u^3 + 1e-7*(0.3 + x + 0.6*y + x*y)")
    assert solve(problem, TWO_PEAKS).energy == pytest.approx(60.049001307, abs=2e-6)


def test_the_error_of_u_is_within_its_estimate_and_its_tolerance():
    problem, r = Problem("0.01*exp(u)"), np.linspace(0, 1, 2000)
    for tolerance in (1e-3, 1e-5, 1e-9):
        u = solve(problem, "-2*log(0.00125 + r^2)", tolerance=tolerance)
        error = abs(u(r, 0) - bratu(0.01, r, True)).max() / (u.maximum / 2)
        assert error <= u.u_error <= 3 * tolerance**0.5


def test_the_gate_fails_a_function_that_is_off_at_one_place_only():
    radial = solve(LANE_EMDEN, "4*(1 - r^2)")
    coefficients = np.zeros((13, radial.resolution[1] + 1), complex)
    coefficients[0], coefficients[12, [0, 2]] = radial.coefficients[0], [1e-3, -1e-3 / 5**0.5]
    known = {"energy": radial.energy, "error_estimate": 1e-12}  # its subspace sees nothing of the twelfth mode
    assert pass_gate(Solution(LANE_EMDEN, radial.coefficients, radial.symmetry_class, **known), Accuracy())
    assert not pass_gate(Solution(LANE_EMDEN, coefficients, radial.symmetry_class, **known), Accuracy())


def test_a_pinned_solve_is_unchecked_but_a_branch_from_it_is_not():
    pinned = solve(LANE_EMDEN, "4*(1 - r^2)", (0, 8))
    assert pinned.resolved and pinned.u_error > 1e-4
    assert all(u.resolved and u.u_error < 1e-4 for u in trace(pinned, "b", 0.9))


@pytest.mark.parametrize("guess", [0, 1, "1e9*cos(pi*x/2)", "1e15*cos(pi*x/2)"])
def test_solve_returns_no_false_root_at_a_resonance(guess):
    with pytest.raises(SolveError):
        solve(Problem("pi^2/4*u + 1", domain=Interval()), guess)


def test_a_degenerate_constant_is_reached_and_leaves_no_candidate():
    problem = Problem("pi^2*u - u^2", domain=Interval((0, 1)))
    found = discover(problem, patience=20)
    assert [u.maximum for u in found] == [0] and not found.warnings
    assert solve(problem, "sin(pi*x)").maximum == 0
    assert solve(Problem("(u - 1)^3", boundary="neumann"), 1.3)(0, 0) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("f", "domain"),
    [
        ("pi^2*u - u^2", Interval((0, 1))),
        ("pi^2*u - u^5", Interval((0, 1))),
        ("2*pi^2*u - u^2", Rectangle()),
        ("5.783185962946783*u - u^2", Ellipse()),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_no_stage_on_the_way_to_a_degenerate_constant_is_kept(f, domain, seed):
    found = discover(Problem(f, domain=domain), max_energy=10, seed=seed, patience=10)
    assert [u.maximum for u in found] == [0] and not found.candidates


def test_a_tiny_solution_beside_a_nearly_degenerate_constant_is_not_taken_for_it():
    u = solve(Problem("(pi^2 + 1e-6)*u - u^2", domain=Interval((0, 1))), "sin(pi*x)/100")
    assert u.maximum == pytest.approx(3 * np.pi / 8 * 1e-6, rel=1e-3)  # by the reduced equation


def test_an_empty_diagram_says_why():
    whole = diagram(Problem("lam*exp(u)", {"lam": 1}, domain=Interval()), "lam", 2, search_at=[], patience=2)
    assert len(whole) == 0 and "the solve failed from" in whole.summary and "no branch was found" in whole.warnings[0]


def test_a_gradient_has_an_error_estimate():
    ends = {"left": {"value": 0}, "right": {"value": 1}}
    troesch, slope = Problem("-10*sinh(10*u)", boundary=ends, domain=Interval((0, 1))), 3.5833778e-4
    steepest = np.sqrt(slope**2 + 2 * np.cosh(10) - 2)  # by the first integral
    tight = solve(troesch, "x^20", u_tolerance=1e-10, max_resolution=(0, 512))
    for u in (solve(troesch, "x^20"), discover(troesch, patience=3)[0], tight):
        error = max(abs(u.gradient(0) - slope), abs(u.gradient(1) - steepest))
        assert error <= u.gradient_error + 1e-10 <= 30 * error
    assert tight.gradient(0) == pytest.approx(slope, rel=1e-4)

    u, r = solve(Problem("1.5*exp(u)"), "3*(1 - r^2)", (4, 12)), np.linspace(0, 1, 300)
    error = abs(u.gradient(r, 0)[0] + 12 * r / (1 + 3 * r**2)).max()
    assert error <= u.gradient_error <= 10 * error


@pytest.mark.parametrize("f", ["0.6*exp(u/(1 + u/18))", "1 + 4*max(u^2 - 0.01, 0)", "1 + 30*max(0.1 - u, 0)"])
def test_the_potential_is_as_exact_where_f_depends_on_the_position(f):
    u = np.array([-3, 0, 0.0999, 0.1001, 0.2, 7, 1e7])
    plain, weighted = Problem(f).nonlinearity(0j), Problem(f"x*({f})").nonlinearity(np.full(7, 2 + 0j))
    edges = [0, 0.1, *np.geomspace(1, 1e7, 29)]
    exact = sum(quad(lambda v: float(plain(np.array(v))), *ends, epsrel=1e-13)[0] for ends in pairwise(edges))
    assert plain.potential(u)[-1] == pytest.approx(exact, rel=1e-12)
    assert weighted.potential(u) == pytest.approx(2 * plain.potential(u), abs=1e-12 * exact)
    assert weighted.potential(np.minimum(u, 0.2)) == pytest.approx(2 * plain.potential(np.minimum(u, 0.2)), rel=1e-10)


def test_f_may_jump_or_be_undefined_at_a_round_coordinate():
    disk = solve(Problem("4*heaviside(0.5 - r)"), 0, tolerance=1e-3)
    assert (disk.symmetry, disk(0, 0)) == ("radial", pytest.approx(1 / 4 + np.log(2) / 2, rel=0.05))
    assert solve(Problem("sin(x)/x", domain=Interval()), 0)(0) == pytest.approx(0.4863853762, rel=1e-8)


def test_a_layer_that_only_the_grid_holds_in_place_is_no_orbit():
    problem = Problem("121*u - 9*u*atan(u)^2 - u^3", boundary="neumann", domain=Interval((0, 2)))
    found = discover(problem, -4000, patience=5, budget=500_000)
    assert sum(not u.is_constant for u in found) <= 1  # the one in the middle is a solution
    assert found.candidates


def test_a_root_many_periods_away_gets_its_true_symmetry():
    """Out there the residual is relative to a huge u, and leaves noise that hides the symmetry."""
    problem = Problem("21.5*sin(u)", boundary={"flux": "r^2/9"}, domain=iaobdm.Annulus(0.315))
    lowest = discover(problem, None, 4802, budget=100_000, patience=10, max_resolution=(96, 160))[0]
    assert (lowest.symmetry, lowest.nullity) == ("radial", 0)
