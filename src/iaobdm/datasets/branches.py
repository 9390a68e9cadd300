"""Branches as a dataset: their points end to end in arclength order, and their events."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..continuation.branch import Branch, Branches, Event
from .files import described, stamped
from .packing import pack_series, pack_solutions, unpack_series, unpack_solutions

_DESCRIPTIONS = {
    "branch": (str, "name of the branch"),
    "parent": (str, "the branch that this one bifurcates from; empty if it starts at a catalogued solution"),
    "status": (str, "how the branch finished: reached, returned, ended, closed or stalled"),
    "point_branch": (str, "the branch that this point lies on"),
    "value": (float, "value of the continuation parameter"),
    "b": (float, "the shape parameter b; NaN if the domain has none"),
    "reported": (bool, "whether the point is a passage through a reported value"),
    "event_point": (np.int32, "position of the event along the dimension point"),
    "event_kind": (str, "fold, branch_point, end or stalled"),
    "event_note": (str, "what the branch joins, or why it stalled"),
}


def branches_dataset(
    branches: Sequence[Branch], parameter: str, settings: Mapping[str, Any] | None = None
) -> xr.Dataset:
    points = [solution for branch in branches for solution in branch]
    starts = np.cumsum([0, *map(len, branches)])
    events = [(start + b.index(e.solution), e) for start, b in zip(starts, branches, strict=False) for e in b.events]
    along_branch = {
        "branch": [branch.name for branch in branches],
        "parent": [branch.parent for branch in branches],
        "status": [branch.status for branch in branches],
    }
    along_point = {
        "point_branch": [branch.name for branch in branches for _ in branch],
        "value": [solution.problem.value_of(parameter) for solution in points],
        "b": [solution.problem.domain.shape_parameters.get("b", np.nan) for solution in points],
        "reported": [flag for branch in branches for flag in branch.reported],
    }
    along_event = {
        "event_point": [position for position, _ in events],
        "event_kind": [event.kind for _, event in events],
        "event_note": [event.note for _, event in events],
    }
    directions = [np.zeros((1, 1), complex) if event.direction is None else event.direction for _, event in events]
    dataset = xr.Dataset(
        described("branch", _DESCRIPTIONS, along_branch)
        | described("point", _DESCRIPTIONS, along_point)
        | pack_solutions(points, "point", checked=False)
        | described("event", _DESCRIPTIONS, along_event)
        | pack_series(directions, "event", "direction_"),
        attrs={"parameter": parameter},
    )
    return stamped(dataset, "branches", settings or (branches[0].settings if branches else {}))


def branches_from(dataset: xr.Dataset) -> Branches:
    column = {name: dataset[name].values.tolist() for name in _DESCRIPTIONS}
    settings = json.loads(dataset.attrs["settings"])
    branches = {
        name: Branch(dataset.attrs["parameter"], name, parent, status=status, settings=settings)
        for name, parent, status in zip(column["branch"], column["parent"], column["status"], strict=True)
    }
    points = unpack_solutions(dataset)
    for name, solution, reported in zip(column["point_branch"], points, column["reported"], strict=True):
        branches[name].solutions.append(solution)
        branches[name].reported.append(reported)
    directions = unpack_series(dataset, "direction_")
    for k, kind, note, series in zip(
        column["event_point"], column["event_kind"], column["event_note"], directions, strict=True
    ):
        event = Event(kind, column["value"][k], points[k], note, series if series.any() else None)
        branches[column["point_branch"][k]].events.append(event)
    return Branches(branches.values())
