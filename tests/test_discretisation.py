import tracemalloc

import numpy as np
import pytest
import sympy

from iaobdm import Ellipse, Problem, StarShaped, solve
from iaobdm.discretisation.modes import SymmetryClass
from iaobdm.discretisation.operator import TALLY, Operator, discretise, make_space
from iaobdm.discretisation.orbits import search_classes
from iaobdm.discretisation.series import angular_derivative
from iaobdm.problem.domain import Focused

DOMAINS = [Ellipse(0.6), StarShaped("1 + 0.2*cos(3*theta) + 0.1*sin(theta)"), Focused(Ellipse(0.7), 0.5j)]


def manufactured(boundary):
    """A problem on the ellipse b = 0.6 whose solution is known, and has no symmetry."""
    x, y = sympy.symbols("x y")
    level, g = 1 - x**2 - y**2 / sympy.Rational(9, 25), sympy.exp(x + y / 2) * sympy.sin(2 * y + 1)
    if boundary == "dirichlet":
        u = level * g
    else:  # its normal derivative vanishes on the boundary, but its derivative in r does not
        u = x + y - level * (sympy.diff(level, x) + sympy.diff(level, y)) / (4 + sympy.Rational(1600, 81) * y**2)
    source = sympy.factor(-sympy.diff(u, x, 2) - sympy.diff(u, y, 2))
    return Problem(f"{source} + ({u}) + ({u})**3 - u - u**3", boundary=boundary, domain=Ellipse(0.6)), sympy.lambdify(
        (x, y), u
    )


@pytest.mark.parametrize(("boundary", "sizes"), [("dirichlet", (4, 8, 12, 16)), ("neumann", (6, 14, 22, 30))])
def test_spectral_convergence(boundary, sizes):
    problem, exact = manufactured(boundary)
    z = problem.domain.position(np.linspace(0, 1, 9), np.linspace(0, 6, 23)[:, None])
    errors = np.array([abs(solve(problem, 0, (n, n))(z.real, z.imag) - exact(z.real, z.imag)).max() for n in sizes])
    assert (errors[1:] < errors[:-1] / 100).all()  # a fixed factor for each equal step, which no power of n gives
    assert errors[-1] < 1e-9


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
def test_residual_and_jacobian_are_the_derivatives_of_the_energy(domain, boundary):
    problem = Problem("sin(u) + x*u**3", boundary=boundary, diffusion=0.3, domain=domain)
    operator = Operator(problem, make_space(problem, (7, 8), SymmetryClass()))
    c, v, w = 0.3 * np.random.default_rng(1).standard_normal((3, operator.space.size)) * operator.space.free
    h, (apply, _) = 1e-5, operator.jacobian(c)
    slope = (operator.energy(c + h * v) - operator.energy(c - h * v)) / (2 * h)
    assert slope == pytest.approx(0.3 * operator.residual(c) @ v, rel=1e-7)
    np.testing.assert_allclose(
        (operator.residual(c + h * v) - operator.residual(c - h * v)) / (2 * h), apply(v), atol=1e-7
    )
    assert w @ apply(v) == pytest.approx(v @ apply(w), rel=1e-11)
    change = (operator.jacobian(c + h * v)[0](w) - operator.jacobian(c - h * v)[0](w)) / (2 * h)
    np.testing.assert_allclose(change, operator.second_order(c, w)(v), atol=1e-7)


def test_a_sector_of_the_grid_gives_what_the_whole_grid_gives():
    problem, random = Problem("u**2*sin(u)", boundary="neumann"), np.random.default_rng(2)
    for symmetry in search_classes(problem.group, 3):
        space = make_space(problem, (30, 6), symmetry)
        c = 0.1 * random.standard_normal(space.shape) * 0.3 ** space.angular.numbers[:, None]
        c = c.ravel() * space.free
        np.testing.assert_allclose(space.from_series(space.to_series(c)), c, atol=1e-13)
        whole, same = discretise(problem, space.to_series(c), SymmetryClass(), (30, 6))
        assert Operator(problem, space).energy(c) == pytest.approx(whole.energy(same), rel=1e-11)


@pytest.mark.parametrize("f", ["sin(u) + x", "sin(u) + x*y*cos(u)", "(u - 1)**3 + y"])
def test_a_sector_gives_the_energy_of_a_class_that_reflects_u_about_an_offset(f):
    problem, random = Problem(f, boundary="neumann", domain=Ellipse(0.7)), np.random.default_rng(4)
    classes = [symmetry for symmetry in search_classes(problem.group, 2) if symmetry.offset]
    assert classes
    for symmetry in classes:
        space = make_space(problem, (20, 6), symmetry)
        c = (0.1 * random.standard_normal(space.shape) * 0.3 ** space.angular.numbers[:, None]).ravel() * space.free
        whole, same = discretise(problem, space.to_series(c), SymmetryClass(), (20, 6))
        assert Operator(problem, space).energy(c) == pytest.approx(whole.energy(same), rel=1e-11)


def test_turning_coordinates_differentiates_in_theta():
    space = make_space(Problem("u"), (6, 5), SymmetryClass(2))
    c = np.random.default_rng(3).standard_normal(space.size) * space.free
    np.testing.assert_allclose(space.to_series(space.turned(c)), angular_derivative(space.to_series(c)), atol=1e-13)


def test_iterations_stay_flat_and_no_matrix_is_formed():
    problem, counts = Problem("u**3 + y/10 + x/20", domain=Ellipse(0.7)), []  # no symmetry to shrink the space
    tracemalloc.start()
    for n in (32, 128):
        before = TALLY.applications
        solve(problem, "22*x*(1 - x**2 - y**2/0.49)**2", (n, n))
        counts.append(TALLY.applications - before)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts[1] <= 1.2 * counts[0]
    assert peak < 8 * 1000 * (2 * 128 * 128)  # a thousand vectors; the Jacobian would be 32,768 of them
