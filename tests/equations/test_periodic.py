"""Periodic sides: an interval that is a circle, and a rectangle that is a cylinder."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import ROOT

import iaobdm
from iaobdm import Ellipse, InputError, Interval, Problem, ProofError, Rectangle, diagram, discover, eigenvalues, solve
from iaobdm.core.degree.check import DegreeCheck
from iaobdm.core.discretisation.spaces import make_space
from iaobdm.core.fields.elements import GroupElement
from iaobdm.core.solutions.between_points import BetweenPoints
from iaobdm.core.solutions.gate import BrokenSymmetry, check_symmetry
from iaobdm.core.symmetry.isotropy import TRIVIAL
from iaobdm.core.symmetry.orbits import canonical, same_orbit
from iaobdm.core.symmetry.subgroups import isotropy_of, isotropy_subgroups
from iaobdm.results.plots.gallery import gallery
from iaobdm.results.plots.output import render
from iaobdm_workflow.loading import load_config

TURN = (0, "2*pi")


def cylinder(bottom="neumann", top="neumann"):
    return {"left": "periodic", "right": "periodic", "bottom": bottom, "top": top}


@cache
def stripes():
    return discover(Problem("u - u^3", boundary=cylinder(), domain=Rectangle((0, 14), (0, 7.3))))


def test_closed_form_eigenvalues():
    assert eigenvalues(Interval((3, 11)), "periodic", 41) == pytest.approx((np.arange(1, 42) // 2 * np.pi / 4) ** 2)
    strip = Rectangle(TURN, (0, "pi"))
    assert eigenvalues(strip, cylinder(), 9) == pytest.approx([0, 1, 1, 1, 2, 2, 4, 4, 4], rel=1e-10)
    assert eigenvalues(strip, cylinder(top="dirichlet"), 4) == pytest.approx([0.25, 1.25, 1.25, 2.25], rel=1e-10)


def test_the_branch_points_of_mathieus_equation():
    """−u″ + 2q·cos(2x)·u = λu has a periodic solution at each of Mathieu's characteristic values."""
    problem = Problem("(lam - 4*cos(2*x))*u - u^3", {"lam": -3}, "periodic", domain=Interval(TURN))
    exact = [scipy.special.mathieu_a(m, 2) for m in range(3)] + [scipy.special.mathieu_b(m, 2) for m in (1, 2)]
    events = iaobdm.trace(solve(problem, 0), "lam", 6).events
    assert [each.value for each in events] == pytest.approx(sorted(exact), rel=1e-7)


def test_convergence_is_spectral():
    """u = exp(sin x)·cos y, with a diffusion that varies too."""
    exact = "exp(sin(x))*cos(y)"
    f = f"(sin(x)*cos(x) + (2 + cos(x))*(1 + sin(x) - cos(x)^2))*{exact} + ({exact})^3 - u^3"
    boundary = cylinder("neumann", {"value": exact})
    problem = Problem(f, boundary=boundary, diffusion="2 + cos(x)", domain=Rectangle(TURN, (0, 1)))
    x, y = np.random.default_rng(0).uniform(0, [[2 * np.pi], [1]], (2, 50))
    errors = [abs(solve(problem, 1, resolution=(n, n))(x, y) - np.exp(np.sin(x)) * np.cos(y)).max() for n in (3, 6, 9)]
    assert errors[1] < errors[0] / 500 and errors[2] < errors[1] / 2000


@pytest.mark.parametrize("length", [1e-4, 1, 1e5])
def test_a_wave_on_a_circle_of_any_length(length):
    """−u″ = u − u³ has the solution k·√(2/(1 + k²))·sn(x/√(1 + k²)), whose period is 4K·√(1 + k²)."""
    m, period = 0.8, 4 * scipy.special.ellipk(0.8) * 1.8**0.5
    problem = Problem("u - u^3", boundary="periodic", diffusion=length**2, domain=Interval((0, period * length)))
    u, x = solve(problem, f"sin(2*pi*x/{period * length})", u_tolerance=1e-9), np.linspace(-20, 20, 41)
    exact = (2 * m / (1 + m)) ** 0.5 * scipy.special.ellipj(x / (1 + m) ** 0.5, m)[0]
    assert u(x * length) == pytest.approx(exact, abs=1e-8) and u.strong_residual < 1e-6
    assert (u.morse_index, u.nullity, u.symmetry) == (1, 1, "D2 alternating")


def count_of_doubles(half, whole):
    """How often each solution on half the period, continued by reflection, appears in the periodic catalogue."""
    counts = []
    for u in half:
        end = u.problem.domain.x[1]
        doubled = solve(whole.problem, lambda x, *y, u=u, end=end: u(end - abs(end - x), *y))
        assert doubled.energy == pytest.approx(2 * u.energy, rel=1e-8, abs=1e-12)
        counts.append(sum(same_orbit(whole.problem.group, doubled.field, each.field) for each in whole))
    return counts


