"""What the search must not miss: weakly interacting peaks and layers, near twins, and the upper end of a ladder."""

import numpy as np
import pytest
from complete_lists import Shooting, layers, spikes
from helpers import LANE_EMDEN, reference

import iaobdm
from iaobdm import Annulus, Ball, Ellipse, InputError, Interval, Problem, Rectangle, StarShaped, discover, solve
from iaobdm.core.fields.cell import DISK
from iaobdm.core.fields.field import Field
from iaobdm.core.solutions.accuracy import Accuracy
from iaobdm.core.symmetry.subgroups import isotropy_of
from iaobdm.search.basins import Basins, InKnownBasin
from iaobdm.search.schedule import Effort, Recipe
from iaobdm.search.search import Search
from iaobdm.search.valleys import Valleys


def spikes_on(length):
    return Problem("u^3 - u", boundary="neumann", domain=Interval((0, length)))


def listed(name):
    """Those of line.csv, with the solution u = 0."""
    rows = reference("line", problem=name)
    return sorted([0.0, *(float(row["energy"]) for row in rows for _ in range(int(row["orbits"])))])


def test_the_closed_forms_agree_with_the_reference():
    assert layers(2000) == pytest.approx(listed("layers_2000"), rel=1e-11)
    assert [energy for energy in spikes(20) if energy < 4.8] == pytest.approx(listed("spikes_20"), rel=1e-11)


@pytest.mark.parametrize("length", [20, 30])
def test_every_row_of_spikes_is_found_once(length):
    wanted = [energy for energy in spikes(length) if energy < 4.8]
    assert discover(spikes_on(length), 4.8).energies == pytest.approx(wanted, rel=3e-9)


def found_by_walks_alone(problem, max_energy, walks=Valleys):
    """With no random starts to use up its patience, such a search ends only with its budget."""
    return Search(problem, max_energy, Effort(budget=100_000), Accuracy(), recipe=Recipe((walks,), slides=True)).run()


@pytest.mark.parametrize("length", [2.4, 2.6, 2.8])
def test_a_walk_leaves_a_constant_that_is_not_zero(length):
    """Such a constant varies by rounding, which must not set the length of the steps."""
    assert found_by_walks_alone(spikes_on(length), 1).energies == pytest.approx(spikes(length)[:3], rel=3e-9)


class WalksThatGoOn(Valleys):
    def _walk(self, *line):
        for start in super()._walk(*line):
            yield start
            self.bench.last_root = None


def test_walks_that_end_at_the_first_orbit_ahead_find_as_much_from_fewer_starts():
    ending, going_on = (found_by_walks_alone(spikes_on(7), 4, walks) for walks in (Valleys, WalksThatGoOn))
    assert len(going_on) > 2 and ending.energies == pytest.approx(going_on.energies, rel=3e-9)
    assert ending.report.starts < going_on.report.starts


def test_every_row_of_layers_is_found_once_and_the_summary_says_what_cannot_be_told():
    found = discover(Problem("2000*u - u^3", domain=Interval((0, 1))))
    assert found.energies == pytest.approx(listed("layers_2000"), rel=3e-9)
    assert "too nearly singular" in found.summary and not found.candidates


def test_a_solve_slides_layers_into_their_places():
    """They feel each other with a force of 1e-8, and belong at 1/3 and 2/3."""
    guess = "44*tanh(31*x)*tanh(31*(1 - x))*tanh(31*(x - 0.28))*tanh(31*(x - 0.72))"
    u = solve(Problem("2000*u - u^3", domain=Interval((0, 1))), guess)
    assert u(np.array([1 / 3, 2 / 3])) == pytest.approx([0, 0], abs=0.01)


def test_a_tilted_cubic_has_what_shooting_finds():
    shots = Shooting(lambda x, u: u * u * u + 60 * x, (0, 1), (-400, 401)).energies()
    found = discover(Problem("u^3 + 60*x", domain=Interval((0, 1))), 12_000)
    assert found.energies == pytest.approx([energy for energy in shots if energy <= 12_000], rel=1e-8)
    assert found.energies[-2:] == pytest.approx([9781.679487, 9914.961096])


