"""Spheroids: against reference values, closed forms, the radial solver, and a method that knows of no symmetry."""

import numpy as np
import pytest
import sympy
from helpers import reference
from scipy.optimize import brentq
from scipy.special import spherical_jn
from solid import Solid

import iaobdm
from iaobdm import Ball, InputError, Problem, ProofError, Spheroid, diagram, discover, eigenvalues, solve, trace
from iaobdm_paper.comparison.rivals import Arena
from iaobdm_paper.spikes.asymptotics import along_boundary

LISTED = {
    "lane_emden_ball": (Problem("u^3", domain=Spheroid(1)), 100),
    "lane_emden_oblate": (Problem("u^3", domain=Spheroid(0.7)), 100),
    "sine_gordon_prolate": (Problem("36*sin(u)", domain=Spheroid(1.5)), None),
    "allen_cahn_oblate": (Problem("u - u^3", boundary="neumann", diffusion=0.04, domain=Spheroid(0.75)), None),
}


def of_the_ball(degree, low, high, boundary="dirichlet"):
    """The eigenvalue of −Δ with this spherical harmonic whose root lies between two bounds."""
    return brentq(lambda k: spherical_jn(degree, k, derivative=boundary == "neumann"), low, high, xtol=1e-14) ** 2


@pytest.mark.parametrize("name", LISTED)
def test_each_listed_orbit_is_found_once_with_its_index(name):
    found, rows = discover(*LISTED[name]), reference("spheroids", problem=name)
    for row in rows:
        same = [u.morse_index for u in found if u.energy == pytest.approx(float(row["energy"]), rel=1e-7)]
        assert same == [int(row["morse_index"])]
    assert rows and found.count_check == ("not applicable" if "lane_emden" in name else "holds")
    assert "Only axisymmetric solutions are sought" in found.summary


@pytest.mark.parametrize(
    ("f", "options", "cap"),
    [
        ("u^3", {}, 250),
        ("r^2*u^3", {}, 199),
        ("45*(u - u^3)", {"boundary": {"robin": 2}}, None),
        ("u^2/4 + 1", {"boundary": {"value": 1}, "diffusion": "1 + 4*heaviside(r - 0.5)"}, 0),
    ],
)
def test_in_the_ball_the_radial_solutions_are_those_of_the_radial_solver(f, options, cap):
    whole, radial = (discover(Problem(f, domain=each, **options), cap) for each in (Spheroid(1), Ball(3)))
    own = [u for u in whole if u.symmetry in ("radial", "constant")]
    assert [u.energy for u in own] == pytest.approx(radial.energies, rel=1e-8) and not all(u.is_constant for u in own)
    for u, other in zip(own, radial, strict=True):
        assert (u.morse_index, u.nullity, u.nodal_domains) == (other.morse_index, 0, other.nodal_domains)
        assert (u.norm, u(0.36, -0.48)) == pytest.approx((other.norm, other(0.6)), rel=1e-5)
    assert all((u.nullity, u.free_turns) == (2, 2) for u in whole if u not in own)


def manufactured(kind, b):
    """A problem whose solution is known, with a diffusion that varies, and with no mirror symmetry."""
    rho, z = sympy.symbols("rho z")
    u, diffusion = sympy.exp(z / 2 - rho**2) * sympy.cos(2 * z + 1), 2 + z / 2 + rho**2
    source = -sympy.expand(sympy.diff(rho * diffusion * u.diff(rho), rho) / rho) - sympy.diff(diffusion * u.diff(z), z)
    slope = (rho * u.diff(rho) + z / b**2 * u.diff(z)) / sympy.sqrt(rho**2 + z**2 / b**4)
    boundary = {
        "value": {"value": str(u)},
        "flux": {"flux": str(slope)},
        "robin": {"flux": str(slope + (2 + z) * u), "robin": "2 + z"},
    }[kind]
    problem = Problem(f"{source} + ({u}) + ({u})**3 - u - u**3", {}, boundary, str(diffusion), Spheroid(b))
    return problem, sympy.lambdify((rho, z), u)


