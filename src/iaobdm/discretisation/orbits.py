"""How a group acts on series: distances between orbits, symmetry classes and canonical representatives."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..problem.symmetry import TURN, Group, Move, tidy_angle
from .modes import RADIAL, SymmetryClass
from .series import is_constant, variation

SAME_ORBIT = 2e-4  # relative distance. Resolved copies differ by under 1e-5, and the closest known orbits by 1e-2.


def moved(series: Array, move: Move, group: Group, near: float = 0.0) -> Array:
    """The image under a move, shifted by whole periods so that its mean is closest to `near`."""
    phases = move.sign * np.exp(-1j * move.angle * np.arange(len(series)))
    image = (series.conj() if move.mirror else series) * phases[:, None]
    image[0, 0] = _moved_mean(series[0, 0].real, move.sign, group, near)
    return image


def _moved_mean(mean: float, sign: int, group: Group, near: float) -> float:
    mean = mean if sign > 0 else 2 * group.centre - mean
    return mean + group.period * math.floor((near - mean) / group.period + 0.5 + 1e-9) if group.period else mean


def alignments(group: Group, series: Array, target: Array, within: float = np.inf) -> list[tuple[float, Move]]:
    """Every move that brings `series` locally closest to `target` and `within` that distance, with the distance."""
    distances, which, angles = _align(group, series, target)
    close = np.flatnonzero(distances <= within).tolist()
    return [(float(distances[k]), group.moves[which[k]]._replace(angle=float(angles[k]))) for k in close]


def _align(group: Group, series: Array, target: Array) -> tuple[Array, Array, Array]:
    """For each such move: the distance that is left, its place in the group's list, and its angle."""
    rows, columns = min(len(series), len(target)), min(series.shape[1], target.shape[1])
    first, second = series[:rows, :columns], target[:rows, :columns].copy()
    second[0, 0] = 0
    plain, mirrored = np.vecdot(second, first), np.vecdot(second, first.conj())
    overlaps = np.array([move.sign * (mirrored if move.mirror else plain) for move in group.moves])
    overlaps[:, 0] *= 2
    if group.continuous and rows > 1:
        which, angles = _peaks(overlaps)
    else:
        which, angles = np.arange(len(overlaps)), np.array([move.angle for move in group.moves])
    products = np.vecdot(np.exp(angles[:, None] * _rates(rows)), overlaps[which]).real
    mean, near = float(series[0, 0].real), float(target[0, 0].real)
    gaps = np.array([_moved_mean(mean, move.sign, group, near) - near for move in group.moves])
    squares = variation(series) ** 2 + variation(target) ** 2 - products + gaps[which] ** 2
    return np.sqrt(np.maximum(squares, 0.0)), which, angles


@lru_cache(maxsize=128)
def _rates(count: int) -> Array:
    return 1j * np.arange(count)


def _peaks(rows: Array) -> tuple[Array, Array]:
    """The local maxima of Re Σ row[m]·exp(−imα), by a fine grid and Newton's method: their rows and their angles."""
    count = 16 << (rows.shape[1] - 1).bit_length()
    rates, cell = _rates(rows.shape[1]), TURN / count
    slopes = -rates * rows
    rising = np.fft.irfft(slopes.conj(), count) > 0
    peaks = rising & ~np.concatenate([rising[:, 1:], rising[:, :1]], axis=1)
    flat = ~peaks.any(axis=1)
    peaks[:, 0] |= flat
    which, cells = np.nonzero(peaks)
    angles = (cells + 0.5 * ~flat[which]) * cell
    derivatives = np.array([slopes, rates * slopes])[:, which]
    for _ in range(3):
        slope, curvature = np.vecdot(np.exp(angles[:, None] * rates), derivatives).real
        angles += slope / np.maximum(abs(curvature), abs(slope) / cell + 1e-300)  # never more than one cell
    return which, angles


def nearest_image(group: Group, series: Array, target: Array) -> Array:
    distances, which, angles = _align(group, series, target)
    best = distances.argmin()
    return moved(series, group.moves[which[best]]._replace(angle=angles[best]), group, target[0, 0].real)


def orbit_distance(group: Group, first: Array, second: Array) -> float:
    return float(_align(group, first, second)[0].min())


def same_orbit(group: Group, first: Array, second: Array, tolerance: float = SAME_ORBIT) -> bool:
    """The scale is the variation, which shifts of u leave alone; constants are compared by their values."""
    scale = max(variation(first), variation(second), 1e-3 * abs(first[0, 0]))
    return orbit_distance(group, first, second) <= tolerance * scale + 1e-10 * (group.period or 0.0)


