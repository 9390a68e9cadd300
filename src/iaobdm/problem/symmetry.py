"""The symmetry group of a problem, found by testing f and the domain's map at scattered points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .domain import Domain
from .formula import Formula
from .nonlinearity import Nonlinearity

TURN = 2 * np.pi
_TOLERANCE = 1e-11
# Irregular probes, over many sizes of u, so that no ordinary formula passes by coincidence.
_U = np.array([0.013, -0.171, 0.437, -0.793, 1.291, -2.113, 3.719, -7.331, 19.73, -211.7])[:, None]
_R = np.array([0.83, 0.29, 0.97, 0.61, 0.13, 0.71, 0.43, 0.91, 0.53, 0.77])[:, None]
_SCATTERED = (np.arange(1, 12) * 2.399963229728653) % TURN
_REGULAR = np.arange(240) * (TURN / 240)

Source = tuple[Nonlinearity, Domain, bool]  # f, the domain, and whether the boundary condition is Neumann's


class Move(NamedTuple):
    """u(θ) → u(θ − angle), or u(angle − θ) for a mirror; a negative sign also reflects u about the group's centre."""

    angle: float
    mirror: bool
    sign: int


@dataclass(frozen=True)
class Group:
    moves: tuple[Move, ...]
    continuous: bool = False  # whether every move may be followed by any rotation
    centre: float = 0.0
    period: float | None = None  # u → u + period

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
        if self.has_sign:
            flip = f"u -> {2 * self.centre:g} - u" if self.centre else "u -> -u"
            parts.append(flip if self.flips else f"{flip} together with some of its moves")
        if self.period:
            parts.append(f"u -> u + {self.period:.6g}")
        return "; ".join(parts)


def derive_group(sources: Sequence[Source]) -> Group:
    """The symmetries that all the sources share."""
    with np.errstate(all="ignore"):
        neumann = sources[0][2]
        period = _period(sources) if neumann else None
        centre = _centre(sources, period) if neumann else 0.0
        spectra = {sign: np.fft.rfft(_features(sources, _REGULAR, sign, centre)) for sign in (1, -1)}
        sizes = abs(spectra[1]) / (abs(spectra[1]).max(axis=1, keepdims=True) + 1e-300)
        row, mode = np.unravel_index(sizes[:, 1:].argmax(), sizes[:, 1:].shape)
        mode += 1
        continuous = bool(sizes[row, mode] < 1e-13)
        original = _features(sources, _SCATTERED, 1, centre)[:, None, :]
        moves = []
        for sign in (1, -1):
            # A symmetry keeps the strongest Fourier mode in place, which leaves few angles to try.
            own, other = np.angle(spectra[1][row, mode]), np.angle(spectra[sign][row, mode])
            phases = [(False, other - own), (True, -other - own)]
            tried = [
                Move(0.0 if continuous else tidy_angle((phase + TURN * k) / mode), mirror, sign)
                for mirror, phase in phases
                for k in range(1 if continuous else mode)
            ]
            theta = np.concatenate([(_SCATTERED - move.angle) * (-1 if move.mirror else 1) for move in tried])
            moved = _features(sources, theta, sign, centre).reshape(len(original), len(tried), -1)
            moves += [tried[k] for k in np.flatnonzero(_agree(moved, original).all(axis=(0, 2)))]
    return Group(tuple(sorted(moves, key=lambda m: (-m.sign, m.mirror, m.angle))), continuous, centre, period)


def tidy_angle(angle: float) -> float:
    """The angle in [0, 2π), snapped to a multiple of half a degree if it is one but for rounding."""
    halves = float(angle) * 720 / TURN
    return round(halves) % 720 * TURN / 720 if abs(halves - round(halves)) < 1e-6 else float(angle) % TURN


def _features(sources: Sequence[Source], theta: Array, sign: int, centre: float) -> Array:
    """Rows of functions of θ that a symmetry must keep: distances from the origin, and values of f."""
    rows = []
    for f, domain, _ in sources:
        position = domain.position(_R if f.depends_on_position else _R[:2], theta)
        values = sign * f.at(position)(centre + sign * _U)
        rows += [abs(position[:2]), np.where(abs(values) < 1e200, values, 0.0) + np.zeros(theta.shape)]
    return np.concatenate(rows)


def _agree(first: Array, second: Array) -> Array:
    return abs(first - second) <= _TOLERANCE * abs(second).max(axis=-1, keepdims=True)


def _period(sources: Sequence[Source]) -> float | None:
    """The least period in u, among simple multiples of the periods of the trigonometric terms."""
    f = sources[0][0]
    candidates = set()
    for part in f.formula.parts():
        if isinstance(part, tuple) and part[0] in ("sin", "cos", "tan") and (argument := Formula(part[1])).degree == 1:
            rate = abs(argument.evaluate({**f.values, "u": 1.0}) - argument.evaluate({**f.values, "u": 0.0}))
            candidates |= {float(k * np.pi / 2 / rate) for k in range(1, 49) if 0 < rate < np.inf}
    probes = [g.at(domain.position(_R, _SCATTERED)) for g, domain, _ in sources]
    for period in sorted(candidates):
        if all(_agree(g(_U + period).ravel(), g(_U).ravel()).all() for g in probes):
            return period
    return None


def _centre(sources: Sequence[Source], period: float | None) -> float:
    """A value about which f, averaged round a circle, is odd in u; 0 if there is none."""
    from scipy.optimize import brentq

    f, domain, _ = sources[0]
    ring = f.at(domain.position(0.61, _REGULAR[::10]))

    def mean(u: Array) -> Array:
        return np.mean(ring(np.asarray(u)[..., None]), axis=-1)

    def is_centre(value: float) -> bool:
        return bool(_agree(mean(value + _U[:7, 0]), -mean(value - _U[:7, 0])).all())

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
    values = mean(grid)
    roots = [brentq(mean, grid[i], grid[i + 1], xtol=1e-16) for i in np.flatnonzero(values[:-1] * values[1:] <= 0)[:50]]
    return next((float(c) for root in sorted(roots, key=abs) for c in (root, polished(root)) if is_centre(c)), 0.0)