@pytest.mark.parametrize(("f", "cap"), [("u - u^3", None), ("u^2 - u", 5), ("1.2*sin(u)", None)])
def test_each_neumann_solution_on_half_an_interval_appears_once(f, cap):
    whole = discover(Problem(f, boundary="periodic", domain=Interval((0, 22))), cap)
    half = discover(Problem(f, boundary="neumann", domain=Interval((0, 11))), cap and cap / 2)
    assert len(half) >= 5 and count_of_doubles(half, whole) == [1] * len(half)


def test_each_neumann_solution_on_half_a_cylinder_appears_once():
    half = discover(Problem("u - u^3", boundary="neumann", domain=Rectangle((0, 7), (0, 7.3))))
    assert len(half) == 12 and count_of_doubles(half, stripes()) == [1] * 12


def test_every_image_of_a_solution_has_the_same_representative():
    group, random = stripes().problem.group, np.random.default_rng(0)
    for u in stripes():
        for element in group.elements:
            image = group.image(u.field, element._replace(angle=random.uniform(0, 7)))
            assert (canonical(group, image) - u.field).size < 1e-5
            assert isotropy_of(group, image).kind == u.symmetry_class.kind


def test_the_signed_count_on_a_cylinder_notices_any_missing_orbit():
    check = DegreeCheck(stripes().problem, None)
    assert check.count(stripes()).check == "holds"
    assert {check.count([u for u in stripes() if u is not lost]).check for lost in stripes()} == {"fails"}


@pytest.mark.parametrize("f", ["u^3", "cos(2*x)*u^3", "u^3 + cos(x)*y", "(2 + cos(2*x)*y)*u^3", "u^2 + y*sin(3*x)"])
def test_each_space_of_a_cylinder_is_the_whole_fixed_point_subspace(f):
    problem = Problem(f, boundary=cylinder(), domain=Rectangle(TURN, (-1, 1)))
    subgroups, random = isotropy_subgroups(problem.group, 2), np.random.default_rng(0)
    whole = make_space(problem, (14, 6), TRIVIAL)
    assert any(element.flip for each in subgroups for element in each.elements)
    for isotropy in subgroups:
        space, field = make_space(problem, (14, 6), isotropy), whole.to_field(random.standard_normal(whole.size))
        kept = isotropy.project(field)
        assert (space.to_field(space.from_field(field)) - kept).size < 1e-12
        assert isotropy_of(problem.group, kept).kind == isotropy.kind


@pytest.mark.parametrize(
    ("f", "boundary", "group"),
    [
        ("u^3", cylinder(), "O(2); the mirror in y; u -> -u"),
        ("u^2", cylinder(top="dirichlet"), "O(2)"),
        ("u^2 + y", cylinder(), "O(2)"),
        ("u^2 + cos(3*x)", cylinder(), "D3; the mirror in y"),
        ("u^2 + y*sin(x)", cylinder(), "D1; the mirror in y together with a further move"),
        ("u^2", cylinder({"value": "cos(x)"}, {"value": "cos(x)"}), "D1; the mirror in y"),
        ("u^2 + x", cylinder(), "C1; the mirror in y"),
    ],
)
def test_the_group(f, boundary, group):
    assert str(Problem(f, boundary=boundary, domain=Rectangle(TURN, (-1, 1))).group) == group


@pytest.mark.parametrize("term", ["y", "cos(x)"])
def test_the_gate_tests_the_flip_and_the_shifts(term):
    plain = Problem("1 - u", boundary=cylinder(), domain=Rectangle(TURN, (-1, 1)))
    u = solve(replace(plain, f=f"1 - u + {term}"), 0)
    check_symmetry(u.problem.group, between := BetweenPoints(u.problem, u.field))
    moves = tuple(each for each in plain.group.elements if each.sign > 0)
    assert GroupElement(0.0, flip=True) in moves
    with pytest.raises(BrokenSymmetry):
        check_symmetry(replace(plain.group, elements=moves), between)


def test_waves_leave_zero_as_the_period_grows():
    problem = Problem("u - u^3", boundary="periodic", domain=Interval((0, "L"), {"L": 5}))
    whole = diagram(problem, "L", 20, search_at=[])
    events = whole["u0"].events
    assert len(whole) == 5 and [each.value for each in events] == pytest.approx(2 * np.pi * np.arange(1, 4), rel=1e-8)
    assert all(each.balance == "holds" and each.error < 1e-6 for each in events)


@pytest.mark.parametrize("term", ["cos(2*pi*x/9)", "y/10"])
def test_a_parameter_that_breaks_the_symmetry_leads_to_each_orbit_once(term):
    problem = Problem(f"(1 + k*{term})*u - u^3", {"k": 0}, cylinder(), domain=Rectangle((0, 9), (0, 5)))
    whole, there = diagram(problem, "k", 0.5, search_at=[]), discover(problem.with_parameter("k", 0.5))
    assert all(branch.reaches_start for branch in whole) and not whole.warnings and there.count_check == "holds"
    at_the_end = sorted(branch[-1].energy for branch in whole if branch.values[-1] == 0.5)
    assert at_the_end == pytest.approx(there.energies, abs=1e-7)


