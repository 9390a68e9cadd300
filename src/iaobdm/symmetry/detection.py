"""The symmetry group of a problem, found by testing f, the boundary data and the domain's map at scattered points."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..domains.boundary import Boundary
from ..domains.cell import TURN, Cell, Move
from ..domains.domain import Domain
from ..errors import SolveError
from ..formulas.formula import Formula
from ..formulas.nonlinearity import Nonlinearity
from ..formulas.trees import parts
from ..solvers.scalar import root_between

_TOLERANCE = 1e-11  # a symmetry that is broken by less than this moves no result
# Irregular probes, over many sizes of u, so that no ordinary formula passes by coincidence.
_U = np.array([0.013, -0.171, 0.437, -0.793, 1.291, -2.113, 3.719, -7.331, 19.73, -211.7, 173.9])[:, None]
_R = np.array([0.83, 0.29, 0.97, 0.61, 0.13, 0.71, 0.43, 0.91, 0.53, 0.77, 0.37])[:, None]
_SCATTERED = (np.arange(1, 56) * 2.399963229728653) % TURN
_REGULAR = np.arange(240) * (TURN / 240)


class Source(NamedTuple):
    f: Nonlinearity
    domain: Domain
    boundary: Boundary


@dataclass(frozen=True)
class Group:
    cell: Cell
    moves: tuple[Move, ...]
    continuous: bool = False  # whether every move may be followed by any rotation
    centre: float = 0.0
    period: float | None = None  # u → u + period

    @cached_property
    def table(self) -> Array:
        """The moves as rows of numbers."""
        return np.array(self.moves, float)

    @property
    def has_sign(self) -> bool:
        return any(move.sign < 0 for move in self.moves)

    @property
    def flips(self) -> bool:
        """Whether u may be reflected about the centre with no turn or mirror."""
        return Move(0.0, False, -1) in self.moves

    def __str__(self) -> str:
        turns = len({round(move.angle, 8) for move in self.moves if not move.mirror})
        mirrored = any(move.mirror for move in self.moves)
        parts = ["O(2)" if self.continuous else f"{'D' if mirrored else 'C'}{turns}"]
        if self.cell.spherical:
            parts = [f"O({self.cell.pole}), radial solutions only"]
        if self.has_sign:
            flip = f"u -> {2 * self.centre:g} - u" if self.centre else "u -> -u"
            parts.append(flip if self.flips else f"{flip} together with some of its moves")
        if self.period:
            parts.append(f"u -> u + {self.period:.6g}")
        return "; ".join(parts)


@np.errstate(all="ignore")
def derive_group(sources: Sequence[Source]) -> Group:
    """The symmetries that all the sources share."""
    cell, centre = sources[0].domain.cell, _pinned_centre(sources[0])
    period = _period(sources) if all(_pinned_centre(source) is None for source in sources) else None
    centre = _centre(sources, period) if centre is None else centre
    original = _features(sources, _SCATTERED, 1, centre)[:, None, :]

    def holding(tried: list[Move], sign: int) -> list[Move]:
        theta = np.concatenate([move.source(_SCATTERED) for move in tried])
        moved = _features(sources, theta, sign, centre).reshape(len(original), len(tried), -1)
        return [tried[k] for k in np.flatnonzero(_agree(moved, original).all(axis=(0, 2)))]

    continuous = cell.periodic and bool(holding([Move(1.0, False, 1)], 1))  # one radian never repeats
    moves = []
    for sign in (1, -1):
        if cell.periodic and not continuous:
            moves += holding(_likely_moves(sources, sign, centre), sign)
        else:
            kinds = [(0.0, False), (0.0, True)] if continuous else cell.finite_moves
            moves += holding([Move(angle, mirror, sign) for angle, mirror in kinds], sign)
    return Group(cell, tuple(sorted(moves, key=lambda m: (-m.sign, m.mirror, m.angle))), continuous, centre, period)


def _likely_moves(sources: Sequence[Source], sign: int, centre: float) -> list[Move]:
    """A symmetry keeps the strongest Fourier mode in place, which leaves few angles to try."""
    own, other = (np.fft.rfft(_features(sources, _REGULAR, each, centre)) for each in (1, sign))
    sizes = abs(own) / (abs(own).max(axis=1, keepdims=True) + 1e-300)
    row, mode = np.unravel_index(sizes[:, 1:].argmax(), sizes[:, 1:].shape)
    mode += 1
    first, second = np.angle(own[row, mode]), np.angle(other[row, mode])
    return [
        Move(tidy_angle((phase + TURN * k) / mode), mirror, sign)
        for mirror, phase in [(False, second - first), (True, -second - first)]
        for k in range(mode)
    ]


def tidy_angle(angle: float) -> float:
    """The angle in [0, 2π), snapped to a multiple of half a degree if it is one but for rounding."""
    halves = float(angle) * 720 / TURN
    return round(halves) % 720 * TURN / 720 if abs(halves - round(halves)) < 1e-6 else float(angle) % TURN


def _features(sources: Sequence[Source], theta: Array, sign: int, centre: float) -> Array:
    """Rows of functions of θ that a symmetry must keep: distances from the middle, f, and the boundary conditions."""
    rows = []
    for f, domain, boundary in sources:
        position = domain.position(*domain.cell.point(_R if f.depends_on_position else _R[:2], theta))
        values = sign * f.at(position)(centre + sign * _U)
        rows += [abs(position[:2] - domain.middle), np.where(abs(values) < 1e200, values, 0.0) + np.zeros(theta.shape)]
        for rho in (0.0, 1.0):
            point, rim = domain.cell.point(rho, theta), np.zeros((3, len(theta)))
            for side, condition in boundary:
                here = abs(point[1 - side.axis] - side.end) < 1e-12
                datum, robin = condition.at(domain.position(*point)[here], f.parameters)
                robin = robin + condition.fixed  # u = value has the form robin·u = flux
                rim[:, here] = [robin * 0 + condition.fixed, robin, sign * (datum - robin * (centre + sign * _U[0]))]
            rows.append(rim)
    return np.concatenate(rows)


def _pinned_centre(source: Source) -> float | None:
    """The one value about which the boundary conditions could let u be reflected; None if they allow any."""
    if source.boundary.plain:
        return 0.0 if source.boundary.fixed else None
    samples = source.boundary.samples(source.domain, source.f.parameters)
    pairs = [(datum, robin + 1) for condition, datum, robin in samples if condition.fixed]
    datum, robin = np.concatenate(pairs or [sample[1:] for sample in samples], axis=1)
    if not robin.any():
        return None
    centre = float(datum @ robin / (robin @ robin))
    return float(f"{centre:.14g}") if abs(centre * robin).max() > 1e-13 * abs(datum).max() else 0.0


def _agree(first: Array, second: Array) -> Array:
    return abs(first - second) <= _TOLERANCE * abs(second).max(axis=-1, keepdims=True)


def _period(sources: Sequence[Source]) -> float | None:
    """The least period in u, among simple multiples of the periods of the trigonometric terms."""
    f = sources[0].f
    candidates = set()
    for part in parts(f.formula.tree):
        if isinstance(part, tuple) and part[0] in ("sin", "cos", "tan") and (argument := Formula(part[1])).degree == 1:
            rate = abs(argument.derivative("u").evaluate({**f.values, "u": 0.0}))
            candidates |= {float(k * np.pi / 2 / rate) for k in range(1, 49) if 0 < rate < np.inf}
    probes = [g.at(domain.position(*domain.cell.point(_R, _SCATTERED))) for g, domain, _ in sources]
    for period in sorted(candidates):
        if all(_agree(g(_U + period).ravel(), g(_U).ravel()).all() for g in probes):
            return period
    return None


def _centre(sources: Sequence[Source], period: float | None) -> float:
    """A value about which f, averaged round a circle, is odd in u; 0 if there is none."""
    f, domain, _ = sources[0]
    ring = f.at(domain.position(*domain.cell.point(0.61, _REGULAR[::10] + TURN / 48)))

    def mean(u: Array) -> Array:
        return np.mean(ring(np.asarray(u)[..., None]), axis=-1)

    def is_centre(value: float) -> bool:
        above = mean(value + _U[:7, 0])  # where f vanishes or has underflowed, it would seem to have every symmetry
        return bool(_agree(above, -mean(value - _U[:7, 0])).all() and abs(above).max() > 1e-200)

    def polished(value: float) -> float:
        """Rounding blurs a multiple root of f. The point where f is odd is still sharp."""
        for _ in range(2):
            here, beside = (mean(c + _U[4, 0]) + mean(c - _U[4, 0]) for c in (value, value + 1e-6))
            value -= 1e-6 * here / (beside - here)
        return float(f"{value:.14g}")

    if is_centre(0.0):
        return 0.0
    outward = np.geomspace(1e-3, 1e4, 400)
    grid = np.linspace(-period, period, 201) / 1.99 if period else np.concatenate([-outward[::-1], outward])
    signs, roots = np.sign(mean(grid)), []
    for i in np.flatnonzero(signs[:-1] * signs[1:] <= 0)[:50]:
        with suppress(SolveError):
            roots.append(root_between(mean, grid[i], grid[i + 1], xtol=1e-16))
    return next((float(c) for root in sorted(roots, key=abs) for c in (root, polished(root)) if is_centre(c)), 0.0)
