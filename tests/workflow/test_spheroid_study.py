"""The example of a spheroid, from `iaobdm init` to its atlas."""

import pandas as pd
import pytest
import xarray as xr
from browser import atlas_in, chromium
from helpers import run, snakemake
from solid import Solid

import iaobdm

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("spheroid")]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spheroid")
    run(folder, "iaobdm", "init", "study", "--example", "spheroid")
    assert snakemake(folder / "study").splitlines()[-3:-1] == [
        "sine_gordon: 2 orbits, count check holds; 6 branches, 4 not reaching b = 0.5",
        "  Only axisymmetric solutions are sought in a spheroid.",
    ]
    return folder / "study"


def test_zero_has_a_branch_point_wherever_the_solid_has_the_eigenvalue_30(study):
    """It is double if the mode is not axisymmetric. The Morse index of u = 0 rises from 1 to 13."""
    events = pd.read_csv(study / "data/events.csv").query("branch == 'u0'").fillna({"angular_modes": 0})
    assert events["angular_modes"].tolist() == [1, 0, 0, 1, 0, 2, 1, 0]
    below = 1
    for b, mode in zip(events["b"], events["angular_modes"], strict=True):
        crossing = Solid(b, 12, is_fixed=True).eigenvalues()[below : below + 1 + (mode > 0)]
        assert crossing == pytest.approx(30, rel=1e-5)
        below += len(crossing)
    assert below == iaobdm.load(study / "data/sine_gordon/branches.nc")["u0"][-1].morse_index


def test_a_file_has_the_values_on_half_of_the_meridian_section(study):
    path = study / "data/sine_gordon/solutions.nc"
    values = xr.load_dataset(path)["u"][0]
    assert values.dims == ("z", "rho") and values["rho"].values[[0, -1]] == pytest.approx([0, 1])
    point = values.sel(rho=0.3, z=0.2, method="nearest")
    assert float(point) == pytest.approx(iaobdm.load(path)[0](float(point["rho"]), float(point["z"])), rel=1e-6)


def test_the_atlas_shows_the_section(study):
    with chromium() as browser, atlas_in(browser, study) as page:
        assert "Only axisymmetric solutions" in page.inner_text("#summary")
        labels = page.locator("#field svg > text").all_text_contents()
        across = page.locator("#field svg > text.centred").all_text_contents()
        assert {"ρ", "z"} <= set(labels) and across.count("1") == 2  # ρ is positive on both sides of the axis
        assert page.locator("#field [stroke-dasharray]").count() == 1
