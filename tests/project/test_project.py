import re
import shlex
import sys
import tomllib

import pytest
import yaml
from helpers import ROOT, run
from packaging.requirements import Requirement
from packaging.version import Version

from iaobdm_paper.figures.recipes import PAPER_FIGURES, SPIKE_FIGURES

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def pins(name):
    return set(re.findall(r"^([\w-]+)==(\S+)", (ROOT / name).read_text(), re.M))


def test_the_lists_of_dependencies_are_in_step():
    wanted = [re.sub(r"\[.*\]", "", requirement) for requirement in PROJECT["dependencies"]]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    without_qt = [each.replace("matplotlib", "matplotlib-base") for each in wanted]
    assert conda == [f"python{PROJECT['requires-python']}", "pip", *without_qt, {"pip": ["--editable ."]}]
    to_run, to_test = pins("requirements.txt"), pins("tests/requirements.txt")
    assert {name.split(">")[0] for name in wanted} <= dict(to_run).keys() and to_run < to_test
    assert set(PROJECT["optional-dependencies"]["dev"]) <= dict(to_test).keys()
    assert not {"playwright", "mypy", "ipykernel", "pytest"} & dict(to_run).keys()


def test_the_lowest_versions_that_are_tested_are_those_that_are_declared():
    lowest = dict(pins("tests/requirements-lowest.txt"))
    for requirement in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["vtu"]):
        (bound,) = [each.version for each in requirement.specifier if each.operator == ">="]
        assert Version(lowest[requirement.name]) == Version(bound), requirement


def test_every_named_figure_is_in_the_docs():
    page = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    assert [name for name in PAPER_FIGURES | SPIKE_FIGURES if f"/{name}.png" not in page] == []


@pytest.mark.xdist_group("pipeline")
@pytest.mark.pipeline
def test_the_tutorial(tmp_path):
    folder, printed = tmp_path, ""
    for language, block in re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.S
    ):
        if language == "yaml":
            (folder / "config.yaml").write_text(block, encoding="utf-8")
        elif language == "python":
            printed = run(folder, sys.executable, "-c", block).stdout
        elif language == "text":
            assert printed == block
        else:
            for command in map(shlex.split, block.splitlines()):
                if command[0] == "cd":
                    folder = folder / command[1]
                else:
                    said = run(folder, *command)
    lines = (said.stdout + said.stderr).splitlines()  # of the last command, which is the run
    assert len("\n".join(lines)) < 5000 and not any(".py" in line for line in lines)
    assert lines[-2:] == ["bratu: 2 orbits, count check not applicable; 2 branches", "Open figures/atlas.html"]
    assert printed and (folder / "figures/atlas.html").exists()


@pytest.mark.parametrize("address", ["iaobdm.core.domains", "iaobdm.domains"])  # the second is that of version 1.2
def test_the_shape_in_the_docs_meets_an_exact_solution(address):
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/development.md").read_text(encoding="utf-8"), re.S)
    block = block.replace("iaobdm.core.domains", address)
    check = """
import iaobdm
problem = iaobdm.Problem("exp(u)", boundary={"value": "log(8/(1 + r^2)^2)"}, domain=Limacon())
u = iaobdm.solve(problem, "log(8/(1 + r^2)^2)", u_tolerance=1e-9)
print(abs(u(0.3, 0.4) - np.log(8 / 1.25**2)), u.symmetry, iaobdm.trace(u, "bulge", 0.25).status)
"""
    error, *words = run(ROOT, sys.executable, "-c", block + check).stdout.split()
    assert float(error) < 1e-8 and words[0].startswith("D1") and words[-1] == "reached"
