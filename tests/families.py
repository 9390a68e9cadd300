"""Seeded random equations and texts, and what must hold for any of them. `benchmarks/campaign.py` draws many more."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.mathtext import MathTextParser
from scipy.integrate import solve_ivp

import iaobdm
from iaobdm import Annulus, Ball, Ellipse, IaobdmError, InputError, Interval, Problem, Rectangle, Spheroid, StarShaped
from iaobdm.core.formulas.formula import read_formula
from iaobdm.core.formulas.printing import MATHTEXT, PLAIN, UNICODE
from iaobdm_workflow.loading import load_config

NAMES = {"u": np.array([-1.3, 0.2, 0.9, 2.4]), "x": np.float64(0.3), "r": np.float64(0.5), "lam": np.float64(2)}

# Each is a formula in a and c, with the same function written for NumPy.
FAMILIES = {
    "polynomial": [
        ("a*u - u^3 + c", lambda u, r, a, c: a * u - u**3 + c),
        ("u^3 + a*u/9", lambda u, r, a, c: u**3 + a * u / 9),
        ("u^2 - a*c", lambda u, r, a, c: u**2 - a * c),
        ("a*u*(1 - u)*(u - c/3)", lambda u, r, a, c: a * u * (1 - u) * (u - c / 3)),
    ],
    "exponential": [
        ("c*exp(u)", lambda u, r, a, c: c * np.exp(u)),
        ("c*exp(u/(1 + u/a))", lambda u, r, a, c: c * np.exp(u / (1 + u / a))),
        ("c*sinh(u)", lambda u, r, a, c: c * np.sinh(u)),
    ],
    "saturating": [
        ("a*tanh(u) + c", lambda u, r, a, c: a * np.tanh(u) + c),
        ("a*u^2/(c + u^2)", lambda u, r, a, c: a * u**2 / (c + u**2)),
        ("a/(1 + exp(-9*(u - c)))", lambda u, r, a, c: a / (1 + np.exp(-9 * (u - c)))),
        ("a*sin(u)", lambda u, r, a, c: a * np.sin(u)),
    ],
    "singular": [
        ("c/(3*(1 - u)^2)", lambda u, r, a, c: c / (3 * (1 - u) ** 2)),
        ("c/(a/9 - u)", lambda u, r, a, c: c / (a / 9 - u)),
        ("a*log(1 + u) + c", lambda u, r, a, c: a * np.log(1 + u) + c),
        ("c*tan(u) + 1", lambda u, r, a, c: c * np.tan(u) + 1),
    ],
    "weighted": [
        ("r^2*u^3 + c", lambda u, r, a, c: r**2 * u**3 + c),
        ("(2*a - 60*c*r^2)*u - u^3", lambda u, r, a, c: (2 * a - 60 * c * r**2) * u - u**3),
        ("(r^2 - c/2)*exp(u)", lambda u, r, a, c: (r**2 - c / 2) * np.exp(u)),
        ("c*exp(u - a*r^2/9)", lambda u, r, a, c: c * np.exp(u - a * r**2 / 9)),
    ],
}
BOUNDARIES = ["dirichlet", "dirichlet", "neumann", {"robin": 2}, {"value": 0.2}, {"flux": 0.1, "robin": 1}]


def pick(random, options):
    return options[random.integers(len(options))]


def any_domain(random):
    size = round(random.uniform(0.5, 1), 2)
    shapes = [Ellipse(size), Annulus(size / 2), Rectangle((-1, 1), (-size, size)), Rectangle(), Interval((-size, 1))]
    shapes += [Ball(random.integers(1, 11)), StarShaped(f"1 + {size / 6}*cos(3*theta)"), Ellipse()]
    return pick(random, [*shapes, Spheroid(pick(random, [1, size, 1 / size]))])


def equation(random, family, domain, boundary):
    text, function = pick(random, FAMILIES[family])
    values = {"a": round(random.uniform(4, 24), 2), "c": round(random.uniform(0.2, 1.8), 2)}
    return Problem(text, values, boundary, domain=domain), lambda u, r: function(u, r, **values)


def check_search(seed, family, budget):
    """Only an IaobdmError may escape, and whatever counts as resolved solves the equation. Returns the orbits."""
    random = np.random.default_rng(seed)
    try:
        problem, _ = equation(random, family, any_domain(random), pick(random, BOUNDARIES))
        if "y" in problem.domain.coordinates:
            problem = replace(problem, f=f"({problem.f})*{pick(random, ['1', '1', '(1 + x/3)', '(y - 0.2)'])}")
        found = iaobdm.discover(problem, 300, seed, budget=budget, patience=10, max_resolution=(96, 96))
    except IaobdmError:
        return 0
    assert all(u.strong_residual < 0.05 and np.isfinite(u.energy) for u in found if u.resolved), problem
    # A degenerate find in a random equation is a drift, or one of a false family.
    assert all(u.nullity <= u.free_turns for u in found if u.resolved and not u.is_constant), problem
    assert all(u.found_by == "constant" for u in found if u.is_constant), problem
    assert found.report.stopped != "ran dry" or found.count_check != "fails"
    return len(found)


def check_shooting(seed, family, budget):
    """Each radial solution, started from its own value at the centre, follows the ordinary differential equation."""
    random = np.random.default_rng(seed)
    dimension = int(random.integers(1, 11))
    problem, f = equation(random, family, Ball(dimension), pick(random, BOUNDARIES))
    found = [u for u in iaobdm.discover(problem, 300, seed, budget=budget, patience=10) if u.resolved and u.field.size]
    for u in found:
        start, r = 1e-7, np.linspace(0.1, 1, 10)

        def slopes(r, y):
            return y[1], -f(y[0], r) - (dimension - 1) * y[1] / r

        shot = solve_ivp(
            slopes, (start, 1), (u(0), -f(u(0), 0) * start / dimension), "DOP853", r, rtol=1e-12, atol=1e-13
        )
        height = max(u.maximum, -u.minimum)
        assert abs(shot.y[0] - u(r)).max() <= (1e-6 + 1e3 * u.u_error) * height, (problem, u)
    return len(found)


def check_events(seed):
    """On the branch u = 0, events lie at the Laplace eigenvalues, within their own estimates. Returns their number."""
    random = np.random.default_rng(seed)
    domain, boundary = any_domain(random), pick(random, BOUNDARIES[:4])
    f = pick(random, ["lam*u - u^3", "lam*sin(u)", "lam*(exp(u) - 1)", "lam*u/(1 - u)^2", "lam*tanh(u) + r^2*u^2"])
    values, diffusion = iaobdm.eigenvalues(domain, boundary, 5), random.uniform(0.3, 2)
    values = values[np.append(True, np.diff(values) > 1e-6 * values[1:])] * diffusion
    problem = Problem(f, {"lam": -0.37}, boundary, diffusion, domain)
    branch = iaobdm.trace(iaobdm.solve(problem, 0), "lam", values[-2:].mean())
    places = np.array([event.value for event in branch.events])
    assert branch.status == "reached" and len(places) == len(values) - 1, (problem, places, values)
    errors = abs(places - values[:-1])
    assert (errors <= 1e-7 * np.maximum(values[:-1], 1)).all(), (problem, errors)
    assert (errors <= [event.error for event in branch.events]).all(), (problem, errors)
    return len(places)


def any_formula(random, depth=4):
    if depth == 0 or random.random() < 0.15:
        return pick(random, ["u", "u", "x", "r", "lam", "2", "0.37", "1e-3", "pi", "(-1.5)", "3"])
    first, second = any_formula(random, depth - 1), any_formula(random, depth - 1)
    function = pick(random, ["sin", "exp", "tanh", "abs", "atan", "erf", "sech", "cbrt", "sqrt", "log"])
    forms = ["{} + {}", "{} - ({})", "({})*({})", "({})/({})", "-({})", "({})^2", "({})^-3", "2^({})", "max({}, {})"]
    return pick(random, [*forms, function + "({})", function + "({})"]).format(first, second)


CONFIGURATION = """seed: 1
problems:
  mine:
    f: lambda*max(u, 0)**3 - |u|
    parameters: {lambda: 2*pi}
    boundary: {left: neumann, right: {flux: y, robin: 2}, top: {value: 0}, bottom: dirichlet}
    domain: {shape: rectangle, x: [0, 1], y: [-h, h], parameters: {h: 1}}
    max_resolution: [64, 64]
    continuation: {parameter: h, to: 0.5, search_at: [0.7], depth: 2}
