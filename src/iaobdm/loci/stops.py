"""The places in one step of a locus that become its stations."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..continuation.arc import Arc
from ..continuation.event import Kind
from ..continuation.pitchforks import symmetric_point
from ..continuation.recorder import is_same_orbit_at_event
from ..core.arrays import norm
from ..core.precision import NULL, SOLVED
from ..core.solvers.scalar import root_between
from ..core.wording import Word
from ..errors import SolveError
from .curve import pace
from .path import NEAR
from .special import Mark, Special, standstill
from .starts import Start


class Ending(Word):
    WALL = "wall"  # a limit of one of the parameters
    CAP = "cap"
    START = "start"  # the curve is a loop


class Stop(NamedTuple):
    """A fraction of the step. One of its τ may be `fixed`: that at this position of a point, to this value."""

    fraction: float
    mark: Special | None = None
    fixed: tuple[int, float] | None = None
    ending: Ending | None = None
    is_optional: bool = False


def stops_in(arc: Arc, start: Start, cap: float | None, marks: Iterable[Mark]) -> list[Stop]:
    """In order, up to the first at which the curve ends. Both τ are monotonic between two of them."""
    has_landed = arc.second.tau in arc.curve.family.outputs and abs(arc.second.speed) > NEAR
    stops = [*_turns(arc, start.kind), Stop(1.0, fixed=(-1, arc.second.tau) if has_landed else None)]
    for low, high in pairwise([0.0, *(stop.fraction for stop in stops)]):
        piece = _Piece(arc, low, high)
        stops += [*piece.walls(), *piece.outputs(), *piece.returns_to(start)]
        if cap is not None and start.mode:
            stops += piece.rises_above(cap)
    stops += [Stop(*mark) for mark in marks]

    in_order: list[Stop] = []
    for stop in sorted(stops, key=lambda each: (each.fraction, not each.fixed)):
        if in_order and (stop.fraction - in_order[-1].fraction) * arc.length < 10 * NULL:
            stop = _as_one(in_order.pop(), stop)
        in_order.append(stop)
    last = next((k for k, stop in enumerate(in_order) if stop.ending), len(in_order))
    return [stop for stop in in_order[: last + 1] if stop.fraction * arc.length > NULL]


def _as_one(first: Stop, second: Stop) -> Stop:
    """Two stops at the same place."""
    main = max(first, second, key=lambda stop: (stop.ending is not None, stop.fixed is not None))
    return main._replace(mark=first.mark or second.mark, is_optional=first.is_optional and second.is_optional)


def _turns(arc: Arc, kind: Kind) -> list[Stop]:
    """Where either τ turns back, in order."""
    if (fraction := standstill(arc)) is None:
        turning = np.flatnonzero(pace(arc.first) * pace(arc.second) < -(NULL**2)) - 2
        return sorted(Stop(root_between(lambda each, k: arc.velocity(each)[k], 0, 1, int(k))) for k in turning)
    if kind is Kind.BRANCH_POINT or symmetric_point(arc):
        raise SolveError("the curve turns back on itself, and its end could not be placed")
    # J is stationary in u. So a curve on which it is constant has a cusp too, wherever it meets a fold.
    return [Stop(fraction, Special.CUSP if kind is Kind.FOLD else None)]


class _Piece:
    """The part of a step between two fractions, along which both τ are monotonic."""

    def __init__(self, arc: Arc, low: float, high: float) -> None:
        self.arc, self.low, self.high, self.plane = arc, low, high, arc.curve.family
        self.first, self.second = arc(low), arc.second.z if high == 1 else arc(high)

    def _stop_at(self, position: int, tau: float) -> Stop:
        if abs(self.first[position] - tau) <= SOLVED:
            fraction = self.low
        elif abs(self.second[position] - tau) <= SOLVED:
            fraction = self.high
        else:
            fraction = root_between(lambda each: self.arc(each)[position] - tau, self.low, self.high)
        return Stop(fraction, fixed=(position, tau))

    def walls(self) -> Iterator[Stop]:
        """A curve that runs along a wall does not end on it."""
        for position, axis in zip((-2, -1), self.plane.axes, strict=True):
            change = self.second[position] - self.first[position]
            limit = axis.limits[bool(change > 0)]
            if np.sign(change) * (self.second[position] - limit) >= -SOLVED and abs(change) > 2 * SOLVED:
                yield self._stop_at(position, limit)._replace(ending=Ending.WALL)

    def outputs(self) -> Iterator[Stop]:
        for tau in self.plane.outputs_between(self.first[-1], self.second[-1]):
            yield self._stop_at(-1, tau)._replace(is_optional=True)

    def returns_to(self, start: Start) -> Iterator[Stop]:
        origin, position = self.arc.curve.taus_of(start.solution), -1 - start.across
        before, after = self.first[position] - origin[position], self.second[position] - origin[position]
        if abs(before) > SOLVED and before * after <= 0:
            stop = self._stop_at(position, origin[position])
            is_near = norm(self.arc(stop.fraction)[-2:] - origin) < NEAR
            if is_near and is_same_orbit_at_event(
                self.plane.group, self.arc.field(stop.fraction), start.solution.field
            ):
                yield stop._replace(ending=Ending.START)

    def rises_above(self, cap: float) -> Iterator[Stop]:
        def excess(fraction: float) -> float:
            """J is stationary in u, so the cubic is near enough."""
            return self.arc.curve.solution(self.arc(fraction)).energy - cap

        if excess(self.high) > 0 >= excess(self.low):
            yield Stop(root_between(excess, self.low, self.high, xtol=NULL), ending=Ending.CAP)
