import pickle

import numpy as np
import pytest
import scipy.linalg
from helpers import LANE_EMDEN, TWO_PEAKS, bratu, reference

from iaobdm import Ellipse, InputError, Problem, ResolutionError, Solution, SolveError, StarShaped, solve
from iaobdm.core.discretisation.operator import discretise
from iaobdm.core.symmetry.isotropy import TRIVIAL

FOUR_PEAKS = "60*x*y*(1 - r**2)"


def test_the_documented_example():
    problem = Problem(f="lam*sin(u)", parameters={"lam": 30}, boundary="dirichlet", diffusion=1, domain=Ellipse(b=0.7))
    u = solve(problem, guess="3*(1 - x**2 - y**2/0.49)")
    assert (u.energy, u.morse_index) == (pytest.approx(-34.0257060755, rel=1e-9), 0)
    assert isinstance(u(0.1, 0.2), float) and np.isnan(u(0, 0.8)) and abs(u(0, 0.7)) < 1e-12
    assert u(np.zeros((2, 1)), np.zeros(3)).shape == (2, 3)
    assert u.plot().get_aspect() == 1 and u.plot(view="surface").name == "3d"


def test_a_pinned_resolution_stays_and_its_error_is_estimated():
    for resolution in [(9, 10), (13, 14), (17, 16), (21, 18)]:
        u = solve(Problem("u**3", domain=Ellipse(0.7)), "22*x*(1 - x**2 - y**2/0.49)**2", resolution)
        assert u.resolution == resolution
        assert 0.02 < abs(u.energy / 71.5003610548 - 1) / u.error_estimate < 3


def test_pohozaev_identity(two_peaks):
    """For u³ on the disk, the integral of u_r² round the boundary is 4J."""
    flux = two_peaks.field.by_s().on_grid(np.ones(1), np.arange(200) * np.pi / 100)
    assert 2 * np.pi * np.mean(flux**2) == pytest.approx(4 * two_peaks.energy, rel=1e-5)


def test_the_strong_residual_tells_a_solution_from_a_near_miss(two_peaks):
    assert two_peaks.strong_residual < 1e-4
    assert Solution(LANE_EMDEN, 1.01 * two_peaks.coefficients, two_peaks.symmetry_class).strong_residual > 1e-2


@pytest.mark.parametrize("guess", [TWO_PEAKS, FOUR_PEAKS, "12*(1 - r**2)*cos(5*r)"])
def test_the_morse_index_matches_a_dense_eigensolve(guess):
    u = solve(LANE_EMDEN, guess)
    operator, c = discretise(LANE_EMDEN, u.field, TRIVIAL, (24, 22))
    values = scipy.linalg.eigvalsh(operator.jacobian(c)(np.eye(len(c))))
    assert (u.morse_index, u.nullity) == ((values < -1e-3).sum(), (abs(values) < 1e-3).sum())


def test_the_index_of_zero_counts_laplace_eigenvalues():
    below = sum(float(row["eigenvalue"]) < 50 for row in reference("eigenvalues", boundary="dirichlet", b="0.5"))
    u = solve(Problem("50*sin(u)", domain=Ellipse(0.5)), "0.01*(1 - x**2 - 4*y**2)")
    assert (u.is_constant, u.energy, u.morse_index) == (True, 0, below)


def test_guesses_of_every_kind(two_peaks):
    assert solve(Problem("exp(u)"), 0)(0.5, 0) == pytest.approx(bratu(1, 0.5, upper=False), abs=1e-10)
    assert solve(LANE_EMDEN, lambda x, y: 22 * y * (1 - x**2 - y**2) ** 2).energy == pytest.approx(two_peaks.energy)
    assert solve(Problem("u**3", domain=Ellipse(0.9)), two_peaks).energy == pytest.approx(62.407472227, rel=1e-9)


def test_an_off_centre_circle_has_the_disks_ground_state():
    circle = StarShaped("0.3*cos(theta) + sqrt(1 - 0.09*sin(theta)**2)")
    u = solve(Problem("u**3", domain=circle), "4*(1 - (x - 0.3)**2 - y**2)**2")
    assert (u.energy, u(0.3, 0)) == (pytest.approx(10.9903539065, rel=1e-9), pytest.approx(3.5739009819, rel=1e-5))


def test_three_lobes_agree_with_finite_elements():
    """From `make bench ONLY=lobes_fem`. Its last change was 9.5e-6 at order 4, so its own error is 5e-8 of J."""
    u = solve(Problem("u**3", domain=StarShaped("1 + 0.2*cos(3*theta)")), "4*exp(-3*r**2)")
    assert u.energy == pytest.approx(12.561847767, rel=8e-8)


def test_solutions_can_be_sent_to_other_processes(two_peaks):
    assert two_peaks.morse_index == 2
    assert pickle.loads(pickle.dumps(two_peaks))(0.3, 0.1) == two_peaks(0.3, 0.1)


def test_failures_say_why_and_what_to_try():
    with pytest.raises(SolveError, match=r"no solution was reached.*Try another guess"):
        solve(Problem("3*exp(u)"), "1 - r**2")
    with pytest.raises(SolveError, match="not finite at the guess"):
        solve(Problem("sqrt(u)"), "r**2 - 1")
    with pytest.raises(ResolutionError, match="Raise max_resolution"):
        solve(LANE_EMDEN, FOUR_PEAKS, max_resolution=(12, 12))
    with pytest.raises(InputError, match="whole number from 0 to 1024"):
        solve(LANE_EMDEN, TWO_PEAKS, (10**6, 10))
    with pytest.raises(InputError, match="'u' is not defined"):
        solve(LANE_EMDEN, "u")


def test_a_pinned_solve_stops_at_the_residual_that_is_asked_for():
    rough, exact = (solve(LANE_EMDEN, TWO_PEAKS, (15, 21), residual=residual) for residual in (1e-5, 1e-12))
    assert rough.meter.applications < exact.meter.applications and exact.residual <= 1e-12 < rough.residual <= 1e-5
    assert rough.energy == pytest.approx(exact.energy, rel=1e-8)  # J is stationary, so its error is of second order
    with pytest.raises(InputError, match="residual applies only to a pinned resolution"):
        solve(LANE_EMDEN, TWO_PEAKS, residual=1e-6)
    with pytest.raises(InputError, match="residual must lie between"):
        solve(LANE_EMDEN, TWO_PEAKS, (15, 21), residual=0.1)


def test_a_solution_that_changes_sign_about_an_offset_has_its_minimum_by_symmetry():
    u = solve(Problem("(u - 1)**3", boundary={"value": 1}), f"1 + {TWO_PEAKS}")
    assert u.symmetry_class.offset == 1 and u.minimum == pytest.approx(u(np.linspace(-1, 1, 20001), 0).min(), rel=1e-7)
