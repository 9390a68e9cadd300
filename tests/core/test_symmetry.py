import numpy as np
import pytest

from iaobdm import Annulus, Ball, Ellipse, Interval, Problem, Rectangle, Spheroid, StarShaped
from iaobdm.core.fields.cell import DISK
from iaobdm.core.fields.elements import GroupElement
from iaobdm.core.fields.field import Field
from iaobdm.core.symmetry.labels import label
from iaobdm.core.symmetry.orbits import canonical, same_orbit
from iaobdm.core.symmetry.subgroups import isotropy_of, isotropy_subgroups

CYLINDER = {"left": "periodic", "right": "periodic", "top": "dirichlet", "bottom": "dirichlet"}
SINE_GORDON = Problem("20*sin(u)", boundary="neumann").group


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (Problem("u**3"), "O(2); u -> -u"),
        (Problem("exp(u)"), "O(2)"),
        (Problem("(x**2 + y**2)*u**3"), "O(2); u -> -u"),
        (Problem("sin(u)"), "O(2); u -> -u"),
        (Problem("sin(u)", boundary="neumann"), "O(2); u -> -u; u -> u + 6.28319"),
        (Problem("sin(u) + sin(u/3)", boundary="neumann"), "O(2); u -> -u; u -> u + 18.8496"),
        (Problem("sin(u) - u/10", boundary="neumann"), "O(2); u -> -u"),
        (Problem("u*(1 - u)*(u - 0.5)", boundary="neumann"), "O(2); u -> 1 - u"),
        (Problem("u**3 + 1e-6*u**2"), "O(2)"),
        (Problem("u**3", domain=Ellipse(0.999999)), "D2; u -> -u"),
        (Problem("abs(x)*u**3"), "D2; u -> -u"),
        (Problem("exp(u) + x + 2*y"), "D1"),
        (Problem("u**3 + x"), "D2; u -> -u together with some of its moves"),
        (Problem("u**3 + 1 + 3*x + y + 2*y**2"), "C1"),
        (Problem("u**2", domain=StarShaped("1 + 0.1*cos(3*theta + 0.4)")), "D3"),
        (Problem("u**2", domain=StarShaped("1 + 0.1*cos(3*theta) + 0.02*sin(6*theta)")), "C3"),
        (Problem("u**2", domain=StarShaped("1 + e*cos(3*theta)", {"e": 0})), "O(2)"),
        (Problem("u**3", domain=Rectangle((2, 3), (5, 6))), "D4; u -> -u"),
        (Problem("u**3", domain=Rectangle((0, 1), (0, 1.000001))), "D2; u -> -u"),
        (Problem("u**2 + x*y", domain=Rectangle()), "D1"),
        (
            Problem(
                "u**2",
                boundary={"left": "neumann", "right": "dirichlet", "top": "neumann", "bottom": "neumann"},
                domain=Rectangle(),
            ),
            "D1",
        ),
        (Problem("u**3", boundary={"value": "x*y"}), "D4; u -> -u together with some of its moves"),
        (Problem("u**3", boundary={"flux": 1}, domain=Annulus(0.3)), "O(2)"),
        (Problem("sin(u)", boundary={"robin": 1}), "O(2); u -> -u"),
        (Problem("sin(u)", boundary={"value": "pi"}), "O(2); u -> 6.28319 - u"),
        (Problem("sin(u)", boundary={"flux": "x"}), "D2; u -> -u together with some of its moves; u -> u + 6.28319"),
        (Problem("u**3 + x", domain=Interval()), "D1; u -> -u together with some of its moves"),
        (Problem("u**3", domain=Ball(4)), "O(4), radial solutions only; u -> -u"),
        (Problem("u**2 + r", domain=Spheroid()), "O(3), axisymmetric solutions only"),
        (Problem("u**2 + rho", domain=Spheroid()), "O(2) with the mirror in z, axisymmetric solutions only"),
        (Problem("u**2", domain=Spheroid(0.999)), "O(2) with the mirror in z, axisymmetric solutions only"),
        (Problem("u**2", boundary={"value": "z"}, domain=Spheroid(2)), "O(2), axisymmetric solutions only"),
        (Problem("u**3 + 50*exp(-400*((x - 0.5)**2 + (y - 0.2)**2)) + 1"), "D1"),
    ],
)
def test_groups(problem, name):
    assert str(problem.group) == name


def random_series(random):
    series = (random.standard_normal((9, 6)) + 1j * random.standard_normal((9, 6))) * 0.6 ** np.arange(9)[:, None]
    series[0] = series[0].real
    return Field(DISK, series)


@pytest.mark.parametrize("seed", range(30))
def test_a_turned_mirrored_negated_or_shifted_copy_is_recognised(seed):
    random = np.random.default_rng(seed)
    series, turn, flip, sign = random_series(random), random.uniform(0, 7), *random.choice([1, -1], 2)
    shift = 2 * np.pi * random.integers(-3, 4)
    copy = Field.sampled(DISK, lambda r, theta: shift + sign * series.at(r, flip * (theta - turn)), (8, 5))
    assert same_orbit(SINE_GORDON, series, copy)
    np.testing.assert_allclose(*(canonical(SINE_GORDON, u).coefficients for u in (series, copy)), atol=1e-9)
    assert not same_orbit(SINE_GORDON, series + 0.003 * random_series(random), copy)