@pytest.mark.parametrize(("kind", "b"), [("value", 1.5), ("flux", 0.75), ("robin", 1.25)])
def test_convergence_is_spectral_with_every_kind_of_condition(kind, b):
    problem, exact = manufactured(kind, b)
    place = problem.domain.position(np.linspace(0, 1, 9), np.linspace(0, 1, 23)[:, None])
    values = exact(place.real, place.imag)
    errors = np.array([abs(solve(problem, 0, (2 * n, n)).at(place) - values).max() for n in (4, 7, 10, 13)])
    assert (errors[1:] < errors[:-1] / 50).all() and errors[-1] < 1e-8


def test_the_measures_are_those_of_the_solid():
    u, volume = solve(Problem("12", domain=Spheroid(0.5)), 0), 2 * np.pi / 3  # 1 − ρ² − 4z²
    assert (u.integrate("1"), u.integrate("z^2"), u.integrate("rho")) == pytest.approx(
        (volume, volume / 20, np.pi**2 / 8)
    )
    assert (u.energy, u.norm**2, u.maximum) == pytest.approx((-12 * volume / 5, 8 * volume / 35, 1))
    assert (*u.gradient(0.3, 0.1), *u.gradient(0, -0.2)) == pytest.approx((-0.6, -0.8, 0, 1.6), abs=1e-7)
    assert np.isnan(u(0, 0.6)) and u(-0.3, 0.1) == pytest.approx(u(0.3, 0.1))


def test_the_eigenvalues_of_the_ball_come_with_their_multiplicities():
    exact = [np.pi**2, *3 * [of_the_ball(1, 4, 5)], *5 * [of_the_ball(2, 5, 6)], 4 * np.pi**2]
    assert eigenvalues(Spheroid(1), "dirichlet", 17) == pytest.approx([*exact, *7 * [of_the_ball(3, 6, 8)]], rel=1e-10)
    exact = [0, *3 * [of_the_ball(1, 1, 3, "neumann")], *5 * [of_the_ball(2, 2, 4, "neumann")]]
    assert eigenvalues(Spheroid(1), "neumann", 9) == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize(
    ("b", "boundary", "diffusion", "functions"),
    [
        (0.6, "dirichlet", 1, {}),
        (1.7, "neumann", 1, {}),
        (1.3, {"robin": "z - 1"}, 1, {"robin": lambda rho, z: z - 1}),
        (0.8, {"robin": 2}, "3 + z + rho^2", {"robin": lambda rho, z: 2, "diffusion": lambda rho, z: 3 + z + rho**2}),
    ],
)
def test_eigenvalues_count_the_functions_that_are_not_axisymmetric(b, boundary, diffusion, functions):
    """The other method's values lie above the true ones, by less than 1e-4 at this degree."""
    found = eigenvalues(Spheroid(b), boundary, 10, diffusion=diffusion)
    assert found == pytest.approx(Solid(b, 10, boundary == "dirichlet").eigenvalues(**functions)[:10], 1e-4, 1e-9)


@pytest.mark.parametrize("b", [0.8, 1, 1.25])
def test_so_do_the_morse_index_and_the_nullity(b):
    """The other method gives a turn an eigenvalue of up to 0.0013 here. The rest lie at least 0.013 from zero."""
    found, solid = discover(Problem("u - u^3", {}, "neumann", 0.07, Spheroid(b))), Solid(b, 10, is_fixed=False)
    for u in found:
        values = solid.eigenvalues(lambda rho, z: 0.07, lambda rho, z, u=u: 1 - 3 * u(rho, z) ** 2)
        assert (u.morse_index, u.nullity) == ((values < -0.004).sum(), (abs(values) <= 0.004).sum())
    assert len(found) >= 4 and max(u.nullity for u in found) == (2 if b == 1 else 0)


