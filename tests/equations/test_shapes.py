"""The rectangle, the interval, the annulus and the ball, and boundary data, against closed forms and references."""

import numpy as np
import pytest
from helpers import ROOT, indices, matches, reference, trace_all
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import jn_zeros, spherical_jn

import iaobdm
from iaobdm import (
    Annulus,
    Ball,
    Ellipse,
    InputError,
    Interval,
    Problem,
    Rectangle,
    StarShaped,
    eigenvalues,
    solve,
    trace,
)
from iaobdm.continuation.family import Settings
from iaobdm_workflow.loading import load_config

CLASSICS = load_config([ROOT / "examples" / "classics.yaml"]).problems
STANDARD = {
    name: (each.build(), each.max_energy) for name, each in CLASSICS.items() if reference("standard", problem=name)
} | {
    "allen_cahn_rectangle": (Problem("u - u^3", {}, "neumann", 0.05, Rectangle((-1, 1), (-0.6, 0.6))), None),
    "allen_cahn_robin": (Problem("u - u^3", {}, {"robin": 2}, 0.04, Rectangle((-1, 1), (-0.7, 0.7))), None),
    "carrier": (Problem("2*(1 - x^2)*u + u^2 - 1", diffusion=0.01, domain=Interval()), None),
}
EXACT = "log(8/(1 + r^2)^2)"


@pytest.mark.parametrize("name", sorted({row["problem"] for row in reference("standard")}))
def test_every_standard_orbit_is_found_once(name):
    found, rows = iaobdm.discover(*STANDARD[name]), reference("standard", problem=name)
    assert matches(found, rows) == indices(rows)
    assert found.count_check == ("not applicable" if name.startswith("lane") else "holds")


@pytest.mark.parametrize(
    ("domain", "fold"), [(Rectangle(), 6.80812442259), (Interval(), 0.87845767978), (Ball(3), 3.3219921183)]
)
def test_the_bratu_folds(domain, fold):
    (event,) = trace(
        solve(Problem("lam*e^u", {"lam": 0.9 * fold}, domain=domain), 0), "lam", 1.05 * fold, report_every=1
    ).events
    assert (event.kind, event.value) == ("fold", pytest.approx(fold, rel=1e-9))


@pytest.mark.parametrize("seed", range(3))
def test_the_sharp_radial_solutions_of_a_ball_are_found(seed):
    """If w solves the equation in all space and R is a zero of it, R·w(R·r) solves it in the ball."""
    shot = solve_ivp(
        lambda r, w: [w[1], -2 * w[1] / r - w[0] ** 3, w[0] ** 4 * r**2],
        (1e-6, 300),
        [1, 0, 0],
        "DOP853",
        events=lambda r, w: w[0],
        rtol=1e-12,
        atol=1e-14,
    )
    energies = np.pi * shot.t_events[0][:4] * shot.y_events[0][:4, 2]
    found = iaobdm.discover(Problem("u^3", domain=Ball(3)), 3000, seed, patience=10)
    assert found.energies[1:] == pytest.approx(energies, rel=1e-8)


def test_the_ball_holds_radial_solutions_and_counts_the_whole_space():
    found = iaobdm.discover(Problem("u^3", domain=Ball(3)), 250, patience=10)
    assert "Only radial solutions" in found.summary
    assert [u(0) for u in found[1:]] == pytest.approx([6.896848619, 35.96194003], rel=1e-9)
    assert found.energies[1:] == pytest.approx([25.59315014, 241.8372326], rel=1e-9)
    assert solve(Problem("35*sin(u)", domain=Ball(3)), 0).morse_index == 1 + 3 + 5
    disk = solve(Problem("u^3", domain=Ball(2)), "12*cos(4.7*r)*exp(-2*r)")
    assert (disk.energy, disk.morse_index) == (pytest.approx(290.750092238, rel=1e-9), 8)


