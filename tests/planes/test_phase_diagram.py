"""Whole planes, against closed forms and against searches."""

import pickle

import numpy as np
import pytest
from helpers import reference
from matplotlib.text import Text

import iaobdm
from iaobdm import InputError, Interval, Problem, phase_diagram
from iaobdm.core.solutions.accuracy import Accuracy
from iaobdm.core.work import Job
from iaobdm.phases import survey
from iaobdm.phases.box import read_box
from iaobdm.phases.lines import Line
from iaobdm.phases.regions import NO_REGION, RegionMap
from iaobdm.phases.slices import through
from iaobdm.search.schedule import Effort

pytestmark = pytest.mark.xdist_group("planes")

BRIEF = {"patience": 10}
QUINTIC = Problem("lam*u + h*u^3 - u^5", {"lam": 1, "h": 1}, domain=Interval())
QUINTIC_BOX = {"lam": (0, 14), "h": (-2, 4)}
EXPLOSION = Problem("lam*exp(u/(1 + eps*u))", {"lam": 1, "eps": 0.2}, domain=Interval())
EXPLOSION_BOX = {"lam": (0.5, 1.5), "eps": (0.18, 0.27)}


def random_places(plane, count):
    random = np.random.default_rng(3)
    return [{name: random.uniform(*ends) for name, ends in plane.box.items()} for _ in range(count)]


def assert_agrees_with_searches(plane, places=6):
    assert plane.warnings == []
    for k, values in enumerate(random_places(plane, places)):
        found = iaobdm.discover(plane.problem.with_parameters(values), plane.max_energy, **BRIEF)
        assert plane.count(**values) == len(found)
        assert plane.count_stable(**values) == sum(u.morse_index == 0 for u in found)
        if k < 2:
            assert plane.at(**values).energies == pytest.approx(found.energies, rel=1e-8)


@pytest.fixture(scope="module")
def quintic():
    return phase_diagram(QUINTIC, QUINTIC_BOX, **BRIEF)


@pytest.fixture(scope="module")
def sine_gordon():
    return phase_diagram(Problem("lam*sin(u)", {"lam": 30}), {"b": (0.7, 1), "lam": (2, 20)}, **BRIEF)


def test_each_curve_is_listed_once_and_each_special_point_too(quintic):
    assert [locus.kind for locus in quintic.loci] == ["fold", "fold", "branch_point", "branch_point"]
    assert [point.kind for point in quintic.special_points] == ["criticality"] * 2
    places = sorted(tuple(point.values.values()) for point in quintic.special_points)
    assert np.array(places) == pytest.approx(np.array([[np.pi**2 / 4, 0], [np.pi**2, 0]]), abs=1e-6)
    assert [region.tally for region in quintic.regions] == [(1, 1), (2, 1), (3, 1), (3, 2), (4, 1)]
    assert sum(region.share for region in quintic.regions) == pytest.approx(1, abs=0.01)
    assert_agrees_with_searches(quintic)


def test_a_count_takes_no_solve_even_beside_a_curve(quintic, monkeypatch):
    quintic.count(lam=1, h=1)
    monkeypatch.delattr("iaobdm.core.discretisation.operator.Operator.__init__")
    assert [quintic.count(lam=np.pi**2 + change, h=-1) for change in (-1e-5, 1e-5)] == [2, 3]
    assert [quintic.count(lam=lam, h=h) for lam in (0, 14) for h in (-2, 4)] == [1, 3, 3, 3]


def test_a_sliver_is_solved_for(quintic):
    """The fold leaves the first eigenvalue like h², so the strip between them is very thin at first."""
    (fold,) = quintic.loci[0].at(0.05)
    values = {"lam": (fold.value + np.pi**2 / 4) / 2, "h": 0.05}
    assert quintic.census.region_at(list(values.values())) is None
    assert (quintic.count(**values), quintic.count_stable(**values)) == (3, 2)


