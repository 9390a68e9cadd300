"""Folds and branch points in two parameters, against closed forms and independent values."""

import numpy as np
import pytest
import xarray as xr
from helpers import reference
from scipy.optimize import brentq

import iaobdm
from iaobdm import Ellipse, InputError, Interval, Problem, Spheroid, locus, solve, trace
from iaobdm.core.solutions.accuracy import Accuracy
from iaobdm.core.solutions.gate import pass_gate

FIRST_EIGENVALUE = (np.pi / 2) ** 2  # on [−1, 1]


def events_of(problem, parameter, to, guess=0):
    return trace(solve(problem, guess=guess), parameter, to=to).events


def assert_meets(curve, name, kind):
    rows = reference("loci", problem=name, kind=kind)
    assert rows and curve.kind == kind and curve.warnings == []
    for second in {row["second"] for row in rows}:
        wanted = sorted(float(row["first"]) for row in rows if row["second"] == second)
        assert [event.value for event in curve.at(float(second))] == pytest.approx(wanted, rel=1e-7)


def assert_has_point(curve, name, kind):
    (row,), (point,) = reference("loci", problem=name, kind=kind), [p for p in curve.special_points if p.kind == kind]
    assert point.values == pytest.approx({curve.parameter: float(row["first"]), curve.second: float(row["second"])})


@pytest.fixture(scope="module")
def bratu_fold():
    (fold,) = events_of(Problem("lam*exp(u)", {"lam": 1}), "lam", to=3)
    return fold


@pytest.fixture(scope="module")
def explosion():
    problem = Problem("lam*exp(u/(1 + eps*u))", {"lam": 0.5, "eps": 0.2}, domain=Interval())
    return locus(events_of(problem, "lam", to=4)[0], "eps", to=0.25)


def test_a_fold_passes_its_cusp_and_comes_back(explosion):
    assert_meets(explosion, "explosion_1", "fold")
    assert_has_point(explosion, "explosion_1", "cusp")
    assert explosion.covers(0.245) and not explosion.covers(0.246) and explosion.at(0.246) == []
    assert [event.opens for event in explosion.at(0.2123)] == ["above", "below"]


def test_the_cusp_on_the_disk():
    problem = Problem("lam*exp(u/(1 + eps*u))", {"lam": 0.5, "eps": 0.2})
    curve = locus(events_of(problem, "lam", to=4)[0], "eps", to=0.25)
    assert_meets(curve, "explosion_2", "fold")
    assert_has_point(curve, "explosion_2", "cusp")


def test_a_fold_leaves_the_disk_and_its_points_pass_the_gate(bratu_fold):
    curve = locus(bratu_fold, "b", to=0.4, report_every=0.2)
    assert_meets(curve, "bratu_ellipse", "fold")
    for event in [*curve, *curve.at(0.777)]:
        fresh = event.solution.restated(event.solution.problem)
        assert event.solution.resolved and pass_gate(fresh, Accuracy(), on_branch=True)
        assert (fresh.morse_index, fresh.nullity, event.multiplicity) == (0, 1, 1)


def test_a_pitchfork_changes_its_direction_where_its_folds_end():
    problem = Problem("u^3 - u", {}, "neumann", 0.2, Ellipse(0.9))
    (pitchfork,) = events_of(problem, "b", to=0.5, guess=1)
    (fold,) = pitchfork.switch(between=(0.4, 0.9))[0].events[:1]
    for event in (pitchfork, fold):
        curve = locus(event, "diffusion", to=(0.15, 0.35))
        assert_meets(curve, "short_axis_spike", event.kind)
        assert_has_point(curve, "short_axis_spike", "criticality")
        if event is pitchfork:
            assert [curve.at(value)[0].opens for value in (0.28, 0.29)] == ["below", "above"]
    assert not curve.covers(0.29)


def test_the_loss_of_symmetry_in_henons_equation():
    (event,) = events_of(Problem("r^l*u^p", {"l": 0.3, "p": 3}), "l", to=0.7, guess="4*(1 - r^2)")
    assert_meets(locus(event, "p", to=2, report_every=0.5), "henon_disk", "branch_point")


