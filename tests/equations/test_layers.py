"""Data that jump, have a kink, are singular or vanish."""

import numpy as np
import pytest
from helpers import ROOT, reference
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from iaobdm import (
    Annulus,
    Ball,
    Ellipse,
    InputError,
    Interval,
    Problem,
    Rectangle,
    ResolutionError,
    diagram,
    discover,
    eigenvalues,
    solve,
    trace,
)
from iaobdm_workflow.loading import load_config

LINE, UNIT, SQUARE = Interval(), Interval((0, 1)), Rectangle((-1, 1), (-1, 1))
LISTED = {
    "moore_nehari": (Problem("-20*u + heaviside(abs(x - 0.5) - 0.25)*u^3", domain=UNIT), 1500),
    "two_layers": (Problem("150*(u - u^3)", diffusion="1 + 9*heaviside(x - 0.6)", domain=UNIT), None),
    "henon_half": (Problem("abs(x)^0.5*u^3", domain=LINE), 20),
    "hot_core": (Problem("4*heaviside(0.5 - r)*exp(u)", diffusion="1 + heaviside(r - 0.5)"), None),
}


def energies(name):
    return sorted(float(row["energy"]) for row in reference("layers", problem=name))


@pytest.mark.parametrize("name", LISTED)
def test_each_listed_orbit_is_found_once(name):
    found = discover(*LISTED[name], patience=10)
    assert [u.energy for u in found if not u.is_constant] == pytest.approx(energies(name), rel=3e-9)
    assert all(u.resolved for u in found) and not found.warnings


def test_a_step_is_printed_as_one():
    assert "(1 + H(r − 0.5)) ∇u) = 4 H(0.5 − r) exp(u)" in LISTED["hot_core"][0].on_one_line()


def test_the_layers_of_the_examples():
    problems = load_config([ROOT / "examples/layers.yaml"]).problems
    for name, settings in problems.items():
        found = discover(settings.build(), settings.max_energy, patience=10)
        assert [u.energy for u in found if not u.is_constant] == pytest.approx(energies(name), rel=3e-9)
    assert problems


# At a jump of the diffusion


@pytest.mark.parametrize(
    ("domain", "z", "dimension", "inner"),
    [
        (Ellipse(), "r", 2, 0),
        (Ball(3), "r", 3, 0),
        (Ball(7), "r", 7, 0),
        (Annulus(0.2), "r", 2, 0.2),
        (UNIT, "x", 1, 0),
    ],
)
def test_u_and_the_flux_are_continuous(domain, z, dimension, inner):
    """With f = 1 and no flux at the inner end, a·u′ is minus the volume inside, over the area of its surface."""
    boundary = {side: "neumann" if side in ("left", "inner") else "dirichlet" for side in domain.sides}
    u = solve(Problem("1", {}, boundary, f"1 + 99*heaviside({z} - 0.6)", domain), 0, u_tolerance=1e-9)
    r = np.array([0.3, 0.6 - 1e-9, 0.6 + 1e-9, 0.9])
    points = (r, 0 * r)[: len(domain.arguments)]
    flux = np.where(r > 0.6, 100, 1) * np.reshape(u.gradient(*points), (-1, 4))[0]
    np.testing.assert_allclose(flux, -(r**dimension - inner**dimension) / (dimension * r ** (dimension - 1)), rtol=1e-6)
    assert u(*points)[1] == pytest.approx(u(*points)[2], abs=1e-8)


def test_the_eigenvalues_of_two_layers():
    """On [0, 1] with a = 1 below 0.6 and 4 above, matching u and the flux gives this equation for k = √λ."""

    def mismatch(k):
        return np.cos(0.6 * k) * np.sin(0.2 * k) + 2 * np.sin(0.6 * k) * np.cos(0.2 * k)

    grid = np.linspace(0.1, 40, 400)
    roots = [brentq(mismatch, *grid[k : k + 2], xtol=1e-14) for k in np.flatnonzero(np.diff(mismatch(grid) > 0))]
    found = eigenvalues(UNIT, "dirichlet", len(roots), diffusion="1 + 3*heaviside(x - 0.6)")
    np.testing.assert_allclose(found, np.square(roots), rtol=1e-10)