"""
_NOISE = [
    *"{}[](),:|-*&!#'\"\\^$%@?<>=. \t\n\0eé²λ019",
    "null",
    "<<: ",
    "1e999",
    "nan",
    "[]",
    "{}",
    "**",
    "\\frac",
    "true",
]


def mangled(text, random):
    for _ in range(pick(random, [1, 1, 2, 3])):
        start = random.integers(len(text) + 1)
        text = text[:start] + pick(random, ["", *_NOISE]) + text[start + pick(random, [0, 0, 1, 1, 2, 7]) :]
    return text


@np.errstate(all="ignore")
def check_formulas(seed):
    """Printing a formula and reading it again changes no value. Returns how many of 60 could be checked."""
    random, checked = np.random.default_rng(seed), 0
    for k in range(60):
        try:
            formula = read_formula("f", any_formula(random), NAMES)
        except InputError:  # such as the logarithm of a negative constant
            continue
        again = read_formula("f", printed := PLAIN(formula.tree), NAMES)
        np.testing.assert_allclose(again.evaluate(NAMES), formula.evaluate(NAMES), 1e-9, 1e-12, err_msg=printed)
        assert UNICODE(formula.tree) and (k % 10 or MathTextParser("path").parse(f"${MATHTEXT(formula.tree)}$").width)
        checked += 1
    return checked


def _read_or_refused(read, texts):
    refused = 0
    for text in texts:
        try:
            assert read(text)
        except InputError as error:
            refused += 1
            assert "\n" not in str(error), text
        except Exception as error:
            raise AssertionError(repr(text)) from error
    assert 0 < refused < len(texts)
    return len(texts)


def check_mangled_formulas(seed):
    random = np.random.default_rng(seed)
    texts = [mangled(any_formula(random, 3), random) for _ in range(300)]
    return _read_or_refused(lambda text: Problem(text, {"lam": 2}).equation, texts)


def check_mangled_configurations(seed):
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:

        def read(text):
            (path := Path(folder, "c.yaml")).write_bytes(text.encode())
            return load_config([path], {}).problems

        return _read_or_refused(read, [CONFIGURATION] + [mangled(CONFIGURATION, random) for _ in range(249)])
