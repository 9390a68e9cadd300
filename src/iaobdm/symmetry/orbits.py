"""How a group acts on functions: distances between orbits, symmetry classes and canonical representatives."""

from dataclasses import replace
from functools import lru_cache
from operator import itemgetter

import numpy as np

from .. import kernels
from ..domains.cell import TURN, Move
from ..fields.field import Field
from .alignment import alignments, moved_mean
from .detection import Group, tidy_angle
from .isotropy import RADIAL, SymmetryClass

SAME_ORBIT = 2e-4  # relative distance. Resolved copies differ by under 1e-5, and the closest known orbits by 1e-2.
SYMMETRIC = 1e-5  # a move that changes a solution by less than this keeps it: rounding, made larger by a soft mode


def moved(field: Field, move: Move, group: Group, near: float | None = None) -> Field:
    """The image under a move, shifted by whole periods so that its mean is closest to `near`, or to its own."""
    image = field.moved(move)  # new, and not measured yet
    image.coefficients[0, 0] = moved_mean(field.mean, move.sign, group, field.mean if near is None else near)
    return image


def nearest_image(group: Group, field: Field, target: Field) -> Field:
    return moved(field, min(alignments(group, field, target), key=itemgetter(0))[1], group, target.mean)


def orbit_distance(group: Group, first: Field, second: Field) -> float:
    return min(distance for distance, _ in alignments(group, first, second))


def same_orbit(group: Group, first: Field, second: Field, tolerance: float = SAME_ORBIT) -> bool:
    """The scale is the variation, which shifts of u leave alone; constants are compared by their values."""
    scale = max(first.variation, second.variation, 1e-3 * abs(first.mean))
    limit = tolerance * scale + 1e-10 * (group.period or 0.0)
    return abs(first.variation - second.variation) <= limit and orbit_distance(group, first, second) <= limit


def class_of(group: Group, field: Field, tolerance: float = SYMMETRIC) -> SymmetryClass:
    """The class of all the moves that leave the function in place."""
    if field.is_constant:
        return RADIAL if group.continuous else class_from([move for move in group.moves if move.sign > 0])
    limit = tolerance * field.variation
    if group.continuous and np.linalg.norm(field.coefficients[1:]) <= limit:
        return RADIAL
    symmetry = class_from([move for _, move in alignments(group, field, field, limit)])
    if not (symmetry.reflects and (group.centre or group.period)):
        return symmetry
    half = (group.period or 0.0) / 2
    return replace(symmetry, offset=group.centre + (half and half * round((field.mean - group.centre) / half)))


def class_from(moves: list[Move]) -> SymmetryClass:
    """The class that a finite group of moves keeps. Its axis is the first even mirror line, if there is one."""
    return _class_from(tuple(moves))


@lru_cache(maxsize=256)
def _class_from(moves: tuple[Move, ...]) -> SymmetryClass:
    turns = [move for move in moves if not move.mirror]
    alternating = len(turns) % 2 == 0 and any(move.sign < 0 for move in turns)
    mirrors = sorted((-move.sign, tidy_angle(move.angle) / 2) for move in moves if move.mirror)
    if not mirrors:
        return SymmetryClass(len(turns), alternating)
    return SymmetryClass(len(turns), alternating, -mirrors[0][0], mirrors[0][1])


def mirror_lines(symmetry: SymmetryClass) -> list[float]:
    """The directions, all the way round, of a class's mirror lines."""
    return [symmetry.axis + k * np.pi / symmetry.order for k in range(2 * symmetry.order * abs(symmetry.mirror))]


def canonical(group: Group, field: Field) -> Field:
    """The representative of an orbit: on the disk a mirror line lies on the x axis, and a fixed score breaks ties."""
    moves = list(group.moves)
    if group.continuous and (symmetry := class_of(group, field)).order:
        lines = mirror_lines(symmetry)[:: 2 if symmetry.alternating else 1]
        lines = lines or kernels.local_maxima(np.outer([1, -1], field.coefficients[:, 0].conj()))[1].tolist()
        moves = [move._replace(angle=line if move.mirror else -line) for move in moves for line in lines]
    # The score is a weighted sum of low coefficients: it prefers a positive u with its weight towards large x.
    rows, columns = np.arange(24), np.arange(24)
    if field.cell.periodic:
        weights = np.outer(0.9**rows * np.exp(-0.01j * rows), [1, -0.11, 0.013])
    else:
        weights = np.outer(0.61**rows, (-0.95 if field.cell.pole else 0.37) ** columns)  # in a ball, towards the centre

    def score(image: Field) -> float:
        low = image.truncated((len(weights) - 1, weights.shape[1] - 1)).coefficients
        return float(np.vdot(weights[: len(low), : low.shape[1]], low).real)

    return max((moved(field, move, group, 0.0) for move in moves), key=score)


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
        replace(symmetry, offset=offset) for symmetry in classes for offset in (offsets if symmetry.reflects else [0.0])
    ]


def stabiliser(group: Group, field: Field) -> list[Move]:
    """The moves that leave a function in place. For a radial one, each stands for itself followed by any turn."""
    symmetry = class_of(group, field)
    if symmetry.order and not field.is_constant:
        return symmetry.moves
    flat = 1e-9 * max(abs(field.mean), 1e-3)
    return [
        m
        for m in group.moves
        if m.sign > 0 or (field.is_constant and abs(moved(field, m, group).mean - field.mean) <= flat)
    ]


def subclasses(group: Group, field: Field, highest_order: int) -> list[SymmetryClass]:
    """One of each kind of symmetry that a solution beside this one can have, the most symmetric first."""
    radial = group.continuous and not class_of(group, field).order
    own = Group(
        group.cell,
        tuple(stabiliser(group, field)),
        radial,
        field.mean if field.is_constant else class_of(group, field).offset,
    )
    return sorted(search_classes(own, highest_order), key=lambda symmetry: -(len(symmetry.moves) or np.inf))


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


def orbit_tolerance(error: float, least: float = SAME_ORBIT) -> float:
    """For `same_orbit`: a solution is only as sharp as the square root of its error in J."""
    return max(least, 3 * error**0.5)


def turns_freely(group: Group, symmetry: SymmetryClass) -> bool:
    """Whether a solution of this class lies on a circle of turned copies, which gives J″ a zero eigenvalue."""
    return group.continuous and symmetry.order > 0
