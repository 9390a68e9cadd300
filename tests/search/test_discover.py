from itertools import combinations

import numpy as np
import pytest
from helpers import LANE_EMDEN, PAPER, ROOT, bratu, reference

from iaobdm import Ellipse, Problem, discover, solve
from iaobdm_workflow.loading import load_config

EXAMPLES = load_config([ROOT / "examples" / "equations.yaml"]).problems


def example(name):
    settings = EXAMPLES[name]
    return discover(settings.build(), settings.max_energy, patience=20, tolerance=settings.tolerance)


@pytest.mark.xdist_group("paper")
@pytest.mark.parametrize("name", PAPER)
def test_every_reference_orbit_is_found_once(catalogue, name):
    found = catalogue(name)
    for row in reference("solutions", problem=name):
        energy = float(row["energy"])
        (u,) = [u for u in found if abs(u.energy / energy - 1) < 1e-8]
        assert (u.morse_index, u.nullity) == (int(row["morse_index"]), row["radial"] == "false")
        assert (u.symmetry == "radial") == (row["radial"] == "true")
        assert abs(u.energy / energy - 1) <= max(10 * u.error_estimate, 1e-10)
    assert all(u.resolved and u.error_estimate <= 1e-9 and u.strong_residual < 1e-2 for u in found)
    assert [u.energy for u in found] == sorted(u.energy for u in found)
    assert found.report.stopped == "ran dry" and "others may exist" in found.summary
    for first, second in combinations(found, 2):  # the pair near J = 6.9476 among them
        assert found.problem.group.distance(first.field, second.field) > 5e-3 * first.field.variation


@pytest.mark.xdist_group("paper")
def test_constants_are_kept_once_for_each_orbit(catalogue):
    assert [abs(u(0, 0)) for u in catalogue("sine_gordon_neumann") if u.is_constant] == pytest.approx([np.pi, 0])
    assert [u(0, 0) for u in catalogue("ginzburg_landau") if u.is_constant] == pytest.approx([0, 1])


def test_bratu_has_its_two_closed_forms():
    r = np.linspace(0, 1, 11)
    found = example("bratu")
    assert len(found) == 2
    for u, upper in zip(found, (False, True), strict=True):
        np.testing.assert_allclose(u(r, 0), bratu(1, r, upper), atol=1e-9)
        assert u.morse_index == upper


def test_no_solution_is_an_answer():
    found = example("bratu_beyond_the_fold")
    assert len(found) == 0 and "Found no solution" in found.summary
    assert found.to_xarray().sizes["solution"] == 0


def test_the_henon_weight_is_a_rescaled_lane_emden_problem():
    """For radial u, s = r^(3/2) turns −Δu = r·u³ into Lane–Emden, with J larger by (3/2)³."""
    (radial,) = [u for u in example("henon") if u.symmetry == "radial"]
    assert radial.energy == pytest.approx(1.5**3 * 10.9903539065, rel=1e-9)


def test_a_fractional_power_obeys_the_nehari_identity():
    found = [u for u in example("fractional_power") if not u.is_constant]
    assert [u.morse_index for u in found[:2]] == [1, 2]
    for u in found:
        operator, c = u.discretised()
        assert u.resolved and u.energy == pytest.approx((1 - 2 / 3.5) * operator.gradient_energy(c), rel=1e-9)


def test_a_forcing_splits_the_ground_state_from_its_negative():
    found = example("forced")
    assert {u.symmetry for u in found} == {"none"}
    assert [u.morse_index for u in found[:3]] == [0, 1, 1] and found[1](0, 0) * found[2](0, 0) < 0


def test_an_endless_family_ends_at_the_budget():
    found = discover(LANE_EMDEN, budget=30_000)
    assert found.report.stopped == "out of budget" and "ran out of budget" in found.summary
    assert found[1].energy == pytest.approx(10.9903539065)


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_the_size_of_u_does_not_matter(scale):
    found = discover(Problem("u**3/s**2", {"s": scale}, domain=Ellipse(0.7)), 120 * scale**2, patience=10)
    assert [u.energy / scale**2 for u in found] == pytest.approx([0, 17.0886952935, 71.5003610548, 113.529550635])


def test_what_the_limit_cannot_resolve_is_flagged():
    found = discover(LANE_EMDEN, 70, patience=10, max_resolution=(10, 20))
    assert [u.resolved for u in found] == [True, True, False] and "1 of them unresolved" in found.summary


@pytest.mark.parametrize("f", ["-u**3", "-(1 + x**2)*u**3"])
def test_a_degenerate_constant_is_not_multiplied(f):
    found = discover(Problem(f, boundary="neumann"), patience=5, max_solutions=3)
    assert [(u.is_constant, u.nullity) for u in found] == [(True, 1)]


def test_the_search_is_seeded():
    first, second = (discover(Problem("16*sin(u)"), seed=3, patience=10) for _ in range(2))
    assert first.report == second.report
    assert all(np.array_equal(a.coefficients, b.coefficients) for a, b in zip(first, second, strict=True))
    assert solve(first.problem, first[1]).energy == pytest.approx(first[1].energy, rel=1e-9)
