"""Equations that people bring, on which a careless solver goes wrong. The right values are in reference/README.md."""

import numpy as np
import pytest
from helpers import LANE_EMDEN, TWO_PEAKS, bratu, trace_all
from scipy.special import expit

import iaobdm
from iaobdm import (
    Ellipse,
    InputError,
    Interval,
    Problem,
    Rectangle,
    Solution,
    SolveError,
    StarShaped,
    discover,
    solve,
    trace,
)
from iaobdm.continuation.family import Settings


@pytest.mark.parametrize(
    ("problem", "to", "place", "energy"),
    [
        (Problem("k*u - u^3", {"k": 1}, domain=StarShaped("1 + 0.3*cos(5*theta)")), 12, 8.42391851, -3.69178),
        (Problem("(k - 40000*r^2)*u - u^3", {"k": 300}), 600, 400, None),
        (Problem("(k - 0.02*r^2)*u - u^3", {"k": 0.1}, diffusion=0.5, domain=StarShaped("60")), 0.3, 0.2, None),
    ],
    ids=["star", "narrow trap", "wide trap"],
)
def test_the_eigenfunction_at_a_constant_is_resolved(problem, to, place, energy):
    zero, side = trace_all(Settings.read(problem, "k", to, report_every=to / 3), [solve(problem, 0)])
    (event,) = zero.events
    assert event.value == pytest.approx(place, rel=1e-8) and event.error < 1e-7 * place
    assert side.status == "reached" and side[-1].energy < 0
    assert energy is None or side[-1].energy == pytest.approx(energy, abs=1e-5)
    assert [solve(problem.with_parameter("k", place * share), 0).morse_index for share in (0.999, 1.001)] == [0, 1]


def test_no_wild_start_ends_a_search():
    found = discover(Problem("2.4*exp(u/(1 + 0.2*u))"), patience=20)
    assert sorted(u(0, 0) for u in found) == pytest.approx([1.398367972, 6.695536527, 40.69423012], rel=1e-8)


def test_constants_that_meet_in_a_pitchfork():
    (end,) = trace(solve(Problem("lam*u - u^3", {"lam": 1}, "neumann"), 1), "lam", to=-1).events
    assert (end.kind, end.value, end.solution(0, 0)) == ("end", pytest.approx(0, abs=1e-9), 0)


@pytest.mark.parametrize("report_every", [None, 0.3])
def test_constants_that_cross(report_every):
    problem = Problem("lam*u - u^2", {"lam": 1}, "neumann")
    branches = trace_all(Settings.read(problem, "lam", -1, report_every), [solve(problem, 1), solve(problem, 0)])
    assert [(b.status, b[-1](0, 0)) for b in branches] == [("reached", pytest.approx(-1)), ("reached", 0)]
    assert [(e.kind, e.value) for b in branches for e in b.events] == [("branch_point", pytest.approx(0, abs=1e-9))] * 2


def test_a_sharp_ground_state_is_found():
    (_, u) = discover(Problem("u^19"), max_energy=2, patience=10)
    assert (u.energy, u(0, 0)) == (pytest.approx(1.400694978, rel=1e-8), pytest.approx(1.71333534, rel=1e-6))


def test_a_find_that_does_not_settle_is_not_counted(tmp_path):
    found = discover(Problem("u^20"), max_energy=2.5, patience=30)
    assert [(u.symmetry, u.energy) for u in found[1:]] == [("radial", pytest.approx(1.340284593, rel=1e-8))]
    coarse = discover(Problem("u^20"), max_energy=2.5, patience=5, max_resolution=(16, 16))
    assert len(coarse) == 1 and coarse.candidates and "unsettled candidate" in coarse.summary
    iaobdm.save(coarse, tmp_path / "coarse.nc")
    assert [u.energy for u in iaobdm.load(tmp_path / "coarse.nc").candidates] == [u.energy for u in coarse.candidates]
    assert any("CANDIDATE" in text.get_text() for text in coarse.plot().axes[0].texts)


@pytest.mark.parametrize("f", ["0.1/(1 - u)^2", "0.1/(1 - 2*u + u^2)", "0.1*(1 + 0*x)/(1 - u + 0*y)^2"])
def test_nothing_counts_beyond_a_pole(f):
    assert [u(0, 0) for u in discover(Problem(f), patience=15)] == [pytest.approx(0.02600458481, rel=1e-8)]


def test_a_potential_that_diverges_is_refused_and_a_removable_singularity_is_not():
    for f in ("1/u", "1 + r/u^2", "cot(u)"):
        with pytest.raises(InputError, match="V = ∫₀ᵘ f diverges"):
            Problem(f)
    assert solve(Problem("sin(u - 0.1)/(u - 0.1)"), 0).maximum > 0.2
    assert solve(Problem("u*log(u^2) + 1"), "0.2*(1 - r^2)", tolerance=1e-7).morse_index == 0


def test_a_derivative_is_as_finite_as_its_formula():
    written, named = (solve(Problem(f"u**3*exp(-{k}*(1 - r)) + 1", {"k": 1000}), 0) for k in (1000, "k"))
    assert written.energy == named.energy and written.morse_index == 0
    u = np.array([-1e3, -8, 0, 7.99, 8, 12, 16, 1e3])
    for f in ("1/(1 + exp(-100*(u - 8)))", "exp(100*min(u - 8, 5))/(1 + exp(100*min(u - 8, 5)))"):
        exact = 100 * expit(100 * (u - 8)) * expit(-100 * (u - 8))
        np.testing.assert_allclose(Problem(f).nonlinearity(0j).derivative(u), exact, atol=1e-10)


