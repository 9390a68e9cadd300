"""The survey of a box: lines find events, loci carry those to other lines, and a search checks each region.

It works in rounds. Each can be dealt out to any number of jobs, and the result does not depend on how many.

Round 0        Each edge of the box searches at one corner, and traces what it finds.
Round 1        Each edge learns from the two that it meets, and searches briefly at a few more places.
Rounds 2, 4 …  Every event of a line that lies on no locus yet is followed.
Rounds 3, 5 …  New lines pass through the regions that have not been searched, and search there. All lines learn from
               what they cross.

It ends when two rounds have added nothing.
"""

import logging
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..continuation.event import Kind
from ..continuation.family import Settings
from ..core.arrays import Array, norm
from ..core.symmetry.subgroups import conjugacy_class
from ..core.team import Team
from ..core.work import ONLY_JOB, Job
from ..loci.following import paths_from
from ..loci.path import CHORDS, NEAR, Path
from ..loci.plane import Plane, described
from ..loci.special import Special
from ..loci.starts import Start, starts_at
from ..search.catalogue import Stop
from ..search.schedule import Effort
from .census import Census
from .crossings import learn
from .lines import Course, Line
from .phase_diagram import PhaseDiagram
from .slices import Slice, beside, through

log = logging.getLogger(__name__)

ROUNDS = 4  # the workflow deals out this many. Later rounds are short, and are left to one job.
_SEEDS_OF_A_LINE = 100  # so that no two searches have the same
_COST_OF_A_SEARCH = 5  # roughly, over that of bringing a line up to date
_MOST_ROUNDS = 20  # a usual survey takes six to eight
# The edges in turn, each with its first corner. Where else they search is no round fraction, as an event's may be.
_EDGES = Slice(0, 0, [0]), Slice(1, 1, [0]), Slice(0, 1, [1]), Slice(1, 0, [1])
_ALONG_AN_EDGE = 0.1905, 0.3965, 0.6035, 0.8095
# The curves that end at a special point, as a rule: the folds of a pitchfork's side branch, or the branch points at
# which mixed modes leave each of two side branches.
_ENDING_AT = {Special.CUSP: 0, Special.CRITICALITY: 1, Special.DOUBLE_ZERO: 2}


@dataclass
class Part:
    """What one job adds in one round: lines that are new or have changed, by their positions, and new paths."""

    lines: dict[int, Line] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)
    failures: dict[str, int] = field(default_factory=dict)