def test_a_branch_point_of_the_ball_splits_by_the_azimuthal_number():
    """A prolate shape lowers the eigenvalues of each spherical degree, and the less so the higher m is."""
    branch = trace(solve(Problem("lam*sin(u)", {"lam": 5}, domain=Spheroid(1.05)), 0), "lam", 35)
    assert [event.angular_modes for event in branch.events] == [(), (), (1,), (), (1,), (2,)]
    places = np.repeat([event.value for event in branch.events], [1, 1, 2, 1, 2, 2])
    assert places == pytest.approx(eigenvalues(Spheroid(1.05), "dirichlet", 9), rel=1e-8)
    assert [len(event.kernel) for event in branch.events] == [1, 1, 0, 1, 0, 0]
    assert "azimuthal number m = 2, and are not followed" in branch.events[-1].note and branch[-1].morse_index == 9


def test_in_the_ball_an_axisymmetric_branch_leaves_for_each_spherical_degree():
    """That of degree 2 is transcritical. The two halves differ in which of m = 0 and m = 2 is unstable."""
    problem = Problem("k*(u^2 - u)", {"k": 3}, "neumann", domain=Spheroid(1))
    whole = diagram(problem, "k", 13, max_energy=12, search_at=[], patience=5)
    expected = [of_the_ball(1, 1, 3, "neumann"), of_the_ball(2, 2, 4, "neumann")]
    assert [event.value for event in whole["u1"].events] == pytest.approx(expected, rel=1e-8)
    assert [event.angular_modes for event in whole["u1"].events] == [(1,), (1, 2)]
    at_first = sorted((branch[2].morse_index, branch[2].nullity) for branch in whole if "." in branch.name)
    assert at_first == [(1, 2), (5, 2), (6, 2)] and (whole.balance, whole.warnings) == ("holds", [])


def test_a_branch_passes_through_the_ball_and_keeps_its_events_in_a_file(tmp_path):
    """Two peaks on the axis would rather lie on a longer one. So tilting them lowers J in an oblate spheroid."""
    branch = trace(solve(Problem("u^3", domain=Spheroid(1.2)), "30*z*(1 - rho^2 - z^2/b^2)^2"), to=0.9)
    iaobdm.save(branch, tmp_path / "branch.nc")
    for each in (branch, *iaobdm.load(tmp_path / "branch.nc")):
        (event,) = each.events
        assert (event.kind, event.value, event.angular_modes) == ("branch_point", pytest.approx(1, abs=1e-7), (1,))
        assert event.energy == pytest.approx(77.83182308, rel=1e-7) and "can turn freely here" in event.note
        assert (each.parameter, each[0].morse_index, each[-1].morse_index) == ("b", 2, 4)
        assert each[-1].symmetry == "odd in z" and each[-1].problem.domain == Spheroid(0.9)
        assert each[-1](0.1, 0.4) == branch[-1](0.1, 0.4) > 0


def test_a_solution_in_another_shape_serves_as_a_guess():
    radial = solve(Problem("u^3", domain=Ball(3)), "6*(1 - r^2)")
    oblate = solve(LISTED["lane_emden_oblate"][0], radial)
    assert (oblate.energy, solve(radial.problem, oblate).energy) == pytest.approx((30.208189571, 25.593150138), 1e-9)


def test_only_a_spheroid_has_the_coordinates_rho_and_z():
    assert solve(Problem("rho + z", {"rho": 1, "z": 3}), 0)(0, 0) == pytest.approx(1)
    with pytest.raises(InputError, match="'z' cannot name a parameter, because it is a coordinate of the spheroid"):
        Problem("z*u", {"z": 1}, domain=Spheroid())
    with pytest.raises(InputError, match=r"'x' is not defined. Known names: u, rho, z, r"):
        Problem("x*u", domain=Spheroid())
    with pytest.raises(InputError, match=r"called as u\(rho, z\)"):
        solve(Problem("ρ^2", domain=Spheroid()), 0)(0.5)


def test_what_holds_only_in_the_plane_is_refused():
    u = solve(Problem("exp(u)", domain=Spheroid(0.7)), 0)
    with pytest.raises(ProofError, match="not Spheroid"):
        iaobdm.prove(u)
    with pytest.raises(InputError, match="need a plane domain"):
        along_boundary(u)
    with pytest.raises(InputError, match="on plane domains only"):
        Arena(u.problem, (16, 16))