def test_convergence_is_spectral_across_a_jump():
    problem = LISTED["two_layers"][0]
    errors = [abs(solve(problem, "4*x*(1 - x)", (0, n)).energy / energies("two_layers")[0] - 1) for n in (12, 20, 36)]
    assert errors[0] > 100 * errors[1] and errors[2] < 3e-9


def test_a_checkerboard_has_the_geometric_mean_for_its_conductivity():
    """Dykhne's duality. The solution is singular where the four squares meet."""
    sides = {"left": {"value": 0}, "right": {"value": 1}, "bottom": "neumann", "top": "neumann"}
    u = solve(Problem("0", {}, sides, "1 + heaviside(x*y)", SQUARE), "x", tolerance=1e-5)
    assert abs(u.energy / (np.sqrt(2) / 2) - 1) <= u.error_estimate <= 1e-5


def test_a_diffusion_may_jump_where_periodic_sides_meet():
    """It is the same ring, cut open at another place."""
    at_the_seam = Problem("cos(pi*x) - u", {}, "periodic", "2 + x", LINE)
    inside = Problem("cos(pi*x) - u", {}, "periodic", "2 + x - 2*heaviside(x - 1)", Interval((0, 2)))
    assert solve(at_the_seam, 0).energy == pytest.approx(solve(inside, 0).energy, rel=2e-9)


def test_a_diagram_with_a_jump_where_periodic_sides_meet():
    problem = Problem("lam*u + u^3 - u^5 + 0.5*x*u", {"lam": -2}, "periodic", "1 + 0.1*x^2", Interval((-5, 5)))
    whole = diagram(problem, "lam", to=2, report_every=1, search_at=[], patience=2)
    places = {kind: sorted(e.value for e in whole.events if e.kind == kind) for kind in ("branch_point", "fold")}
    assert places["branch_point"] == pytest.approx([-0.9185337, 0.2997215, 1.1146833], abs=1e-7)
    assert places["fold"] == pytest.approx([-1.1346276, 0.1018014, 0.9164998], abs=1e-7) and not whole.warnings


# Singular weights


def henon_energy(power):
    """That of the even solution on [−1, 1]. It is a scaled copy of w″ = −x^l·w³, w(0) = 1, up to its first zero."""

    def slopes(t, y):  # x = t², which makes the weight smooth
        return 2 * t * np.array([y[1], -(t ** (2 * power)) * y[0] ** 3, y[1] ** 2])

    def crossing(t, y):
        return y[0]

    crossing.terminal = True
    shot = solve_ivp(slopes, (0, 9), [1, 0, 0], "DOP853", rtol=1e-13, atol=1e-16, events=crossing)
    return shot.t[-1] ** (2 * (power + 3)) * shot.y[2, -1] / 2


@pytest.mark.parametrize("power", [3, 1.5, 0.5])
def test_henons_weight_has_an_error_within_its_estimate(power):
    u = solve(Problem(f"abs(x)^{power}*u^3", domain=LINE), "6*(1 - x^4)")
    assert abs(u.energy / henon_energy(power) - 1) <= u.error_estimate + 1e-12 and u.error_estimate <= 1e-9


def test_henons_exponent_is_continued():
    branch = trace(solve(Problem("abs(x)^l*u^3", {"l": 2}, domain=LINE), "6*(1 - x^4)"), "l", to=1)
    assert [(e.kind, e.value) for e in branch.events] == [("branch_point", pytest.approx(1.21689586, abs=1e-8))]
    assert branch[-1].energy == pytest.approx(henon_energy(1), rel=1e-9)


def test_henons_exponent_is_continued_on_a_square():
    start = solve(Problem("r^l*u^3", {"l": 2}, domain=SQUARE), "6*(1 - x^2)*(1 - y^2)")
    assert trace(start, "l", to=1.7, report_every=0.1).status == "reached"


