"""How a proof reads f, bounds it in the complex plane, and integrates it."""

import math

import numpy as np
import pytest
from flint import acb, arb, fmpq
from proof_helpers import exact, holds

from iaobdm import Ellipse, Problem, ProofError
from iaobdm.core.formulas.trees import DEFINED, FUNCTIONS
from iaobdm.proofs import composition, terms
from iaobdm.proofs.balls import Balls
from iaobdm.proofs.holomorphic import Function, constant
from iaobdm.proofs.interpolant import interpolant
from iaobdm.proofs.series import Series
from iaobdm.proofs.setting import Setting

pytestmark = pytest.mark.usefixtures("proof_precision")


def function(text):
    return Function(terms.as_typed(text, {}))


def test_numbers_are_as_they_were_typed():
    assert terms.as_typed("0.7 + k/3 - 2^-2", {"k": 0.1}) == fmpq(7, 10) + fmpq(1, 30) - fmpq(1, 4)
    assert terms.as_typed("(1 + 1e-17) - 1", {}) == fmpq(1, 10**17)
    assert constant(terms.as_typed("2*pi", {})).rad() < 1e-30 and constant(terms.as_typed(0.7, {})).rad() < 1e-30
    for value, meant in ((2 * math.pi, 2 * arb.pi()), (1 / 3, arb(1) / 3), (1 - 0.9, arb(1) / 10)):
        assert constant(terms.as_typed(value, {})).contains(meant)
    assert constant(terms.as_typed("log10(1000) + log2(8) + cbrt(27) - 9", {})).abs_upper() < 1e-30


@pytest.mark.parametrize("name", sorted({*FUNCTIONS, *DEFINED} - {"atan2"}))
def test_every_function_agrees_with_the_solvers(name):
    at = 1.6 if name == "acosh" else 0.6
    text = f"{name}(u, 0.3)" if name in ("min", "max", "pow", "hypot") else f"{name}(u)"
    h = interpolant(function(text), arb(at, 0.1))
    formula = Problem(text.replace("(u", f"(u + {at}")).nonlinearity(0j)
    for order, each in enumerate([h, h.derivative(), h.derivative().derivative()]):
        value = each(Balls.of(np.array([[at + 0.05]])))
        assert value.mid.item() == pytest.approx(formula.derivative(np.array([0.05]), order).item(), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        *((text, 0) for text in ("abs(u)", "sign(u)", "sqrt(u)", "log(u)", "u^1.5", "1/u", "max(u, 0)", "cbrt(u)")),
        *((text, 1) for text in ("asin(u)", "acos(u)", "acosh(u)", "atanh(u)", "log1p(-u)", "min(u, 1)")),
        *((text, 1j) for text in ("atan(u)", "asinh(u)", "1/(1 + u^2)", "tanh(pi*u/2)", "sin(1/(1 + u^2))")),
        *((text, -2) for text in ("sqrt(u)", "log(u)", "u^u", "0*log(u)", "log(u)^0", "tan(pi*u/4)")),
    ],
)
def test_a_box_with_a_singularity_or_a_cut_is_refused(text, place):
    assert function(text).largest([acb(place) + acb(arb(0.01, 0.1), arb(0.02, 0.1))]) is None


@pytest.mark.parametrize("degree_for", [1e-3, 1e-16])
def test_the_remainder_of_the_interpolant_holds(degree_for, monkeypatch):
    """At the first level, the remainder is far above rounding, and it decides the test."""
    monkeypatch.setattr("iaobdm.proofs.interpolant.UNIT_ROUNDOFF", degree_for)
    h = interpolant(function("1/(1 + u^2)"), arb(0, 3))
    points = np.linspace(-3, 3, 41)[None]
    u = exact(points)
    assert holds(h(Balls.of(points)), 1 / (1 + u**2)) and holds(
        h.derivative()(Balls.of(points)), -2 * u / (1 + u**2) ** 2
    )
    assert h.derivative().derivative().largest >= 2 and h(Balls.of(points)).rad.max() < max(degree_for, 1e-13)
    integrals = h.antiderivative()(Balls.of(points))
    assert all(
        arb(m, r).contains(arb(x).atan()) for x, m, r in zip(points[0], *integrals.mid, *integrals.rad, strict=True)
    )


@pytest.mark.parametrize("highest", [4, 8, 16, 1000])
def test_the_quadrature_of_a_composition_holds_however_short_its_sums(highest, monkeypatch):
    """With û = 6x on the disk, the mean of exp(û) is 2·I₁(6)/6, and that of its square is 2·I₁(12)/12."""
    monkeypatch.setitem(composition._HIGHEST_DEGREE, 2, highest)
    u_hat = Series(2, np.array([1]), Balls.of(np.array([[0.0, 6.0]])))
    composed = composition.compose(Setting.of(Problem("exp(u)")), u_hat, arb(1e-3))
    mean, zero = arb(6).bessel_i(1) / 3, Series(2, np.array([0]), Balls.of(np.zeros((1, 1))))
    assert all(composed.mean(each).contains(mean - shift) for each, shift in ((composed.g, 0), (composed.G, 1)))
    assert composed.distance(composed.q, zero).upper() >= (arb(12).bessel_i(1) / 6).sqrt()
    assert composed.M > math.exp(6) < composed.Q and (composed.mean(composed.g).rad() < 1e-9) == (highest == 1000)


@pytest.mark.parametrize(
    ("f", "can_turn"),
    [
        ("(0.7*x^2 + y^2*7/10)*sin(u) + r^4", True),
        ("(x + y*u)^2 + (y - x*u)^2", True),
        ("(x^2 + (1 + 1e-17)*y^2)*u", False),
        ("u^3 + 1e-300*x", False),
    ],
)
def test_whether_solutions_can_turn_is_decided_exactly(f, can_turn):
    assert Setting.of(Problem(f)).can_turn == can_turn
    assert not Setting.of(Problem(f, domain=Ellipse(1 + 2**-52))).can_turn


def test_a_nested_power_is_refused_before_it_fills_the_memory():
    with pytest.raises(ProofError, match="degree over 64"):
        Setting.of(Problem("(((x + y)^60)^60)^60*u"))
    assert constant(terms.as_typed("((1.0000001^60)^60)^600", {})).overlaps(arb("1.24110236559 +/- 1e-9"))