def test_the_cylinder_of_the_examples():
    """The constant 1 has a branch point where (2πm/L)² + (πn/4)² = f′(1) = 1."""
    settings = load_config([ROOT / "examples/cylinder.yaml"]).problems["cylinder"]
    whole = diagram(settings.build(), "L", 5, max_energy=settings.max_energy, search_at=[])
    exact = [2 * np.pi / (1 - (np.pi / 4) ** 2) ** 0.5, 2 * np.pi]
    assert [each.value for each in whole["u1"].events] == pytest.approx(exact, rel=1e-7)
    assert {"uniform in x", "D1, even in y", "D1, even glide", "D2"} <= {branch[0].symmetry for branch in whole}
    points = [each for branch in whole for each in branch.events if each.kind == "branch_point"]
    assert [each.balance for each in points] == 5 * ["holds"]


@pytest.mark.parametrize(
    ("boundary", "domain"), [("periodic", Interval((1, 9))), (cylinder(), Rectangle((1, 9), (0, 4)))]
)
def test_storing_exporting_and_drawing(boundary, domain, tmp_path):
    found = discover(Problem("u - u^3", boundary=boundary, domain=domain))
    iaobdm.save(found, tmp_path / "found.nc")
    again = iaobdm.load(tmp_path / "found.nc")
    assert again.problem == found.problem and again.problem.equation.endswith("periodic in x")
    assert [u.symmetry_class for u in again] == [u.symmetry_class for u in found]
    wave = next(u for u in again if u.nullity)
    wave.export(tmp_path / "u.csv")
    table = pd.read_csv(tmp_path / "u.csv")
    assert (table["x"].min(), table["x"].max()) == pytest.approx((1, 9))
    assert table["u"].to_numpy() == pytest.approx(wave(*(table[name] for name in domain.arguments)))
    assert wave.integrate("1") == pytest.approx(8 if boundary == "periodic" else 32)
    render(lambda: gallery("p", again), [tmp_path / "gallery.png"])


def test_the_same_domain_serves_with_and_without_periodic_sides():
    line = Interval((0, "L"), {"L": 8})
    joined = Problem("u", boundary={"left": "Periodic", "right": "periodic"}, domain=line)
    assert replace(joined, boundary="neumann") == Problem("u", boundary="neumann", domain=line)
    line.parameters["L"] = 9
    assert joined.value_of("L") == 9 and not line.has_periodic_sides


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"boundary": "periodic", "domain": Ellipse()}, "only an interval, or a rectangle in x"),
        ({"boundary": "periodic", "domain": Rectangle()}, "bottom: neumann, top: neumann"),
        ({"boundary": {"left": "periodic", "right": "neumann"}, "domain": Interval()}, "must be left and right"),
        ({"boundary": cylinder("periodic", "periodic"), "domain": Rectangle()}, "and no others"),
        ({"boundary": {"left": "periodic", "right": "periodic"}, "domain": Rectangle()}, "no condition for bottom"),
        ({"boundary": "periodc", "domain": Interval()}, "Did you mean 'periodic'"),
        ({"boundary": cylinder({"value": "x"}), "domain": Rectangle()}, "the boundary value jumps"),
        ({"diffusion": "4 + theta"}, "It must be periodic in theta"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem("u^3", **arguments)


def test_an_f_that_jumps_where_the_sides_meet_gives_no_wrong_answer():
    """−u″ + u = x on a circle of length 1."""
    u = solve(Problem("x - u", boundary="periodic", domain=Interval((0, 1))), 0, tolerance=1e-4)
    x = np.linspace(0, 1, 101)
    assert abs(u(x) - x + np.sinh(x - 1 / 2) / 2 / np.sinh(1 / 2)).max() <= u.u_error * (u.maximum - u.minimum) / 2


def test_proofs_and_spikes_are_refused_by_name():
    with pytest.raises(ProofError, match="must not be periodic"):
        iaobdm.prove(solve(Problem("1 - u", boundary="periodic", domain=Interval()), 0))
    with pytest.raises(InputError, match="periodic"):
        iaobdm.spike(0.01, "periodic")


def test_a_shift_that_goes_with_a_change_of_level_gives_no_new_orbit():
    """With u(x), each u(x + s) + s is a solution too."""
    found = iaobdm.discover(Problem("5*sin(u + x)", boundary="periodic", domain=Interval((0, 2 * np.pi))), patience=10)
    assert [(u.energy, u.nullity) for u in found if u.energy < -1] == [(pytest.approx(-16.668918752), 1)]


def test_a_diagram_lists_the_same_copies_of_a_periodic_f_as_a_search():
    """The constants drift by more than a period, and each period lowers J."""
    problem = Problem("2*sin(u - c) + 0.5", {"c": -5}, "periodic", domain=Interval((0, 2 * np.pi)))
    there = iaobdm.diagram(problem, "c", to=0, search_at=[], patience=3).at(0)
    found = iaobdm.discover(there.problem, patience=10)
    assert [u.energy for u in there] == pytest.approx([u.energy for u in found], rel=1e-8)
    assert found[0].energy == pytest.approx(-15.657920674) and max(abs(u.integrate("u")) for u in there) < 2 * np.pi**2
