"""Formulas and calls as people type them: accepted where they have one meaning, and else shown as they should be."""

import numpy as np
import pytest
import sympy
from families import NAMES
from helpers import LANE_EMDEN
from scipy.special import erf

import iaobdm
from iaobdm import InputError, Problem

U = NAMES["u"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("|u|^2*u", U**3),
        ("|u|^2 u - 2|u - |x||", U**3 - 2 * abs(U - 0.3)),
        ("e^u", np.exp(U)),
        ("e^-u^2 + eᵘ", np.exp(-(U**2)) + np.exp(U)),
        ("np.sin(u) + math.pi", np.sin(U) + np.pi),
        ("u.^3 - 2.*u./4", U**3 - U / 2),
        ("u^{3}", U**3),
        ("Sin[u] + ArcTan[u]", np.sin(U) + np.arctan(U)),
        (r"\lambda e^u", 3 * np.exp(U)),
        (r"$\frac{\mu u}{1 + \sqrt{x}} \cdot \sin^2\left(u\right)$", 5 * U / (1 + 0.3**0.5) * np.sin(U) ** 2),
        ("(1-u)(1+u)", 1 - U**2),
        ("2 u(1 - u)", 2 * U * (1 - U)),
        ("u*cos(theta)", 0.6 * U),
        ("sech(u) + cot(u + 2) + log10(r)", 1 / np.cosh(U) + 1 / np.tan(U + 2) + np.log10(0.5)),
        ("pow(u, 3) + heaviside(u) + erf(u)", U**3 + (U > 0) + erf(U)),
        ("max(u, 0, 1)", np.maximum(U, 1)),
        ("log(1 + u^2, 2)", np.log2(1 + U**2)),
        (sympy.Symbol("u") ** 3 / 3 + sympy.E * sympy.Abs(sympy.Symbol("u")), U**3 / 3 + np.e * abs(U)),
        (np.float32(0.5), 0.5 + 0 * U),
    ],
    ids=str,
)
def test_what_has_one_meaning_is_accepted(text, expected):
    f = Problem(text, {"lambda": 3, "mu": 5}).nonlinearity(np.array(0.3 + 0.4j))
    np.testing.assert_allclose(f(U), expected)
    np.testing.assert_allclose(f.derivative(U), (f(U + 1e-6) - f(U - 1e-6)) / 2e-6, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", ["e", "sech", "erf", "pow", "Sin"])
def test_a_parameter_keeps_its_meaning(name):
    np.testing.assert_allclose(Problem(f"{name}^u", {name: 2}).nonlinearity(0j)(U), 2**U)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("1 + 2u", "1 + 2*u"),
        ("1/2 u", "1/2*u or 1/(2*u)"),
        ("0,5*u", "0.5*u"),
        ("max(u, 0,5)", "max(u, 0.5) or max(u, 0, 5)"),
        ("3*sin u", "3*sin(u)"),
        ("-Δu = u^3", "u^3"),
        ("u(x, y)^3", "u^3"),
        ("xu", "x*u"),
        ("e*u", "exp(1)*u"),
        ("(1 + u", "(1 + u)"),
        ("(1 +\n  u", "(1 + u)"),
    ],
)
def test_the_rest_is_shown_as_it_should_be(text, line):
    with pytest.raises(InputError) as caught:
        Problem(text)
    assert str(caught.value).endswith(f"so write {line}")


@pytest.mark.parametrize("text", ["gamma(u)", "cosi(u)", "logg10e(u)"])
def test_no_suggestion_changes_the_equation(text):
    with pytest.raises(InputError, match=r"is not a function. Choose from"):
        Problem(text)


def test_equations_are_typeset():
    assert Problem("u**3").equation == "−Δu = u³;  on the boundary u = 0"
    problem = Problem("lam*abs(u)**2*u - sin(pi*x)/3", {"lam": 2e-6}, {"robin": 2}, diffusion=0.2)
    assert problem.equation == "−0.2 Δu = λ |u|² u − sin(π x)/3, λ = 2·10⁻⁶;  on the boundary ∂ₙu + 2 u = 0"


def test_arguments_of_other_types(two_peaks):
    bratu = Problem("exp(u)")
    assert {
        round(iaobdm.solve(bratu, guess).energy, 9)
        for guess in (np.float32(0.1), np.int64(0), np.array(0.2), "theta/99")
    } == {round(iaobdm.solve(bratu, 0).energy, 9)}
    assert len(iaobdm.discover(bratu, max_energy=np.inf, patience=2)) == 2


@pytest.mark.parametrize(
    ("call", "line"),
    [
        (lambda: iaobdm.solve("u**3", 3), "solve(Problem('u**3'), ...)"),
        (lambda: iaobdm.discover("u**3"), "discover(Problem('u**3'), ...)"),
        (lambda: iaobdm.diagram("u**3", "b", 0.5), "diagram(Problem('u**3'), ...)"),
        (lambda: iaobdm.trace(iaobdm.Catalogue(LANE_EMDEN, []), "b", to=0.5), "trace(found[0], 'b', to=0.5)"),
        (lambda: iaobdm.trace(iaobdm.solve(Problem("1", {"k": 1}), 0), "k", to=2), "f: k*(1)"),
    ],
    ids=range(5),
)
def test_a_wrong_call_is_shown_as_it_should_be(call, line):
    with pytest.raises(InputError) as caught:
        call()
    assert line in str(caught.value)


def test_falling_to_zero_comes_with_a_hint(caplog):
    assert iaobdm.solve(LANE_EMDEN, "1 - r**2").is_constant and "try a larger guess" in caplog.text
