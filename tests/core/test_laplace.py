import numpy as np
import pytest
from helpers import reference
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import jn_zeros, mathieu_a

from iaobdm import Annulus, Ellipse, Interval, Problem, Rectangle, StarShaped, eigenvalues, solve
from iaobdm.core.solvers.inertia import skipped_direction

ELLIPSE = "b/sqrt(b**2*cos(theta)**2 + sin(theta)**2)"


def second_neumann_eigenvalue(b):
    """By separation in elliptic coordinates: the radial Mathieu function of order 1 is flat on the boundary."""

    def slope(eigenvalue):
        q = eigenvalue * (1 - b**2) / 4
        a = mathieu_a(1, q)

        def equation(xi, y):
            return y[1], (a - 2 * q * np.cosh(2 * xi)) * y[0]

        return solve_ivp(equation, (0, np.arctanh(b)), (1, 0), "DOP853", rtol=1e-13, atol=1e-15).y[1, -1]

    return brentq(slope, 3, 4, xtol=1e-14)


def expected(boundary, b):
    return [float(row["eigenvalue"]) for row in reference("eigenvalues", boundary=boundary, b=str(b))]


@pytest.mark.parametrize("b", [0.8, 0.5])
def test_mathieu_functions_agree_with_the_listed_rows(b):
    assert second_neumann_eigenvalue(b) == pytest.approx(expected("neumann", b)[1], rel=1e-11)


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
@pytest.mark.parametrize("b", [1.0, 0.8, 0.5])
def test_ellipses(boundary, b):
    np.testing.assert_allclose(eigenvalues(Ellipse(b), boundary), expected(boundary, b), rtol=1e-10)
    np.testing.assert_allclose(eigenvalues(StarShaped(ELLIPSE, {"b": b}), boundary), expected(boundary, b), rtol=1e-10)


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
def test_an_off_centre_circle_is_the_disk(boundary):
    circle = StarShaped("0.3*cos(theta - 1) + sqrt(1 - 0.09*sin(theta - 1)**2)")
    np.testing.assert_allclose(eigenvalues(circle, boundary), expected(boundary, 1.0), rtol=1e-10)


def test_a_tall_ellipse_is_a_scaled_flat_one():
    np.testing.assert_allclose(4 * eigenvalues(Ellipse(2), "dirichlet"), expected("dirichlet", 0.5), rtol=1e-10)


def test_many_eigenvalues_are_squared_bessel_zeros():
    exact = np.sort([zero**2 for m in range(14) for zero in jn_zeros(m, 6) for _ in range(2 if m else 1)])
    np.testing.assert_allclose(eigenvalues(Ellipse(), "dirichlet", 40), exact[:40], rtol=1e-10)


def test_a_wavy_diffusion_lowers_the_eigenvalues_of_a_ring():
    found = eigenvalues(Interval((0, 2 * np.pi)), "periodic", 3, diffusion="1 + 0.5*cos(30*x)")
    np.testing.assert_allclose(found, [0, 0.865884, 0.865884], atol=1e-6)


def test_no_mode_of_a_thin_domain_is_skipped():
    assert eigenvalues(Annulus(inner=0.9), "dirichlet", 60)[-1] == pytest.approx(1984.5129, abs=1e-4)
    sides = {"left": "periodic", "right": "periodic", "bottom": "neumann", "top": "neumann"}
    found = eigenvalues(Rectangle((0, 2 * np.pi), (0, 0.065)), sides, 70)
    np.testing.assert_allclose(found, (np.arange(1, 71) // 2) ** 2, rtol=1e-10)


@pytest.mark.parametrize("fixed", [("left", "bottom"), ("left", "top"), ("right", "bottom"), ("right", "top")])
def test_a_square_whose_only_mirror_is_a_diagonal(fixed):
    """It is a quarter of the Dirichlet square that is twice as wide."""
    sides = {side: "dirichlet" if side in fixed else "neumann" for side in ("left", "right", "bottom", "top")}
    np.testing.assert_allclose(eigenvalues(Rectangle(), sides, 5), np.array([2, 10, 10, 18, 26]) * np.pi**2 / 4, 1e-10)
    quarter, whole = Problem("1", {}, sides, domain=Rectangle()), Problem("1", domain=Rectangle((0, 2), (0, 2)))
    assert solve(quarter, 0).energy == pytest.approx(solve(whole, 0).energy / 4, rel=2e-9)


@pytest.mark.parametrize("seed", range(20))
def test_the_independent_count_notices_a_skipped_eigenvalue_and_no_other(seed):
    random = np.random.default_rng(seed)
    values = np.concatenate([[-3, -0.5, -1e-3, 1e-3], random.uniform(0.05, 2, 76)])
    vectors = np.linalg.qr(random.standard_normal((80, 80)))[0]
    matrix, rough = vectors.T * values @ vectors, vectors + 1e-4 * random.standard_normal((80, 80))
    assert skipped_direction(lambda v: v @ matrix, rough[: 3 + seed % 3], random) is None
    found = np.delete(rough[:5], seed % 3, axis=0)
    span = np.vstack([found, skipped_direction(lambda v: v @ matrix, found, random)])
    assert (np.linalg.eigvalsh(span @ matrix @ span.T) < 0).sum() == 3
