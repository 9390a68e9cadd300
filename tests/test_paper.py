"""The paper's stage at a reduced size: every figure is drawn, and every verdict follows from the data."""

from dataclasses import replace

import pandas as pd
import pytest
from helpers import PAPER

from iaobdm import Ellipse, Problem, discover, save, spike
from iaobdm.continuation.network import trace_all
from iaobdm.continuation.plan import Plan
from iaobdm.datasets import spikes as spike_data
from iaobdm.datasets.files import write_dataset
from iaobdm.datasets.tables import eigenvalues_dataset
from iaobdm.paper.claims import CLAIMS, judge
from iaobdm.paper.comparison import orbit_counts, residual_histories
from iaobdm.paper.evidence import Evidence
from iaobdm.paper.tables import Table, comparison_tables, latex, markdown
from iaobdm.pipeline.figures import PAPER_FIGURES, SPIKE_FIGURES
from iaobdm.plots.style import render
from iaobdm.spikes.descent import descend
from iaobdm.spikes.multiple import PATTERNS, multi_spike
from iaobdm.spikes.single import cases

pytestmark = pytest.mark.xdist_group("claims")
EXAMPLES = dict(zip(["example1_dirichlet", "example1_neumann", "example2", "example3"], PAPER.values(), strict=True))


@pytest.fixture(scope="module")
def evidence():
    caps = {"example2": 210, "example3": 1}
    catalogues = {name: discover(p.build(), caps.get(name), budget=35_000) for name, p in EXAMPLES.items()}
    spikes = [
        (at, spike(delta, boundary, at, Ellipse(b))) for b, boundary, at in cases([0.6]) for delta in (2e-2, 2e-4)
    ]
    narrow = Problem("u**3 - u", boundary="neumann", diffusion=2e-3)
    sines = [found.problem for found in list(catalogues.values())[:2]]
    return Evidence(
        eigenvalues=eigenvalues_dataset([1.0], 2),
        catalogues=catalogues,
        branches={name: trace_all(Plan(c.problem, "b", 0.96), c, depth=0) for name, c in catalogues.items()},
        thresholds=[u for lam in (14.5, 14.9) for u in discover(Problem(f"{lam}*sin(u)"), budget=6000)],
        spikes=spike_data.spikes_dataset(spikes, {}),
        multi_spikes=spike_data.multi_spikes_dataset([multi_spike(narrow, PATTERNS[k]) for k in (0, 3)], {}),
        descent=spike_data.descent_dataset(*descend(replace(narrow, diffusion=0.04, domain=Ellipse(0.6)), 1.0), {}),
        boundary=spike_data.boundary_dataset(catalogues["example3"]),
        residuals=pd.concat([residual_histories(p).assign(boundary=p.boundary) for p in sines], ignore_index=True),
        counts=orbit_counts(catalogues["example1_dirichlet"], 4000).assign(problem="sine"),
    )


def verdict_of(claim, evidence):
    return CLAIMS[claim][1](evidence).verdict


def test_verdicts(evidence):
    verdicts = judge(evidence).set_index("claim")["verdict"]
    assert set(verdicts[["theorem_1", "theorem_2", "theorem_3", "short_axis_energy", "sharp_changes"]]) == {"confirmed"}
    assert set(verdicts[["neumann_second_eigenvalue", "theorem_1_printed_threshold", "delta_function"]]) == {
        "corrected"
    }
    assert verdicts["multiple_peaks"] == "not reproduced"  # this reduced run has none with peaks only inside
    assert [u.energy for u in evidence.thresholds if u.symmetry == "D2 alternating"] == pytest.approx([-0.0064988706])


def test_altered_data_flip_verdicts(evidence):
    for value, verdict in [(9.43, "confirmed"), (5.0, "not reproduced")]:
        altered = evidence.eigenvalues.copy(deep=True)
        altered["eigenvalue"].loc["neumann", 1.0, 2] = value
        assert verdict_of("neumann_second_eigenvalue", replace(evidence, eigenvalues=altered)) == verdict
    fewer = [u for u in evidence.thresholds if u.symmetry != "D2 alternating"]
    assert verdict_of("theorem_1", replace(evidence, thresholds=fewer)) == "not reproduced"
    slow = evidence.residuals.copy()
    slow.loc[slow["method"] == "search_extension", "residual"] = 1.0
    assert verdict_of("comparison_residuals", evidence) == "not reproduced"
    assert verdict_of("comparison_residuals", replace(evidence, residuals=slow)) == "confirmed"


def test_every_rival_works(evidence):
    last = evidence.residuals.query("iteration == 30").groupby("method")["residual"].max()
    assert last.pop("adaptive_orthogonal_basis") > 0.1 and last.max() < 1e-10  # the cubic model is another equation
    assert evidence.counts["orbits"].min() >= 2
    assert evidence.counts.set_index("method")["duplicates"]["full_search"] == 0


def test_tables_quote_the_paper_and_escape_names(evidence):
    assert "(6.55e-07)" in markdown(comparison_tables(evidence.residuals, evidence.counts))
    table = [Table("50%", ["a", "b"], [["x_1|&", "\\"]])]
    assert r"x\_1\|&" in markdown(table) and r"x\_1|\& & \textbackslash{}" in latex(table)


@pytest.fixture(scope="module")
def data(evidence, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    for name in EXAMPLES:
        save(evidence.catalogues[name], folder / name / "solutions.nc")
        save(evidence.branches[name], folder / name / "branches.nc")
    write_dataset(evidence.boundary, folder / "example3/boundary.nc")
    for name in ("spikes", "multi_spikes", "descent"):
        write_dataset(getattr(evidence, name), folder / f"{name}.nc")
    evidence.residuals.to_csv(folder / "comparison_residuals.csv")
    evidence.counts.to_csv(folder / "comparison.csv")
    return folder


@pytest.mark.parametrize("name", PAPER_FIGURES | SPIKE_FIGURES)
def test_figures_come_from_stored_data_without_solving(name, data, monkeypatch):
    monkeypatch.delattr("iaobdm.discretisation.operator.Operator._weak_form")
    recipe = (PAPER_FIGURES | SPIKE_FIGURES)[name]
    render(lambda: recipe.draw([str(data / source) for source in recipe.sources]), [data / f"{name}.png"])
    assert (data / f"{name}.png").stat().st_size > 20_000