# A diffusion that vanishes, or nearly so


def test_a_diffusion_that_nearly_vanishes_at_an_end():
    u = solve(Problem("3*x - u", {}, {"left": {"flux": -1}, "right": {"flux": 1}}, "1 - x^2 + 1e-6", LINE), 0)
    np.testing.assert_allclose(u([-1, 0.3, 1]), [-1, 0.3, 1], atol=1e-7)
    u = solve(Problem("x^2", {}, {"left": "neumann", "right": "dirichlet"}, "x^2", Interval((1e-4, 1))), 0)
    assert u(1e-4) == pytest.approx(1 / 6, abs=1e-7)


@pytest.mark.parametrize("diffusion", ["1 - x^2", "1 - x^2 + 1e-9"])
def test_legendres_equation(diffusion):
    np.testing.assert_allclose(eigenvalues(LINE, "neumann", 4, diffusion=diffusion), [0, 2, 6, 12], atol=1e-7)


def test_the_energy_balance_of_the_earth():
    f = "341.3*(1 - 0.241*(3*x^2 - 1))*(0.5055 + 0.2055*tanh(0.1*(u - 276.5))) - 3.48e-8*u^4 + 30"
    found = discover(Problem(f, {}, "neumann", "0.3*(1 - x^2)", LINE), patience=10)
    expected = [-52970.34986, -52741.43605, -52475.90468]
    assert [u.energy for u in found if u.minimum > 0 and u.resolved] == pytest.approx(expected, rel=1e-9)


def test_a_diffusion_with_a_deep_minimum():
    """The signed count needs many orbits here. They differ in how often they cross zero near the minimum."""
    found = discover(Problem("20*(u - u^3)", {}, "neumann", "1e-3 + x^2", LINE), patience=10)
    assert (found.count_check, found.report.stopped) == ("holds", "ran dry") and all(u.resolved for u in found)


def test_the_diffusion_may_vanish_only_on_a_neumann_side():
    with pytest.raises(InputError, match=r"it is 0 at x = 1. It may vanish only on a side with the Neumann condition"):
        Problem("u", {}, {"left": "neumann", "right": "dirichlet"}, "1 - x^2", LINE)


# What no axis can follow


@pytest.mark.parametrize(
    ("jump", "domain"), [("x + y - 0.3", SQUARE), ("x - 0.3", Ellipse()), ("r - 0.5", Ellipse(0.7))]
)
def test_a_jump_that_no_axis_can_follow_is_named(jump, domain):
    with pytest.raises(InputError, match=r"diffusion jumps at .* no axis can follow"):
        Problem("1", diffusion=f"1 + heaviside({jump})", domain=domain)
    with pytest.raises(ResolutionError, match=r"f jumps at .* no axis can follow.*resolution \(40, 30\)"):
        solve(Problem(f"heaviside({jump})", domain=domain), 0, max_resolution=(40, 30))


@pytest.mark.parametrize(
    ("problem", "guess", "reference_size"),
    [
        (Problem("abs(x + y - 0.3)*exp(u)", domain=SQUARE), 0, 200),
        (Problem("heaviside(x + 2*y - 0.3)*exp(u)", domain=SQUARE), 0, 250),
        (Problem("1", diffusion="1 + abs(x - 0.3)"), 0, 200),
        (Problem("abs(u)^0.5*u", domain=LINE), "6*(1 - x^2)", 600),
        (Problem("abs(u)^0.5*u", domain=LINE), "100*sin(pi*x)", 600),
    ],
)
def test_an_estimate_of_algebraic_convergence_is_not_low(problem, guess, reference_size):
    exact = solve(problem, guess, (reference_size,) * 2).energy
    for u in (solve(problem, guess, (n, n)) for n in (12, 16, 24, 32, 48)):
        assert abs(u.energy / exact - 1) <= u.error_estimate
