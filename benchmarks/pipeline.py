"""The default run in a new folder, on two cores and on one, by rule."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from iaobdm.pipeline.study import init_study


def main() -> None:
    for cores in (2, 1):
        with tempfile.TemporaryDirectory() as name:
            folder, started = Path(name), time.time()
            init_study(folder)
            command = [sys.executable, "-m", "snakemake", "--cores", str(cores), "--benchmark-extended"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            first = min(path.stat().st_mtime for path in folder.glob("figures/gallery_*.png")) - started
            print(f"{cores} core(s): {time.time() - started:.0f} s, first gallery after {first:.0f} s")
            jobs = pd.concat(pd.read_csv(path, sep="\t") for path in folder.glob("logs/benchmarks/**/*.tsv"))
            print(
                jobs.groupby("rule_name")
                .agg(jobs=("s", "size"), seconds=("s", "sum"), megabytes=("max_rss", "max"))
                .round(),
                flush=True,
            )
