"""Branches that meet constants and more symmetric branches, in equations with fewer symmetries than the paper's."""

import numpy as np
import pytest
from helpers import trace_all
from scipy.special import jn_zeros, jnp_zeros

from iaobdm import Ball, Ellipse, Interval, Problem, Rectangle, StarShaped, diagram, eigenvalues, solve, trace
from iaobdm.continuation import locating
from iaobdm.continuation.family import Settings
from iaobdm.continuation.orientations import primary_seeds

NEUMANN = np.sort([0.0, *jnp_zeros(0, 3) ** 2, *np.repeat([jnp_zeros(m, 3) ** 2 for m in range(1, 9)], 2)])


def test_a_pitchfork_from_a_constant_is_an_end_and_no_fold():
    u = solve(Problem("u**3 - u", boundary="neumann", diffusion=0.55), "1 + 0.4*x")
    (end,) = trace(u, "diffusion", to=0.7).events
    assert (end.kind, end.value, end.solution.is_constant) == ("end", pytest.approx(2 / NEUMANN[1], rel=1e-7), True)


def test_a_branch_point_on_a_reported_value_has_its_side_branch():
    """The radial solutions of −Δu = λr²·exp(u) lose their symmetry at λ = 6."""
    problem = Problem("lam*r**2*exp(u)", {"lam": 7})
    radial, side = trace_all(Settings.read(problem, "lam", 5), [solve(problem, "2.1*(1 - r**4)")])
    assert [(e.kind, e.value) for e in radial.events] == [("branch_point", pytest.approx(6, abs=1e-7))]
    assert (side.status, side[-1].symmetry) == ("reached", "D1")
    (end,) = trace(side[-1], "lam", to=7).events
    assert (end.kind, end.value, end.solution.symmetry) == ("end", pytest.approx(6, abs=1e-6), "radial")


def test_the_index_of_a_constant_that_loses_its_stability():
    """It starts with no low eigenvalue to follow, folds, and comes back as u = 0."""
    branch = trace(solve(Problem("u - u**3 + h", {"h": 0}, "neumann", 0.06), -1), "h", to=0.5)
    assert (branch.status, branch[-1].is_constant, branch[-1].energy) == ("returned", True, 0)
    assert all(u.is_constant for u in branch)
    regular = [u for u in branch if not u.nullity]
    assert [u.morse_index for u in regular] == [(1 - 3 * u(0, 0) ** 2 > 0.06 * NEUMANN).sum() for u in regular]
    assert [e.kind for e in branch.events] == ["fold"] + ["branch_point"] * 3


def test_a_forced_zero_and_the_solution_that_it_folds_into_are_one_branch():
    problem = Problem("u**3 + h*x", {"h": 0})
    solutions = [solve(problem, 0), solve(problem, "22*x*(1 - r**2)**2")]
    branches = trace_all(Settings.read(problem, "h", 50), solutions, depth=0)
    assert [(b.name, b.status) for b in branches] == [("u0", "returned"), ("J60.049-minus", "reached")]
    assert branches["u0"][-1].energy == pytest.approx(solutions[1].energy, rel=1e-8)


def test_a_short_branch_from_the_start_to_a_crossing_is_stored_once():
    problem = Problem("a*u*(1 - u)", {"a": 5.9})
    solutions = [solve(problem, "0.03*(1 - r**2)"), solve(problem, 0)]
    branches = trace_all(Settings.read(problem, "a", 2, report_every=1), solutions)
    assert [b.status for b in branches] == ["ended", "reached", "reached"]
    assert branches[0].values[-1] == pytest.approx(jn_zeros(0, 1)[0] ** 2, rel=1e-8)


def test_names_tell_u_from_its_negative():
    problem = Problem("u - u**3 + h", {"h": 0}, "neumann", 0.06)
    solutions = [solve(problem, 1), solve(problem, "0.4*cos(pi*r)")]
    stem = f"J{solutions[1].energy:.6g}"
    seeds = {seed.name: seed.origin(0, 0) for seed in primary_seeds(Settings.read(problem, "h", 0.5), solutions)}
    assert {name: np.sign(u) for name, u in seeds.items()} == {
        "u-1": -1,
        "u1": 1,
        f"{stem}-minus": -1,
        f"{stem}-plus": 1,
    }


def test_a_solution_leaves_the_disk_for_a_shape_with_no_mirror_line():
    shape = StarShaped("1 + e*(cos(2*theta) + sin(4*theta)/2)", {"e": 0})
    u = solve(Problem("25*sin(u)", domain=shape), "7*x*(1 - r**2)")
    branches = trace_all(Settings.read(u.problem, "e", 0.15), [u], depth=0)
    assert sorted((b.status, b[-1].morse_index) for b in branches) == [("reached", 1), ("reached", 2)]
    for branch in branches:
        assert solve(branch[-1].problem, branch[-1]).energy == pytest.approx(branch[-1].energy, rel=1e-8)


