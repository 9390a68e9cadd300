"""The compiled loops against NumPy, at sizes on both sides of each of their blocks."""

import mpmath
import numpy as np
import pytest
import scipy.linalg

from iaobdm import Ellipse, Problem, SolveError
from iaobdm.core.arrays import gauss_rule
from iaobdm.core.discretisation.operator import Operator
from iaobdm.core.discretisation.spaces import make_space
from iaobdm.core.domains.domain import Domain
from iaobdm.core.formulas.nonlinearity import OnGrid
from iaobdm.core.formulas.trees import OPERATIONS
from iaobdm.core.solvers.davidson import lowest_eigenpairs
from iaobdm.core.symmetry.isotropy import TRIVIAL

SPECIAL = [0.0, -0.0, 1.0, -1.0, 0.5, 1e-310, 1e7, -1e300, np.inf, -np.inf, np.nan]
CALLS = {"+": "u + x", "*": "u*x", "**": "u**x"} | {name: f"{name}(u, x)" for name in ("min", "max", "atan2")}


def both_ways(f, position):
    problem = Problem(f"a*({f})", {"a": 1})
    return OnGrid(problem.formula, problem.parameters, position, position.shape), problem.nonlinearity(position)


@np.errstate(all="ignore")
@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_gives_what_numpy_gives(name):
    random = np.random.default_rng(0)
    u, x = random.uniform(-3, 3, (2, 60, 11))
    u[-11:], x[-11:] = np.meshgrid(SPECIAL, SPECIAL)
    compiled, plain = both_ways(CALLS.get(name, f"{name}(u)"), x)
    np.testing.assert_allclose(compiled(u), plain(u), rtol=1e-14, atol=1e-320)


@pytest.mark.parametrize("f", ["u", "3", "x", "u^3 - u", "y*u^-2*u^3 + sin(r*u)/(1 + u^4)", "abs(u)^1.5*u"])
@pytest.mark.parametrize("points", [1, 255, 257, 700])
def test_a_formula_and_its_derivatives_on_a_grid(f, points):
    x, y, *u = np.random.default_rng(points).uniform(0.1, 2, (5, 1, points))
    (compiled, plain), u = both_ways(f, x + 1j * y), np.array(u)  # u runs through the grid three times
    for order in range(3):
        np.testing.assert_allclose(compiled.derivative(u, order), plain.derivative(u, order), rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(compiled.potential(u), plain.potential(u), rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_sine_and_cosine_keep_their_digits_beside_their_zeros(name):
    random, function = np.random.default_rng(1), both_ways(f"{name}(u)", np.zeros(1))[0]
    for u in (
        random.uniform(-10, 10, 200),
        np.arange(-40, 41) * (np.pi / 2),
        *random.integers(1, 6e4, (50, 1)) * np.pi / 2,
    ):
        with mpmath.workdps(40):
            exact = [float(getattr(mpmath, name)(value)) for value in u.tolist()]
        np.testing.assert_allclose(function(u), exact, rtol=5e-16)
    assert abs(function(np.linspace(-50, 50, 100_001))).max() <= 1 and function(np.zeros(1)) == (name == "cos")


@pytest.mark.parametrize("resolution", [(1, 3), (3, 9), (14, 7), (21, 30)])
def test_the_factored_stiffness_is_the_integral_of_the_gradient(resolution):
    problem = Problem("0", domain=Ellipse(0.3))
    operator = Operator(problem, make_space(problem, resolution, TRIVIAL))
    c = np.random.default_rng(0).standard_normal(operator.space.size)
    field = operator.field(c)
    s, t, weights = field.quadrature()
    metric, u_t, u_s = problem.domain.metric(s, t[:, None]), field.by_t().on_grid(s, t), field.by_s().on_grid(s, t)
    density = metric.along * u_s**2 + 2 * metric.mixed * u_s * u_t / s + metric.across * (u_t / s) ** 2
    assert 2 * operator.energy(c) == pytest.approx((weights * density).sum(), rel=1e-12)


@pytest.mark.parametrize("count", [1, 2, 7, 60, 500])
def test_a_gauss_rule_is_exact_to_its_degree(count):
    (points, weights), powers = gauss_rule(count), np.arange(2 * count)
    np.testing.assert_allclose(weights @ points[:, None] ** powers, 1 / (powers + 1), rtol=1e-11)


@pytest.mark.parametrize(("size", "count"), [(1, 1), (3, 5), (200, 4)])
@pytest.mark.parametrize("with_metric", [False, True])
def test_the_lowest_eigenpairs(size, count, with_metric):
    random = np.random.default_rng(size)
    basis = np.linalg.qr(random.standard_normal((size, size)))[0]
    matrix = basis * [-2, -1, -1, *random.uniform(0, 1, size)][:size] @ basis.T
    diagonal = random.uniform(1, 2, size) if with_metric else np.ones(size)
    values, vectors = lowest_eigenpairs(
        lambda rows: rows @ matrix,
        random.standard_normal((count, size)),
        lambda values: np.full(len(values), 1e-8),
        (lambda rows: rows * diagonal) if with_metric else None,
    )
    assert values == pytest.approx(scipy.linalg.eigvalsh(matrix, np.diag(diagonal))[:count], abs=1e-10)
    np.testing.assert_allclose(vectors @ matrix, values[:, None] * vectors * diagonal, atol=1e-7)


def test_an_operator_that_overflows_has_no_eigenpairs():
    with pytest.raises(SolveError, match="too large"):
        lowest_eigenpairs(lambda rows: rows + np.inf, np.eye(2, 5), abs)


@pytest.mark.parametrize("b", [0.01, 0.7, 1, 3])
def test_the_metric_of_an_ellipse_is_that_of_its_map(b):
    s, t = np.array([0.2, 0.9]), np.linspace(0, 7, 11)[:, None]
    np.testing.assert_allclose(Ellipse(b).metric(s, t), Domain.metric(Ellipse(b), s, t), rtol=1e-13, atol=1e-13)


@pytest.fixture
def at_a_guess():
    problem = Problem("u^3 + x", boundary={"value": "y"}, domain=Ellipse(0.6))
    operator = Operator(problem, make_space(problem, (8, 8), TRIVIAL))
    x = np.random.default_rng(0).standard_normal(operator.space.size)
    return operator, x, operator.residual(x)


def test_a_step_with_no_limit_is_newtons(at_a_guess):
    operator, x, residual = at_a_guess
    trial = operator.step_within(np.inf, x, residual, 1e-12, 250)
    matrix = operator.jacobian(x)(np.eye(len(x)))
    np.testing.assert_allclose(trial.x, x - np.linalg.solve(matrix, residual), atol=1e-8)
    np.testing.assert_allclose(trial.residual, operator.residual(trial.x.copy()), atol=1e-12)


@pytest.mark.parametrize("fraction", [0.01, 0.5, 0.9])
def test_a_step_that_is_cut_short_knows_its_length_and_what_it_leaves(at_a_guess, fraction):
    operator, x, residual = at_a_guess
    longest = fraction * operator.step_within(np.inf, x, residual, 1e-12, 250).length
    inside, filled = (operator.step_within(longest, x, residual, 1e-12, 250, fills) for fills in (False, True))
    assert inside.length < filled.length == pytest.approx(longest) and filled.left < inside.left
    for trial in (inside, filled):
        assert np.linalg.norm(trial.x - x) == pytest.approx(trial.length)
        assert np.linalg.norm(residual + operator.jacobian(x)(trial.x - x)) == pytest.approx(trial.left)
