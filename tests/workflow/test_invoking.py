"""The ways in which a configuration reaches the workflow, besides config.yaml."""

import pytest
from helpers import snakemake, write_config

import iaobdm
from iaobdm_workflow.study import init_study

pytestmark = pytest.mark.pipeline

PARENT = """
from iaobdm.pipeline.study import workflow_file

module first:
    snakefile: workflow_file()
    config: {"problems": {"p": {"f": "2", "domain": {"shape": "interval"}, "search": {"patience": 2}}}}
    prefix: "one"

use rule * from first as first_*

module second:
    snakefile: workflow_file()
    config: SECOND
    prefix: "two"

use rule * from second as second_*
"""


def test_the_command_line_means_what_a_file_would(tmp_path):
    init_study(tmp_path)
    overrides = "folder=1.10", "paper=null", "problems={lane_emden: {max_energy: null}}"
    said = snakemake(tmp_path, "--dry-run", "--config", *overrides)
    assert "data/lane_emden/branches.nc" in said and "claims" not in said
    assert (tmp_path / "1.10").is_dir() and not (tmp_path / "1.1").exists()


@pytest.fixture
def parent(tmp_path):
    write_config(tmp_path, {"samples": ["the parent's own"]})
    write_config(tmp_path, {"problems": {"p": {"f": "4", "search": {"patience": 2}}}}, "theirs.yaml")
    return tmp_path


def test_each_module_runs_the_configuration_that_it_is_given(parent):
    (parent / "Snakefile").write_text(PARENT.replace("SECOND", '{"file": "theirs.yaml"}'))
    targets = [f"{prefix}/data/p/solutions.nc" for prefix in ("one", "two")]
    snakemake(parent, *targets)
    assert [iaobdm.load(parent / target).problem.f for target in targets] == ["2", "4"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ('{"problem": {}}', "the module's config: unknown key 'problem'"),
        ('{"file": "theirs.yaml", "folder": "mine"}', "a module takes `prefix:`"),
    ],
)
def test_a_mistake_in_the_configuration_of_a_module_is_named(parent, given, message):
    (parent / "Snakefile").write_text(PARENT.replace("SECOND", given))
    assert message in snakemake(parent, "--dry-run", check=False)