def test_every_event_of_a_weighted_bratu_problem_keeps_to_its_closed_form():
    events = events_of(Problem("lam*r^l*exp(u)", {"lam": 1, "l": 2.5}), "lam", to=12)
    assert [event.angular_modes for event in events] == [(), (1,), (2,)]
    for m, event in enumerate(events):
        curve = locus(event, "l", to=(2.2, 4), report_every=1)
        assert (curve.second_values.min(), curve.second_values.max()) == (2.2, 4) and len(curve.paths) == 1
        assert curve.values == pytest.approx((2 + curve.second_values) ** 2 / 2 - 2 * m**2, rel=1e-7)
        assert {each.multiplicity for each in curve} == {2 if m else 1}


def test_a_double_eigenvalue_of_the_disk_splits():
    (event,) = events_of(Problem("lam*sin(u)", {"lam": 10}), "lam", to=20)
    curve = locus(event, "b", to=0.8, report_every=0.1)
    wanted = [float(row["eigenvalue"]) for row in reference("eigenvalues", boundary="dirichlet", b="0.8")]
    assert [each.value for each in curve.at(0.8)] == pytest.approx(wanted[1:3], rel=1e-8)
    assert [each.multiplicity for each in curve.at(1)] == [2]
    assert [len(each.switch(between=(10, 25))) for each in curve.at(0.9)] == [1, 1]


def test_a_parameter_of_the_boundary():
    """The first eigenvalue is ω², with ω·tan ω = k."""
    problem = Problem("lam*sin(u)", {"lam": 0.1, "k": 1}, {"flux": 0, "robin": "k"}, domain=Interval())
    curve = locus(events_of(problem, "lam", to=2)[0], "k", to=(0.2, 8), report_every=2)
    assert np.sqrt(curve.values) * np.tan(np.sqrt(curve.values)) == pytest.approx(curve.second_values, rel=1e-7)


def test_a_jump_of_the_diffusion_that_moves():
    """The eigenfunction is a sine on each side of p, with a continuous flux."""
    problem = Problem("lam*sin(u)", {"lam": 1, "p": -0.5}, diffusion="1 + 3*heaviside(x - p)", domain=Interval())
    curve = locus(events_of(problem, "lam", to=12)[0], "p", to=0.6, report_every=0.5)

    def mismatch(omega):
        return np.cos(1.6 * omega) * np.sin(0.2 * omega) + 2 * np.sin(1.6 * omega) * np.cos(0.2 * omega)

    assert curve.warnings == [] and curve.at(0.6)[0].value == pytest.approx(brentq(mismatch, 1, 2.5) ** 2, rel=1e-7)


def test_a_loss_of_axial_symmetry_is_followed_though_its_branch_is_not():
    problem = Problem("lam*sin(u)", {"lam": 15}, domain=Spheroid(0.8))
    (event,) = events_of(problem, "lam", to=24)
    (there,) = locus(event, "b", to=1.2, report_every=0.2).at(1.2)
    assert there.unfollowed_modes == (1,)
    assert there.value == pytest.approx(iaobdm.eigenvalues(Spheroid(1.2), "dirichlet")[2], rel=1e-7)


def test_a_transcritical_point_stays_while_its_fold_passes_through_it():
    problem = Problem("lam*u + h*u^2 - u^3", {"lam": 1, "h": 1}, domain=Interval())
    (crossing,) = events_of(problem, "lam", to=4)
    assert locus(crossing, "h", to=(-2, 3), report_every=1).values == pytest.approx(FIRST_EIGENVALUE, rel=1e-8)
    (fold,) = [event for side in crossing.switch() for event in side.events]
    curve = locus(fold, "h", to=-1, report_every=0.5)
    assert curve.warnings == [] and curve.at(0)[0].value == pytest.approx(FIRST_EIGENVALUE, rel=1e-7)
    assert curve.at(-1)[0].value == pytest.approx(fold.value, rel=1e-8)


