"""What one job adds to a diagram, as a file. Each is an ordinary file of branches, or of solutions."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from iaobdm.continuation.family import Settings
from iaobdm.core.work import WorkCounter
from iaobdm.diagrams.diagram import SearchRecord
from iaobdm.diagrams.driver import DiagramDriver, Part
from iaobdm.results.branches import branches_dataset, branches_from
from iaobdm.results.files import Location, read_dataset
from iaobdm.results.packing import unpack_solutions
from iaobdm.results.solutions import catalogue_from, collection_dataset


def part_dataset(part: Part, settings: Mapping[str, Any]) -> xr.Dataset:
    parameter = settings["continuation"]["parameter"]
    dataset = (
        collection_dataset(part.finds, settings) if part.finds else branches_dataset(part.branches, parameter, settings)
    )
    return dataset.assign_attrs(part=json.dumps([part.searches, part.failures]))


def resumed(
    settings: Mapping[str, Any], catalogue: Location, parts: Sequence[Location], jobs: int, counter: WorkCounter
) -> DiagramDriver:
    """The driver after the rounds that these files hold, with `jobs` files to a round."""
    found = catalogue_from(read_dataset(catalogue))
    continued = Settings.read(found.problem, **settings["continuation"], counter=counter, may_end_early=True)
    driver = DiagramDriver(continued, found, settings["depth"])
    for first in range(0, len(parts), jobs):
        driver.take([_read_part(path) for path in parts[first : first + jobs]])
    return driver


def _read_part(path: Location) -> Part:
    dataset = read_dataset(path)
    searches, setbacks = json.loads(dataset.attrs["part"])
    found = ([], unpack_solutions(dataset)) if dataset.attrs["kind"] == "collection" else (branches_from(dataset), [])
    return Part(*found, [SearchRecord(*record) for record in searches], setbacks)