def test_a_second_phase_in_one_small_place_is_found_with_its_saddle():
    ends = {"left": {"value": 1}, "right": {"value": -1}}
    found = discover(Problem("u - u^3 - sin(x)", diffusion=0.01, boundary=ends, domain=Interval((0, 10))))
    assert found.energies[1:] == pytest.approx([-8.880777518, -8.847276827], abs=1e-8)
    assert [u.morse_index for u in found] == [0, 0, 1]


def test_the_sixth_radial_solution_of_a_ball_is_found():
    assert discover(Problem("u^3", domain=Ball(3)), 15_000).energies[-2:] == pytest.approx([6324.645324, 12473.60563])


def test_three_peaks_on_the_boundary_of_the_disk_are_found():
    found = discover(Problem("u^3 - u", boundary="neumann", diffusion=0.02), 0.25)
    assert [u.symmetry for u in found if abs(u.energy - 0.1631636745) < 1e-9] == ["D3"]
    with_an_inner_peak = [abs(found.energies - energy).min() for energy in (0.17133627318, 0.22562387173)]
    assert max(with_an_inner_peak) < 1e-9, "a coarse grid holds the inner peak far from its place"
    assert ("vanished under refinement" in found.summary) == (found.report.vanished > 0)


@pytest.mark.parametrize("shift", [1.5e-5, 3e-5, 1e-4])
def test_a_spike_that_slides_almost_freely_has_its_symmetry(shift):
    """The guess is the spike on the whole line. With the wrong symmetry, a diagram would trace its branch twice."""
    problem = Problem("k^2*u - u^2", {"k": 3.2 * np.pi}, "neumann", domain=Interval((0, 2)))
    u = solve(problem, f"k^2*(1 - 1.5/cosh(k*(x - 1 - {shift})/2)^2)")
    assert u.resolved and u.symmetry == "even"


def test_every_listed_arrangement_of_peaks_is_found_once():
    found = discover(Problem("u^3 - u", boundary="neumann", diffusion=0.025, domain=Ellipse(0.7)), 0.28)
    assert [sum(abs(found.energies - float(row["energy"])) < 1e-6) for row in reference("peaks")] == [1] * 38


@pytest.mark.parametrize("seed", range(3))
def test_a_pattern_is_found_along_both_axes_however_soon_the_search_stops(seed):
    """Three peaks of alternating sign, in a row."""
    found = discover(Problem("u^3", domain=Ellipse(0.7)), 400, seed, patience=1)
    assert [round(u.energy) for u in found if u.symmetry == "D2"][1:3] == [201, 370]


@pytest.mark.parametrize("seed", range(3))
def test_a_pattern_that_is_no_turn_of_another_is_found_with_the_default_patience(seed):
    found = discover(Problem("u^3", domain=Ellipse(0.7)), 400, seed)
    assert [round(u.energy) for u in found if u.symmetry == "D2"][1:] == [201, 370, 392]


def test_the_front_between_two_corners_is_found_beside_the_straight_ones():
    """It is the pass between the front along x and that along y, among the functions that the half turn negates."""
    box = Rectangle((-1, 1), (-0.6, 0.6))
    found = discover(Problem("u - u^3", diffusion=0.017, boundary="neumann", domain=box), -0.32, patience=1)
    assert found.energies == pytest.approx([-0.6, -0.45248729, -0.35415205, -0.33732376], abs=1e-8)
    assert (found[3].symmetry, found[3].morse_index) == ("C2 alternating", 2)


def test_a_crowded_neumann_problem_has_its_count():
    assert (
        discover(Problem("90*(u - u^3)", boundary="neumann", domain=Ellipse(0.85)), patience=5).count_check == "holds"
    )


