import numpy as np
import pytest
from helpers import reference
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import jn_zeros, mathieu_a

from iaobdm import Ellipse, StarShaped, eigenvalues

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
