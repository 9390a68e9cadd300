"""One connected curve of a locus: its events in order, and the line through them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..continuation.arc import Arc
from ..continuation.branch import SAME_VALUE
from ..continuation.event import Event, Kind
from ..continuation.family import Settings
from ..continuation.modes import Mode
from ..core.arrays import Array
from ..core.fields.field import orthonormal
from ..core.precision import NULL, ROUNDING, SYMMETRIC
from ..core.solvers.scalar import root_between
from ..core.symmetry.subgroups import isotropy_of
from .curve import LocusCurve
from .plane import Plane, in_words
from .points import Station, resolved, station_at
from .special import Special
from .starts import Start, system_at

CHORDS = (
    8  # of the line between two events. At the default step and the sharpest bend, a chord is then off by 6e-5 in τ.
)
NEAR = 1e-3  # in τ, well above that: a start that lies further than this from the line is not on the curve
# A function lies on the curve if it is this near the chord between two stored ones, relative to the chord's length. The
# bend of a step leaves a third of that.
_OFF_THE_CHORD = 0.15


class SpecialPoint(NamedTuple):
    """A point of a locus at which something more happens.

    Attributes
    ----------
    kind : {"cusp", "criticality", "double_zero"}
    values : dict
        Those of both parameters, by their names.
    event : Event
    """

    kind: Special
    values: dict[str, float]
    event: Event


class Stall(NamedTuple):
    """Where a curve could not go on, and why."""

    values: list[float]
    cause: str
    is_unfolded: bool = False  # the branches that met at a branch point only pass near each other beyond


@dataclass(eq=False)
class Path:
    """Each parameter is monotonic between two of its stations.

    Attributes
    ----------
    line
        The values of the two parameters, with CHORDS rows from each station to the next.
    marks
        The kind of each special point, by the position of its station.
    """

    kind: Kind
    names: tuple[str, str]
    stations: list[Station]
    line: Array
    marks: dict[int, Special] = field(default_factory=dict)
    stalls: list[Stall] = field(default_factory=list)
    is_closed: bool = False

    @property
    def events(self) -> list[Event]:
        return [station.event for station in self.stations]

    @property
    def special_points(self) -> list[SpecialPoint]:
        return [
            SpecialPoint(kind, dict(zip(self.names, self.line[CHORDS * k].tolist(), strict=True)), self.events[k])
            for k, kind in sorted(self.marks.items())
        ]

    @property
    def warnings(self) -> list[str]:
        curve = f"a {self.kind.replace('_', ' ')} curve"
        return [
            f"{curve} cannot go on from {in_words(self.names, values)}: {cause}" for values, cause, _ in self.stalls
        ]

    @property
    def multiplicity(self) -> int:
        """That which it has all along."""
        return min(event.multiplicity for event in self.events)

    def taus_in(self, plane: Plane) -> Array:
        return np.array(list(map(plane.taus, self.line)))

    def joined_to(self, backward: "Path") -> "Path":
        """With the half that leaves its first station the other way."""
        count = len(backward.stations) - 1
        marks = {count - k: kind for k, kind in backward.marks.items()}
        return replace(
            self,
            stations=backward.stations[:0:-1] + self.stations,
            line=np.concatenate([backward.line[:0:-1], self.line]),
            marks=marks | {count + k: kind for k, kind in self.marks.items()},
            stalls=backward.stalls + self.stalls,
        )

    # Where one of the parameters has a given value

    def passages(self, number: int, value: float) -> Iterator[tuple[int, bool]]:
        """The position of a station for each, and whether it lies at that station or else before the next."""
        values = self.line[::CHORDS, number]
        is_at = abs(values - value) <= SAME_VALUE * max(abs(value), np.ptp(values))
        for k in range(len(values) - self.is_closed):
            if is_at[k]:
                if not (k and is_at[k - 1]):  # as beside a cusp, where both parameters stand still
                    yield k, True
            elif k + 1 < len(values) and not is_at[k + 1] and (values[k] - value) * (values[k + 1] - value) < 0:
                yield k, False

    def start_near(self, plane: Plane, k: int) -> Start:
        """The more ordinary of the stations k and k + 1, as a start of this curve."""
        positions = k, min(k + 1, len(self.stations) - 1)
        first, second = (self.stations[each].event.solution for each in positions)
        isotropy = isotropy_of(plane.group, (first.field + second.field) * (1 / 2))
        ordinary = min(positions, key=lambda each: (each in self.marks, each in (0, len(self.stations) - 1)))
        event, mode = self.stations[ordinary]
        own = event.solution.symmetry_class
        changes = [abs(axis.tau_of(second) - axis.tau_of(first)) for axis in plane.axes]
        own = own if own.size <= isotropy.size else isotropy
        return Start(self.kind, event.solution, own, mode, across=int(np.argmin(changes)))

    def station_between(self, settings: Settings, k: int, number: int, value: float) -> Station:
        """That at a value of one parameter, between the stations k and k + 1."""
        plane, position = settings.family, number - 2
        assert isinstance(plane, Plane)
        start = self.start_near(plane, k)
        system = system_at(settings, start, start.solution.energy)
        ends = [system.unfolded(system.curve.place(each.event.solution)) for each in self.stations[k : k + 2]]
        arc, tau = Arc.between(LocusCurve(system), *ends), plane.axes[number].tau(value)

        def excess(fraction: float) -> float:
            return float((arc.corrected(fraction) if 0 < fraction < 1 else arc(fraction))[position] - tau)

        fraction = root_between(excess, 0.0, 1.0, xtol=SYMMETRIC)
        guess = arc.corrected(fraction) if 0 < fraction < 1 else arc(fraction)
        guess[position] = tau
        return station_at(*resolved(system, guess, position), self.kind, start.isotropy)

    # Whether a start lies on it

    def holds(self, plane: Plane, start: Start) -> bool:
        if start.kind != self.kind or len(self.stations) < 2:
            return False
        taus, point = self.taus_in(plane), np.array([axis.tau_of(start.solution) for axis in plane.axes])
        near = np.flatnonzero(_distances_to_chords(taus, point) <= NEAR) // CHORDS
        return any(self._holds_between(plane, start, k) for k in np.unique(near).tolist())

    def _holds_between(self, plane: Plane, start: Start, k: int) -> bool:
        first, second = (station.event.solution.field for station in self.stations[k : k + 2])
        group, middle, chord = plane.group, (first + second) * (1 / 2), second - first
        allowed = _OFF_THE_CHORD * chord.size + NEAR * max(middle.variation, group.units.times(NULL))
        allowed += NEAR * group.units.distance(middle.mean)
        for alignment in group.alignments(start.solution.field, middle):
            rest = group.image(start.solution.field, alignment.element, middle.mean) - middle
            along = np.clip(rest.dot(chord) / chord.size**2, -1, 1) if chord.size else 0.0
            if (rest - chord * along).size <= allowed:
                mode = start.mode and start.mode._replace(field=start.mode.field.mapped(alignment.element))
                if self._follows(mode, min(self.stations[k : k + 2], key=lambda each: each.event.multiplicity)):
                    return True
        return False

    def _follows(self, mode: Mode | None, station: Station) -> bool:
        """Whether an eigenfunction lies in a station's kernel."""
        if mode is None or station.mode is None or self.kind == Kind.FOLD:
            return True
        kernel = station.event.kernel if self.multiplicity > 1 and not mode.harmonic else [station.mode.field]
        basis = orthonormal([each * (1 / each.size) for each in kernel], NEAR)
        share = sum(each.dot(mode.field) ** 2 for each in basis) / mode.field.size**2
        return mode.harmonic == station.mode.harmonic and share > 1 / 2


def _distances_to_chords(line: Array, point: Array) -> Array:
    starts, chords = line[:-1], np.diff(line, axis=0)
    squares = np.maximum((chords**2).sum(axis=1), ROUNDING**2)
    along = np.clip(((point - starts) * chords).sum(axis=1) / squares, 0, 1)
    return np.linalg.norm(starts + along[:, None] * chords - point, axis=1)
