"""A study folder, and where the workflow that it runs is installed."""

import os
import shlex
import shutil
import sys
from pathlib import Path

from iaobdm.errors import InputError

_HERE = Path(__file__).resolve().parent
PACKAGES = _HERE.parent  # the folder that holds the solver, the reproduction and this package
# A wheel carries the repository's own files in `template`. An editable install uses them where they lie.
TEMPLATE = _HERE / "template" if (_HERE / "template").is_dir() else PACKAGES.parent
_COPIED = ("Snakefile", "config.yaml", "profiles/default/config.yaml", "workflow/profiles/slurm/config.yaml")
_STARTED_IN = "IAOBDM_STARTED_IN"
_NOTES = ("data/README.md", "figures/README.md")


def workflow_file() -> str:
    return str(TEMPLATE / "workflow" / "main.smk")


def init_study(folder: Path, example: str | None = None) -> None:
    """The rules are not copied: the Snakefile includes them from the package, so they always match its version."""
    if existing := [name for name in _COPIED if (folder / name).exists()]:
        raise InputError(f"{folder / existing[0]} exists already, and nothing was changed. Choose another folder")
    sources = {name: TEMPLATE / name for name in (*_COPIED, *_NOTES) if not (folder / name).exists()}
    if example:
        sources["config.yaml"] = TEMPLATE / "examples" / f"{example}.yaml"
    try:
        for name, source in sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / name)
    except OSError as error:
        raise InputError(f"cannot write the study to {folder}: {error.strerror}") from None


def examples() -> list[str]:
    return sorted(path.stem for path in (TEMPLATE / "examples").glob("*.yaml"))


def return_to_start(is_main_process: bool) -> None:
    """Go to where the run was started, from which its configuration and its `folder` are found.

    A job of a cluster reads the Snakefile twice, and is in that `folder` already the second time.
    """
    if is_main_process:
        os.environ.pop(_STARTED_IN, None)
    os.chdir(os.environ.setdefault(_STARTED_IN, os.getcwd()))


def call_python_by_name() -> None:
    """Snakemake puts sys.executable into commands unquoted. If that path needs quotes, let PATH find it instead."""
    if os.name == "posix" and shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = folder + os.pathsep + os.environ.get("PATH", "")


def rule_environment(with_conda: bool) -> str:
    """The conda file of the rules. An environment that Snakemake builds borrows this package."""
    if not with_conda:
        return str(TEMPLATE / "environment.yml")
    copy = Path(".snakemake", "iaobdm-environment.yml").absolute()
    copy.parent.mkdir(exist_ok=True)
    copy.write_text((TEMPLATE / "environment.yml").read_text(encoding="utf-8").split("  - pip:")[0], encoding="utf-8")
    if not TEMPLATE.is_relative_to(_HERE):  # Snakemake passes on its own site-packages, which hold a wheel
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(PACKAGES), os.environ.get("PYTHONPATH")]))
    return str(copy)
