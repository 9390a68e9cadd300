"""Loci as a dataset and as a table. Each curve is stored as a branch that has an event at every point."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..continuation.branch import Branch
from ..continuation.event import Kind
from ..continuation.modes import Mode
from ..core.fields.field import Field
from ..loci.locus import Locus
from ..loci.path import Path, Stall
from ..loci.points import Station, held
from ..loci.special import Special
from .branches import branches_dataset, branches_from
from .files import described, stamped
from .packing import as_words, measure_of, pack_fields, unpack_fields

_DESCRIPTIONS = {
    "is_closed": (bool, "whether the curve is a loop"),
    "stalls": (str, "where the curve could not go on, and why, as JSON"),
    "second_value": (float, "value of the second parameter"),
    "special": (str, "cusp, criticality or double_zero; empty at an ordinary point"),
    "mode_harmonic": (np.int32, "angular mode of the eigenfunction that is followed, if the solver cannot hold it"),
    "mode_multiplicity": (np.int32, "how many eigenfunctions that one stands for; 0 if none is followed"),
    "vertex": (np.int64, "position among the vertices of the lines that are drawn through the points"),
    "vertex_branch": (str, "the curve that this vertex lies on"),
    "vertex_value": (float, "value of the first parameter"),
    "vertex_second_value": (float, "value of the second parameter"),
}
_OF_A_SOLUTION = "energy norm minimum maximum morse_index symmetry".split()
_OF_AN_EVENT = "error multiplicity symmetries angular_modes opens".split()


def locus_dataset(locus: Locus) -> xr.Dataset:
    dataset = paths_dataset(locus.paths, locus.settings)
    dataset.attrs |= {"summary": locus.summary, "warnings": json.dumps(locus.warnings)}
    return stamped(dataset, "locus", locus.settings)


def locus_from(dataset: xr.Dataset) -> Locus:
    return Locus(paths_from_dataset(dataset), json.loads(dataset.attrs["settings"]))


def _names_in(settings: Mapping[str, Any]) -> tuple[str, str]:
    return settings["continuation"]["parameter"], settings["second"]["parameter"]


def paths_dataset(paths: Sequence[Path], settings: Mapping[str, Any]) -> xr.Dataset:
    """The curves are named by their numbers, from 1."""
    first, second = _names_in(settings)
    branches = [_as_branch(path, str(number)) for number, path in enumerate(paths, 1)]
    stations = [station for path in paths for station in path.stations]
    modes = [mode or Mode(Field.constant(event.solution.field.cell, 0.0, (0, 0)), 0, 0) for event, mode in stations]
    line = np.vstack([np.empty((0, 2)), *(path.line for path in paths)])
    of_curves: dict[str, Any] = {
        "is_closed": [path.is_closed for path in paths],
        "stalls": [json.dumps(path.stalls) for path in paths],
    }
    of_points: dict[str, Any] = {
        "second_value": [event.solution.value_of(second) for event, _ in stations],
        "special": [path.marks.get(k, "") for path in paths for k in range(len(path.stations))],
        "mode_harmonic": [mode.harmonic for mode in modes],
        "mode_multiplicity": [mode.multiplicity for mode in modes],
    }
    of_vertices = {
        "vertex": range(len(line)),
        "vertex_branch": [branch.name for branch, path in zip(branches, paths, strict=True) for _ in path.line],
        "vertex_value": line[:, 0],
        "vertex_second_value": line[:, 1],
    }
    variables = pack_fields([mode.field for mode in modes], "point", "mode_")
    for dimension, columns in dict(branch=of_curves, point=of_points, vertex=of_vertices).items():
        variables |= described(dimension, _DESCRIPTIONS, columns)
    return branches_dataset(branches, first, settings).assign(variables).assign_attrs(second_parameter=second)


def _as_branch(path: Path, name: str) -> Branch:
    solutions, events = [event.solution for event in path.events], [replace(event) for event in path.events]
    return Branch(path.names[0], name, solutions=solutions, reported=[False] * len(events), events=events)


def paths_from_dataset(dataset: xr.Dataset) -> list[Path]:
    settings, dataset = json.loads(dataset.attrs["settings"]), dataset.sortby(["branch_number", "point", "vertex"])
    branches, column = branches_from(dataset), {name: dataset[name].values for name in _DESCRIPTIONS}
    events = [held(event, settings) for branch in branches for event in branch.events]
    fields = unpack_fields(dataset, [event.solution.field.cell for event in events], "mode_")
    modes = map(Mode, fields, column["mode_harmonic"].tolist(), column["mode_multiplicity"].tolist())
    stations = [Station(event, mode if mode.multiplicity else None) for event, mode in zip(events, modes, strict=True)]
    line, paths = np.column_stack([column["vertex_value"], column["vertex_second_value"]]), []
    for number, branch in enumerate(branches):
        own = np.flatnonzero(dataset["point_branch"].values == branch.name)
        paths.append(
            Path(
                Kind(branch.events[0].kind),
                _names_in(settings),
                [stations[k] for k in own],
                line[column["vertex_branch"] == branch.name],
                {k: Special(word) for k, word in enumerate(column["special"][own]) if word},
                [Stall(*each) for each in json.loads(column["stalls"][number])],
                bool(column["is_closed"][number]),
            )
        )
    return paths


def paths_table(paths: Sequence[Path]) -> pd.DataFrame:
    """A row for each event. The parameters' names are entries, since a user's may be that of a column."""
    rows = []
    for number, path in enumerate(paths, 1):
        first, second = path.names
        for k, event in enumerate(path.events):
            place = first, event.value, second, event.solution.value_of(second), str(path.marks.get(k, ""))
            kernel = event.multiplicity, "; ".join(event.symmetries), as_words(event.angular_modes), str(event.opens)
            measures = (measure_of(event.solution, name) for name in _OF_A_SOLUTION)
            rows.append((number, str(path.kind), *place, *measures, event.error, *kernel))
    columns = ["curve", "kind", "parameter", "value", "second_parameter", "second_value", "special"]
    return pd.DataFrame(rows, columns=[*columns, *_OF_A_SOLUTION, *_OF_AN_EVENT])
