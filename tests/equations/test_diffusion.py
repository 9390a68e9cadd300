"""A diffusion that is a formula: −∇·(a∇u) = f."""

import math

import numpy as np
import pytest
import scipy
from helpers import ROOT

import iaobdm
from iaobdm import (
    Annulus,
    Ball,
    Ellipse,
    InputError,
    Interval,
    Problem,
    ProofError,
    Rectangle,
    StarShaped,
    discover,
    eigenvalues,
    solve,
    trace,
)
from iaobdm.core.discretisation.operator import Operator
from iaobdm.core.discretisation.spaces import make_space
from iaobdm.core.solutions.between_points import BetweenPoints
from iaobdm.core.solutions.gate import BrokenSymmetry, check_symmetry
from iaobdm.core.symmetry.isotropy import TRIVIAL
from iaobdm.core.symmetry.subgroups import isotropy_subgroups
from iaobdm_workflow.loading import load_config

SQUARE = Rectangle((-1, 1), (-1, 1))
UNIT = Interval((0, 1))


def listed(found):
    return sorted({(round(u.energy, 5) + 0.0, u.morse_index) for u in found})


@pytest.mark.parametrize("domain", [Ellipse(0.7), Rectangle((-1, 1), (-0.6, 0.6))], ids=["ellipse", "rectangle"])
@pytest.mark.parametrize("w", ["2 + x", "exp(x)*cos(y)"])
def test_a_harmonic_weight_keeps_the_energies_and_the_morse_indices(domain, w):
    """v = w·u solves −Δv = f(v). The weight breaks symmetries, so one orbit of v may be several of u."""
    plain = discover(Problem("25*sin(u)", domain=domain))
    weighted = discover(Problem(f"({w})*25*sin(({w})*u)", diffusion=f"({w})^2", domain=domain))
    assert len(plain) >= 3 and plain.count_check == weighted.count_check == "holds"
    assert [index for _, index in listed(weighted)] == [index for _, index in listed(plain)]
    assert max(abs(u.energy - plain.energies).min() for u in weighted) < 1e-8 * abs(plain.energies).max()


def test_closed_form_eigenvalues():
    k = np.arange(1, 5)
    euler = 1 / 4 + (k * np.pi / math.log(10)) ** 2  # −(x²·u′)′ = λu on [1, 10], where a varies a hundredfold
    assert eigenvalues(Interval((1, 10)), "dirichlet", 4, diffusion="x^2") == pytest.approx(euler, rel=1e-10)
    assert eigenvalues(Interval((1, 10)), "neumann", 4, diffusion="x^2") == pytest.approx([0, *euler[:3]], rel=1e-10)
    # With a = r² in the plane, u = sin(κ·log r)·cos(mθ)/r has λ = 1 + m² + κ².
    radial = 1 + (np.pi / math.log(4)) ** 2
    found = eigenvalues(Annulus(0.25), "dirichlet", 5, diffusion="r^2")
    assert found == pytest.approx(radial + np.array([0, 1, 1, 4, 4]), rel=1e-10)
    assert eigenvalues(Ellipse(), "dirichlet", 1, diffusion=3) == pytest.approx(3 * 2.404825557695773**2)


@pytest.mark.parametrize("dimension", [2, 3, 6])
def test_eigenvalues_in_a_ball_against_shooting(dimension):
    def at_the_boundary(value, degree):
        def slopes(r, state):
            u, flux = state  # the flux is a·rⁿ⁻¹·u′
            a, weight = 1 + 9 * r * r, r ** (dimension - 1)
            return flux / (a * weight), weight * u * (a * degree * (degree + dimension - 2) / r**2 - value)

        start = [1, degree * 1e-5 ** (dimension - 2) - value * 1e-5**dimension / dimension]
        return scipy.integrate.solve_ivp(slopes, (1e-5, 1), start, "DOP853", rtol=1e-11, atol=1e-40).y[0, -1]

    for degree, value in enumerate(eigenvalues(Ball(dimension), "dirichlet", 2, diffusion="1 + 9*r^2")):
        assert at_the_boundary(value * (1 - 1e-7), degree) * at_the_boundary(value * (1 + 1e-7), degree) < 0