def test_an_infinite_derivative_gives_the_solution_or_is_named():
    u = solve(Problem("sqrt(u) + 1"), 0)
    assert u.strong_residual < 1e-3 and u.minimum == 0
    with pytest.raises(SolveError, match="f′ is infinite"):
        _ = solve(Problem("sqrt(u)"), 0).morse_index
    assert (
        "f′ is infinite at u = 1"
        in discover(Problem("36*sqrt(max(1 - u, 0))"), budget=15_000, max_resolution=(16, 64)).summary
    )


def test_the_independent_residual_covers_the_boundary(two_peaks):
    for boundary in ("neumann", {"value": 1}, {"robin": 1, "flux": "y"}):
        assert (
            Solution(
                Problem("u**3", boundary=boundary), two_peaks.coefficients, two_peaks.symmetry_class
            ).strong_residual
            > 0.1
        )


def test_u_has_an_estimate_and_a_tolerance():
    r, problem, guess = np.linspace(0, 1, 200), Problem("0.2*exp(u)"), "-2*log(0.03 + r^2)"
    for u in (solve(problem, guess, (0, 14)), solve(problem, guess, (0, 22)), solve(problem, guess, u_tolerance=1e-10)):
        error = abs(u(r, 0) - bratu(0.2, r, True)).max() / u.maximum
        assert error <= max(u.u_error, 1e-12) <= max(20 * error, 1e-10)
    sharp = solve(LANE_EMDEN, TWO_PEAKS, u_tolerance=1e-10)
    assert sharp.u_error <= 1e-10 < solve(LANE_EMDEN, TWO_PEAKS).u_error
    assert trace(sharp, "b", to=0.96, u_tolerance=1e-8)[-1].u_error <= 1e-8


def test_a_constant_ordinate_is_drawn_flat(two_peaks):
    ax = trace(two_peaks, "b", to=0.9).plot(y="relative_energy")
    assert np.ptp(ax.get_ylim()) > 0.1


def test_work_grows_no_faster_than_the_reported_values():
    u = solve(Problem("lam*exp(u)", {"lam": 0.5}), 0)
    few, many = (trace(u, "lam", to=1.5, report_every=1 / count)[-1].meter.applications for count in (20, 200))
    assert many <= 12 * few


def test_a_long_formula_spends_its_budget_in_fewer_starts():
    long = "30*sin(u)" + "".join(f" + sin({k}.5*u)/1e9" for k in range(100))
    quick, slow = (discover(Problem(f), budget=60_000).report for f in ("30*sin(u)", long))
    assert slow.stopped == "out of budget" and slow.starts < quick.starts / 5


def test_a_thin_ellipse_costs_no_more_than_its_aspect_ratio_says():
    work = [
        trace(solve(Problem("lam*exp(u)", {"lam": 1}, domain=Ellipse(b)), 0), "lam", to=1.5, report_every=0.1)[
            -1
        ].meter.work
        for b in (0.05, 0.02)
    ]
    assert work[1] < 2.5 * work[0]


def test_a_kinked_f_stays_in_the_catalogue_unresolved():
    found = discover(Problem("20*max(u - 0.1, 0) + 1 - 30*max(u - 0.3, 0)"), patience=3, max_resolution=(8, 30))
    assert [u.resolved for u in found] == [False] and not found.candidates
    assert found[0].error_estimate < 1e-4


@pytest.mark.parametrize("f", ["exp(u)", "1.32*exp(u/(1 + u/18.19))", "1 + tanh(u)", "(2 + x)/(1 + u^2)", "x*exp(u)"])
def test_a_drift_to_where_f_is_small_is_no_solution(f):
    problem = Problem(f, boundary="neumann")  # ∫f = 0 is impossible; for x·exp(u), ∫f·exp(−u) < 0 is
    assert len(discover(problem, budget=10_000)) == 0
    with pytest.raises(SolveError, match="f is small but has no zero"):
        solve(problem, -1)


@pytest.mark.parametrize(
    ("f", "level"), [("(u - 1)^3", 1), ("(u - 1)^2", 1), ("(u - 1 + x)/1e5", 1), ("max(u, 0)", -1)]
)
def test_a_level_that_f_barely_holds_is_still_a_solution(f, level):
    assert solve(Problem(f, boundary="neumann"), -1)(0, 0) == pytest.approx(level, abs=1e-3)


@pytest.mark.parametrize("f", ["(x - 0.3)*exp(u)", "x*max(u, 0)^3", "x*max(u - 30, 0)"])
def test_a_stretch_where_f_vanishes_lends_it_no_symmetry(f):
    assert str(Problem(f, boundary="neumann").group) == "D1"


def test_a_degenerate_constant_is_listed_once():
    problem = Problem("4.63*u^2/(1.45 + u^2)*(y - 0.2)", boundary="neumann", domain=Rectangle())
    assert [u.maximum for u in discover(problem, 300, 15242, budget=40_000, patience=10)] == [0]


@pytest.mark.parametrize("forcing", ["1", "1/(1 + u^2)"])
def test_nothing_counts_at_a_resonance(forcing):
    """By Fredholm's alternative these have no solution. Whether a large false one is a candidate is up to rounding."""
    found = discover(Problem(f"pi^2/4*u + {forcing}", domain=Interval()), budget=15_000)
    assert len(found) == 0 and found.summary.startswith("Found no solution")
    assert all(u.field.size > 100 for u in found.candidates)


def test_a_solution_on_its_fold_counts():
    (u,) = discover(Problem("2*exp(u)"), budget=15_000)
    assert u(0, 0) == pytest.approx(np.log(4), abs=1e-4)


def test_a_continuum_is_not_listed_point_by_point():
    (u,) = found = discover(Problem("pi^2/4*u + x", domain=Interval()), budget=15_000)
    assert u.symmetry == "odd" and u.nullity == 1  # the one that its symmetry singles out
    assert found.candidates and "candidate" in found.summary