@pytest.mark.parametrize(("forcing", "eigenvalue"), [("h", FIRST_EIGENVALUE), ("h*x", 4 * FIRST_EIGENVALUE)])
def test_the_cusp_of_an_imperfect_pitchfork_lies_on_a_constant(forcing, eigenvalue):
    problem = Problem(f"lam*u - u^3 + {forcing}", {"lam": eigenvalue + 5, "h": 1}, domain=Interval())
    whole = iaobdm.diagram(problem, "lam", to=1, search_at=[], patience=5)
    (fold,) = [event for event in whole.events if event.kind == "fold"]
    curve = locus(fold, "h", to=(-1.3, 1.1), report_every=0.7)
    (cusp,) = curve.special_points
    assert curve.warnings == [] and cusp.kind == "cusp" and len(curve.at(0)) == 1
    assert cusp.values == pytest.approx({"lam": eigenvalue, "h": 0}, abs=1e-6)


def test_a_closed_curve_is_gone_round_once():
    problem = Problem("(3 - a^2 - c^2)*sin(u)", {"a": 0, "c": 0.1}, domain=Interval())
    curve = locus(events_of(problem, "a", to=1)[0], "c", to=(-1, 1), report_every=0.25)
    radius = np.sqrt(3 - FIRST_EIGENVALUE)
    assert curve.paths[0].is_closed and np.hypot(curve.values, curve.second_values) == pytest.approx(radius, rel=1e-7)
    for value in (0.1, -0.3):
        across = np.sqrt(radius**2 - value**2)
        assert [event.value for event in curve.at(value)] == pytest.approx([-across, across], rel=1e-7)


def test_a_curve_that_cannot_go_on_is_kept_with_its_cause():
    (event,) = events_of(Problem("lam*c*sin(u)", {"lam": 1, "c": 1}, domain=Interval()), "lam", to=4)
    curve = locus(event, "c", to=-1, report_every=0.5)
    assert curve.at(0.5)[0].value == pytest.approx(2 * FIRST_EIGENVALUE) and not curve.covers(0)
    (warning,) = curve.warnings
    assert "cannot go on from lam = " in warning and warning[1:] in curve.summary


def test_a_parameter_that_unfolds_a_branch_point_is_named():
    (event,) = events_of(Problem("lam*u - u^3 + h", {"lam": 1, "h": 0}, domain=Interval()), "lam", to=4)
    curve = locus(event, "h", to=1)
    assert not curve.covers(0.5) and "h unfolds the branch point" in curve.warnings[0]


@pytest.mark.parametrize(
    ("parameter", "to", "message"),
    [
        ("mu", 1, "mu"),
        ("lam", 3, "own parameter"),
        ("b", 1, "nowhere to go"),
        ("b", (0.5, 0.8), "must hold the present value"),
        ("b", (0.5, 0.8, 1), "two different numbers"),
        ("b", "far", "to"),
        ("diffusion", -1, "diffusion"),
    ],
)
def test_a_bad_request_names_its_cause(bratu_fold, parameter, to, message):
    with pytest.raises(InputError, match=message):
        locus(bratu_fold, parameter, to)


def test_only_an_event_is_followed(bratu_fold):
    with pytest.raises(InputError, match=r"such as branch.events\[0\]"):
        locus(bratu_fold.solution, "b", to=0.5)


def test_a_stored_locus_is_whole_and_can_still_solve(explosion, tmp_path):
    iaobdm.save(explosion, tmp_path / "locus.nc")
    again = iaobdm.load(tmp_path / "locus.nc")
    assert again.summary == explosion.summary and again.to_dataframe().equals(explosion.to_dataframe())
    assert [each.value for each in again.at(0.2333)] == pytest.approx([each.value for each in explosion.at(0.2333)])
    with xr.open_dataset(tmp_path / "locus.nc") as file:
        assert file["second_value"].values.tolist() == explosion.second_values.tolist()
    assert [text.get_text() for text in again.plot().get_legend().get_texts()] == ["fold", "cusp"]
