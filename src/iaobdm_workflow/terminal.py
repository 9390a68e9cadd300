"""What a run says: a notice of outputs that it does not own, little while it works, and a summary at its end."""

import atexit
import json
import logging
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from iaobdm.results import proved

from .config import Config
from .run import FAILURES

_CHATTER = {"job_info", "job_finished", "job_started", "run_info", "resources_info"}
_ROUTINE = ("Select jobs to execute", "Execute ", "Complete log")  # Snakemake gives these lines no event to go by
_SHOWN_STRAYS, _SHOWN_WARNINGS = 12, 5  # more would push the summary off the screen
_STAGES = {
    "eigenvalues": ["data/eigenvalues.nc"],
    "spikes": ["data/spikes.*", "data/multi_spikes.nc", "data/descent.nc", "figures/spikes"],
    "paper": ["data/claims.csv", "data/comparison*", "data/thresholds.nc", "data/experiment_*.nc", "figures/paper"],
}


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def quieten() -> None:
    """Keep Snakemake's account of each job off the terminal. Its own log file still has it."""

    def is_news(record: logging.LogRecord) -> bool:
        return str(getattr(record, "event", "")) not in _CHATTER and not str(record.msg).startswith(_ROUTINE)

    for handler in logging.getLogger("snakemake.logging").handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(is_news)


def strays(config: Config) -> list[Path]:
    """The outputs in this folder that the configuration no longer asks for."""
    found = [path.parent for path in Path("data").glob("*/solutions.nc") if path.parent.name not in config.problems]
    for name, problem in config.problems.items():
        branches = Path("data", name, "branches.nc")
        if branches.exists() and not problem.continuation_settings():
            found.append(branches)
        if not problem.prove:
            found += Path("data", name).glob("*proofs.csv")
    for path in Path("figures").glob("*_*.p[nd][gf]"):
        kind, name = path.stem.split("_", 1)
        if kind in ("gallery", "diagram", "strips") and (
            name not in config.problems or not (kind == "gallery" or config.problems[name].continuation_settings())
        ):
            found.append(path)
    unused = [
        pattern
        for stage, patterns in _STAGES.items()
        if not (getattr(config, stage) or config.paper)
        for pattern in patterns
    ]
    return sorted(found + [path for pattern in unused for path in Path().glob(pattern)])


def notice_of_strays(config: Config) -> list[str]:
    if not (found := strays(config)):
        return []
    names = list(
        dict.fromkeys(re.sub(r"\.(png|pdf)$", ".*", Path(config.folder or "", path).as_posix()) for path in found)
    )
    listed = ", ".join(names[:_SHOWN_STRAYS])
    if len(names) > _SHOWN_STRAYS:
        listed += f", and {len(names) - _SHOWN_STRAYS} more"
    lines = [f"note: this configuration does not make these outputs, which are left as they are: {listed}"]
    if (
        config.problems
        and any(path.parent == Path("data") and path.is_dir() for path in found)
        and Path("data/energies.csv").exists()
    ):
        lines.append(
            "note: a full run replaces the shared tables and the atlas. To keep both, add: folder: studies/mine"
        )
    return lines


def summary(config: Config, outputs: Iterable[str]) -> list[str]:
    """Of the files that this run has made, or has found to be up to date."""
    import netCDF4

    outputs, lines = set(map(str, outputs)), []
    for name in config.problems:
        phrases, warnings = [], list[str]()
        for path in (f"data/{name}/solutions.nc", f"data/{name}/branches.nc"):
            if path in outputs and Path(path).exists():
                with netCDF4.Dataset(path) as file:
                    phrases.append(getattr(file, "headline", ""))
                    of_catalogue = tuple(warnings)  # a diagram repeats them, after the value at which it starts
                    warnings += [w for w in json.loads(getattr(file, "warnings", "[]")) if not w.endswith(of_catalogue)]
        for file_name, in_words in (("proofs.csv", proved.of_catalogue), ("branch_proofs.csv", proved.of_branches)):
            if (path := f"data/{name}/{file_name}") in outputs and Path(path).exists():
                rows = proved.read_proofs(path)
                phrases.append(in_words(rows))
                warnings += proved.warnings_of(rows)
        if phrases:
            lines.append(f"{name}: {'; '.join(filter(None, phrases))}")
        lines += [f"  warning: {warning}" for warning in warnings[:_SHOWN_WARNINGS]]
        if len(warnings) > _SHOWN_WARNINGS:
            lines.append(f"  and {len(warnings) - _SHOWN_WARNINGS} more warnings, which the atlas lists")
    shown = {"data/claims.csv": "The paper's claims are judged in", "figures/atlas.html": "Open"}
    return lines + [
        f"{words} {Path(config.folder or '', path).as_posix()}" for path, words in shown.items() if path in outputs
    ]


def failure(config: Config, own_logs: Iterable[str]) -> list[str]:
    failed = (
        [line.split("\t", 1) for line in FAILURES.read_text(encoding="utf-8").splitlines()] if FAILURES.exists() else []
    )
    if not failed:
        return [f"error: a job was stopped before it could give a cause. See {path}" for path in own_logs]
    return [f"error: {cause}. See {Path(config.folder or '', path).as_posix()}" for path, cause in failed[:3]]


def end_with(lines: list[str]) -> None:
    """Say these last, after whatever Snakemake adds."""
    atexit.register(say, ["", *lines] if lines else [])
