"""A catalogue as a dataset, and any other collection of solutions."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..problem.problem import Problem
from ..search.catalogue import Catalogue, Report
from ..solvers.solution import Solution
from .files import stamped
from .packing import pack_solutions, unpack_solutions

GRID = 101
_COUNTS = ("starts", "last_find", "failures", "repeats", "vanished", "applications")


def catalogue_dataset(catalogue: Catalogue) -> xr.Dataset:
    outline, report = catalogue.problem.domain.outline(), catalogue.report
    x, y = (np.linspace(part.min(), part.max(), GRID) for part in (outline.real, outline.imag))
    fields = np.array([solution(x, y[:, None]) for solution in catalogue]).reshape(-1, GRID, GRID)
    dataset = xr.Dataset(
        pack_solutions(catalogue, "solution")
        | {"u": (("solution", "y", "x"), fields, {"long_name": "u, NaN outside"})},
        coords={
            "solution": ("solution", np.arange(len(catalogue)), {"long_name": "position in the order of energy"}),
            "x": ("x", x, {"long_name": "x"}),
            "y": ("y", y, {"long_name": "y"}),
        },
        attrs={"summary": catalogue.summary, "stopped": report.stopped, "group": str(catalogue.problem.group)}
        | {name: int(getattr(report, name)) for name in _COUNTS},
    )
    return stamped(dataset, "solutions", {"problem": catalogue.problem.describe(), "search": report.settings})


def catalogue_from(dataset: xr.Dataset) -> Catalogue:
    settings = json.loads(dataset.attrs["settings"])
    counts = {name: int(dataset.attrs[name]) for name in _COUNTS}
    report = Report(dataset.attrs["stopped"], **counts, settings=settings["search"])
    return Catalogue(Problem.from_description(settings["problem"]), unpack_solutions(dataset), report)


def collection_dataset(
    solutions: Sequence[Solution], settings: Mapping[str, Any], extra: Mapping[str, Any] | None = None
) -> xr.Dataset:
    """Solutions, each of its own problem, with any further variables."""
    return stamped(xr.Dataset({**pack_solutions(solutions, "solution"), **(extra or {})}), "collection", settings)