@pytest.mark.parametrize("f", ["(u*(1 - u)*(u - 2))*(1 + h*x)", "u*(1 - u)*(u - 2) + h*x"])
def test_a_constant_of_zero_energy_is_resolved(f):
    branch = trace(solve(Problem(f, {"h": 0}, "neumann", 0.1), 2), "h", to=0.1)
    assert (branch.status, branch[0].energy) == ("reached", pytest.approx(0, abs=1e-13))


@pytest.mark.parametrize("step", [0.05, 0.08, 0.11])
def test_a_crossing_with_a_fold_just_behind_it(step):
    """On this lopsided shape the pitchfork is slightly imperfect. Both of its sides end at the same eigenvalue."""
    shape = StarShaped("1 + 0.05*(cos(2*theta) + sin(3*theta))")
    problem = Problem("4*L*u*(1 - u)*(u - 0.45)", {"L": 10.9}, "neumann", domain=shape)
    sides = [solve(problem, f"0.45 + {height}*(x**2 - y**2)") for height in (0.3, -0.3)]
    events = sorted((trace(u, "L", to=2, step=step).events for u in sides), key=len)
    assert [[e.kind for e in side] for side in events] == [["end"], ["fold", "end"]]
    crossing = eigenvalues(shape, "neumann", 4)[3] / (4 * 0.45 * 0.55)
    assert [side[-1].value for side in events] == pytest.approx([crossing] * 2, rel=1e-7)


def test_the_quadratures_torque_gives_no_orientation():
    u = solve(Problem("u*abs(u) + h*x*y", {"h": 0}), "70*x*(1 - r**2)**2", tolerance=1e-6)
    seeds = primary_seeds(Settings.read(u.problem, "h", 2, tolerance=1e-6), [u])
    assert [bool(seed.isotropy.mirrors) for seed in seeds] == [True, True]


@pytest.mark.parametrize("domain", [Interval((0, 2)), Rectangle((0, 2), (0, 0.3))], ids=["interval", "rectangle"])
def test_a_pitchfork_from_a_constant_is_no_fold_though_no_symmetry_relates_its_sides(domain):
    problem = Problem("lam*(u^2 - u)", {"lam": 12}, "neumann", domain=domain)
    whole = diagram(problem, "lam", 8, search_at=[], patience=5)
    assert sorted(event.kind for event in whole.events) == ["branch_point", "end", "end"]
    assert [event.value for event in whole.events] == pytest.approx([np.pi**2] * 3, rel=1e-9)
    assert (whole.balance, whole.warnings) == ("holds", [])


def test_a_very_flat_side_branch_balances():
    whole = diagram(Problem("lam*u + u^5", {"lam": 11}, domain=Ball(3)), "lam", 4, 4.2, search_at=[], patience=5)
    assert [branch.status for branch in whole] == ["reached"] * 2 and (whole.balance, whole.warnings) == ("holds", [])
    assert whole.count_check == "not applicable"  # a balance that holds is no count


def test_events_on_round_values_stall_no_branch_and_spoil_no_search():
    whole = diagram(Problem("(p*pi)^2*u - u^2", {"p": 0}, domain=Interval((0, 1))), "p", 5.5, patience=10)
    assert [event.value for event in whole["u0"].events] == pytest.approx([1, 2, 3, 4, 5], abs=1e-8)
    assert whole.warnings == [] and {search.count_check for search in whole.searches} == {"holds"}


@pytest.mark.parametrize("step", [0.05, 0.11])
def test_a_step_does_not_leap_the_gap_of_an_imperfect_bifurcation(step):
    """Near b = 0.7208 two branches of one symmetry miss each other by 1e-6 in b, and this one turns back there."""
    problem = Problem("160*(u - u^3)", domain=Ellipse(0.8))
    branch = trace(solve(problem, "0.5*sin(3.5*pi*x)*(1 - x^2 - y^2/0.64)"), "b", 0.7, step=step)
    assert [(e.kind, round(e.value, 7)) for e in branch.events if e.value < 0.73] == [("fold", 0.7208072)]
    assert [branch[0].energy, branch[-1].energy] == pytest.approx([-0.8632113, -0.169656], abs=1e-6)


def test_a_branch_point_that_refinement_moves_past_the_end_leaves_the_last_output(monkeypatch):
    """A coarse space can see a crossing just inside the family that a finer one puts just outside."""
    placed = locating.placed

    def placed_further_on(system, guess):
        place = placed(system, guess)
        return place._replace(z=np.append(place.z[:-1], place.z[-1] + 2e-4), errors=place.errors + 2e-4)

    monkeypatch.setattr(locating, "placed", placed_further_on)
    zero, end = solve(Problem("lam*sin(u)", {"lam": 5}, domain=Interval((0, 1))), "0"), np.pi**2 + 5e-4
    branch = trace(zero, "lam", to=end)
    assert branch.status == "reached" and not branch.events
    assert branch[-1].problem.parameters["lam"] == pytest.approx(end, abs=1e-12)
