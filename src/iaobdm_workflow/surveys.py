"""What one job adds to a phase diagram, as a file, and the survey that goes on from such files."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import xarray as xr

from iaobdm.core.problem import Problem
from iaobdm.core.work import WorkCounter
from iaobdm.loci.plane import settings_in
from iaobdm.phases.survey import Part, Survey
from iaobdm.results.files import Location, read_dataset
from iaobdm.results.loci import paths_from_dataset
from iaobdm.results.phases import lines_from, survey_dataset
from iaobdm.results.solutions import catalogue_from
from iaobdm.search.schedule import Effort


def part_dataset(part: Part, survey: Survey) -> xr.Dataset:
    return survey_dataset(part.paths, part.lines, survey.describe(), part.failures)


def resumed(
    settings: Mapping[str, Any], catalogue: Location, parts: Sequence[Location], jobs: int, counter: WorkCounter
) -> Survey:
    """The survey after the rounds that these files hold, with `jobs` files to a round.

    The catalogue gives the effort, the cap on J, and any place at which the problem has proved to lack a symmetry.
    """
    found = catalogue_from(read_dataset(catalogue))
    problem = replace(Problem.from_description(settings["problem"]), probes=found.problem.probes)
    in_plane = replace(settings_in({**settings, "problem": problem.describe()}), counter=counter)
    survey = Survey(in_plane, Effort.stored_in(found.report.settings), found.report.settings["max_energy"])
    for first in range(0, len(parts), jobs):
        survey.take([_read_part(path, survey) for path in parts[first : first + jobs]])
    return survey


def _read_part(path: Location, survey: Survey) -> Part:
    dataset = read_dataset(path)
    return Part(
        lines_from(dataset, survey.settings), paths_from_dataset(dataset), json.loads(dataset.attrs["setbacks"])
    )
