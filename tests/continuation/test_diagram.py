"""Search and continuation as one method."""

import numpy as np
import pytest
from helpers import PAPER, indices, matches, reference

import iaobdm
from iaobdm import Diagram, InputError, Interval, Problem, Rectangle, diagram, discover
from iaobdm.continuation.branch_set import BranchSet
from iaobdm.continuation.family import Settings
from iaobdm.core.work import Job
from iaobdm.diagrams.balance import check_balance
from iaobdm.diagrams.driver import ROUNDS, DiagramDriver
from iaobdm.search.catalogue import Catalogue

CARRIER = Problem("(2*(1 - x^2)*u + u^2 - 1)/eps^2", {"eps": 0.5}, domain=Interval())


@pytest.fixture(scope="module")
def carrier():
    return diagram(CARRIER, "eps", to=0.1, patience=20)


@pytest.mark.xdist_group("carrier")
def test_carriers_problem(carrier):
    places = {kind: sorted(e.value for e in carrier.events if e.kind == kind) for kind in ("fold", "branch_point")}
    assert places["fold"] == pytest.approx([0.124212056, 0.171869699, 0.285225382], abs=2e-9)
    assert places["branch_point"] == pytest.approx([0.117983590, 0.157039459, 0.234725290, 0.468862514], abs=2e-9)
    assert carrier.at(0.1).energies == pytest.approx(
        [100 * float(row["energy"]) for row in reference("standard", problem="carrier")], rel=1e-8
    )
    assert [b.reaches_start for b in carrier].count(False) == 7 and "stalled" not in carrier.summary
    assert {e.balance for e in carrier.events if e.kind == "branch_point"} == {"holds"} == {carrier.balance}


@pytest.mark.xdist_group("carrier")
@pytest.mark.parametrize("value", [0.4688, 0.285, 0.2, 0.1179])
def test_a_diagram_answers_between_its_reported_values(carrier, value):
    there = carrier.at(value)
    assert there.count_check == "holds"
    assert there.energies == pytest.approx(
        discover(CARRIER.with_parameter("eps", value), patience=20).energies, rel=1e-8
    )


@pytest.mark.xdist_group("carrier")
def test_a_search_whose_count_held_does_not_vouch_for_a_diagram_that_lacks_a_branch(carrier):
    search = next(each for each in carrier.searches if not each.new)
    lost = next(branch for branch in carrier if len(branch.at(search.value)) == 1)
    rest = Diagram([branch for branch in carrier if branch is not lost], carrier.settings, [search], {})
    assert rest.count_check == "holds"
    rest.recount()
    assert rest.count_check == "fails"


@pytest.mark.xdist_group("carrier")
def test_a_diagram_comes_back_whole_from_its_file(carrier, tmp_path):
    iaobdm.save(carrier, tmp_path / "whole.nc")
    again = iaobdm.load(tmp_path / "whole.nc")
    assert again.summary == carrier.summary and again.to_dataframe().equals(carrier.to_dataframe())
    assert [(e.branch, e.error, e.balance) for e in again.events] == [
        (e.branch, e.error, e.balance) for e in carrier.events
    ]
    with pytest.raises(InputError, match=r"covers eps from 0.5 to 0.1"):
        again.at(0.6)


@pytest.mark.xdist_group("carrier")
def test_a_missing_side_branch_upsets_the_balance(carrier, tmp_path):
    iaobdm.save(carrier, tmp_path / "whole.nc")
    whole, branch_set = iaobdm.load(tmp_path / "whole.nc"), BranchSet(Settings.read(CARRIER, "eps", 0.1))
    for branch in whole:
        if not branch.parent or branch.values[0] < 0.4:
            branch_set.add(branch)
    check_balance(branch_set)
    assert [round(e.value, 3) for e in whole.events if e.balance == "fails"] == [0.469] and "is off" in whole.warnings[
        -1
    ]


def test_a_branch_that_never_reaches_the_disk_is_found():
    """Only a lucky bump leads to it, about once in 150 starts. The patience keeps rounding from deciding that."""
    problem = PAPER["ginzburg_landau"].build()
    whole = diagram(problem, "b", 0.6, max_energy=2, search_at=[], report_every=0.1, patience=150)
    rows = reference("detached", problem="ginzburg_landau")
    assert matches(whole.at(0.6), rows) == indices(rows)
    assert not any(b.reaches_start for b in whole if b.name.startswith("at")) and "not reach b = 1" in whole.summary
    assert {b.status for b in whole} <= {"reached", "ended", "returned"}


def test_a_chance_double_point_is_switched_at():
    """On this rectangle the modes (3, 1) and (1, 2) share the eigenvalue 35, and mix there too."""
    problem = Problem("lam*u - u^3", {"lam": 34}, domain=Rectangle((0, np.pi / 3**0.5), (0, np.pi / 8**0.5)))
    whole = diagram(problem, "lam", 36, search_at=[], report_every=1, patience=5)
    (event,) = whole["u0"].events
    assert (event.value, len(event.kernel), event.balance) == (pytest.approx(35), 2, "holds")
    assert sum(b.parent == "u0" for b in whole) >= 2 and [search.new for search in whole.searches[1:]] == [0]


def test_a_branch_that_returns_adds_its_orbit_and_its_other_orientation():
    problem = Problem("u^3")
    known = Catalogue(problem, [iaobdm.solve(problem, "60*x*y*(1 - r^2)")])
    known.report.settings = {"max_energy": 208, "budget": 1}
    whole = DiagramDriver(Settings.read(problem, "b", 0.96, search_at=[]), known, depth=0).finish()
    assert [e for e in whole.at(1).energies if e > 200] == pytest.approx([204.8851612, 207.35738785], rel=1e-8)
    assert "J207.357-short" in [b.name for b in whole] and "further orbit" in whole.summary


def test_depth_limits_the_switching():
    problem = Problem("lam*sin(u)", {"lam": 1}, domain=Interval())
    whole = diagram(problem, "lam", 12, depth=0, search_at=[], patience=3)
    assert not any(b.parent for b in whole) and len(whole) == 3  # the search at the far end finds the other two
    assert [b.name for b in diagram(problem, "lam", 12, search_at=[], patience=3)] == ["u0", "u0.1", "u0.2"]


def test_the_result_does_not_depend_on_the_number_of_jobs():
    found = discover(CARRIER, patience=3)
    tables = []
    for jobs in (1, 3):
        driver = DiagramDriver(Settings.read(CARRIER, "eps", 0.2, report_every=0.05, search_at=[0.25, 0.3]), found)
        for _ in range(ROUNDS):
            driver.take([driver.work(Job(job, jobs)) for job in range(jobs)])
        tables.append(driver.finish().to_dataframe())
    assert tables[0].equals(tables[1]) and tables[0]["branch"].nunique() == 5
