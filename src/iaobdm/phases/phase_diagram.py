"""A phase diagram: the loci in a box, and the regions between them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..continuation.branch import SAME_VALUE
from ..continuation.event import Kind
from ..core.arguments import number
from ..core.arrays import norm
from ..core.formulas.parser import canonical_name
from ..core.formulas.printing import UNICODE
from ..core.problem import Problem
from ..core.solutions.collection import as_html
from ..core.wording import counted
from ..errors import InputError
from ..loci.locus import Locus
from ..loci.path import NEAR, Path, SpecialPoint
from ..loci.plane import Plane, in_words, settings_in
from ..search.catalogue import Catalogue
from ..search.schedule import Effort
from .census import Census, Region, Tally
from .crossings import learn
from .lines import Course, Line

_SHORTEST_SPAN = 0.05  # of the box, for the line that leads to a point. Difference quotients along it need some length.


class PhaseDiagram:
    """What `phase_diagram` returns.

    Parameters
    ----------
    paths : list
        Its curves, with those on which an orbit passes the cap on J.
    lines : list
        The lines of its survey, each with its `branches`.
    settings : dict
        Those with which it was made.
    setbacks : dict
        How often each kind of step failed and was retried or passed over.

    Attributes
    ----------
    loci : list of Locus
        Each curve of folds or of branch points, once. Its `parameter` is the first of the box.
    box : dict
        The range of each parameter.
    max_energy : float or None
        Every count leaves out the orbits above it.

    Examples
    --------
    A thermal explosion has three solutions inside its cusp, and two of them are stable.

    >>> problem = iaobdm.Problem("lam*exp(u/(1 + eps*u))", {"lam": 1, "eps": 0.2}, domain=iaobdm.Interval())
    >>> plane = iaobdm.phase_diagram(problem, {"lam": (0.5, 1.5), "eps": (0.18, 0.27)}, patience=5)
    >>> [(region.orbits, region.stable) for region in plane.regions]
    [(1, 1), (3, 2)]
    >>> plane.count(lam=1, eps=0.2), len(plane.at(lam=1, eps=0.25))
    (3, 1)
    """

    def __init__(
        self, paths: Sequence[Path], lines: Sequence[Line], settings: dict[str, Any], setbacks: Mapping[str, int]
    ) -> None:
        self.paths, self.lines, self.settings, self.setbacks = list(paths), list(lines), settings, dict(setbacks)
        self.loci = [Locus([path], settings) for path in self.paths if path.kind is not Kind.MAX_ENERGY]
        self.max_energy: float | None = settings["max_energy"]
        self._in_plane = settings_in(settings)
        assert isinstance(self._in_plane.family, Plane)
        self.plane = self._in_plane.family
        self.box = {axis.parameter: (axis.start, axis.end) for axis in self.plane.axes}

    @property
    def problem(self) -> Problem:
        """That at some place in the box."""
        return Problem.from_description(self.settings["problem"])

    @property
    def special_points(self) -> list[SpecialPoint]:
        """Each once, however many curves meet there. It has a `kind`, its `values` by name, and its `event`."""
        points: list[SpecialPoint] = []
        for point in (each for locus in self.loci for each in locus.special_points):
            if not any(self._are_one(point, other) for other in points):
                points.append(point)
        return points

    def _are_one(self, first: SpecialPoint, second: SpecialPoint) -> bool:
        distance = norm(self.plane.taus(first.values.values()) - self.plane.taus(second.values.values()))
        u, v = first.event.solution, second.event.solution
        size = max(u.norm, v.norm, self.plane.units.times(1.0))
        return first.kind == second.kind and distance < NEAR and abs(u.norm - v.norm) <= NEAR * size

    # Regions

    @cached_property
    def census(self) -> Census:
        return Census(self.plane, self.paths, self.lines)

    @property
    def regions(self) -> list[Region]:
        """By their counts. Each has its `orbits`, its `stable` ones, and the `values` at which it was searched."""
        return sorted(self.census.regions.values(), key=lambda each: (each.orbits, each.stable, *each.values.values()))

    # At one place

    def _read_place(self, values: Mapping[str, Any]) -> list[float]:
        given = {canonical_name(name): number(name, value) for name, value in values.items()}
        if given.keys() != self.box.keys():
            example = in_words(self.box, (high for _, high in self.box.values())).replace(" = ", "=")
            raise InputError(f"give a value to both parameters of the box, and to no other, as in ({example})")
        for name, (low, high) in self.box.items():
            if not -SAME_VALUE <= (given[name] - low) / (high - low) <= 1 + SAME_VALUE:
                raise InputError(f"the phase diagram covers {name} from {low:g} to {high:g}, and not {given[name]:g}")
        return [float(np.clip(given[name], *ends)) for name, ends in self.box.items()]

    def _tally(self, values: Mapping[str, Any]) -> Tally:
        region = self.census.region_at(self._read_place(values))
        return region.tally if region else Tally.of(self.at(**values))

    def count(self, /, **values: float) -> int:
        """The number of orbits up to `max_energy`, given a value for each parameter by its name.

        It is read off the regions. Only in a sliver between two curves, or where the problem has more symmetry than
        elsewhere, as on the disk, it takes a call of `at`.
        """
        return self._tally(values).orbits

    def count_stable(self, /, **values: float) -> int:
        """The same for the orbits with the Morse index 0."""
        return self._tally(values).stable

    @np.errstate(all="ignore")
    def at(self, /, **values: float) -> Catalogue:
        """The solutions up to `max_energy`, given a value for each parameter by its name.

        They are continued from the nearest line of the survey. If that does not give the region's count, it searches.
        """
        place = self._read_place(values)
        for line in self.lines:
            if line.course.level == place[1 - line.course.number]:
                return line.at(place[line.course.number])
        line = self._line_to(place)
        value, region = place[line.course.number], self.census.region_at(place)
        if not region or len(line.stored_at(value)) != region.orbits:
            _, new = line.search(value, Effort.stored_in(self.settings["search"]), is_thorough=True)
            line.supply(new, value)
        return line.at(value)

    def _line_to(self, place: Sequence[float]) -> Line:
        """A short one, at right angles to the nearest that is not too near to tell their outputs apart."""
        taus = self.plane.taus(place)

        def distance(course: Course) -> float:
            return float(abs(self.plane.axes[1 - course.number].tau(course.level) - taus[1 - course.number]))

        start = min((line.course for line in self.lines if distance(line.course) > NEAR), key=distance)
        course, axis = Course(1 - start.number, place[start.number]), self.plane.axes[1 - start.number]
        ends = start.level, place[course.number]
        margin = max(_SHORTEST_SPAN - distance(start), 0) * axis.length
        span = max(min(ends) - margin, axis.start), min(max(ends) + margin, axis.end)
        line = Line(self._in_plane, course, self.max_energy, ends, span)
        learn(self._in_plane, line, [each for each in self.lines if each.course == start], self.paths)
        return line

    # In words

    @cached_property
    def warnings(self) -> list[str]:
        """What a user should know before relying on this phase diagram."""
        notes = [warning for path in self.paths for warning in path.warnings]
        if not self.settings["has_settled"]:
            notes.append("the survey was still finding new curves when it was stopped")
        return list(dict.fromkeys([*notes, *self.census.warnings()]))

    @property
    def headline(self) -> str:
        return f"a phase diagram with {counted(len(self.loci), 'curve')} and {counted(len(self.regions), 'region')}"

    @property
    def summary(self) -> str:
        """A few sentences on what was found, and on what may be missing."""
        ranges = (f"{UNICODE(name)} from {low:g} to {high:g}" for name, (low, high) in self.box.items())
        kinds, counts = Counter(locus.kind for locus in self.loci), [region.orbits for region in self.regions]
        parts = [f"{counted(count, 'curve')} of {kind.replace('_', ' ')}s" for kind, count in kinds.items()]
        if self.special_points:
            parts.append(counted(len(self.special_points), "special point"))
        sentences = [f"For {' and '.join(ranges)}: {', '.join(parts) or 'no fold or branch point was found'}."]
        if len(counts) == 1:
            sentences.append(f"The box is one region, with {counted(counts[0], 'orbit')}.")
        elif counts:
            sentences.append(f"The {len(counts)} regions have {counts[0]} to {counted(counts[-1], 'orbit')}.")
        if self.max_energy is not None:
            sentences.append(
                f"Only orbits with J up to {self.max_energy:g} count, so the count also changes where one passes that."
            )
        sentences += [self.problem.domain.caveat, "Each region was searched at one place; other orbits may exist."]
        if self.warnings:
            sentences.append(f"It has {counted(len(self.warnings), 'warning')}.")
        return " ".join(filter(None, sentences))

    def __repr__(self) -> str:
        return "\n  ".join([f"<PhaseDiagram: {self.summary}>", *self.warnings])

    def _repr_html_(self) -> str:
        from ..results.phases import regions_table

        return as_html([self.problem.on_one_line(tuple(self.box)), self.summary, *self.warnings], regions_table(self))

    # To take away

    def to_xarray(self) -> Any:
        """The dataset that `save` writes."""
        from ..results.phases import phase_dataset

        return phase_dataset(self)

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each event of each curve."""
        from ..results.loci import paths_table

        return paths_table(self.paths)

    def plot(self, ax: Any = None, *, pictures: bool | None = None, **style: Any) -> Any:
        """Draw the regions with their counts, the curves and the special points, and return the axes.

        Parameters
        ----------
        ax : Axes, optional
        pictures : bool, optional
            Whether a solution of each curve is drawn below the axes. By default it is, unless `ax` is given.
        **style
            Keywords for Matplotlib's lines, and `width_mm` for a new figure, which is 183 by default.
        """
        from ..results.plots.phases import plot_phases

        return plot_phases(self, ax, ax is None if pictures is None else pictures, **style)