class Survey:
    """A phase diagram between two rounds."""

    def __init__(self, settings: Settings, effort: Effort, max_energy: float | None) -> None:
        assert isinstance(settings.family, Plane)
        self.settings, self.plane, self.effort, self.cap = settings, settings.family, effort, max_energy
        self.lines: list[Line] = []
        self.paths: list[Path] = []
        self.failures = Counter[str]()
        self.round = 0

    def describe(self) -> dict[str, object]:
        return described(self.settings) | {"search": vars(self.effort), "max_energy": self.cap}

    @property
    def _follows_events(self) -> bool:
        return self.round > 0 and self.round % 2 == 0

    @np.errstate(all="ignore")
    def work(self, job: Job | Team = ONLY_JOB) -> Part:
        """One job's part of the next round. It leaves the survey as it is."""
        counter, part = self.settings.counter, Part()
        failed_before = counter.failures.copy()
        if self._follows_events:
            classes = self._starts()
            if job.number > 0:  # every job makes all the starts, and the first counts the failures of that
                failed_before = counter.failures.copy()
            part.paths = [path for starts in job.part_of(classes, len) for path in self._followed(starts)]
        else:
            slices = [*[None] * len(self.lines), *self._new_slices()]
            for position, new in job.part_of(list(enumerate(slices)), _cost_of_line):
                part.lines[position] = self._laid(new, position, slices) if new else self._updated(position)
        part.failures = dict(counter.failures - failed_before)
        return part

    def take(self, parts: Sequence[Part]) -> None:
        """Take in the whole of the next round, in an order that does not depend on how it was dealt."""
        lines = dict(enumerate(self.lines))
        for part in parts:
            lines |= part.lines
            self.failures.update(part.failures)
        self.lines = [lines[position] for position in range(len(lines))]
        self.paths += sorted((path for part in parts for path in part.paths), key=self._rank)
        self.cap = min((line.cap for line in self.lines if line.cap is not None), default=None)
        for line in self.lines:
            line.branch_set.max_energy = self.cap
            if self._follows_events:
                line.progress.followed = len(line.branches)
        self.round += 1

    def finish(self, team: Team | None = None) -> PhaseDiagram:
        """Do the rounds that are left."""
        team = team or Team(self.settings.counter)
        sizes: list[tuple[int, int, int]] = []
        has_settled = False
        while not has_settled and self.round < _MOST_ROUNDS:
            self.take(team.meet(self.work(team)))
            sizes.append((len(self.paths), len(self.lines), sum(len(line.branches) for line in self.lines)))
            log.info("after round %d: %d curves, and %d lines with %d branches", self.round - 1, *sizes[-1])
            has_settled = self.round >= ROUNDS and len(sizes) > 2 and sizes[-1] == sizes[-3]
        settings = self.describe() | {"has_settled": has_settled}
        return PhaseDiagram(sorted(self.paths, key=self._rank), self.lines, settings, self.failures)

    # Lines

    def _updated(self, position: int) -> Line:
        line = self.lines[position].copy()
        learn(self.settings, line, self.lines, self.paths)
        if self.round == 1:
            for tau in _ALONG_AN_EDGE:
                self._search(line, position, line.family.value(tau), is_thorough=False)
        return line

    def _laid(self, new: Slice, position: int, slices: Sequence[Slice | None]) -> Line:
        """It has outputs where it searches, and where it crosses the other lines."""
        axis, other = self.plane.axes[new.number], self.plane.axes[1 - new.number]
        taus = [*new.samples, *(each.level for each in slices if each and each.number != new.number)]
        outputs = [*map(axis.exact_value, taus), *map(axis.value, _ALONG_AN_EDGE if self.round == 0 else ())]
        outputs += [line.course.level for line in self.lines if line.course.number != new.number]
        line = Line(self.settings, Course(new.number, other.exact_value(new.level)), self.cap, outputs)
        learn(self.settings, line, self.lines, self.paths)
        for tau in new.samples:
            self._search(line, position, axis.exact_value(tau), is_thorough=True)
        return line

    def _search(self, line: Line, position: int, value: float, is_thorough: bool) -> None:
        """If a search at a corner is cut short, the solutions may have no end. So a cap is set below its last."""
        seed = self.effort.seed + position * _SEEDS_OF_A_LINE + len(line.searches)
        found, new = line.search(value, replace(self.effort, seed=seed), is_thorough)
        if self.round == 0 and line.cap is None and found.report.stopped != Stop.RAN_DRY and len(found) > 1:
            line.branch_set.max_energy = float(np.mean(found.energies[-2:]))
        line.supply((u for u in new if line.admits(u.energy)), value)

    def _new_slices(self) -> list[Slice]:
        if self.round < 2:
            return [] if self.lines else list(_EDGES)
        census = Census(self.plane, self.paths, self.lines[len(_EDGES) :])  # a corner may not be typical of its region
        new = list(through(census.map, census.unsearched))
        axes = self.plane.axes
        laid = [Slice(number, axes[1 - number].tau(level)) for number, level in (line.course for line in self.lines)]
        for point, heading in self._lonely_points():
            new += beside(point, heading, laid + new)
        return new

    def _lonely_points(self) -> Iterator[tuple[Array, Array]]:
        """The special points at which fewer curves end than should, each with the heading of its own curve.

        A curve that runs from one such point to another may cross no line.
        """
        ends = [self.plane.taus(path.line[k]) for path in self.paths for k in (0, -1)]
        for path in self.paths:
            for k, kind in path.marks.items():
                point = self.plane.taus(path.line[CHORDS * k])
                if 0 < k < len(path.stations) - 1 and sum(norm(end - point) < NEAR for end in ends) < _ENDING_AT[kind]:
                    yield point, self.plane.taus(path.line[CHORDS * k + 1]) - point

    # Loci

    def _starts(self) -> list[list[Start]]:
        """By classes that can share no curve. Singular lines come first, since leaving one is easier than arriving."""
        classes: dict[Hashable, list[Start]] = {}
        for line in sorted(self.lines, key=lambda line: not line.is_singular):
            for event in line.events_to_follow():
                with self.settings.counter.attempt("start"):  # the census notices a curve that is then missing
                    for start in starts_at(self.settings, event, line.course.number):
                        key = start.kind, conjugacy_class(self.plane.group, start.isotropy)
                        classes.setdefault(key, []).append(start)
        return list(classes.values())

    def _followed(self, starts: Sequence[Start]) -> list[Path]:
        new: list[Path] = []
        for start in starts:
            if not any(path.holds(self.plane, start) for path in [*self.paths, *new]):
                paths = paths_from(self.settings, start, self.cap)
                new += (path for path in paths if not (start.is_singular and _stays_on_its_line(path)))
        return new

    def _rank(self, path: Path) -> tuple[object, ...]:
        """By kind, then from the bottom up. Rounding must not decide it."""
        middle = self.plane.taus(path.line.mean(axis=0)) / NEAR
        return list(Kind).index(path.kind), *middle.round().tolist()[::-1], path.events[0].energy


def _cost_of_line(numbered: tuple[int, Slice | None]) -> float:
    """A new line searches at each of its samples. An old one mostly has little left to learn."""
    _, new = numbered
    return 1 + (len(new.samples) * _COST_OF_A_SEARCH if new else 0)


def _stays_on_its_line(path: Path) -> bool:
    """An event may need the symmetry of a singular line. If a curve does end there, another line will find it."""
    return len(path.stations) == 1 or any(stall.is_unfolded for stall in path.stalls)
