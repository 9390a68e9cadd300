"""One curve, from a start to its ends, by the same pseudo-arclength steps as a branch.

It ends at a limit of either parameter, or at the cap on J. It may also close, end on another locus, or stall.
"""

from typing import NamedTuple

import numpy as np

from ..continuation.arc import JUMPED, Arc
from ..continuation.arclength import Stepper, check_bend
from ..continuation.augmented import Augmented, Placed, Unjoined
from ..continuation.conditions import Crossing, ZeroEigenvalue
from ..continuation.curve import Curve, Point, unit_vector
from ..continuation.detecting import add_spectrum
from ..continuation.event import Kind
from ..continuation.family import Settings
from ..continuation.tracer import MAX_STEPS, new_scale
from ..core.arrays import Array
from ..core.precision import NULL, SOLVED
from ..core.solutions.gate import BrokenSymmetry
from ..core.solutions.singularities import check_no_pole
from ..core.solutions.spectrum import Spectrum
from ..errors import IaobdmError, ResolutionError, SolveError
from .curve import LocusCurve, pace, system_of
from .ends import distance_to_standstill, end_ahead
from .path import CHORDS, Path, Stall
from .plane import Plane, Unbounded, in_words
from .points import Station, bare_station, resolved, station_at
from .special import Mark, Special, criticality, cubic_term, double_zeros
from .starts import Start, system_at
from .stops import Ending, Stop, stops_in

_SAME_MODE = 0.9  # the least cosine between a step's two eigenvectors: a little more turn than `check_bend` allows
_FORESIGHT = 1.5  # in steps: an end that lies nearer than this is placed at once
_AT_AN_END = {Kind.FOLD: Special.CRITICALITY, Kind.BRANCH_POINT: Special.DOUBLE_ZERO}


def paths_from(settings: Settings, start: Start, cap: float | None = None) -> list[Path]:
    """The curve through a start, as far as J stays below a cap.

    Its two halves stay apart if the start is singular. A failure is not raised, but is among the stalls.
    """
    halves: list[Path] = []
    for way in (1, -1):
        path = _Walk(settings, start, cap).run(way)
        if path.is_closed:
            return [path]
        if len(path.stations) > 1 or path.stalls:
            halves.append(path)
    return [halves[0].joined_to(halves[1])] if len(halves) == 2 and not start.is_singular else halves


class _Step(NamedTuple):
    """One that has passed every check."""

    arc: Arc
    stations: list[tuple[Stop, Station]]
    needs_finer_space: bool