# u = exp(x + y/2) and a = exp(2x − y) give ∇·(a∇u) = (3 − 1/4)·a·u.
U, A = "exp(x + y/2)", "exp(2*x - y)"
EXACT_F = f"-2.75*{A}*{U} + {U}^3 - u^3"
ROBIN_ON_THE_DISK = {"robin": 2, "flux": f"(x + y/2 + 2)*{U}"}
BY_SIDE = {"left": {"value": U}, "right": {"flux": U}, "bottom": {"robin": 1 / 2}, "top": {"value": U}}


@pytest.mark.parametrize(
    ("domain", "boundary"),
    [
        (Ellipse(0.6), {"value": U}),
        (Ellipse(), ROBIN_ON_THE_DISK),
        (Annulus(0.4), {"inner": {"value": U}, "outer": ROBIN_ON_THE_DISK}),
        (StarShaped("1 + 0.1*cos(3*theta)"), {"value": U}),
        (SQUARE, BY_SIDE),
    ],
)
def test_an_exact_solution_on_every_shape_in_the_plane(domain, boundary):
    u = solve(Problem(EXACT_F, boundary=boundary, diffusion=A, domain=domain), 1, u_tolerance=1e-9)
    assert u(0.5, -0.2) == pytest.approx(math.exp(0.4), rel=1e-9) and u.strong_residual < 1e-6 and u.morse_index == 0


@pytest.mark.parametrize("n", [1, 3, 9])
@pytest.mark.parametrize("boundary", ["dirichlet", {"robin": 1, "flux": -2}])
def test_an_exact_solution_in_a_ball(n, boundary):
    """u = 1 − r² and a = exp(4r²)."""
    f = f"(2*{n} + 16*r^2)*exp(4*r^2) + (1 - r^2)^3 - u^3"
    u = solve(Problem(f, boundary=boundary, diffusion="exp(4*r^2)", domain=Ball(n)), 0, u_tolerance=1e-9)
    assert [u(0.0), u(0.5)] == pytest.approx([1, 0.75], rel=1e-8)


def test_the_diffusion_lies_inside_both_integrals_of_the_energy():
    """u = log(1 + x) solves −((1 + x)·u′)′ = 0, with u′ + u = 1/2 + log 2 at x = 1."""
    flux, end = 1 / 2 + math.log(2), math.log(2)
    boundary = {"left": "dirichlet", "right": {"robin": 1, "flux": flux}}
    u = solve(Problem("0", boundary=boundary, diffusion="1 + x", domain=UNIT), 0)
    assert u.energy == pytest.approx(end / 2 + 2 * (end**2 / 2 - flux * end), rel=1e-12)
    assert u.integrate("diffusion") == pytest.approx(3 / 2)


def test_convergence_is_spectral():
    problem = Problem(EXACT_F, boundary={"value": U}, diffusion=A, domain=SQUARE)
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 50))
    errors = [abs(solve(problem, 1, resolution=(n, n))(x, y) - np.exp(x + y / 2)).max() for n in (4, 7, 10)]
    assert errors[1] < errors[0] / 500 and errors[2] < errors[1] / 2000


@pytest.mark.parametrize("domain", [Ellipse(0.7), SQUARE, Annulus(0.4, 0.8), Interval()], ids=lambda each: each.name)
@pytest.mark.parametrize("a", ["10^x", "1 + 99*x^2", "1 + 99*r^2"])
def test_a_hundredfold_variation_costs_a_few_times_the_iterations(domain, a):
    def iterations(diffusion):
        problem = Problem("-u", diffusion=diffusion, domain=domain)
        operator = Operator(problem, make_space(problem, (48, 48), TRIVIAL))
        right = operator.mass()(np.random.default_rng(0).standard_normal(operator.space.size))
        left = operator.schrodinger(-3 * problem.typical_diffusion).solve(right, 1e-8).residual_norm
        assert left < 1e-8 * np.linalg.norm(right)
        return operator.counter.applications

    assert iterations(a) <= 4 * iterations(1)


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
@pytest.mark.parametrize(("domain", "a"), [(Ellipse(), "9^(x^2)"), (Annulus(), "1 + 9*r"), (SQUARE, "1 + 9*r^2")])
def test_the_preconditioner_keeps_every_subspace(domain, a, boundary):
    problem = Problem("u^3", boundary=boundary, diffusion=a, domain=domain)
    for isotropy in isotropy_subgroups(problem.group, 3):
        space = make_space(problem, (13, 12), isotropy)
        x, y = np.random.default_rng(0).standard_normal((2, space.size))
        field, stiffness = space.to_field(x), Operator(problem, space).laplacian
        assert space.from_field(field) == pytest.approx(x, abs=1e-9)
        assert (isotropy.project(field) - field).size < 1e-12 and x @ stiffness(y) == pytest.approx(y @ stiffness(x))


