"""A study folder, and where the workflow that it runs is installed."""

import os
import shlex
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the repository's own files in `template`. An editable install uses them where they lie.
TEMPLATE = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parents[1]
_COPIED = ("Snakefile", "config.yaml", "profiles/default/config.yaml", "workflow/profiles/slurm/config.yaml")
_held: list[IO[str]] = []


def workflow_file() -> str:
    return str(TEMPLATE / "workflow" / "main.smk")


def code_files(*parts: str) -> list[str]:
    """The source files of these parts of the package. A rule that lists them as inputs reruns when they change."""
    paths = [PACKAGE / part for part in parts]
    return [str(file) for path in paths for file in (sorted(path.glob("*.*")) if path.is_dir() else [path])]


def init_study(folder: Path, example: str | None = None) -> None:
    """The rules are not copied: the Snakefile includes them from the package, so they always match its version."""
    if existing := [name for name in _COPIED if (folder / name).exists()]:
        raise InputError(f"{folder / existing[0]} exists already, and nothing was changed. Choose another folder")
    sources = {name: TEMPLATE / name for name in _COPIED}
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


def call_python_by_name() -> None:
    """Snakemake puts sys.executable into commands unquoted. If that path needs quotes, let PATH find it instead."""
    if os.name == "posix" and shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = folder + os.pathsep + os.environ.get("PATH", "")


def lock_folder() -> None:
    """Keep a second run out of this folder. Unlike Snakemake's lock, this one goes when its process is killed."""
    if sys.platform == "win32":
        return
    import fcntl

    Path(".snakemake").mkdir(exist_ok=True)
    _held.append(Path(".snakemake/iaobdm.lock").open("w"))  # noqa: SIM115
    with suppress(OSError):  # some network file systems have no locks
        try:
            fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another run is working in this folder. Wait for it to finish") from None
