"""A space resolves the data before it is trusted. The values are from closed forms, finite volumes or collocation."""

import numpy as np
import pytest
from scipy.special import j0, jn_zeros

from iaobdm import Ellipse, Interval, Problem, Rectangle, ResolutionError, discover, eigenvalues, solve, trace

LINE, RING = Interval(), Interval((0, 2 * np.pi))
FROM_0_TO_1 = {"left": {"value": 0}, "right": {"value": 1}}


def on_the_ring(f, diffusion=1, **parameters):
    return Problem(f, parameters, "periodic", diffusion, RING)


@pytest.mark.parametrize(
    ("f", "boundary", "diffusion", "index"),
    [
        ("2.2*u - u^3", "neumann", "1 - 0.9*exp(-(x/0.05)^2)", 2),
        ("2.3*u - u^3", "dirichlet", "1 + 0.5*cos(10*pi*x)", 1),
        ("(-1 + 100*exp(-((x-0.3)/0.02)^2))*u - u^3", "neumann", 1, 1),
    ],
)
def test_the_index_of_a_constant_feels_the_data(f, boundary, diffusion, index):
    u = solve(Problem(f, {}, boundary, diffusion, LINE), 0)
    assert (u.resolved, u.morse_index) == (True, index)


def test_a_well_that_no_axis_follows_is_felt_or_named():
    """The mean of f′ is positive, so u = 0 is unstable. f itself vanishes there, and shows nothing."""
    f = "(-1 + 1.5/w^2*exp(-((x - 0.3)^2 + (y - 0.2)^2)/w^2))*u - u^3"
    assert solve(Problem(f, {"w": 0.03}, "neumann"), 0).morse_index == 1
    with pytest.raises(ResolutionError, match=r"a feature at \(0.3, 0.2\) that is too narrow"):
        solve(Problem(f, {"w": 1e-4}, "neumann"), 0, max_resolution=(60, 60))


@pytest.mark.parametrize("height", [3e-3, 1e-4])
def test_a_faint_wave_in_f_leaves_no_constant(height):
    """It changes J by less than the tolerance, so J alone would not ask for a space that holds it."""
    boundary = {"left": "periodic", "right": "periodic", "bottom": "neumann", "top": "neumann"}
    u = solve(Problem(f"27 - u^3 + {height}*cos(20*pi*x + 5)", {}, boundary, 1, Rectangle((-1, 1), (0, 0.9))), 4)
    assert not u.is_constant
    assert u(0, 0.5) - 3 == pytest.approx(height * np.cos(5) / (27 + (20 * np.pi) ** 2), rel=1e-2)


def test_a_wavy_diffusion_moves_a_branch_point():
    branch = trace(solve(on_the_ring("k*u - u^3", "1 + 0.5*cos(20*x)", k=0.5), 0), "k", to=1.5)
    assert [(e.kind, e.value) for e in branch.events] == [("branch_point", pytest.approx(0.865706, abs=1e-6))]


@pytest.mark.parametrize(
    ("domain", "diffusion", "orbits"), [(Interval((0, 1)), 0.02, 8), (Rectangle((0, 1), (0, 0.3)), 0.1, 4)]
)
def test_a_heterogeneous_equation_keeps_its_constants(domain, diffusion, orbits):
    found = discover(Problem("(1 - u^2)*(u - 0.4*sin(3*pi*x))", {}, "neumann", diffusion, domain))
    assert sorted(u.maximum for u in found if u.is_constant and u.resolved) == pytest.approx([-1, 1])
    assert (len(found), found.count_check, found.report.stopped) == (orbits, "holds", "ran dry")


@pytest.mark.parametrize(
    ("problem", "guess", "energy"),
    [
        (on_the_ring("cos(x) - u", "1 + 0.1*cos(60*x)"), 0, -0.7873709865),
        (on_the_ring("cos(x) + cos(60*x) - u"), 0, -np.pi / 4 - np.pi / 7202),
        (Problem("0", {}, FROM_0_TO_1, "exp(12*x)", LINE), 0, 3 / np.sinh(12)),
        (Problem("0", {}, FROM_0_TO_1, "exp(13*x)", LINE), 0, 13 / 4 / np.sinh(13)),
        (Problem("u - u^3", {}, "periodic", 1, Interval((0, 1e-7))), 1, -2.5e-8),
    ],
)
def test_the_energy_feels_the_data(problem, guess, energy):
    assert solve(problem, guess).energy == pytest.approx(energy, rel=1e-9, abs=0)


@pytest.mark.parametrize(("width", "tolerance"), [(1e-5, 1e-9), (1e-8, 1e-6)])
def test_a_thin_barrier_adds_its_resistance(width, tolerance):
    """J is half of the conductance. The narrower one is so near rounding that it needs a looser tolerance."""
    problem = Problem("0", {}, FROM_0_TO_1, f"1/(1 + exp(-((x - 0.31)/{width})^2)/{width})", LINE)
    assert solve(problem, 0, tolerance=tolerance).energy == pytest.approx(1 / (4 + 2 * np.sqrt(np.pi)), rel=tolerance)


def test_a_thin_barrier_that_no_axis_follows_is_named():
    a = "1/(1 + 1e8*exp(-((x + y/2 - 0.31)/1e-8)^2))"
    with pytest.raises(ResolutionError, match="too narrow"):
        solve(Problem("0", boundary={"value": "x"}, diffusion=a), "x", max_resolution=(40, 40))
    with pytest.raises(ResolutionError, match="too narrow"):
        eigenvalues(Ellipse(), "dirichlet", diffusion=a)


def test_a_narrow_ring_of_sources_has_the_field_of_its_total():
    """By reciprocity with the first Dirichlet eigenfunction φ of the disk, λ·∫u·φ = ∫f·φ."""
    u, k = solve(Problem("exp(-((r - 0.6)/1e-5)^2)/1e-5"), 0), jn_zeros(0, 1)[0]
    r, weights = np.polynomial.legendre.leggauss(30)
    r, weights = np.append(0.3 + 0.3 * r, 0.8 + 0.2 * r), np.append(0.3 * weights, 0.2 * weights)
    assert k**2 * weights @ (r * u(r, 0) * j0(k * r)) == pytest.approx(0.6 * np.sqrt(np.pi) * j0(0.6 * k), rel=1e-6)


@pytest.mark.parametrize(("limit", "named"), [((50, 20), r"\(50, 0\)"), ((33, 1024), r"\(33, 0\)")])
def test_a_message_names_the_limit_that_was_hit_and_what_the_data_need(limit, named):
    with pytest.raises(ResolutionError, match=rf"largest allowed resolution {named}.*alone need about \(60, 0\)"):
        solve(on_the_ring("cos(x) + cos(60*x) - u"), 0, max_resolution=limit)
