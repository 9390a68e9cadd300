"""Real Snakemake runs on small configurations."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
import xarray as xr
from helpers import ROOT, environment, reference, run, snakemake, write_config

from iaobdm.pipeline.study import init_study

pytestmark = pytest.mark.xdist_group("pipeline")

PROBLEMS = {
    "sine": {"f": "30*sin(u)", "search": {"patience": 5}, "continuation": {"to": 0.88, "depth": 0}},
    "none": {"f": "3*exp(u)", "search": {"patience": 5}, "continuation": {"depth": 0, "jobs": 1}},
}


def new_study(folder, problems):
    init_study(folder)
    write_config(folder, {"problems": problems})
    return folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = new_study(tmp_path_factory.mktemp("run") / "my study", PROBLEMS)
    assert "none: Found no solution" in snakemake(folder)
    return folder


def planned(folder, *arguments):
    """The outputs that a run would make."""
    lines = snakemake(folder, "--dry-run", *arguments).splitlines()
    return {path for line in lines if line.startswith("    output:") for path in line.split(": ")[1].split(", ")}


def test_outputs(study):
    energies = pd.read_csv(study / "data/energies.csv")
    assert list(energies)[:6] == ["problem", "branch", "b", "energy", "relative_energy", "morse_index"]
    rows = reference("branches", problem="sine_gordon_dirichlet", b="0.9")
    here = energies[energies["b"] == 0.9].sort_values("energy")[:3]
    assert here["energy"].tolist() == pytest.approx([float(row["energy"]) for row in rows], rel=1e-8)
    assert here["relative_energy"].tolist() == pytest.approx((here["energy"] / here["energy"].iloc[0]).tolist())
    assert sorted(pd.read_csv(study / "data/events.csv")["kind"]) == ["branch_point", "end"]
    assert xr.load_dataset(study / "data/energies.nc").sizes["row"] == len(energies)
    assert {path.name for path in (study / "figures").iterdir()} == {"atlas.html"} | {
        f"{kind}_{name}.{suffix}"
        for kind in ("gallery", "diagram", "strips")
        for name in PROBLEMS
        for suffix in ("png", "pdf")
    }


def test_only_what_changed_reruns(study):
    assert "Nothing to be done" in snakemake(study)
    again = planned(study, "--config", "problems={none: {diffusion: 2}}")
    assert {"data/none/solutions.nc", "data/energies.csv"} <= again and not any("sine" in path for path in again)
    again = planned(study, "--config", "problems={sine: {continuation: {to: 0.9}}}")
    assert "data/sine/branches.nc" in again and not any("solutions.nc" in path for path in again)


def test_a_configfile_replaces_the_papers_problems_and_mistakes_have_no_traceback(tmp_path):
    init_study(tmp_path)
    write_config(tmp_path, {"problems": {"mine": {"f": "u^3"}}}, "mine.yaml")
    outputs = planned(tmp_path, "--configfile", "mine.yaml")
    assert [path for path in outputs if path.endswith("solutions.nc")] == ["data/mine/solutions.nc"]
    assert not any("spike" in path or "claims" in path for path in outputs)
    (tmp_path / "mine.yaml").write_text("problems: {mine: {f: 2u}}", encoding="utf-16")
    output = snakemake(tmp_path, "--config", "file=mine.yaml", check=False)
    assert "error: mine.yaml: problems.mine: cannot read f" in output and "Traceback" not in output


def test_a_killed_run_resumes_to_the_same_results_on_one_core(study, tmp_path):
    once = {"sine": PROBLEMS["sine"] | {"continuation": PROBLEMS["sine"]["continuation"] | {"jobs": 1}}}
    folder = new_study(tmp_path, once)
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "data/energies.csv"]
    victim = subprocess.Popen(command, cwd=folder, env=environment(), start_new_session=True, stderr=subprocess.DEVNULL)
    while victim.poll() is None and not (folder / "logs/sine/trace-level0-job0.log").exists():
        time.sleep(0.01)
    os.killpg(victim.pid, signal.SIGKILL)
    assert victim.wait() == -signal.SIGKILL
    (folder / "data/sine/parts").mkdir(exist_ok=True)
    (folder / "data/sine/parts/level0-job0.nc").write_text("what a careless writer might have left")
    snakemake(folder, "data/energies.csv", cores=1)
    for name in ("energies.csv", "events.csv"):
        assert (folder / "data" / name).read_text() == (study / "data" / name).read_text()


def test_a_wheel_runs_outside_the_checkout_and_its_code_is_tracked(tmp_path, monkeypatch):
    run(ROOT, sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(tmp_path))
    site, folder = tmp_path / "site packages", tmp_path / "a study"
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), site, "zip")
    monkeypatch.setenv("PYTHONPATH", str(site))
    run(tmp_path, sys.executable, "-c", "from iaobdm.pipeline.cli import main; main(['init', 'a study'])")
    write_config(folder, {"problems": {"none": PROBLEMS["none"]}})
    target = "figures/gallery_none.png"
    (tmp_path / "my env").symlink_to(sys.prefix)  # the path of Python has a space in it too
    run(folder, str(tmp_path / "my env/bin/python"), "-m", "snakemake", "--cores", "1", target)
    for module, expected in [("plots/style.py", False), ("solvers/krylov.py", True)]:
        with (site / "iaobdm" / module).open("a") as file:
            file.write("# changed\n")
        again = planned(folder, target)
        assert target in again and ("data/none/solutions.nc" in again) == expected


def test_the_atlas_in_a_browser(study):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser_path and not os.environ.get("CI"):
        pytest.skip("the atlas test needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    row = pd.read_csv(study / "data/energies.csv").query("branch == 'J-20.657-short' and b == 0.9").iloc[0]
    problems = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_page(
            viewport={"width": 1300, "height": 900}
        )
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url.startswith("http") and problems.append(request.url))
        page.goto((study / "figures/atlas.html").as_uri())
        page.wait_for_selector("#diagram .scatterlayer .trace")
        spot = page.evaluate(
            """([b, energy]) => {
                const plot = document.getElementById("diagram"), box = plot.getBoundingClientRect();
                const { xaxis, yaxis } = plot._fullLayout;
                return [box.x + xaxis._offset + xaxis.l2p(b), box.y + yaxis._offset + yaxis.l2p(energy)];
            }""",
            [0.9, row["energy"]],
        )
        page.mouse.move(*spot)
        page.wait_for_selector("#diagram .hovertext")
        page.mouse.click(*spot)
        page.get_by_text("Branch J-20.657-short at b = 0.9").wait_for()
        assert float(page.inner_text("#energy")) == pytest.approx(row["energy"], rel=1e-9)
        assert page.inner_text("#index").startswith("2 ")
        loaded = run(study, sys.executable, "-c", f"import iaobdm; {page.inner_text('#python')}; print(u.energy)")
        assert float(loaded.stdout) == pytest.approx(row["energy"], rel=1e-12)
        page.press("#position", "End")
        assert page.inner_text("#value") == "b = 0.88"
        page.press("#problem", "ArrowDown")
        assert "Found no solution" in page.inner_text("#summary")
    assert not problems