class _Walk:
    """Half of a curve."""

    def __init__(self, settings: Settings, start: Start, cap: float | None) -> None:
        assert isinstance(settings.family, Plane)
        self.settings, self.plane, self.start, self.kind, self.cap = settings, settings.family, start, start.kind, cap
        self.position = -1 - start.across  # in a point, that of the τ which leads away from the start
        self.path = Path(self.kind, self.plane.names, [], np.empty((0, 2)))
        self.cubic = np.nan  # the cubic term at the present point

    @np.errstate(all="ignore")
    def run(self, way: int) -> Path:
        """That τ rises at first if the way is 1, and falls if it is −1."""
        axis = self.plane.axes[self.position]
        try:
            if way * (axis.limits[way > 0] - axis.tau_of(self.start.solution)) > SOLVED:
                self._follow(Stepper(self._first_point(way), is_branch_point=False))
        except BrokenSymmetry:
            raise
        except Unjoined:
            cause = f"{axis.parameter} unfolds the branch point, since it breaks whatever made the branches meet"
            self._stall(cause, is_unfolded=True)
        except (IaobdmError, ArithmeticError) as error:
            self._stall(str(error))
        return self.path

    def _stall(self, cause: str, is_unfolded: bool = False) -> None:
        if not self.path.stations:
            self._store(bare_station(self.settings, self.start), [])
        self.path.stalls.append(Stall(self.path.line[-1].tolist(), cause, is_unfolded))

    def _first_point(self, way: int) -> Point:
        """It stores the start. If that is singular, the curve has a tangent only a small step beyond."""
        system, position = system_at(self.settings, self.start, self.cap), self.position
        z = system.unfolded(system.curve.place(self.start.solution))
        onward = way * unit_vector(len(z), position)
        self._store(self._station(system, z, position)[0], [])
        if self.start.is_singular:
            origin, z = z, z + self.plane.axes[position].small_step * onward
            station = self._station(system, z, position)[0]
            self._store(station, np.linspace(origin[-2:], system.curve.taus_of(station.event.solution), CHORDS + 1))
        level, z = z[position], system.solve(z, onward)
        z[position] = level
        first = LocusCurve(system).point(z, onward)
        if self.start.mode:
            add_spectrum(first, None)
            self.cubic = self._cubic_at(first)
        return first

    def _cubic_at(self, point: Point) -> float:
        return cubic_term(system_of(point), point.z) if self.kind is Kind.BRANCH_POINT else np.nan

    def _follow(self, stepper: Stepper) -> None:
        for _ in range(MAX_STEPS + len(self.plane.outputs)):
            arc, stations, needs_finer_space = self._sound_step(stepper)
            if not stations:  # it leaves at once
                return
            self._store_step(arc, stations)
            if (last := stations[-1][0]).ending:
                self.path.is_closed = last.ending is Ending.START
                if last.ending is Ending.WALL and last.fixed and isinstance(self.plane.axes[last.fixed[0]], Unbounded):
                    self._stall(f"{self.plane.first.parameter} grows without bound")
                return
            stepper.accept(arc, calm_length=0.0)
            self._renew(stepper, needs_finer_space)
            place = in_words(self.plane.names, self.path.line[-1], digits=4)
            self.settings.counter.report_progress(arc.second.tau, f"following a curve at {place}")
            if self._ends_ahead(stepper, distance_to_standstill(arc)):
                return
        raise SolveError(f"it took more than {MAX_STEPS} steps")

    def _renew(self, stepper: Stepper, needs_finer_space: bool) -> None:
        """Keep the condition, the space and the scale suited to the present point."""
        here = stepper.here
        system, curve = system_of(here), here.curve
        system.condition = system.condition.renewed(curve, here.z)
        if system.crossing and isinstance(system.condition, ZeroEigenvalue):
            system.crossing = Crossing.along(curve, system.condition.mode, int(abs(pace(here)).argmin()))
        renewed = system
        if needs_finer_space:
            renewed = system.refined(here.z) or system
        if not renewed.curve.space.reference.suits(here.solution.problem):
            renewed = system.in_new_spaces(here.z, curve.space.resolution)
        if scale := new_scale(here):
            renewed = renewed.on(Curve(self.settings, renewed.curve.space, scale), renewed.condition)
        if renewed is not system:
            stepper.here = stepper.here_on(LocusCurve(renewed))
            stepper.here.spectrum = here.spectrum

    # One step

    def _sound_step(self, stepper: Stepper) -> _Step:
        while True:
            try:
                arc, cubic, marks = stepper.step(), np.nan, list[Mark]()
                check_bend(arc)
                check_no_pole(arc.second.solution.problem, arc.second.solution.field)
                if self.start.mode:
                    _check_same_mode(arc)
                    add_spectrum(arc.second, arc.first.spectrum)
                    cubic = self._cubic_at(arc.second)
                    marks = [*criticality(arc, self.cubic, cubic), *double_zeros(arc)]
                step = self._with_stations(arc, stops_in(arc, self.start, self.cap, marks))
                self.cubic = cubic
                return step
            except (ResolutionError, Unjoined):
                raise
            except SolveError as error:
                self.settings.counter.failures["step"] += 1
                stepper.shorten(error)

    def _with_stations(self, arc: Arc, stops: list[Stop]) -> _Step:
        system, stations, refinements = system_of(arc.first), [], 0
        for stop in stops:
            guess = arc.second.z.copy() if stop.fraction == 1 else arc(stop.fraction)
            if stop.fixed:
                guess[stop.fixed[0]] = stop.fixed[1]
            try:
                normal = stop.fixed[0] if stop.fixed else arc.heading(stop.fraction)
                station, place = self._station(system, guess, normal, arc.second.spectrum)
                arc.fraction_of(system.unfolded(place.first), stop.fraction)  # which refuses one that is off the arc
            except SolveError:
                if stop.is_optional:  # an output that lies on a singular point
                    continue
                raise
            stations.append((stop, station))
            refinements = max(refinements, place.refinements)
        return _Step(arc, stations, needs_finer_space=refinements > 1)

    def _station(
        self, system: Augmented, guess: Array, normal: Array | int, nearby: Spectrum | None = None
    ) -> tuple[Station, Placed]:
        place, u = resolved(system, guess, normal)
        return station_at(place, u, self.kind, self.start.isotropy, nearby), place

    def _ends_ahead(self, stepper: Stepper, distance: float) -> bool:
        """Whether the curve ends on another locus within reach. It is then stored up to there."""
        here = stepper.here
        if distance > _FORESIGHT * stepper.length:
            return False
        with self.settings.counter.attempt("end"):
            if here.spectrum is None:
                add_spectrum(here, None)
            place, u = resolved(*end_ahead(here, distance, self.kind))
            taus, limits = place.z[-2:], np.array([axis.limits for axis in self.plane.axes])
            is_above = self.cap is not None and self.start.mode and u.energy > self.cap
            if (abs(taus - taus.clip(*limits.T)) > NULL).any() or is_above:
                return False
            station = station_at(place, u, self.kind, self.start.isotropy, here.spectrum)
            way = [taus + (here.z[-2:] - taus) * left**2 for left in np.linspace(1, 0, CHORDS + 1)]
            self._store(station, way, _AT_AN_END.get(self.kind))
            return True
        return False

    # Storing

    def _store_step(self, arc: Arc, stations: list[tuple[Stop, Station]]) -> None:
        fraction = 0.0
        for stop, station in stations:
            way = [arc(each)[-2:] for each in np.linspace(fraction, stop.fraction, CHORDS + 1)]
            self._store(station, way, stop.mark)
            fraction = stop.fraction

    def _store(self, station: Station, way: list[Array] | Array, mark: Special | None = None) -> None:
        """With the τ on the way from the last station, at both ends too."""
        between = [list(self.plane.values(taus).values()) for taus in way[1:-1]]
        self.path.line = np.vstack(
            [self.path.line, *between, list(map(station.event.solution.value_of, self.plane.names))]
        )
        if mark:
            self.path.marks[len(self.path.stations)] = mark
        self.path.stations.append(station)


def _check_same_mode(arc: Arc) -> None:
    condition = system_of(arc.first).condition
    assert isinstance(condition, ZeroEigenvalue)
    if condition.renewed(arc.curve, arc.second.z).border @ condition.border < _SAME_MODE:
        raise SolveError(JUMPED)
