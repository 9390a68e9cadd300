import tracemalloc

import numpy as np
import pytest
import sympy

from iaobdm import Annulus, Ball, Ellipse, Interval, Problem, Rectangle, Spheroid, StarShaped, solve
from iaobdm.core.discretisation.operator import Operator
from iaobdm.core.discretisation.spaces import make_space
from iaobdm.core.domains.shapes.ellipses import Focused
from iaobdm.core.fields.elements import GroupElement
from iaobdm.core.fields.field import Field
from iaobdm.core.symmetry.isotropy import TRIVIAL, generated_by
from iaobdm.core.symmetry.subgroups import isotropy_of, isotropy_subgroups

DOMAINS = [
    Ellipse(0.6),
    StarShaped("1 + 0.2*cos(3*theta) + 0.1*sin(theta)"),
    Focused(Ellipse(0.7), 0.5j),
    Annulus(0.4, 0.8),
    Rectangle((0, 2), (1, 2)),
    Interval((0, 3)),
    Ball(3),
    Spheroid(1.3),
]
BOUNDARIES = ["dirichlet", "neumann", {"value": "1 + r**2"}, {"flux": "r", "robin": 2}]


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


@pytest.mark.parametrize("domain", DOMAINS, ids=lambda domain: type(domain).__name__)
@pytest.mark.parametrize("boundary", BOUNDARIES, ids=str)
def test_residual_and_jacobian_are_the_derivatives_of_the_energy(domain, boundary):
    problem = Problem(f"sin(u) + {domain.arguments[0]}*u**3", boundary=boundary, diffusion=0.3, domain=domain)
    operator = Operator(problem, make_space(problem, (7, 8), TRIVIAL))
    c, v, w = 0.3 * np.random.default_rng(1).standard_normal((3, operator.space.size))
    h, apply = 1e-5, operator.jacobian(c)
    slope = (operator.energy(c + h * v) - operator.energy(c - h * v)) / (2 * h)
    assert slope == pytest.approx(0.3 * operator.galerkin.residual(c) @ v, rel=1e-7)
    np.testing.assert_allclose(
        (operator.residual(c + h * v) - operator.residual(c - h * v)) / (2 * h), apply(v), atol=1e-7
    )
    assert w @ apply(v) == pytest.approx(v @ apply.transposed(w), rel=1e-11)
    symmetric = operator.galerkin.jacobian(c)
    assert w @ symmetric(v) == pytest.approx(v @ symmetric(w), rel=1e-11)
    change = (operator.jacobian(c + h * v).transposed(w) - operator.jacobian(c - h * v).transposed(w)) / (2 * h)
    np.testing.assert_allclose(change, operator.second_order(c, w)(v), atol=1e-7)


@pytest.mark.parametrize(
    "problem",
    [
        Problem("u**2*sin(u)", boundary="neumann"),
        *(
            Problem(f, boundary="neumann", domain=Ellipse(0.7))
            for f in ("sin(u) + x", "sin(u) + x*y*cos(u)", "(u - 1)**3 + y")
        ),
        Problem("u**3", boundary={"robin": 3}, domain=Rectangle((2, 3), (0, 1))),
        Problem("(u - 1)**3", boundary={"value": "1 + x*y"}, domain=Rectangle((-1, 1), (-1, 1))),
        Problem("u**3", boundary={"inner": {"value": "x"}, "outer": {"flux": "x**3"}}, domain=Annulus(0.4)),
        Problem("sin(u)", boundary={"flux": "x"}, domain=Interval()),
    ],
    ids=range(8),
)
def test_a_part_of_the_grid_gives_what_the_whole_grid_gives(problem):
    random, classes = np.random.default_rng(2), isotropy_subgroups(problem.group, 3)
    assert any(symmetry.changes_sign for symmetry in classes)
    for symmetry in classes:
        operator = Operator(problem, make_space(problem, (30, 30), symmetry))
        small = make_space(problem, (6, 6), symmetry)
        c = operator.space.from_field(small.to_field(0.1 * random.standard_normal(small.size)))
        np.testing.assert_allclose(operator.coordinates(operator.field(c)), c, atol=1e-12)
        whole = Operator(problem, make_space(problem, (30, 30), TRIVIAL))
        same = whole.coordinates(operator.field(c))
        assert operator.energy(c) == pytest.approx(whole.energy(same), rel=1e-11)
        assert np.linalg.norm(operator.residual(c)) == pytest.approx(np.linalg.norm(whole.residual(same)), rel=1e-7)
        assert isotropy_of(problem.group, operator.field(c)).kind == symmetry.kind


def test_turning_coordinates_differentiates_in_theta():
    space = make_space(Problem("u"), (6, 5), generated_by(GroupElement(np.pi)))
    c = np.random.default_rng(3).standard_normal(space.size)
    assert (space.to_field(space.by_t(c)) - space.to_field(c).by_t()).size < 1e-13


@pytest.mark.parametrize("domain", [Ellipse(), Rectangle((-1, 1), (-1, 1))])
def test_a_move_acts_on_a_field_as_it_does_on_the_plane(domain):
    def function(z):
        return z.real + 2 * z.imag**2 * z.real + 0.3 * z.imag

    field = Field.sampled(domain.cell, lambda s, t: function(domain.position(s, t)), (4, 4))
    s, t = domain.cell.scattered(9)
    for element in Problem("u", domain=Rectangle()).group.elements:
        z = domain.position(s, t) * np.exp(-1j * element.angle)
        np.testing.assert_allclose(
            field.mapped(element).at(s, t), element.sign * function(z.conj() if element.mirror else z), atol=1e-13
        )


@pytest.mark.parametrize("domain", [Ellipse(0.7), Rectangle((-1, 1), (-0.7, 0.7))])
def test_iterations_stay_flat_and_no_matrix_is_formed(domain):
    problem = Problem("u**3 + y/10 + x/20", domain=domain)  # no symmetry to shrink the space
    solve(problem, 0, (8, 8))  # loads the kernels
    tracemalloc.start()
    counts = [solve(problem, "20*x*max(1 - x**2 - y**2/0.49, 0)**2", (n, n)).meter.applications for n in (32, 128)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts[1] <= 1.2 * counts[0]
    assert peak < 8 * 1000 * (2 * 128 * 128)  # a thousand vectors; the Jacobian would be 32,768 of them
