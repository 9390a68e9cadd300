"""The key `landscape`, through Snakemake."""

import pandas as pd
import pytest
from helpers import reference, snakemake, write_config

import iaobdm
from iaobdm_workflow.study import init_study

TILTED = {"f": "70*(u - u^3) + 9*x", "domain": {"shape": "interval", "x": [0, 1]}, "search": {"patience": 5}}


@pytest.mark.pipeline
def test_it_gives_a_dataset_two_tables_and_a_figure(tmp_path):
    init_study(tmp_path)
    write_config(tmp_path, {"problems": {"tilted": TILTED | {"landscape": True}}})
    assert "6 connections among 5 orbits, parity check holds" in snakemake(tmp_path)
    table, rows = pd.read_csv(tmp_path / "data/tilted/landscape.csv"), reference("landscape", problem="tilted")
    assert table["lower_energy"].sum() == pytest.approx(sum(float(row["lower_energy"]) for row in rows))
    assert pd.read_csv(tmp_path / "data/tilted/barriers.csv")["saddle_energy"].tolist() == pytest.approx([-2.79192066])
    assert len(iaobdm.load(tmp_path / "data/tilted/landscape.nc").connections) == 6
    assert "An arrow is a connection" in (tmp_path / "figures/landscape_tilted.txt").read_text(encoding="utf-8")

    write_config(tmp_path, {"problems": {"tilted": TILTED}})
    said = snakemake(tmp_path, "--dry-run")
    assert "figures/landscape_tilted.*" in said and "data/tilted/barriers.csv" in said
