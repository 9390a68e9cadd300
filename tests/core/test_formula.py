import numpy as np
import pytest

from iaobdm import Ellipse, IaobdmError, InputError, Problem, StarShaped, solve

U = np.array([-1.3, 0.2, 0.9, 2.4])


def f_of(text, **parameters):
    return Problem(text, parameters).nonlinearity(0.3 + 0.4j)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("u^3 − 2·u", U**3 - 2 * U),
        ("u³ - u²", U**3 - U**2),
        ("-u**2", -(U**2)),
        ("2**-u**2", 2.0 ** -(U**2)),
        ("2^3^2*u", 512 * U),
        ("1/2/4*u - 1 - 2", U / 8 - 3),
        ("r + x*y + 0*u", 0.62 + 0 * U),
        ("max(u, 0)*pi + 1e-1", np.maximum(U, 0) * np.pi + 0.1),
        ("7", 7 + 0 * U),
    ],
)
def test_precedence_and_typography(text, expected):
    np.testing.assert_allclose(f_of(text)(U), expected)


@pytest.mark.parametrize("name", ["lambda", "λ"])
@pytest.mark.parametrize("spelling", ["lambda", "λ"])
def test_lambda_has_two_spellings(name, spelling):
    assert f_of(f"{spelling}*u", **{name: 3})(U) == pytest.approx(3 * U)


@pytest.mark.parametrize("name", ["E", "I", "N", "S", "gamma", "in"])
def test_names_that_python_or_sympy_reserve_are_ordinary(name):
    assert f_of(f"{name}*u**2", **{name: 3}).derivative(U) == pytest.approx(6 * U)


@pytest.mark.parametrize(
    "text",
    [
        "u**3 - u",
        "30*sin(u)",
        "exp(u)*x",
        "abs(u)**1.5*u",
        "tanh(u)/(1 + u**2)",
        "max(u, 0)**3",
        "sqrt(1 + u^2)*atan(u)",
    ],
)
def test_derivative_and_potential_are_consistent(text):
    f, h = f_of(text), 1e-5
    np.testing.assert_allclose(f.derivative(U), (f(U + h) - f(U - h)) / (2 * h), rtol=1e-7, atol=1e-8)
    np.testing.assert_allclose(f(U), (f.potential(U + h) - f.potential(U - h)) / (2 * h), rtol=1e-7, atol=1e-8)


def test_potentials_match_closed_forms():
    np.testing.assert_allclose(f_of("sin(u)").potential(8 * U), 1 - np.cos(8 * U), atol=1e-12)
    np.testing.assert_allclose(f_of("abs(u)**1.5*u").potential(U), abs(U) ** 3.5 / 3.5, rtol=1e-13)


def test_derivative_takes_its_limit_at_zero():
    assert f_of("abs(u)**0.5*u").derivative(np.zeros(1))[0] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2u", r"2\*u"),
        ("0,5*u", "decimal point"),
        ("k*u", "'k' is not defined"),
        ("sinn(u)", "Did you mean 'sin'"),
        ("sin", "is a function"),
        ("(u", "closing bracket"),
        ("u +", "ends where"),
        ("", "ends where"),
        ("__import__('os').system('true')", "not a function"),
        ("u.real", "not allowed"),
        ("9**9**9**9", "too large"),
        ("u/0", "undefined"),
        ("(" * 100 + "u" + ")" * 100, "nested more than"),
        ("-" * 100 + "u", "nested more than"),
        ("u+" * 2000 + "u", "limit is 2000"),
    ],
    ids=lambda value: value[:12],
)
def test_mistakes_name_their_cause(text, message):
    with pytest.raises(InputError, match=message):
        Problem(text)


@pytest.mark.parametrize("text", ["(9*u/u)**(9*u/u)**(9*u/u)**(9*u/u)", "((((((u+u)**64)**64)**64)**64)**64)**64"])
def test_towers_are_never_worked_out_exactly(text):
    with pytest.raises(IaobdmError, match="not finite"):
        solve(Problem(text), "9 - r**2")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Ellipse(0), "b must be positive"),
        (lambda: Ellipse(float("nan")), "finite"),
        (lambda: Problem("u", diffusion=-1), "diffusion must be positive"),
        (lambda: Problem("u", boundary="neuman"), "Did you mean 'neumann'"),
        (lambda: Problem("u", {"x": 1}), "fixed meaning"),
        (lambda: Problem("u", {"lambda": 1, "λ": 2}), "twice"),
        (lambda: Problem("b*u", {"b": 1}).value_of("b"), "both"),
        (lambda: StarShaped("1 + 2*cos(theta)"), "not positive"),
        (lambda: StarShaped("1 + theta/10"), "not periodic"),
        (lambda: StarShaped("2 + cos(theta/2)"), "not periodic"),
        (lambda: StarShaped("1 + abs(cos(theta))"), "not smooth"),
        (lambda: StarShaped("1 + 0.1*cos(1700*theta)"), "mode 400"),
        (lambda: StarShaped("1 + 0.1*cos(2048*theta)"), "mode 400"),
        (lambda: StarShaped("2 + sqrt(cos(theta))"), "not finite"),
    ],
)
def test_bad_problems_and_domains(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("function", "argument", "value", "slope"),
    [
        ("erfc", 6.0, 2.1519736712498913e-17, -2 / np.sqrt(np.pi) * np.exp(-36)),
        ("expm1", 1e-12, 1e-12 + 1e-24 / 2, 1 + 1e-12),
        ("log1p", 1e-12, 1e-12 - 1e-24 / 2, 1 - 1e-12),
    ],
)
def test_functions_that_exist_to_avoid_cancellation_do_so(function, argument, value, slope):
    f, u = Problem(f"{function}(u)").nonlinearity(0j), np.array([argument])
    constant = Problem(f"{function}({argument})").nonlinearity(0j)
    np.testing.assert_allclose([f(u), constant(u), f.derivative(u)], [[value], [value], [slope]], rtol=1e-14)