def class_of(group: Group, series: Array, tolerance: float = 1e-5) -> SymmetryClass:
    """The class of all the moves that leave the function in place."""
    if is_constant(series):
        return RADIAL if group.continuous else class_from([move for move in group.moves if move.sign > 0])
    limit = tolerance * variation(series)
    if group.continuous and np.linalg.norm(series[1:]) <= limit:
        return RADIAL
    symmetry = class_from([move for _, move in alignments(group, series, series, limit)])
    if not (symmetry.alternating or symmetry.mirror < 0):
        return symmetry
    half = (group.period or 0.0) / 2
    return replace(symmetry, offset=group.centre + (half and half * round((series[0, 0].real - group.centre) / half)))


def class_from(moves: list[Move]) -> SymmetryClass:
    """The class that a finite group of moves keeps. Its axis is the first even mirror line, if there is one."""
    turns = [move for move in moves if not move.mirror]
    alternating = len(turns) % 2 == 0 and any(move.sign < 0 for move in turns)
    mirrors = sorted((-move.sign, tidy_angle(move.angle) / 2) for move in moves if move.mirror)
    if not mirrors:
        return SymmetryClass(len(turns), alternating)
    return SymmetryClass(len(turns), alternating, -mirrors[0][0], mirrors[0][1])


def canonical(group: Group, series: Array) -> Array:
    """The representative of an orbit: on the disk a mirror line lies on the x axis, and a fixed score breaks ties."""
    moves = list(group.moves)
    if group.continuous and (symmetry := class_of(group, series)).order:
        if symmetry.mirror:
            lines = symmetry.axis + np.arange(2 * symmetry.order) * np.pi / symmetry.order
            lines = lines[::2] if symmetry.alternating else lines
        else:
            lines = _peaks(np.outer([1, -1], series[:, 0].conj()))[1]
        moves = [move._replace(angle=line if move.mirror else -line) for move in moves for line in lines]
    # The score is a weighted sum of low coefficients: it prefers a positive u with its weight towards (1, 0).
    rows, columns = min(len(series), 24), min(series.shape[1], 3)
    weights = np.outer(0.9 ** np.arange(rows) * np.exp(-0.01j * np.arange(rows)), [1, -0.11, 0.013][:columns])
    images = [moved(series, move, group) for move in moves]
    return max(images, key=lambda image: float((weights.conj() * image[:rows, :columns]).real.sum()))


def search_classes(group: Group, highest_order: int) -> list[SymmetryClass]:
    """One of each kind of symmetry that a solution can have."""
    if group.continuous:
        kinds = [(False, 1), (False, 0)] + ([(True, 1), (False, -1), (True, 0)] if group.has_sign else [])
        classes = [RADIAL] + [
            SymmetryClass(order * (2 if alternating else 1), alternating, mirror)
            for order in range(1, highest_order + 1)
            for alternating, mirror in kinds
        ]
    else:
        mirrors = [None, *(move for move in group.moves if move.mirror)]
        subgroups = (_generated(turn, mirror) for turn in group.moves if not turn.mirror for mirror in mirrors)
        classes = list({class_key(group, c): c for c in map(class_from, filter(None, subgroups))}.values())
    offsets = [group.centre] + ([group.centre + group.period / 2] if group.period else [])
    return [
        replace(symmetry, offset=offset)
        for symmetry in classes
        for offset in (offsets if symmetry.alternating or symmetry.mirror < 0 else [0.0])
    ]


def class_key(group: Group, symmetry: SymmetryClass) -> tuple[str, float]:
    """A key that is the same for classes that the group maps onto each other."""
    if group.continuous or not symmetry.mirror:
        return symmetry.name, 0.0
    spacing = (TURN if symmetry.alternating else np.pi) / symmetry.order
    axes = [move.angle + (-symmetry.axis if move.mirror else symmetry.axis) for move in group.moves]
    return symmetry.name, min(round((axis + 1e-7) % spacing, 5) for axis in axes)


def _generated(turn: Move, mirror: Move | None) -> list[Move]:
    """The subgroup that a turn and a mirror generate; empty if only a constant has that symmetry."""
    order = next(k for k in range(1, 721) if abs(np.exp(1j * k * turn.angle) - 1) < 1e-6)
    if turn.sign**order < 0:
        return []
    turns = [Move(k * turn.angle, False, turn.sign**k) for k in range(order)]
    return turns + [Move(mirror.angle + each.angle, True, mirror.sign * each.sign) for each in turns if mirror]
