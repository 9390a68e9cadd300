"""Real Snakemake runs on small configurations."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
import xarray as xr
import yaml
from helpers import ROOT, environment, reference, run, snakemake, write_config

import iaobdm
from iaobdm.core.kernels.places import INSTALLATION
from iaobdm.results.files import write_text
from iaobdm_workflow import terminal
from iaobdm_workflow.config import Config
from iaobdm_workflow.loading import load_config
from iaobdm_workflow.run import Superseded, begin_run, check_current
from iaobdm_workflow.study import init_study, return_to_start

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("pipeline")]

BRIEF = {"patience": 5}
PROBLEMS = {
    "sine": {
        "f": "30*sin(u)",
        "prove": True,
        "search": BRIEF | {"jobs": 2},
        "continuation": {"to": 0.88, "search_at": [], "jobs": 2},
    },
    "none": {"f": "3*exp(u)", "prove": True, "search": BRIEF, "continuation": {"to": 0.9, "search_at": []}},
}


def new_study(folder, problems):
    init_study(folder)
    write_config(folder, {"problems": problems})
    return folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = new_study(tmp_path_factory.mktemp("run") / "my study", PROBLEMS)
    assert re.sub(r"from \d+ starts", "from N starts", snakemake(folder)).splitlines()[-5:] == [
        "sine: 4 orbits, count check holds; 6 branches; 4 of 4 orbits proved to exist, 4 to be different",
        "none: 0 orbits, count check not applicable; 0 branches; 0 of 0 orbits proved to exist",
        "  warning: Found no solution",
        "  warning: no branch was found; the solve failed from N starts",
        "Open figures/atlas.html",
    ]
    return folder


def planned(folder, *arguments):
    """The outputs that a run would make."""
    lines = snakemake(folder, "--dry-run", *arguments).splitlines()
    return {path for line in lines if line.startswith("    output:") for path in line.split(": ")[1].split(", ")}


def test_outputs(study):
    assert all((study / "data/sine/parts" / name).exists() for name in ("search-job1.nc", "level0-job1.nc"))
    energies = pd.read_csv(study / "data/energies.csv")
    assert list(energies)[:6] == ["problem", "branch", "b", "energy", "relative_energy", "morse_index"]
    rows = reference("branches", problem="sine_gordon_dirichlet", b="0.9")
    here = energies[energies["b"] == 0.9].sort_values("energy")[:3]
    assert here["energy"].tolist() == pytest.approx([float(row["energy"]) for row in rows], rel=1e-8)
    assert here["relative_energy"].tolist() == pytest.approx((here["energy"] / here["energy"].iloc[0]).tolist())
    assert (
        (energies["minimum"] <= energies["maximum"]).all()
        and energies["reaches_start"].all()
        and energies["norm"].max() > 1
    )
    events = pd.read_csv(study / "data/events.csv").sort_values("kind")
    assert events[["kind", "balance"]].values.tolist() == [["branch_point", "holds"], ["end", "not applicable"]]
    assert (events["error"] < 1e-7).all() and xr.load_dataset(study / "data/sine/solutions.nc").attrs[
        "count_check"
    ] == "holds"
    assert xr.load_dataset(study / "data/energies.nc").sizes["row"] == len(energies)
    assert {path.name for path in (study / "figures").iterdir()} == {"atlas.html", "README.md"} | {
        f"{kind}_{name}.{suffix}"
        for kind in ("gallery", "diagram", "strips")
        for name in PROBLEMS
        for suffix in ("png", "pdf", "txt")
    }


def test_a_small_study_is_a_few_jobs(tmp_path):
    small = {"f": "50*sin(u)", "domain": {"shape": "interval"}, "continuation": {"parameter": "diffusion", "to": 2}}
    assert planned(new_study(tmp_path, {"p": small}), "data/p/branches.nc") == {
        "data/p/solutions.nc",
        "data/p/branches.nc",
    }


def test_the_papers_method_runs_alone_over_several_jobs(tmp_path):
    folder = new_study(tmp_path, {"sine": {"f": "30*sin(u)", "search": {"method": "iaobdm", "patience": 5, "jobs": 2}}})
    snakemake(folder, "data/sine/solutions.nc")
    found = iaobdm.load(folder / "data/sine/solutions.nc")
    assert [u.found_by for u in found] == 3 * ["adaptive_basis"] + ["constant"]


def test_a_proof_that_fails_does_not_fail_the_run(tmp_path):
    problem = {"f": "1 + sin(x)*u", "domain": {"shape": "interval"}, "prove": True, "search": BRIEF}
    said = snakemake(new_study(tmp_path, {"mine": problem}))
    (row,) = pd.read_csv(tmp_path / "data/mine/proofs.csv").itertuples()
    assert "0 of 1 orbit proved to exist" in said and not row.proved and row.reason.startswith("out of scope")


def test_only_what_changed_reruns(study):
    assert "Nothing to be done" in snakemake(study)
    again = planned(study, "--config", "problems={none: {diffusion: 2}}")
    assert {"data/none/solutions.nc", "data/energies.csv"} <= again and not any("sine" in path for path in again)
    again = planned(study, "--config", "problems={sine: {continuation: {to: 0.9}}}")
    assert "data/sine/branches.nc" in again and not any("solutions.nc" in path for path in again)


def test_the_size_and_the_view_of_the_figures_redraw_them_and_nothing_else(study, tmp_path):
    folder = shutil.copytree(study, tmp_path / "copy")
    sine = PROBLEMS["sine"] | {"show": {"branches": "J-20*", "xlim": [0.9, 1]}}
    write_config(folder, {"problems": PROBLEMS | {"sine": sine}, "figures": {"width_mm": 127}})
    assert {path.split("_")[0] for path in planned(folder)} == {"figures/gallery", "figures/diagram", "figures/strips"}
    snakemake(folder, "figures/diagram_sine.pdf")
    assert b"/MediaBox [ 0 0 360 " in (folder / "figures/diagram_sine.pdf").read_bytes()  # in points
    assert "shows 2 of the 6 branches" in (folder / "figures/diagram_sine.txt").read_text(encoding="utf-8")


def test_missing_outputs_are_remade_and_strays_are_named(study, tmp_path):
    folder = shutil.copytree(study, tmp_path / "copy")
    lost = ["data/energies.csv", "figures/strips_sine.pdf"]
    for path in lost:
        (folder / path).unlink()
    again = planned(folder)
    assert set(lost) <= again and not any(path.endswith("branches.nc") for path in again)
    write_config(
        folder, {"problems": {"sine": PROBLEMS["sine"] | {"continuation": False}, "renamed": PROBLEMS["none"]}}
    )
    said = snakemake(folder, "--dry-run")
    assert all(
        name in said
        for name in ("data/none,", "data/sine/branches.nc", "figures/diagram_sine.*", "figures/gallery_none.*")
    )
    assert (folder / "data/none/solutions.nc").exists()


def test_the_readmes_example_leaves_another_study_alone(study, tmp_path):
    folder = shutil.copytree(study, tmp_path / "copy")
    example = yaml.safe_load(re.search(r"```yaml\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1])
    example["problems"]["mine"] |= {"search": {"max_solutions": 2}, "continuation": False}
    (folder / "mine.yaml").write_text(yaml.safe_dump(example), encoding="utf-16")  # as PowerShell saves it
    assert snakemake(folder, "--config", "file=mine.yaml").splitlines()[-1] == "Open studies/mine/figures/atlas.html"
    assert (folder / "studies/mine/data/energies.csv").exists() and "Nothing to be done" in snakemake(folder)
    write_config(folder, {"problems": example["problems"]}, "mine.yaml")
    assert "replaces the shared tables and the atlas" in snakemake(folder, "--dry-run", "--configfile", "mine.yaml")


@pytest.mark.parametrize("name", ["solutions.nc", "proofs.csv"])
def test_the_summary_names_a_file_that_it_cannot_read(study, tmp_path, monkeypatch, name):
    monkeypatch.chdir(shutil.copytree(study, tmp_path / "copy"))
    path = Path("data/sine", name)
    path.write_bytes(path.read_bytes()[:-400])
    said = terminal.summary(load_config(), [path.as_posix(), "data/sine/branches.nc"])
    assert said == ["sine: 6 branches", f"  warning: data/sine/{name} cannot be read. Delete it, and run again"]


@pytest.mark.parametrize(
    ("problems", "folder", "advice"),
    [
        (["sine"], None, None),
        (["sine"], "mine", None),
        (["other"], None, "add: folder: studies/mine"),
        (["other"], "mine", "name another `folder`"),
    ],
)
def test_another_folder_is_advised_only_for_another_study(study, monkeypatch, problems, folder, advice):
    monkeypatch.chdir(study)
    config = Config.model_validate({"problems": {name: {"f": "u"} for name in problems}, "folder": folder})
    _, *further = terminal.notice_of_strays(config)
    assert [line.split("To keep both, ")[1] for line in further] == ([advice] if advice else [])


def test_a_failure_ends_with_its_cause_and_its_log(tmp_path):
    init_study(tmp_path)
    write_config(tmp_path, {"spikes": {"f": "u**3"}})
    said = snakemake(tmp_path, "data/descent.nc", check=False)
    assert (
        re.fullmatch(r"error: spikes need an f .*\. See logs/descent\.log", said.splitlines()[-1])
        and "Traceback" not in said
    )


def started(folder, log, *arguments):
    """A run in a process group of its own, once the job with this log has begun."""
    command = [sys.executable, "-m", "snakemake", "--cores", "1", *arguments]
    with (folder / "said.txt").open("w") as said:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment(),
            start_new_session=True,
            stdout=said,
            stderr=said,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's background job ignores Ctrl-C
        )
    while not (folder / log).exists() or not (folder / log).read_text():
        assert process.poll() is None, (folder / "said.txt").read_text()
        time.sleep(0.02)
    return process


def test_a_job_that_outlives_its_run_publishes_nothing(tmp_path):
    folder, target = (
        new_study(tmp_path, {"p": {"f": "16*sin(u)", "search": {"patience": 50}}}),
        "data/p/solutions.nc",
    )
    victim = started(folder, "logs/p/discover.log", target)
    job = psutil.Process(victim.pid).children(recursive=True)[-1]
    job.suspend()  # so that it finishes after the next run, as a slow one would
    try:
        for options in ([], ["--no-hooks"]):
            assert "another run is working in this folder" in snakemake(folder, target, *options, check=False)
        assert target in planned(folder, target)
        victim.kill()
        victim.wait()
        write_config(folder, {"problems": {"p": {"f": "exp(u)", "search": {"max_solutions": 1}}}})
        snakemake(folder, target)
    finally:
        job.resume()
    while job.is_running() and job.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.05)
    assert iaobdm.load(folder / target).problem.f == "exp(u)" and "Nothing to be done" in snakemake(folder, target)


def test_a_superseded_job_is_stopped_at_the_last_moment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IAOBDM_RUN", "")
    monkeypatch.setattr("iaobdm.results.files.before_publishing", [check_current])
    begin_run()
    write_text("current", "data/x.csv")
    monkeypatch.setenv("IAOBDM_RUN", "an earlier run")
    with pytest.raises(Superseded):
        write_text("stale", "data/x.csv")
    assert [path.read_text() for path in (tmp_path / "data").iterdir()] == ["current"]


def test_a_job_of_a_cluster_finds_the_configuration_from_inside_the_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("IAOBDM_STARTED_IN", "where an earlier run started")
    monkeypatch.chdir(tmp_path)
    return_to_start(is_main_process=True)
    (tmp_path / "mine").mkdir()
    os.chdir("mine")
    return_to_start(is_main_process=False)
    assert Path.cwd() == tmp_path


def test_ctrl_c_is_no_error(tmp_path):
    folder = new_study(tmp_path, {"p": {"f": "u**3"}})
    victim = started(folder, "logs/p/discover.log", "data/p/solutions.nc")
    os.killpg(victim.pid, signal.SIGINT)
    assert victim.wait(60)
    said = (folder / "said.txt").read_text().replace(str(folder), "")
    assert said.splitlines()[-1].startswith("Interrupted.") and not re.search("(?i)traceback|exception|error", said)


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
    victim = started(folder, "logs/sine/branches.log", "data/energies.csv")
    os.killpg(victim.pid, signal.SIGKILL)
    assert victim.wait() == -signal.SIGKILL
    (folder / "data/sine/branches.nc").write_text("what a careless writer might have left")
    snakemake(folder, "data/energies.csv", cores=1)
    for name in ("energies.csv", "events.csv"):
        assert (folder / "data" / name).read_text() == (study / "data" / name).read_text()


def test_a_wheel_runs_outside_the_checkout_and_its_code_is_tracked(tmp_path, monkeypatch):
    run(ROOT, sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(tmp_path))
    site, folder = tmp_path / "site packages", tmp_path / "a study"
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), site, "zip")
    kernels = Path(iaobdm.__file__).parent / "core/kernels"
    assert all(
        (site / "iaobdm/core/kernels" / path.name).read_bytes() == path.read_bytes() for path in kernels.glob("*.py")
    )
    shutil.copytree(INSTALLATION, site / INSTALLATION.name)  # to spare compiling them
    monkeypatch.setenv("PYTHONPATH", str(site))
    run(tmp_path, sys.executable, "-c", "from iaobdm.pipeline.cli import main; main(['init', 'a study'])")
    write_config(folder, {"problems": {"none": PROBLEMS["none"]}})
    gallery, diagram = "figures/gallery_none.png", "figures/diagram_none.png"
    (tmp_path / "my env").symlink_to(sys.prefix)  # the path of Python has a space in it too
    run(folder, str(tmp_path / "my env/bin/python"), "-m", "snakemake", "--cores", "1", gallery, diagram)
    site = shutil.copytree(site, tmp_path / "elsewhere", copy_function=shutil.copy)  # with new dates
    monkeypatch.setenv("PYTHONPATH", str(site))
    for stray in ("core/.DS_Store", "core/.solve.py.swp", "search/notes.py", "core/domains/shapes/._ball.py"):
        (site / "iaobdm" / stray).write_text("# stray")
    search = "data/none/solutions.nc"
    for module, expected in [
        ("results/tables.py", {diagram}),
        ("results/plots/style.py", {diagram, gallery}),
        ("core/kernels/vectors.py", {diagram, gallery, search}),
    ]:
        with (site / "iaobdm" / module).open("a") as file:
            file.write("# changed\n")
        assert planned(folder, gallery, diagram) & {diagram, gallery, search} == expected, module