@pytest.mark.parametrize(
    ("a", "domain", "group"),
    [
        ("1 + r^2", Ellipse(), "O(2); u -> -u"),
        ("1 + x^2", Ellipse(), "D2; u -> -u"),
        ("3 + x^3 - 3*x*y^2", Ellipse(), "D3; u -> -u"),
        ("2 + x*y", SQUARE, "D2; u -> -u"),
        ("2 + x", Interval(), "C1; u -> -u"),
        ("1 + exp(-1e5*((x - 0.3)^2 + y^2))", Ellipse(), "D1; u -> -u"),
    ],
)
def test_the_group_keeps_the_diffusion(a, domain, group):
    assert str(Problem("u^3", diffusion=a, domain=domain).group) == group


def test_the_gate_tests_the_symmetry_of_the_diffusion():
    u = solve(Problem("1", diffusion="2 + x"), 0)
    check_symmetry(u.problem.group, between := BetweenPoints(u.problem, u.field))
    with pytest.raises(BrokenSymmetry):
        check_symmetry(Problem("1").group, between)


def test_a_layer_too_thin_for_the_grid_is_not_passed_over():
    """It carries a fifth of the resistance between the ends."""
    a = "1/(1 + 1e4*exp(-(7e4*(x - 0.37))^2))"
    u = solve(Problem("0", boundary={"value": "x"}, diffusion=a, domain=UNIT), "x")
    assert u.energy == pytest.approx(1 / (2 + 2 * np.sqrt(np.pi) / 7), rel=1e-9)


def test_a_parameter_of_the_diffusion_is_continued():
    """With a = k·x², u = 0 has its branch points where 10 = k·(1/4 + (nπ)²)."""
    problem = Problem("10*u - u^3", {"k": 2}, diffusion="k*x^2", domain=Interval((1, math.e)))
    events = trace(solve(problem, 0), "k", 0.2).events
    assert [each.value for each in events] == pytest.approx([10 / (1 / 4 + (n * np.pi) ** 2) for n in (1, 2)], rel=1e-7)


def test_a_parameter_of_the_diffusion_that_breaks_the_rotation():
    problem = Problem("20*sin(u)", {"k": 0}, diffusion="1 + k*x^2")
    whole = iaobdm.diagram(problem, "k", 0.3, search_at=[])
    there = discover(problem.with_parameter("k", 0.3))
    assert len(whole) == len(there) == 4 and whole.count_check == "holds"
    assert sorted(branch[-1].energy for branch in whole) == pytest.approx(there.energies, abs=1e-7)


def test_every_front_is_found_and_dies_out_as_a_formula_for_the_diffusion_grows():
    problem = Problem("u - u^3", {"k_k": 2}, "neumann", "0.004*(k_k + x)", UNIT)
    found = discover(problem)
    assert found.count_check == "holds" and [u.morse_index for u in found] == [0, 1, 2, 3, 4]
    back = trace(found[1], "k_k", 40)
    assert back[0].energy == pytest.approx(found[1].energy) and back[-1].is_constant


