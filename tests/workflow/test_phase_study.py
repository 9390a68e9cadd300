"""The key `phase_diagram`, through Snakemake."""

import pandas as pd
import pytest
from helpers import reference, run, snakemake, write_config

import iaobdm
from iaobdm_workflow.study import init_study

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("phases")]

BOX = {"lam": [0.5, 1.5], "eps": [0.18, 0.27]}
EXPLOSION = {
    "f": "lam*exp(u/(1 + eps*u))",
    "parameters": {"lam": 1, "eps": 0.2},
    "domain": {"shape": "interval"},
    "search": {"patience": 5},
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("phases")
    init_study(folder)
    write_config(folder, {"problems": {"fire": EXPLOSION | {"phase_diagram": BOX | {"jobs": 2}}}})
    assert "a phase diagram with 1 curve and 2 regions" in snakemake(folder).splitlines()[-2]
    return folder


def test_shared_jobs_give_what_one_call_does(study):
    assert (study / "data/fire/parts/survey3-job1.nc").exists()
    plane = iaobdm.load(study / "data/fire/phase_diagram.nc")
    alone = iaobdm.phase_diagram(plane.problem, BOX, patience=5)
    assert [region.tally for region in plane.regions] == [region.tally for region in alone.regions] == [(1, 1), (3, 2)]
    assert plane.loci[0].values == pytest.approx(alone.loci[0].values, rel=1e-6)


def test_the_table_has_the_cusp_and_the_figure_its_caption(study):
    table, (cusp,) = (
        pd.read_csv(study / "data/fire/phase_diagram.csv"),
        reference("loci", problem="explosion_1", kind="cusp"),
    )
    ((first, second),) = table.loc[table["special"] == "cusp", ["value", "second_value"]].to_numpy()
    assert (first, second) == pytest.approx((float(cusp["first"]), float(cusp["second"])))
    caption = (study / "figures/phase_diagram_fire.txt").read_text(encoding="utf-8")
    assert "λ from 0.5 to 1.5" in caption and "λ = 1" not in caption


def test_without_the_key_its_outputs_are_strays_and_its_target_is_refused(study):
    write_config(study, {"problems": {"fire": EXPLOSION}}, "plain.yaml")
    said = snakemake(study, "--dry-run", "data/fire/phase_diagram.nc", "--configfile", "plain.yaml", check=False)
    assert "figures/phase_diagram_fire.*" in said and "has no key phase_diagram" in said
    assert "phase diagram: lam from 0.5 to 1.5, eps from 0.18 to 0.27" in run(study, "iaobdm", "check").stdout
