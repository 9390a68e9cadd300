"""A phase diagram as a dataset: its loci as in loci.py, its regions, and the branches of its lines.

The names of the last begin with `line_`. Without that they are laid out as in any file of branches.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..continuation.branch import Branch
from ..continuation.family import Settings
from ..diagrams.diagram import SearchRecord
from ..loci.path import Path
from ..loci.plane import settings_in
from ..phases.lines import Course, Line, Progress
from ..phases.phase_diagram import PhaseDiagram
from .branches import branches_dataset, branches_from
from .files import described, stamped
from .loci import paths_dataset, paths_from_dataset

_OF_A_LINE = "line_"
_DESCRIPTIONS = {
    "region": (np.int32, "position among the regions"),
    "region_orbits": (np.int32, "number of orbits up to the cap on J"),
    "region_stable": (np.int32, "number of those with the Morse index 0"),
    "region_searched": (np.int32, "number of orbits that the search had"),
    "region_value": (float, "value of the first parameter where the region was searched"),
    "region_second_value": (float, "value of the second parameter there"),
    "region_share": (float, "the region's part of the area of the box"),
}


def regions_table(whole: PhaseDiagram) -> pd.DataFrame:
    rows = [(each.orbits, each.stable, each.searched, *each.values.values(), each.share) for each in whole.regions]
    return pd.DataFrame(rows, columns=["orbits", "stable", "searched", "value", "second_value", "share"])


def phase_dataset(whole: PhaseDiagram) -> xr.Dataset:
    table = regions_table(whole)
    columns = {"region": table.index} | {f"region_{name}": table[name] for name in table}
    dataset = survey_dataset(whole.paths, dict(enumerate(whole.lines)), whole.settings, whole.setbacks)
    dataset = dataset.assign(described("region", _DESCRIPTIONS, columns))
    dataset.attrs |= {"summary": whole.summary, "headline": whole.headline, "warnings": json.dumps(whole.warnings)}
    return stamped(dataset, "phase_diagram", whole.settings)


def phase_diagram_from(dataset: xr.Dataset) -> PhaseDiagram:
    settings, setbacks = (json.loads(dataset.attrs[name]) for name in ("settings", "setbacks"))
    lines = lines_from(dataset, settings_in(settings))
    return PhaseDiagram(paths_from_dataset(dataset), list(lines.values()), settings, setbacks)


def survey_dataset(
    paths: Sequence[Path], lines: Mapping[int, Line], settings: Mapping[str, Any], setbacks: Mapping[str, int]
) -> xr.Dataset:
    """Some paths, and some lines by their positions. A branch's name begins with the position of its line."""
    branches = [_renamed(branch, f"{k}/{branch.name}") for k, line in lines.items() for branch in line.branches]
    of_lines = branches_dataset(branches, "", settings)
    of_lines = of_lines.rename({name: f"{_OF_A_LINE}{name}" for name in {*of_lines.variables, *of_lines.dims}})
    records = [
        [k, line.course, line.cap, line.family.output_values, line.searches, vars(line.progress)]
        for k, line in lines.items()
    ]
    dataset = paths_dataset(paths, settings).assign(of_lines.variables)
    dataset.attrs |= {"lines": json.dumps(records), "setbacks": json.dumps(setbacks)}
    return stamped(dataset, "survey", settings)


def _renamed(branch: Branch, name: str, **changes: Any) -> Branch:
    return replace(branch, name=name, events=[replace(event, branch=name) for event in branch.events], **changes)


def lines_from(dataset: xr.Dataset, in_plane: Settings) -> dict[int, Line]:
    lines = {}
    for position, course, cap, outputs, searches, progress in json.loads(dataset.attrs["lines"]):
        line = lines[position] = Line(in_plane, Course(*course), cap, outputs)
        line.searches = [SearchRecord(*record) for record in searches]
        line.progress = Progress(
            **progress | {"branches_met": {int(k): n for k, n in progress["branches_met"].items()}}
        )

    own = dataset[[name for name in dataset.data_vars if str(name).startswith(_OF_A_LINE)]]
    own = own.rename({name: str(name).removeprefix(_OF_A_LINE) for name in {*own.variables, *own.dims}})
    for branch in branches_from(own):
        position, name = branch.name.split("/", 1)
        line = lines[int(position)]
        line.branch_set.add(_renamed(branch, name, parameter=line.family.parameter, settings=line.settings.describe()))
    return lines