@pytest.mark.parametrize("distance", [1e-4, 1e-6])
def test_the_twins_just_before_bratus_fold_stay_two(distance):
    lam = 2 - distance
    mu = (4 - lam + np.array([-1, 1]) * np.sqrt(16 - 8 * lam)) / lam
    found = discover(Problem("lam*exp(u)", {"lam": lam}), patience=5)
    assert sorted(u(0, 0) for u in found) == pytest.approx(np.log(8 * mu / lam), abs=1e-5)


def test_the_twins_of_a_weakly_broken_symmetry_stay_two():
    """They differ by under 1% in u, and by 2e-8 in J."""
    found = discover(Problem("u^3", domain=StarShaped("1 + 0.2*cos(3*theta)")), 211, patience=5)
    assert [(u.symmetry[:2], u.morse_index) for u in found if u.energy > 210] == [("D1", 5), ("D3", 6)]


def test_a_function_that_is_nearly_symmetric_gets_a_true_subgroup():
    """Of the turns by multiples of 72°, the smallest keep it to the tolerance and the others do not."""
    group = LANE_EMDEN.group
    for noise in np.geomspace(1e-6, 1e-4, 30):
        field = Field.sampled(DISK, lambda s, t, e=noise: s**5 * np.cos(5 * t) + s**2 + e * s * np.sin(t + 0.3), (8, 8))
        assert (isotropy_of(group, field).project(field) - field).size < 1e-3


def test_a_ring_of_five_peaks_is_not_taken_for_the_radial_solution():
    found = discover(Problem("u^3", domain=Annulus(0.4)), 330, seed=1)
    assert [u.symmetry for u in found[-2:]] == ["D5", "radial"]


def test_the_papers_method_runs_alone(tmp_path):
    found = discover(Problem("30*sin(u)"), method="iaobdm")
    wanted = [float(row["energy"]) for row in reference("solutions", problem="sine_gordon_dirichlet")]
    assert found.energies[:-1] == pytest.approx(sorted(wanted), rel=1e-8) and all(u.resolved for u in found)
    assert {u.found_by for u in discover(LANE_EMDEN, 620, method="iaobdm", patience=5)} == {
        "constant",
        "adaptive_basis",
    }
    iaobdm.save(found, tmp_path / "alone.nc")
    assert iaobdm.load(tmp_path / "alone.nc").report.settings["method"] == "iaobdm"
    with pytest.raises(InputError, match="Did you mean 'iaobdm'"):
        discover(LANE_EMDEN, method="iaobd")


def test_the_papers_method_goes_first_in_the_full_search():
    found = discover(LANE_EMDEN, 620, patience=5)
    in_order = [found[k].found_by for k in np.argsort(found.report.found_at, kind="stable")]
    assert in_order[:6] == ["constant"] + ["adaptive_basis"] * 5


def test_the_lowest_spikes_are_found_on_a_small_budget():
    found = discover(spikes_on(30), 2.1, budget=700_000)
    assert found.energies[[1, -1]] == pytest.approx([2 / 3, 1.999999951])


def test_a_start_that_drifts_to_where_f_is_small_is_not_refined_up_to_the_limit():
    problem = Problem("24.35*u/(1 + u^2) + 0.4*x*y", boundary="neumann", domain=Ellipse(0.4))
    found = discover(problem, 300, max_solutions=3)
    assert len(found) == 3 and found.report.work < 500_000  # a whole default search takes about that


def test_the_basin_of_a_wide_constant_does_not_hold_a_droplet_on_it():
    problem = Problem("u - u^3 - 0.37", boundary="neumann", domain=Interval((0, 200)))
    flat, droplet = solve(problem, 0.7), solve(problem, "0.67 - 0.27/cosh(0.29*x)^2")
    operator, beside = droplet.discretised()
    root, basins = operator.coordinates(flat.field), Basins(operator)
    basins.add(root, gap=0.5)
    assert (flat.morse_index, droplet.morse_index) == (0, 1)
    assert np.linalg.norm(beside - root) < 0.1 * np.linalg.norm(root)
    basins.check(beside)
    with pytest.raises(InKnownBasin):
        basins.check(root + (beside - root) / 10)
