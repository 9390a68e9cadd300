"""Where the kernels are compiled and kept. Each test has a copy of the package, and a new process for each solve."""

import os
import pwd
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import ROOT, reference

pytestmark = pytest.mark.pipeline

COMPILING = "is compiling"
SOLVE = "import iaobdm; print(iaobdm.solve(iaobdm.Problem('u**3'), '4*(1 - r**2)').energy)"
# Between them, these call every kernel with each list of types that the solver uses.
EVERYTHING = """
import iaobdm
from iaobdm import Annulus, Ball, Interval, Problem, Rectangle
sine = Problem("30*sin(u)")
iaobdm.trace(iaobdm.discover(sine, max_solutions=3)[1], "b", 0.9)
iaobdm.solve(sine, "3 - 3*r", model="exact")
for domain in (Interval(), Ball(3), Annulus(0.3), Rectangle((0, 1), (0, 2))):
    iaobdm.discover(Problem("u**3", domain=domain), max_solutions=3)
iaobdm.spike(0.02)
"""
ONE_KERNEL = """
import numpy as np
from iaobdm.core import kernels
print(kernels.overlaps(*np.array([[[0, 2.5]], [[0, 0]], [[0, 1]]], complex), np.array([[0.0, 0, 1, 0]]))[0])
"""
# The process gives up root only once it runs, since another user may be unable to start this Python.
AS_NOBODY = """
import ctypes, os
libc = ctypes.CDLL(None)
libc.prctl(8, 1)  # PR_SET_KEEPCAPS
os.setgroups([]); os.setgid({0.pw_gid}); os.setuid({0.pw_uid})
reading = 1 << 2  # it keeps CAP_DAC_READ_SEARCH alone, to import from a Python that may be in root's home
libc.capset((ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)(reading, reading))
"""


@pytest.fixture
def site():
    """An installation with no compiled kernels, in a folder that every user can enter."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        shutil.copytree(ROOT / "src", Path(name, "site"), ignore=shutil.ignore_patterns("iaobdm-kernels"))
        yield Path(name, "site")


def kept(site):
    return site / "iaobdm-kernels"


def start(site, code, **variables):
    """With no home folder, unless the variables give one."""
    inherited = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    environment = inherited | {"PYTHONPATH": str(site), "HOME": os.devnull} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", code], env=environment, cwd=site, text=True, **pipes)


def finished(process):
    printed, warned = process.communicate(timeout=600)
    assert process.returncode == 0, warned
    return printed, warned


def make_read_only(site):
    """Returns the code that a process runs first, to be a user who cannot write there."""
    for path in [site, *site.rglob("*")]:
        path.chmod(path.stat().st_mode & ~0o222)
    return AS_NOBODY.format(pwd.getpwnam("nobody")) if os.getuid() == 0 else ""


def test_another_user_of_a_read_only_installation_compiles_nothing(site):
    printed, warned = finished(start(site, "from iaobdm.pipeline.cli import main; main(['compile'])"))
    assert printed == f"The compiled kernels are in {kept(site)}\n" and warned.count(COMPILING) == 1
    as_another_user = make_read_only(site)
    watched = f"""{as_another_user}
import glob, os
from numba.core import event
assert os.getuid() and not os.access({str(kept(site))!r}, os.W_OK)
assert all(os.access(path, os.R_OK) for path in glob.glob({str(kept(site))!r} + '/*.nbc'))
with event.install_recorder("numba:compile") as compilations:
    exec({EVERYTHING!r})
print(len(compilations.buffer))
"""
    assert finished(start(site, watched)) == ("0\n", "")


def test_a_user_who_cannot_write_to_the_installation_keeps_the_kernels_at_home(site):
    home = site.parent / "home"
    home.mkdir()
    home.chmod(0o777)
    code = make_read_only(site) + ONE_KERNEL
    printed, warned = finished(start(site, code))
    assert printed == "[[5.]]\n" and "nowhere to keep" in warned and "NUMBA_CACHE_DIR" in warned
    assert COMPILING in finished(start(site, code, HOME=str(home)))[1]
    assert finished(start(site, code, HOME=str(home))) == ("[[5.]]\n", "")


def test_jobs_that_start_together_compile_once(site):
    said = [finished(process) for process in [start(site, ONE_KERNEL) for _ in range(3)]]
    assert [printed for printed, _ in said] == 3 * ["[[5.]]\n"]
    assert sum(COMPILING in warned for _, warned in said) == 1


@pytest.mark.parametrize("damage", [lambda data: data[:100], lambda data: b"", lambda data: data[:-200] + bytes(200)])
def test_a_damaged_kernel_is_compiled_again(site, damage):
    finished(start(site, ONE_KERNEL))
    (file,) = kept(site).glob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    printed, warned = finished(start(site, ONE_KERNEL))
    assert printed == "[[5.]]\n" and "is damaged" in warned
    assert finished(start(site, ONE_KERNEL)) == ("[[5.]]\n", "")


def test_a_kernel_that_does_not_fit_on_the_disk_is_used_all_the_same(site):
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    printed, warned = finished(start(site, no_room + ONE_KERNEL, PYTHONDONTWRITEBYTECODE="1"))
    assert printed == "[[5.]]\n" and "cannot be kept" in warned
    assert not [path for path in kept(site).iterdir() if path.suffix in (".nbc", ".partial")]


def test_an_edit_to_a_function_that_kernels_call_is_noticed(site):
    finished(start(site, ONE_KERNEL))
    with (site / "iaobdm/core/kernels/vectors.py").open("a") as file:
        file.write("# changed\n")
    assert COMPILING in finished(start(site, ONE_KERNEL))[1]


def test_a_solve_with_the_compiler_turned_off(site):
    printed, warned = finished(start(site, SOLVE, NUMBA_DISABLE_JIT="1"))
    least = min(float(row["energy"]) for row in reference("solutions", problem="lane_emden"))
    assert float(printed) == pytest.approx(least, rel=1e-9) and not warned and not list(kept(site).glob("*.nbc"))


def test_nothing_that_pip_would_leave_behind_can_be_imported(site):
    installed = set(site.rglob("*"))
    finished(start(site, ONE_KERNEL, PYTHONDONTWRITEBYTECODE="1"))
    added = {path.relative_to(site).parts[0] for path in set(site.rglob("*")) - installed}
    assert added and not any(name.isidentifier() for name in added)
