"""`prove: complete`, through Snakemake."""

import pandas as pd
import pytest
from helpers import snakemake, write_config

import iaobdm
from iaobdm_workflow.loading import load_config
from iaobdm_workflow.study import init_study

LINE = {"domain": {"shape": "interval", "x": [0, 1]}, "prove": "complete", "search": {"patience": 3}}
PROBLEMS = {
    "cut_short": LINE | {"f": "50*(u - u^3) + sin(x)", "search": {"max_solutions": 1}},
    "ball": LINE | {"f": "exp(u)", "domain": {"shape": "ball"}, "window": [0, 1], "max_energy": 0},
    "unbounded": LINE | {"f": "exp(u)"},
}


@pytest.mark.pipeline
def test_it_adds_what_was_missing_and_says_what_is_proved(tmp_path):
    init_study(tmp_path)
    write_config(tmp_path, {"problems": PROBLEMS})
    said = snakemake(tmp_path)
    assert (
        "cut_short: 5 orbits, count check holds, proved complete, with 4 added; 5 of 5 orbits proved to exist" in said
    )
    assert "proved complete among radial solutions in a window; 1 of 1 orbit proved to exist" in said
    assert "not proved complete" in said and "warning: completeness is not proved: no bound" in said
    assert len(iaobdm.load(tmp_path / "data/cut_short/solutions.nc")) == 5

    tables = {name: pd.read_csv(tmp_path / f"data/{name}/completeness.csv") for name in PROBLEMS}
    assert tables["cut_short"]["was_missing"].sum() == 4 and tables["unbounded"]["proved"].tolist() == [False]
    for name in ("cut_short", "ball"):
        assert tables[name]["statement"][0] in (tmp_path / f"figures/gallery_{name}.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"prove": "all"}, "true, false or complete"), ({"window": [0, 1]}, "only with prove: complete")],
)
def test_bad_keys_are_named(keys, message, tmp_path):
    write_config(tmp_path, {"problems": {"a": {"f": "1"} | keys}})
    with pytest.raises(iaobdm.InputError, match=message):
        load_config([tmp_path / "config.yaml"])
