"""The default workflow at a reduced size: every rule runs, and every verdict follows from the data."""

import copy
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT, snakemake, write_config

from iaobdm import Problem, Solution, load
from iaobdm.continuation.branch import Branches
from iaobdm.core.fields.cell import DISK
from iaobdm.core.fields.field import Field
from iaobdm.core.symmetry.isotropy import TRIVIAL
from iaobdm.results.files import read_csv, read_dataset
from iaobdm.results.plots.output import render
from iaobdm_paper.claims.evidence import Evidence
from iaobdm_paper.claims.statements import CLAIMS
from iaobdm_paper.comparison.experiments import non_polynomial_counts, orbit_counts
from iaobdm_paper.comparison.names import with_family
from iaobdm_paper.comparison.tables import Table, latex, markdown
from iaobdm_paper.figures.recipes import PAPER_FIGURES, SPIKE_FIGURES
from iaobdm_workflow.study import init_study

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("claims")]
CONFIG = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
FURTHER = ["25*u**3/(1 + u**4)", "20*tanh(u)"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    config, folder = copy.deepcopy(CONFIG), tmp_path_factory.mktemp("paper")
    for name, problem in config["problems"].items():
        problem["search"] = {"patience": 5, "budget": 120_000}
        problem["continuation"] = {"to": 0.94, "search_at": []}
        problem["max_energy"] = {"lane_emden": 210, "ginzburg_landau": 1}.get(name)
    config["problems"]["sine_gordon_dirichlet"]["phase_diagram"] = {"b": [0.9, 1], "lam": [4, 10]}
    config["eigenvalues"], config["spikes"] = (
        {"b": [1]},
        {"delta": [2e-2, 2e-3], "b": [0.6], "descent_delta": 0.04, "multi_peak_delta": 4e-3},
    )
    config["paper"] |= {"comparison_budget": 2500, "theorems_to": 16, "non_polynomial": FURTHER}
    init_study(folder)
    write_config(folder, config)
    snakemake(folder)
    return folder


@pytest.fixture(scope="module")
def evidence(folder):
    data = folder / "data"
    return Evidence(
        catalogues={role: load(data / name / "solutions.nc") for role, name in CONFIG["paper"].items()},
        branches={role: load(data / name / "branches.nc") for role, name in CONFIG["paper"].items()},
        thresholds=load(data / "thresholds.nc"),
        ranges=load(data / "experiment_ranges.nc"),
        as_printed=load(data / "experiment_dirichlet.nc"),
        narrowing=load(data / "experiment_narrowing.nc")[0],
        boundary=read_dataset(data / "ginzburg_landau/boundary.nc"),
        residuals=read_csv(data / "comparison_residuals.csv"),
        counts=read_csv(data / "comparison.csv"),
        **{name: read_dataset(data / f"{name}.nc") for name in ("eigenvalues", "spikes", "multi_spikes", "descent")},
    )


def test_every_rule_and_every_script_ran(folder):
    (log,) = (folder / ".snakemake/log").iterdir()
    ran = set(re.findall(r"^(?:local)?rule (\w+):", log.read_text(), re.M))
    shared = {"scout", "survey", "trace"}  # the default run gives each problem one job. Other tests run these.
    assert ran | shared == set(re.findall(r"^(\w+)(?: \(|$)", snakemake(folder, "--list-rules"), re.M))
    used = {
        name
        for path in (ROOT / "workflow/rules").iterdir()
        for name in re.findall(r"scripts/(\w+)\.py", path.read_text())
    }
    assert used == {path.stem for path in (ROOT / "workflow/scripts").glob("*.py")}
    for kind, names in (("paper", PAPER_FIGURES), ("spikes", SPIKE_FIGURES)):
        assert all((folder / f"figures/{kind}/{name}.png").stat().st_size > 20_000 for name in names)


def test_figures_come_from_stored_data_without_solving(folder, monkeypatch):
    monkeypatch.delattr("iaobdm.core.discretisation.operator.Operator.__init__")
    for recipe in (PAPER_FIGURES["example3_strip_1"], PAPER_FIGURES["example1_energies"]):
        paths = [
            str(folder / "data" / CONFIG["paper"][source.split("/")[0]] / "branches.nc") for source in recipe.sources
        ]
        render(lambda: recipe.draw(paths), [folder / "again.png"])  # noqa: B023
        assert (folder / "again.png").stat().st_size > 20_000


# Contrary data. Each function returns the fields of the evidence that it changes.


def eigenvalue(boundary, index, value):
    def change(evidence):
        altered = evidence.eigenvalues.copy(deep=True)
        altered["eigenvalue"].loc[boundary, 1.0, index] = value
        return {"eigenvalues": altered}

    return change


def column(name, variable, function):
    return lambda e: {name: getattr(e, name).assign({variable: function(getattr(e, name))})}


def in_catalogue(role, function):
    return lambda e: {
        "catalogues": {**e.catalogues, role: replace(e.catalogues[role], solutions=function(list(e.catalogues[role])))}
    }


def in_branches(role, function):
    def change(evidence):
        branches = Branches(copy.deepcopy(list(evidence.branches[role])))
        for branch in branches:
            for k, u in enumerate(branch):
                function(branch, k, u.measures)
        return {"branches": {**evidence.branches, role: branches}}

    return change


def like(u, function):
    return Solution(u.problem, Field.sampled(DISK, function, (12, 12)), TRIVIAL, energy=-1.0)


def scaled(solutions):
    return [Solution(u.problem, u.field * 1.05, u.symmetry_class) for u in solutions]


def without_turning_solutions(evidence):
    return {"thresholds": [u for u in evidence.thresholds if u.symmetry in ("radial", "constant")]}


def earlier_onset(evidence):
    turning = next(u for u in evidence.thresholds if u.symmetry == "D2 alternating")
    return {
        "thresholds": [
            *evidence.thresholds,
            Solution(turning.problem.with_parameter("lam", 14.46), turning.field, turning.symmetry_class),
        ]
    }


def lead(orbits, where="seed >= 0"):
    """Every run finds 10 orbits, except that IAOBDM finds so many more in some."""

    def change(evidence):
        is_ahead = with_family(evidence.counts).eval(f"family == 'iaobdm' and {where}")
        return {"counts": evidence.counts.assign(orbits=10 + orbits * is_ahead)}

    return change


def with_a_jump_in_shape(evidence):
    branches = Branches(copy.deepcopy(list(evidence.branches["example2"])))
    ground_state, other = branches["J10.9904"], branches["J60.049-long"]
    ground_state[-1].field = other[-1].field
    return {"branches": {**evidence.branches, "example2": branches}}


def slow_rivals(evidence):
    table = evidence.residuals
    return {"residuals": table.assign(residual=table["residual"].mask(table["method"] == "search_extension", 1.0))}


def two_humps(evidence):
    branch = evidence.narrowing
    return {
        "narrowing": replace(
            branch, solutions=[*branch[:-1], like(branch[-1], lambda r, t: (r * np.cos(t)) ** 2 * (1 - r**2))]
        )
    }


def set_measure(name, function):
    return lambda branch, k, measures: setattr(measures, name, function(branch, k, getattr(measures, name)))


CONTRARY = [
    ("dirichlet_first_eigenvalue", "corrected", eigenvalue("dirichlet", 1, 0.0), "confirmed"),
    ("dirichlet_second_eigenvalue", "corrected", eigenvalue("dirichlet", 2, 14.22), "confirmed"),
    ("neumann_second_eigenvalue", "corrected", eigenvalue("neumann", 2, 5.0), "not reproduced"),
    ("theorem_1", "confirmed", without_turning_solutions, "not reproduced"),
    ("theorem_1_printed_threshold", "corrected", earlier_onset, "confirmed"),
    ("theorem_2", "confirmed", lambda e: {"ranges": e.ranges[["dirichlet", "neumann"]]}, "not reproduced"),
    ("theorem_2_shifts", "confirmed", in_catalogue("example1_neumann", scaled), "not reproduced"),
    (
        "theorem_3",
        "confirmed",
        in_catalogue("example1_neumann", lambda us: [like(us[0], lambda r, t: 1 + r**2)]),
        "not reproduced",
    ),
    ("lane_emden_symmetries", "confirmed", in_catalogue("example2", scaled), "not reproduced"),
    # The caps on J are low here.
    ("lane_emden_many", "not reproduced", in_catalogue("example2", lambda us: us + scaled(us)), "confirmed"),
    ("example_3_many", "not reproduced", in_catalogue("example3", lambda us: us + scaled(us)), "confirmed"),
    (
        "example_1_dirichlet_many",
        "confirmed",
        in_catalogue("example1_dirichlet", lambda us: us[:1]),
        "not reproduced",
    ),
    ("example_1_neumann_many", "confirmed", in_catalogue("example1_neumann", lambda us: us[:2]), "not reproduced"),
    (
        "short_axis_energy",
        "confirmed",
        in_branches("example2", set_measure("energy", lambda b, k, j: j * (0.7 if "short" in b.name else 1))),
        "not reproduced",
    ),
    (
        "sharp_changes",
        None,
        in_branches("example2", set_measure("energy", lambda b, k, j: j * (2 if k and b.name == "J10.9904" else 1))),
        "confirmed",
    ),
    ("sharp_changes", None, with_a_jump_in_shape, "corrected"),
    (
        "sharp_changes_instability",
        "not reproduced",
        in_branches("example1_dirichlet", set_measure("morse_index", lambda b, k, i: i + bool(k))),
        "confirmed",
    ),
    ("example_3_condition", "corrected", lambda e: {"as_printed": e.catalogues["example3"]}, "confirmed"),
    (
        "peaks_at_curvature_extrema",
        "confirmed",
        column("boundary", "mean_curvature", lambda d: np.cos(7 * d["u"])),
        "not reproduced",
    ),
    (
        "peak_at_greatest_curvature",
        "corrected",
        column("descent", "path_angle", lambda d: d["path_angle"] + 1),
        "not reproduced",
    ),
    ("concentration", "confirmed", two_humps, "not reproduced"),
    (
        "delta_function",
        "corrected",
        lambda e: {"spikes": e.spikes.assign(height=1 / e.spikes["delta"], integral=1 + 0 * e.spikes["delta"])},
        "confirmed",
    ),
    (
        "multiple_peaks",
        "confirmed",
        column("multi_spikes", "interior_peaks", lambda d: np.minimum(d["interior_peaks"], 1)),
        "not reproduced",
    ),
    ("comparison_residuals", "not reproduced", slow_rivals, "confirmed"),
    *(
        (claim, None, change, verdict)
        for claim in ("comparison_efficiency", "comparison_non_polynomial")
        for change, verdict in (
            (lead(2), "confirmed"),
            (lead(6, "seed == 1"), "inconclusive"),
            (lead(1, "solver == 'newton'"), "not reproduced"),
            (lead(-3), "not reproduced"),
        )
    ),
    ("comparison_non_polynomial", None, lead(2, "problem == 'non_polynomial'"), "corrected"),
]


def test_every_claim_meets_contrary_data():
    assert {claim for claim, *_ in CONTRARY} == set(CLAIMS)


@pytest.mark.parametrize(("claim", "before", "change", "after"), CONTRARY, ids=[row[0] for row in CONTRARY])
def test_contrary_data_change_the_verdict(folder, evidence, claim, before, change, after):
    stored, altered = (
        read_csv(folder / "data/claims.csv").set_index("claim").loc[claim],
        CLAIMS[claim][1](replace(evidence, **change(evidence))),
    )
    assert before in (None, stored["verdict"]) and altered.verdict == after and altered.measured != stored["measured"]


def test_a_corrected_statement_and_no_other_is_amended(folder):
    claims = read_csv(folder / "data/claims.csv").set_index("claim")
    assert claims["amended"].notna().equals(claims["verdict"] == "corrected")
    assert (
        claims["amended"]["dirichlet_second_eigenvalue"] == "The second Dirichlet eigenvalue of the disk is 14.68197."
    )


def test_starts_that_differ_by_rounding_give_the_same_verdicts(evidence):
    settings = {"budget": 2500, "seeds": [0, 1, 2], "noise": np.random.default_rng(0)}
    methods = ("iaobdm", "search_extension", "adaptive_orthogonal_basis")
    tables = [orbit_counts(name, found, families=methods, **settings) for name, found in evidence.catalogues.items()]
    counts = pd.concat([*tables, non_polynomial_counts(FURTHER, families=methods, **settings)], ignore_index=True)
    for claim in ("comparison_efficiency", "comparison_non_polynomial"):
        check = CLAIMS[claim][1]
        assert check(replace(evidence, counts=counts)).verdict == check(evidence).verdict


def test_a_count_is_called_proved_only_if_enough_different_orbits_are(folder, evidence):
    claims = read_csv(folder / "data/claims.csv").set_index("claim")
    assert set(claims.index[claims["basis"] == "proof"]) == {"example_1_dirichlet_many", "example_1_neumann_many"}
    for boundary in ("dirichlet", "neumann"):
        table = read_csv(folder / f"data/sine_gordon_{boundary}/proofs.csv")
        table["different"] = (table["gradient_norm_low"] <= 0) | (table.index == table["nullity"].idxmin())
        finding = CLAIMS[f"example_1_{boundary}_many"][1](replace(evidence, proofs={f"example1_{boundary}": table}))
        assert (finding.verdict, finding.basis) == ("confirmed", "computation")


def test_the_solution_just_above_the_second_eigenvalue(evidence):
    above = [
        u
        for u in evidence.thresholds
        if u.problem == Problem("lam*sin(u)", {"lam": 14.9}) and u.symmetry == "D2 alternating"
    ]
    assert [u.energy for u in above] == pytest.approx([-0.0064988706])


def test_the_comparison_changes_one_thing_at_a_time(evidence):
    counts, residuals = with_family(evidence.counts), evidence.residuals
    runs = counts[counts["family"] != "full_search"].groupby(["problem", "family", "solver", "seed"]).size()
    assert (len(runs), runs.max()) == ((5 * 4 + 2) * 3 * 3, 1)
    further = counts[counts["f"] != ""].groupby("problem")["f"].first()
    assert further.to_dict() == {"non_polynomial": FURTHER[0], "non_polynomial_2": FURTHER[1]}
    assert counts["applications"].max() <= 2500 and (counts["found_at"].str.split().str.len() == counts["orbits"]).all()
    assert (
        counts.groupby(["family", "solver"])["orbits"].sum().min() > 0
        and not counts.query("family == 'full_search'")["duplicates"].any()
    )
    assert (residuals.query("iteration == 0").groupby(["boundary", "start"])["residual"].nunique() == 1).all()
    assert (residuals.query("iteration == 1")["applications"] > 0).all()  # a step in a subspace is not free
    last = residuals.query("iteration == 30 and solver == 'gauss_newton'").groupby("method")["residual"].max()
    assert last.pop("adaptive_orthogonal_basis") > 0.1 and last.max() < 1e-10  # the cubic model is another equation


def test_tables_quote_the_paper_and_escape_names(folder):
    assert "(6.55e-07)" in (folder / "data/comparison.md").read_text()
    table = [Table("50%", ["a", "b"], [["x_1|&", "\\"]])]
    assert r"x\_1\|&" in markdown(table) and r"x\_1|\& & \textbackslash{}" in latex(table)