@pytest.mark.parametrize(
    ("a", "domain", "message"),
    [
        ("x", Interval(), "it is -1 at x = -1"),
        ("0.5 + y", Ellipse(), "it is -0.5 at x = 0, y = -1"),
        ("r^2", Ball(), "it is 0 at r = 0"),
        ("(x - 0.3)^2 + (y - 0.21)^2", SQUARE, "at x = 0.3, y = 0.21"),
        ("abs(x - 0.123)", Interval(), "at x = 0.123"),
        ("1 - 2*exp(-1e6*((x - 0.3)^2 + y^2))", Ellipse(), "it is -1 at x = 0.3, y = 0"),
        ("1/x", UNIT, "it is infinite at x = 0"),
        ("1 + sqrt(x)", Interval(), "not defined at x = -1"),
        ("2 + sign(x - 0.25)", Ellipse(), "jumps at x = 0.25"),
        ("1 + u^2", Interval(), "cannot read diffusion"),
        ("k - 2", Interval(), "must be positive, not -1"),
    ],
)
def test_a_diffusion_that_is_not_positive_is_refused_with_the_place(a, domain, message):
    with pytest.raises(InputError, match=message):
        Problem("u^3", {"k": 1}, diffusion=a, domain=domain)


def test_what_cannot_be_done_with_a_formula_is_refused_by_name():
    u = solve(Problem("1", {"k": 1}, diffusion="2 + k*x"), 0)
    with pytest.raises(ProofError, match="the diffusion must be constant"):
        iaobdm.prove(u)
    with pytest.raises(InputError, match="constant diffusion"):
        iaobdm.spike("0.01*(2 + x)")
    with pytest.raises(InputError, match="the diffusion is a formula"):
        trace(u, "diffusion", 2)
    with pytest.raises(InputError, match="it is -1 at x = -1, y = 0"):
        trace(u, "k", 3)


def test_a_formula_in_the_parameters_alone_is_a_constant():
    u = solve(Problem("u^3", {"eps": 0.5}, diffusion="eps^2"), "2*(1 - r^2)")
    same = solve(Problem("u^3", diffusion=0.25), "2*(1 - r^2)")
    low, high = iaobdm.prove(u).energy
    assert u.energy == same.energy and low < u.energy * (1 + 1e-9) and u.energy * (1 - 1e-9) < high


def test_it_is_typeset_and_stored(tmp_path):
    u = solve(Problem("exp(u)", {"k": 2}, diffusion="1 + k*x**2"), 0)
    assert u.problem.equation == "−∇·((1 + k x²) ∇u) = exp(u), k = 2;  on the boundary u = 0"
    iaobdm.save(u, tmp_path / "u.nc")
    (again,) = iaobdm.load(tmp_path / "u.nc")
    assert again.problem == u.problem and solve(again.problem, again).energy == pytest.approx(u.energy, rel=1e-9)


def test_an_edit_to_the_parameters_reaches_the_diffusion():
    problem = Problem("1", {"k": 1}, diffusion="k*(1 + r^2)")
    first = solve(problem, 0)
    problem.parameters["k"] = 2
    assert solve(problem, 0).energy == pytest.approx(first.energy / 2)


def test_the_shell_of_the_examples_against_shooting():
    """The equation is shot with its drift term as it stands, so this tests the integrating factor too."""
    problems = load_config([ROOT / "examples/shell.yaml"]).problems

    def at_outer_wall(slope, lam, v):
        def rates(r, state):
            return state[1], (v / r**2 - 2 / r) * state[1] - lam * np.exp(state[0])

        return scipy.integrate.solve_ivp(rates, (1, 2), [0, slope], "DOP853", rtol=1e-11, atol=1e-13).y[0, -1]

    for name, parameter, end in (("ignition", "lam", 6), ("weakening_flow", "v", 0)):
        (fold,) = trace(solve(problems[name].build(), 0), parameter, end).events
        values, slope = dict(fold.solution.problem.parameters), fold.solution.gradient(1.0)
        assert at_outer_wall(slope, **values) == pytest.approx(0, abs=1e-6)
        rates = [at_outer_wall(slope * factor, **values) for factor in (0.99, 1.01)]
        assert max(rates) < 0  # no slope nearby reaches the wall, so the two solutions meet here


def test_an_edit_to_the_domain_reaches_the_check_of_the_diffusion():
    problem = solve(Problem("1", diffusion="2 - x", domain=Interval((0, "c"), {"c": 1})), 0).problem
    problem.domain.parameters["c"] = 3
    with pytest.raises(InputError, match="it is -1 at x = 3"):
        solve(problem, 0)