def test_the_thresholds_of_sine_gordon_are_the_eigenvalues_of_the_ellipse(sine_gordon):
    wanted = [float(row["eigenvalue"]) for row in reference("eigenvalues", boundary="dirichlet", b="0.9")]
    assert len(sine_gordon.loci) == 3
    for curve, eigenvalue in zip(sine_gordon.loci, wanted, strict=False):
        assert [event.value for event in curve.at(eigenvalue)] == pytest.approx([0.9], rel=1e-7)
    assert_agrees_with_searches(sine_gordon, places=3)


def test_the_disk_has_fewer_orbits_than_the_ellipses_beside_it(sine_gordon):
    assert [sine_gordon.count(b=b, lam=18.3) for b in (0.999, 1)] == [4, 3]


def test_the_cap_bounds_regions_and_is_no_locus():
    problem = Problem("u^3 + lam*u + h", {"lam": 1, "h": 1}, domain=Interval())
    plane = phase_diagram(problem, {"lam": (-3, 12), "h": (0.2, 4)}, max_energy=40, **BRIEF)
    at_the_cap = [event for path in plane.paths if path.kind == "max_energy" for event in path.events]
    assert at_the_cap and [event.energy for event in at_the_cap] == pytest.approx([40] * len(at_the_cap), rel=1e-7)
    assert [locus.kind for locus in plane.loci] == ["fold", "branch_point"] and "J up to 40" in plane.summary
    assert_agrees_with_searches(plane, places=10)


def test_with_no_end_to_the_solutions_a_cap_is_set_and_stated():
    problem = Problem("u^3 + lam*u", {"lam": 1}, domain=Interval())
    plane = phase_diagram(problem, {"lam": (-1, 1), "diffusion": (1, 1.2)}, max_solutions=4, **BRIEF)
    assert plane.max_energy and f"J up to {plane.max_energy:g}" in plane.summary
    assert "reached max_solutions" in plane.warnings[0]


def test_a_box_across_a_line_of_more_symmetry():
    problem = Problem("lam*u - u^3 + h*x", {"lam": 1, "h": 1}, domain=Interval())
    plane = phase_diagram(problem, {"h": (-10, 12), "lam": (1, 20)}, **BRIEF)
    assert [point.kind for point in plane.special_points] == ["cusp"]
    assert [plane.count(h=h, lam=15) for h in (-0.1, 0, 0.1)] == [4, 3, 4]
    assert_agrees_with_searches(plane)


def test_an_island_that_touches_no_edge_is_found_by_the_search_in_its_region():
    """Bratu's equation has its two solutions where the strength is below 0.87845767978, which is a disk here."""
    problem = Problem("(0.5 + 2*(a^2 + c^2))*exp(u)", {"a": 0, "c": 0}, domain=Interval())
    plane = phase_diagram(problem, {"a": (-0.6, 0.7), "c": (-0.7, 0.6)}, patience=3)
    (curve,) = plane.loci
    assert curve.paths[0].is_closed and plane.warnings == []
    assert 0.5 + 2 * (curve.values**2 + curve.second_values**2) == pytest.approx(0.87845767978, rel=1e-8)
    assert [region.tally for region in plane.regions] == [(0, 0), (2, 1)]


def test_a_missing_curve_is_noticed(monkeypatch):
    monkeypatch.setattr(survey, "paths_from", lambda *_: [])
    plane = phase_diagram(EXPLOSION, EXPLOSION_BOX, patience=3)
    assert [warning.split(":")[0] for warning in plane.warnings] == ["a curve or a branch is missing"]


def test_a_find_that_no_branch_takes_up_is_a_warning(monkeypatch):
    monkeypatch.setattr(Line, "supply", lambda *_: None)
    plane = phase_diagram(EXPLOSION, EXPLOSION_BOX, patience=3)
    assert any("and the branches have 0" in warning for warning in plane.warnings)


