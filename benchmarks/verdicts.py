"""Whether the verdicts on the paper depend on the seed, on OpenBLAS's kernels, or on the rounding of the starts."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from iaobdm import load
from iaobdm.results.files import read_csv
from iaobdm_paper.claims.statements import CLAIMS
from iaobdm_paper.comparison.experiments import non_polynomial_counts, orbit_counts
from iaobdm_workflow.study import init_study

SEEDS = 0, 10, 20  # the comparison also uses the two after each, so no two runs share one
OTHER_KERNELS = "Sandybridge"  # these have no fused multiply-add, so they round differently from any recent ones
PERTURBATIONS = 3
RANKINGS = "comparison_efficiency", "comparison_non_polynomial"


def claims(folder: Path, seed: int, **environment: str) -> pd.DataFrame:
    init_study(folder)
    command = [sys.executable, "-m", "snakemake", "data/claims.csv", "--cores", "all", "--config", f"seed={seed}"]
    subprocess.run(command, cwd=folder, env=os.environ | environment, check=True, capture_output=True)
    return read_csv(folder / "data/claims.csv").set_index("claim")


def rankings_from_perturbed_starts(folder: Path, noise_seed: int) -> pd.DataFrame:
    """The comparison of a finished run, made again."""
    stored, noise = read_csv(folder / "data/comparison.csv"), np.random.default_rng(noise_seed)
    budget, seeds = stored["applications"].max(), stored["seed"].unique().tolist()
    tables = [
        orbit_counts(name, load(folder / "data" / name / "solutions.nc"), budget, seeds, noise=noise)
        for name in stored.loc[stored["f"] == "", "problem"].unique()
    ]
    tables.append(non_polynomial_counts([f for f in stored["f"].unique() if f], budget, seeds, noise=noise))
    evidence = SimpleNamespace(counts=pd.concat(tables, ignore_index=True))
    return pd.DataFrame([CLAIMS[claim][1](evidence) for claim in RANKINGS], index=RANKINGS)


def report(run: str, table: pd.DataFrame, first: pd.DataFrame) -> None:
    changed = [claim for claim in table.index if table.loc[claim, "verdict"] != first.loc[claim, "verdict"]]
    print(f"{run}: {len(changed)} of {len(table)} verdicts differ from those of the first run {changed}")
    for claim in table.index:
        if table is first or table.loc[claim, "measured"] != first.loc[claim, "measured"]:
            print(f"  {claim}, {table.loc[claim, 'verdict']}: {table.loc[claim, 'measured']}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        first = claims(folder / "first", SEEDS[0])
        report(f"seed {SEEDS[0]}", first, first)
        for seed in SEEDS[1:]:
            report(f"seed {seed}", claims(folder / str(seed), seed), first)
        report(OTHER_KERNELS, claims(folder / OTHER_KERNELS, SEEDS[0], OPENBLAS_CORETYPE=OTHER_KERNELS), first)
        for k in range(PERTURBATIONS):
            report(f"perturbation {k}", rankings_from_perturbed_starts(folder / "first", k), first)
