"""What a line learns from all that it crosses.

Another line has the same solutions there, and a locus gives it an event. Whatever it lacks of those, it traces.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..continuation.event import Kind
from ..continuation.family import Settings
from ..continuation.seeds import Seed, curve_from
from ..core.solutions.acceptance import refine, require_resolved
from ..core.solutions.roots import converge
from ..core.solutions.solution import Solution
from ..loci.path import CHORDS, NEAR, Path
from ..loci.points import Station
from .lines import Line


def learn(in_plane: Settings, line: Line, lines: Sequence[Line], paths: Sequence[Path]) -> None:
    """From those of the lines and the paths that are new to it."""
    progress, counter = line.progress, in_plane.counter
    for position, other in enumerate(lines):
        if _cross(line, other) and progress.branches_met.get(position, 0) < len(other.branches):
            with counter.attempt("crossing"):
                _learn_from_line(line, other)
            progress.branches_met[position] = len(other.branches)
    for path in [] if line.is_singular else paths[progress.paths_met :]:  # a singular line has loci only ending on it
        for k, is_stored in path.passages(1 - line.course.number, line.course.level):
            with counter.attempt("crossing"):
                _learn_from_path(in_plane, line, path, k, is_stored)
    progress.paths_met = len(paths)


def _cross(line: Line, other: Line) -> bool:
    return line.course.number != other.course.number and 0 <= line.family.tau(other.course.level) <= 1


def _learn_from_line(line: Line, other: Line) -> None:
    """If the other has no solutions stored there, they are solved for only when the numbers differ."""
    here, there = other.course.level, line.course.level
    if there not in other.family.output_values and other.passages(there) == len(line.at(here)):
        return
    if here in line.family.output_values or line.passages(here) != len(other.at(there)):
        line.supply(other.at(there), here)


def _learn_from_path(in_plane: Settings, line: Line, path: Path, k: int, is_stored: bool) -> None:
    """The path crosses the line at its station k, or else between that and the next."""
    number, level = line.course
    chords = path.line[CHORDS * k : CHORDS * k + (1 if is_stored else CHORDS + 1)]
    chords = chords[np.argsort(chords[:, 1 - number])]
    tau = line.family.tau(float(np.interp(level, chords[:, 1 - number], chords[:, number])))
    if 0 <= tau <= 1 and not any(low - NEAR <= tau <= high + NEAR for low, high in _stretches_with(line, path.kind)):
        station = path.stations[k] if is_stored else path.station_between(in_plane, k, 1 - number, level)
        solution = _regular_beside(line, station)
        value = solution.value_of(line.family.parameter)
        if 0 <= line.family.tau(value) <= 1:
            line.supply([solution], value)


def _stretches_with(line: Line, kind: Kind) -> Iterator[list[float]]:
    """For each event of a kind on the line, two τ that it lies between."""
    for branch in line.branches:
        if kind is Kind.MAX_ENERGY:
            yield from (sorted(map(line.family.tau_of, branch[k : k + 2])) for k in line.steps_over_the_cap(branch))
        else:
            yield from ([line.family.tau(event.value)] * 2 for event in branch.events if event.kind is kind)


def _regular_beside(line: Line, station: Station) -> Solution:
    """A solution on the branch of an event, a small step from it along the line."""
    (event, mode), settings, family = station, line.settings, line.family
    u = event.solution.restated(family.at(event.solution.value_of(family.parameter)))
    if mode is None:  # the cap is no singular point
        return u
    if event.kind is Kind.FOLD:
        seed = Seed("", u, u.symmetry_class, mode.field)
        curve = curve_from(settings, seed)
        root = curve.solution(curve.place(u) + seed.first_chord(curve))
    else:
        tau = family.tau_of(u)
        problem = family.at_tau(tau + (family.small_step if tau < 1 / 2 else -family.small_step))
        root = converge(problem, u.field, u.symmetry_class, counter=settings.counter)
    return require_resolved(refine(root, settings.accuracy), settings.accuracy)
