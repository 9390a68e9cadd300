"""What a new user waits for: the set-up, a first solve, and a small study. HEAD is set against the last release."""

import shutil
import statistics
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from .pipeline import ratio
from .versions import LAST_RELEASE, unpack

SOLVE = "import iaobdm; iaobdm.solve(iaobdm.Problem('u**3'), '4*(1 - r**2)')"
STUDY = """
problems:
  p: {f: lam*sin(u), parameters: {lam: 15}, domain: {shape: interval}, continuation: {parameter: lam, to: 10}}
"""
IN_MEMORY = """
import iaobdm
problem = iaobdm.Problem("lam*sin(u)", {"lam": 15}, domain=iaobdm.Interval())
branches = iaobdm.diagram(problem, "lam", 10)
"""
TO_A_FILE = IN_MEMORY + "iaobdm.save(branches, 'branches.nc')"


def timed(title: str, folder: Path, *command: str | Path) -> float:
    started = time.time()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    print(f"{title}, {folder.name}: {(seconds := time.time() - started):.1f} s", flush=True)
    return seconds


def forget_kernels(tree: Path) -> None:
    for path in tree.glob("src/**/*.nb[ci]"):
        path.unlink()


def set_up(tree: Path) -> float:
    shutil.rmtree(tree / ".venv", ignore_errors=True)
    forget_kernels(tree)
    return timed("set-up", tree, "make", ".venv/.ready")


def first_solve(tree: Path) -> float:
    forget_kernels(tree)
    return timed("first solve", tree, tree / ".venv/bin/python", "-c", SOLVE)


def small_study(tree: Path) -> float:
    (tree / "config.yaml").write_text(STUDY)
    shutil.rmtree(tree / "data/p", ignore_errors=True)
    return timed("small study", tree, tree / ".venv/bin/snakemake", "--cores", "2", "data/p/branches.nc")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        old, new = Path(folder, LAST_RELEASE), Path(folder, "HEAD")
        for tree in (old, new):
            tree.mkdir()
            unpack(tree.name, tree)
        for task, repeats in ((set_up, 1), (first_solve, 3)):
            ratios = [ratio(partial(task, new), partial(task, old)) for _ in range(repeats)]
            print(f"{task.__name__}: {statistics.median(ratios):.2f} of the time of {old.name}")
        small_study(new)  # compiles the kernels that a solve does not use
        for title, calls in {"Python, in memory": IN_MEMORY, "Python, to a file": TO_A_FILE}.items():
            in_python = partial(timed, title, new, new / ".venv/bin/python", "-c", calls)
            print(f"small study: {ratio(partial(small_study, new), in_python):.2f} times as long as {title}")
