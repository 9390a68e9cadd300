import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml

from iaobdm import Problem
from iaobdm.continuation.branch_set import BranchSet
from iaobdm.continuation.orientations import primary_seeds
from iaobdm_workflow.loading import load_config

ROOT = Path(__file__).resolve().parents[1]
PAPER = load_config([ROOT / "config.yaml"]).problems
LANE_EMDEN = Problem("u**3")
TWO_PEAKS = "22*x*(1 - x**2 - y**2)**2"


def reference(name, **wanted):
    with (ROOT / "tests" / "reference" / f"{name}.csv").open() as file:
        return [row for row in csv.DictReader(file) if all(row[key] == value for key, value in wanted.items())]


def bratu(lam, r, upper):
    """The closed form on the disk."""
    mu = (4 - lam + (1 if upper else -1) * np.sqrt(16 - 8 * lam)) / lam
    return np.log(8 * mu / (lam * (1 + mu * r**2) ** 2))


def trace_all(settings, solutions, depth=1):
    """The branches from some solutions and their side branches, with no search."""
    branch_set = BranchSet(settings, depth=depth)
    list(branch_set.grow(primary_seeds(settings, solutions)))
    return branch_set.in_order()


def matches(found, rows):
    """For each reference row, the Morse indices of the solutions with its energy."""
    return [[u.morse_index for u in found if abs(u.energy / float(row["energy"]) - 1) < 1e-8] for row in rows]


def indices(rows):
    assert rows
    return [[int(row["morse_index"])] for row in rows]


def environment():
    return os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def run(folder, *command, check=True):
    result = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True, timeout=600)
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result


def snakemake(folder, *arguments, cores=2, check=True):
    result = run(folder, sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments, check=check)
    return result.stdout + result.stderr


def write_config(folder, config, name="config.yaml"):
    (folder / name).write_text(yaml.safe_dump(config, sort_keys=False))