def test_only_the_problems_own_moves_count():
    series, group = random_series(np.random.default_rng(0)), Problem("exp(u)", domain=Ellipse(0.7)).group
    assert same_orbit(group, series, group.image(series, GroupElement(np.pi, True, 1)))
    assert not same_orbit(group, series, group.image(series, GroupElement(np.pi / 2, False, 1)))
    assert not same_orbit(group, series, -series)


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (lambda r, t: r**2 + 0 * t, "radial"),
        (lambda r, t: r * np.cos(3 * t - 1), "D6 alternating"),
        (lambda r, t: r * np.cos(3 * t) + r**2, "D3"),
        (lambda r, t: r * (np.sin(t) + np.sin(2 * t)), "D1 odd"),
        (lambda r, t: r * np.cos(2 * t) + r**2 * np.sin(2 * t) + r**3, "C2"),
    ],
)
def test_names(function, name):
    assert label(isotropy_of(SINE_GORDON, Field.sampled(DISK, function, (8, 4))), SINE_GORDON) == name


def test_an_odd_equation_on_an_ellipse_has_eleven_classes():
    assert len(isotropy_subgroups(Problem("u**3", domain=Ellipse(0.7)).group, 6)) == 11


@pytest.mark.parametrize(
    ("f", "group"),
    [
        ("u^3 + max(0, 1 - 200*((x - 0.3)^2 + (y - 0.4)^2))^4", "D1"),
        ("u^3 + exp(-1e4*((x - 0.3)^2 + (y - 0.4)^2))", "D1"),
        ("u^3 + exp(-1e3*((x - 0.5)^2 + y^2)) + exp(-1e3*((x + 0.5)^2 + y^2))", "D2"),
        ("u^3 + exp(-1e4*((x - 0.5)^2 + y^2)) + 2*exp(-1e4*((x + 0.5)^2 + y^2))", "D1"),
        ("u^3*(1 + exp(-1e6*(r - 0.5)^2) + heaviside(r - 0.7) + 1/r)", "O(2); u -> -u"),
        ("u^3 + exp(-20*(u - 5.5)^2) - exp(-20*(u + 5.5)^2)", "O(2); u -> -u"),
        ("u^3 + max(u^2 - 1e6, 0)", "O(2)"),
        ("sin(u) + max(u - 400, 0)", "O(2)"),
        ("16*sin(u) + 1e-9*(x + 0.6*y + x*y + atan(u - 0.4))", "C1"),
    ],
)
def test_a_narrow_feature_breaks_the_symmetries_that_it_should_and_no_others(f, group):
    assert str(Problem(f, boundary="neumann").group) == group


@pytest.mark.parametrize(
    "problem",
    [
        Problem("u^3"),
        Problem("u^3", domain=Ellipse(0.7)),
        Problem("u^3", domain=Rectangle()),
        Problem("u^3", domain=Interval()),
        Problem("u^3", boundary=CYLINDER, domain=Rectangle()),
    ],
    ids=["disk", "ellipse", "square", "interval", "cylinder"],
)
def test_a_subgroup_is_closed_and_projects_orthogonally_on_the_functions_that_it_keeps(problem):
    cell, random = problem.domain.cell, np.random.default_rng(4)
    u, v = (Field.sampled(cell, lambda s, t: random.standard_normal((len(t), len(s))), (12, 12)) for _ in range(2))
    for subgroup in isotropy_subgroups(problem.group, 3):
        assert all(first.after(second) in subgroup for first in subgroup.elements for second in subgroup.elements)
        kept = subgroup.project(u)
        assert max((kept.mapped(element) - kept).size for element in subgroup.elements) < 1e-12 < kept.size
        assert kept.dot(v) == pytest.approx(u.dot(subgroup.project(v)), abs=1e-12)
        assert isotropy_of(problem.group, kept).kind == subgroup.kind


@pytest.mark.parametrize(
    ("f", "plain"),
    [("r^l*u^3", "(x^2 + y^2)^2*u^3"), ("r^1.5*u^3", "u^3"), ("r^l/(1 - u)^2", "1/(1 - u)^2"), ("abs(x*y)^l", "1")],
)
def test_two_ways_to_write_an_equation_give_one_group(f, plain):
    square = Rectangle((-0.5, 0.5), (-0.5, 0.5))
    for boundary in ("dirichlet", {"left": "neumann", "top": "neumann", "right": "dirichlet", "bottom": "dirichlet"}):
        first, second = (Problem(each, {"l": 4}, boundary, domain=square).group for each in (f, plain))
        assert first.elements == second.elements and len(first.elements) > 1


@pytest.mark.parametrize(
    ("f", "b", "expected"), [("u^3", 1, True), ("r*u^3", 1, True), ("u^3 + 1e-6*x", 1, False), ("u^3", 0.9, False)]
)
def test_whether_every_turn_is_kept(f, b, expected):
    problem = Problem(f, domain=Ellipse(b))
    assert problem.keeps_every_turn == problem.group.continuous == expected
