"""The paper's three algorithms, each by itself."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import LANE_EMDEN, TWO_PEAKS

from iaobdm import Ellipse, Problem, SolveError, solve
from iaobdm.core.arrays import norm
from iaobdm.core.discretisation.operator import Operator
from iaobdm.core.discretisation.spaces import make_space
from iaobdm.core.fields.field import Field
from iaobdm.core.solutions.laplace import eigenpairs
from iaobdm.core.solvers.bisection import all_roots, dekker
from iaobdm.core.solvers.linear import Dense
from iaobdm.core.solvers.newton import Forced, Newton, OnPlane, System
from iaobdm.core.solvers.trust_region import ExactHessian, GaussNewton, TrustRegion, dogleg
from iaobdm.core.symmetry.isotropy import RADIAL, TRIVIAL
from iaobdm.search.adaptive_basis import by_bisection, iaobdm, orthonormalised
from iaobdm.search.deflation import Deflated, off_points, off_span
from iaobdm.search.projected import HEIGHTS
from iaobdm_paper.comparison.rivals import Arena

PATIENT = TrustRegion().to_residual(1e-9)
GRID = np.linspace(-10, 10, 58)


@pytest.mark.parametrize(
    ("omega", "roots"),
    [
        (np.sin, np.pi * np.arange(-3, 4)),
        (np.tan, np.pi * np.arange(-3, 4)),
        (lambda x: 1 / (x - 0.3), []),
        (lambda x: np.sign(x - 0.3), []),
        (lambda x: x**2 + 1e-6, []),
        (lambda x: (x - 1) * (x - 1.000001), [1, 1.000001]),
        (lambda x: (x - 1) * (x - 1.01) * (x - 1.0101), [1, 1.01, 1.0101]),
        (lambda x: (x - 0.7) ** 2, [0.7]),
        (lambda x: x**3, [0]),
        (lambda x: (x - 10) * (x + 10), [-10, 10]),
        (np.log, [1]),
    ],
)
def test_algorithm_1_finds_every_root_and_no_pole(omega, roots):
    assert all_roots(omega, GRID) == pytest.approx(list(roots), abs=2e-8)


@pytest.mark.parametrize("seed", range(25))
def test_algorithm_1_on_random_polynomials_with_a_close_pair(seed):
    random = np.random.default_rng(seed)
    roots = random.uniform(-9, 9, 5)
    roots = np.sort([*roots, roots[0] + 10 ** random.uniform(-5, -1)])
    assert all_roots(lambda x: np.prod(x[:, None] - roots, axis=1), GRID) == pytest.approx(roots, abs=1e-12)


def test_algorithm_1_ends_on_rounding_noise():
    assert all_roots(lambda x: (1 + x) ** 2 - 1 - 1.9 * x - 0.1 * np.sin(x), np.linspace(-1e-6, 1e-6, 5), 9)


def test_algorithm_1_checks_its_bracket():
    assert dekker(lambda x: x**2 - 2, 0, 2) == pytest.approx(2**0.5, rel=1e-15)
    with pytest.raises(SolveError, match="does not change its sign"):
        dekker(lambda x: x**2 + 1, -1, 2)


class Rosenbrock(System):
    def residual(self, x):
        return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])

    def jacobian(self, x):
        return Dense(np.array([[-20 * x[0], 10], [-1, 0]]))

    def second_order(self, x, residual):
        return Dense(np.diag([-20 * residual[0], 0]))


@pytest.mark.parametrize("model", [GaussNewton, ExactHessian])
@pytest.mark.parametrize("printed_radius", [False, True])
def test_algorithm_2_descends_to_the_root(model, printed_radius):
    seen, system = [], Rosenbrock()
    root = TrustRegion(model=model, printed_radius=printed_radius).solve(system, np.array([-1.2, 1]), seen.append)
    assert root == pytest.approx([1, 1], abs=1e-12)
    assert (np.diff([np.linalg.norm(system.residual(x)) for x in seen]) <= 0).all()


def test_the_dogleg_lands_on_the_boundary_and_gains_with_the_radius():
    x = np.array([-1.2, 1.0])
    model = GaussNewton(Rosenbrock(), x, Rosenbrock().residual(x), 1e-12, 10)
    steps = [dogleg(model, radius) for radius in (0.01, 1.0, 3.0, 100.0)]
    assert [np.linalg.norm(step) for step, _, _ in steps[:3]] == pytest.approx([0.01, 1, 3])
    assert [hits for _, _, hits in steps] == [True, True, True, False]
    assert (np.diff([reduction for _, reduction, _ in steps]) > 0).all()


@pytest.mark.parametrize("model", ["gauss_newton", "exact"])
def test_algorithm_2_copes_with_the_rotation_null_space(model):
    u = solve(LANE_EMDEN, f"{TWO_PEAKS} + (1 - r**2)*(y + x*y + 0.3)", model=model)
    assert u.energy == pytest.approx(60.049001307, rel=1e-9)


def test_the_coarse_grid_does_not_hold_a_solution_that_is_free_to_turn():
    u = solve(
        Problem("u**3 - u", boundary="neumann", diffusion=0.2), "2*exp(-3*((x-.8)**2 + (y-.6)**2)) + x*y*y/50", (6, 10)
    )
    assert u.symmetry == "none" and u.residual < 1e-10


def test_gmres_solves_a_singular_consistent_system_with_least_norm():
    """The Neumann Laplacian has the constants as its kernel. This shift makes it indefinite instead."""
    problem = Problem("0", boundary="neumann", domain=Ellipse(0.4))
    operator = Operator(problem, make_space(problem, (6, 6), TRIVIAL))
    for form in (operator.schrodinger(0.0), operator.schrodinger(150.0)):
        matrix = form(np.eye(operator.space.size))
        right = matrix @ np.random.default_rng(0).standard_normal(len(matrix))
        x, left = form.solve(right, 1e-12)
        np.testing.assert_allclose(x, np.linalg.pinv(matrix, 1e-10) @ right, atol=1e-9)
        assert left == pytest.approx(np.linalg.norm(right - matrix @ x), abs=1e-12)


def test_newtons_method_converges_quadratically_with_inexact_solves():
    operator, root = solve(LANE_EMDEN, TWO_PEAKS).discretised()
    errors = [0.1]
    Newton(max_forcing=0.1).solve(operator, 1.1 * root, lambda x: errors.append(norm(x - root) / norm(root)))
    assert len(errors) <= 7 and all(after <= 10 * before**2 + 1e-10 for before, after in pairwise(errors))


def test_a_corrector_gives_up_as_soon_as_it_stops_contracting():
    problem = Problem("3*exp(u)")  # which has no solution
    operator, steps = Operator(problem, make_space(problem, (0, 12), RADIAL)), []
    with pytest.raises(SolveError, match="did not converge"):
        Newton(must_contract=True).solve(operator, np.zeros(operator.space.size), steps.append)
    assert len(steps) <= 5


def test_the_bordered_system_is_regular_where_its_curve_turns_back():
    """Under the force σ·v, the radial Bratu problem has a fold at σ = 0 if λ = 2."""
    problem = Problem("2*exp(u)")
    operator = Operator(problem, make_space(problem, (0, 24), RADIAL))
    fold = operator.coordinates(Field.sampled(problem.domain.cell, lambda r, t: np.log(4 / (1 + r**2) ** 2), (0, 24)))
    v, steps = fold / norm(fold), []
    system = OnPlane(Forced(operator, v), np.append(fold, 0.3), np.append(v, 0.0))
    z = Newton().solve(system, np.append(1.1 * fold, 0.3), steps.append)
    np.testing.assert_allclose(z, np.append(fold, 0.0), atol=1e-9)
    assert len(steps) <= 5


def test_algorithm_3_alone_finds_the_radial_lane_emden_family():
    operator = Operator(LANE_EMDEN, make_space(LANE_EMDEN, (0, 60), RADIAL))
    energies = set()
    for start in iaobdm(operator, eigenpairs(operator, 3, 1e-6)[1], by_bisection(HEIGHTS), width=20, method=PATIENT):
        try:
            energies.add(round(operator.energy(PATIENT.solve(operator, start)), 4))
        except SolveError:
            continue
    assert energies >= {10.9904, 290.7501, 1731.6908}


def test_step_4_is_orthonormal_and_drops_dependent_functions():
    rows = np.random.default_rng(0).standard_normal((3, 9))
    basis = orthonormalised(np.vstack([rows, rows.sum(axis=0)]))
    np.testing.assert_allclose(basis @ basis.T, np.eye(3), atol=1e-14)


def test_deflated_jacobians_are_exact():
    problem = Problem("u**3", domain=Ellipse(0.8))
    operator = Operator(problem, make_space(problem, (4, 6), TRIVIAL))
    x, v, w, known = np.random.default_rng(0).standard_normal((4, operator.space.size))
    for factor in (
        off_span(known[None] / np.linalg.norm(known), 2.0),
        off_points(lambda x: [known, -known], 3.0),
    ):
        system, h = Deflated(operator, factor), 1e-6
        apply = system.jacobian(x)
        np.testing.assert_allclose(
            (system.residual(x + h * v) - system.residual(x - h * v)) / (2 * h), apply(v), atol=1e-7
        )
        assert w @ apply(v) == pytest.approx(v @ apply.transposed(w))


@pytest.mark.parametrize("deflation", ["none", "span", "points"])
def test_the_exact_model_has_the_hessian_of_q_and_solves_with_it(deflation):
    problem = Problem("u**3 + sin(u)", domain=Ellipse(0.8))
    operator = Operator(problem, make_space(problem, (4, 6), TRIVIAL))
    x, v, known = np.random.default_rng(0).standard_normal((3, operator.space.size)) / 3
    factors = {
        "span": off_span(known[None] / np.linalg.norm(known), 2.0),
        "points": off_points(lambda x: [known, -known], 3.0),
    }
    system, h = Deflated(operator, factors[deflation]) if deflation in factors else operator, 1e-6
    here, ahead, behind = (ExactHessian(system, y, system.residual(y), 1e-10, 200) for y in (x, x + h * v, x - h * v))
    np.testing.assert_allclose((ahead.gradient - behind.gradient) / (2 * h), here.hessian(v), rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(here.hessian(here.stationary_point.s), -here.gradient, atol=1e-8)


def test_a_scaling_that_the_comparison_remembers_is_paid_for_again():
    arena, costs, starts = Arena(LANE_EMDEN, (8, 8)), [], []
    for _ in range(2):
        before = arena.counter.applications
        starts.append(arena.start_along(arena.low[1]))
        costs.append(arena.counter.applications - before)
    assert costs[1] == pytest.approx(costs[0]) and arena.memory.seconds_spared > 0 and (starts[0] == starts[1]).all()
    # The multiple is a root of the projected equation, rounded to seven decimals.
    below, above = (arena.operator.residual(starts[1] + h * arena.low[1]) @ arena.low[1] for h in (-5e-8, 5e-8))
    assert below * above < 0