@pytest.mark.parametrize(
    ("domain", "boundary", "expected"),
    [
        (Ellipse(), {"robin": 2}, [2.55823776413, *[7.47815663316] * 2, *[14.6819706421] * 2, 18.4123245094]),
        (Annulus(0.4), "dirichlet", [26.8642366285, *[29.0648347266] * 2, *[35.5923647563] * 2, 46.2351314177]),
        (
            Annulus(0.4),
            {"inner": "dirichlet", "outer": "neumann"},
            [4.68785343159, *[6.25757823683] * 2, *[10.897236336] * 2, 18.4278015923],
        ),
        (Rectangle((0, np.pi), (0, np.pi)), "dirichlet", [2, 5, 5, 8, 10, 10]),
        (
            Rectangle((0, np.pi), (0, np.pi / 2)),
            {"left": "neumann", "right": "neumann", "bottom": "dirichlet", "top": "neumann"},
            [1, 2, 5, 9, 10, 10],
        ),
        (Interval((0, np.pi)), "neumann", [0, 1, 4, 9, 16, 25]),
        (Interval(), {"robin": -3}, [-(brentq(lambda k: k * np.tanh(k) - 3, 1, 9) ** 2)]),
        (Ball(1), "dirichlet", (np.arange(1, 7) * np.pi / 2) ** 2),
        (Ball(3), "dirichlet", [np.pi**2, *[brentq(lambda k: spherical_jn(1, k), 4, 5) ** 2] * 3]),
        (Ball(4), "dirichlet", [jn_zeros(1, 1)[0] ** 2, *[jn_zeros(2, 1)[0] ** 2] * 4, jn_zeros(3, 1)[0] ** 2]),
    ],
    ids=range(10),
)
def test_eigenvalues(domain, boundary, expected):
    np.testing.assert_allclose(eigenvalues(domain, boundary, len(expected)), expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("domain", "boundary"),
    [
        (
            Rectangle((0, 0.9), (-0.2, 0.5)),
            {
                "left": "neumann",
                "right": {"flux": "-4*x/(1 + r^2)"},
                "bottom": {"value": EXACT},
                "top": {"robin": 9, "flux": f"9*{EXACT} - 4*y/(1 + r^2)"},
            },
        ),
        (Rectangle((0, 0.9), (-0.2, 0.5)), {"value": EXACT}),
        (Annulus(0.4), {"inner": {"flux": "4*r/(1 + r^2)"}, "outer": {"value": EXACT}}),
        (Annulus(0.4, 0.8), {"value": EXACT}),
        (StarShaped("0.7 + 0.05*cos(2*theta + 1)"), {"value": EXACT}),
    ],
    ids=["mixed rectangle", "rectangle", "mixed annulus", "annulus", "star"],
)
def test_an_exact_solution_with_boundary_data_is_met_spectrally(domain, boundary):
    problem, z = Problem("exp(u)", boundary=boundary, domain=domain), domain.position(*domain.cell.scattered(300))
    solutions = [
        solve(problem, f"{EXACT} - 0.02", (n * (1 + domain.cell.across.is_periodic), n)) for n in (4, 8, 12, 20)
    ]
    errors = np.array([abs(u.at(z) - np.log(8 / (1 + abs(z) ** 2) ** 2)).max() for u in solutions])
    assert (errors[1:3] < errors[:2] / 50).all() and errors[-1] < 1e-10
    np.testing.assert_allclose(
        solutions[-1].gradient(z.real, z.imag), -4 * np.array([z.real, z.imag]) / (1 + abs(z) ** 2), atol=1e-8
    )
    assert solutions[-1].strong_residual < 1e-6 < solutions[0].strong_residual


def test_the_energy_has_its_boundary_term():
    """u = 2 − r² has ∂ₙu + 3u = 1 on the disk, and solves −Δu/2 = 2."""
    u = solve(Problem("2", boundary={"flux": 1, "robin": 3}, diffusion=0.5), 0)
    assert u.energy == pytest.approx(0.5 * np.pi - 2 * 1.5 * np.pi + 0.5 * 2 * np.pi * (1.5 - 1), rel=1e-12)


def test_boundary_data_can_be_continued():
    branch = trace(
        solve(Problem("0", {"k": 0}, {"value": "k*x*y + k^2"}, domain=Rectangle((-1, 1), (0, 1))), 0),
        "k",
        2,
        report_every=1,
    )
    assert [branch.at(k)[0](0.5, 0.5) for k in (1, 1.3, 2)] == pytest.approx([k / 4 + k**2 for k in (1, 1.3, 2)])


def test_a_square_loses_its_diagonals_when_it_is_stretched():
    problem = Problem("u^3", domain=Rectangle((-1, 1), ("-h", "h"), {"h": 1}))
    along, across = (solve(problem, f"9*{shape}*(1 - x^2)(1 - y^2)") for shape in ("1.4*x", "(x + y)"))
    branches = trace_all(Settings.read(problem, "h", 0.96), [along, across], depth=0)
    assert [b[1].symmetry for b in branches] == ["C2 alternating", "D2 alternating, axis x", "D2 alternating, axis y"]
    tall = solve(Problem("u^3", domain=Rectangle((-0.96, 0.96), (-1, 1))), "13*y*(1 - x^2)(1 - y^2)")
    assert branches[1][-1].energy == pytest.approx(tall.energy, rel=1e-8)


@pytest.mark.parametrize(("parameter", "to"), [("inner", 0.5), ("b", 0.8)])
def test_an_annulus_can_be_continued(parameter, to):
    end = trace(solve(Problem("1", domain=Annulus(0.4)), 0), parameter, to, report_every=0.1)[-1]
    assert end.energy == pytest.approx(solve(end.problem, 0).energy, rel=1e-8)
    assert end.integrate("1") == pytest.approx(np.pi * end.problem.domain.b * (1 - end.problem.domain.inner**2))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: Problem(
                "0",
                boundary={"left": {"value": 1}} | dict.fromkeys(["right", "top", "bottom"], "dirichlet"),
                domain=Rectangle(),
            ),
            "infinite energy",
        ),
        (lambda: Problem("0", boundary={"value": "sign(x - 0.3)"}), "infinite energy"),
        (lambda: Problem("0", boundary={"value": "theta"}), r"jumps at \(-1, 0\)"),
        (lambda: Problem("0", boundary={"left": "neumann"}, domain=Interval()), "no condition for right"),
        (lambda: Problem("0", boundary={"value": 1, "flux": 1}), "either a value, or a flux"),
        (lambda: Problem("0", boundary={"value": "u"}), "'u' is not defined"),
        (lambda: Problem("0", boundary={"flux": "log(x)"}), "not finite"),
        (lambda: Problem("x*u", domain=Ball(3)), "'x' is not defined"),
        (lambda: Rectangle((1, 0)), "lower bound to a higher"),
        (lambda: Rectangle(y=(0, "h")), "'h' is not defined"),
        (lambda: Annulus(1), "between 0.01 and 0.99"),
        (lambda: Ball(2.5), "whole number"),
        (lambda: solve(Problem("1", domain=Interval()), 0)(0, 0), r"called as u\(x\)"),
    ],
    ids=range(13),
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()
