"""A release and the working tree, side by side."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

FIRST_RELEASE, LAST_RELEASE = "8bad30a", "50481e9"
ROOT = Path(__file__).parent.parent


class Version:
    """A copy of the project, with a process that runs its tasks."""

    def __init__(self, name: str, tree: Path) -> None:
        self.name, self.environment = name, os.environ | {"PYTHONPATH": str(tree / "src")}
        compileall.compile_dir(tree / "src", quiet=1)  # as installing does
        self._server = subprocess.Popen(
            [sys.executable, ROOT / "benchmarks" / "tasks.py"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self.environment,
            text=True,
        )

    def run(self, *task: Any) -> tuple[float, Any]:
        """The seconds that a task took, and its result."""
        assert self._server.stdin and self._server.stdout
        print(json.dumps(task), file=self._server.stdin, flush=True)
        return tuple(json.loads(self._server.stdout.readline()))

    def python(self, folder: Path, *command: str) -> None:
        subprocess.run([sys.executable, *command], cwd=folder, env=self.environment, check=True, capture_output=True)

    def close(self) -> None:
        self._server.communicate()


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


@contextmanager
def both(release: str = FIRST_RELEASE) -> Iterator[tuple[Version, Version]]:
    with tempfile.TemporaryDirectory() as folder:
        unpack(release, Path(folder))
        versions = Version(release, Path(folder)), Version("now", ROOT)
        try:
            yield versions
        finally:
            for version in versions:
                version.close()


def side_by_side(pool: Executor, versions: Iterable[Version], *task: Any) -> list[tuple[float, Any]]:
    """Run one task in all versions at once. It waits for all of them, since each can take only one task at a time."""
    return list(pool.map(lambda version: version.run(*task), versions))