def test_the_result_does_not_depend_on_the_jobs(quintic):
    dealt = survey.Survey(read_box(QUINTIC, QUINTIC_BOX, 0.08, Accuracy()), Effort(**BRIEF), None)
    for _ in range(survey.ROUNDS):
        dealt.take([dealt.work(Job(number, 3)) for number in range(3)])
    plane = dealt.finish()
    assert plane.regions == quintic.regions and plane.to_dataframe().equals(quintic.to_dataframe())


def test_a_stored_phase_diagram_is_whole(quintic, tmp_path):
    iaobdm.save(quintic, tmp_path / "plane.nc")
    again = iaobdm.load(tmp_path / "plane.nc")
    assert (again.summary, again.regions) == (quintic.summary, quintic.regions)
    assert again.to_dataframe().equals(quintic.to_dataframe())
    assert again.at(lam=2, h=3).energies == pytest.approx(quintic.at(lam=2, h=3).energies)
    assert again.to_xarray()["region_orbits"].values.tolist() == [1, 2, 3, 3, 4]
    assert pickle.loads(pickle.dumps(quintic)).regions == quintic.regions


def test_the_figure_names_every_region_and_no_label_covers_another(quintic):
    ax = quintic.plot()
    ax.figure.canvas.draw()
    words = [text for text in ax.texts if text.get_text()]
    assert sorted(t.get_text() for t in words if t.get_text()[0].isdigit()) == [
        "1 (1)",
        "2 (1)",
        "3 (1)",
        "3 (2)",
        "4 (1)",
    ]
    boxes = [Text.get_window_extent(text) for text in words]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert len(ax.child_axes) == len(quintic.loci)


@pytest.mark.parametrize(
    ("box", "message"),
    [
        ({"lam": (1, 2)}, "two parameters a range each"),
        ([(1, 2), (3, 4)], "two parameters a range each"),
        ({"lam": (1, 2), "mu": (1, 2)}, "mu"),
        ({"lam": (1, 2), "idle": (1, 2)}, "nothing depends on 'idle'"),
        ({"lam": (1, 2), "b": (1, 1)}, "the range of b must be two different numbers"),
        ({"lam": (1, 2), "b": None}, "the range of b must be two different numbers"),
        ({"lam": (1, np.inf), "b": (0.5, 1)}, "the range of lam"),
        ({"lam": (1, 1 + 1e-7), "b": (0.5, 1)}, "too narrow"),
        ({"lam": (1, 2), "diffusion": (0, 1)}, "holds lam = 1, diffusion = 0"),
    ],
)
def test_a_bad_box_names_its_cause(box, message):
    with pytest.raises(InputError, match=message):
        phase_diagram(Problem("lam*sin(u)", {"lam": 1, "idle": 1}), box)


def test_a_bad_place_names_its_cause(quintic):
    with pytest.raises(InputError, match="covers lam from 0 to 14, and not 15"):
        quintic.count(lam=15, h=0)
    with pytest.raises(InputError, match=r"as in \(lam=14, h=4\)"):
        quintic.at(lam=1)


@pytest.mark.parametrize("seed", range(3))
def test_regions_are_those_of_the_sides_of_random_chords(seed):
    random = np.random.default_rng(seed)
    heights = random.uniform(0.05, 0.95, (4, 2))
    regions = RegionMap([np.array([[0, left], [1, right]]) for left, right in heights for _ in range(2)])
    points = random.uniform(size=(300, 2))
    points[:100, 1] = np.interp(points[:100, 0], [0, 1], heights[0]) + random.normal(0, 1e-6, 100)
    sides = [tuple(y > heights @ [1 - x, x]) for x, y in points]
    pairs = {(side, regions.region_at(point)) for side, point in zip(sides, points, strict=True)}
    pairs = {pair for pair in pairs if pair[1] != NO_REGION}
    assert len(pairs) == len({side for side, _ in pairs}) == len({label for _, label in pairs}) > 4

    slices = through(regions, range(1, regions.count + 1))
    places = [np.roll([sample, each.level], each.number) for each in slices for sample in each.samples]
    assert sorted(map(regions.region_at, places)) == list(range(1, regions.count + 1))
    assert all(map(regions.is_clear, places))
