"""A strategy that turns a known solution by an angle which is no symmetry of the domain.

A pattern often has solutions in several orientations. And once peaks have been moved out of their places, they can
slide into a new arrangement.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..domains.cell import TURN
from ..fields.field import Field
from ..solutions.measures import FoundBy
from ..symmetry.subgroups import isotropy_of
from .starts import STARTS_IN_A_TURN, Proposal, Start, Strategy

_ANGLES = np.pi * np.array([1 / 2, 1 / 4, 1 / 3, 1 / 6, -1 / 4])  # they exchange the mirror lines of up to six peaks
_OF_THOSE_ANGLES = 0.3  # the chance of one of them. Otherwise the angle is random.
_NEARLY_SYMMETRIC = 0.3  # a turned function is put in the subspace that it lies this near


class Rotations(Strategy):
    found_by, share = FoundBy.ROTATION, 1.5

    def turn(self) -> Iterator[Proposal]:
        bench, varying = self.bench, self.bench.varying()
        if varying and bench.problem.domain.cell.planar and not bench.group.continuous:
            odds = list(map(bench.novelty, varying))
            for _ in range(STARTS_IN_A_TURN):
                is_special = self.random.random() < _OF_THOSE_ANGLES
                angle = bench.pick(_ANGLES.tolist()) if is_special else self.random.uniform(0, TURN)
                field = turned(bench.pick_weighted(varying, odds).field.truncated(self.spaces.resolution), angle)
                operator = bench.operator_if_worthwhile(isotropy_of(bench.group, field, _NEARLY_SYMMETRIC))
                yield None if operator is None else Start(operator, operator.coordinates(field))


def turned(field: Field, angle: float) -> Field:
    """A square is mapped onto the disk, turned there, and mapped back."""
    if field.cell.periodic:
        return field.mapped(angle, mirror=False)

    def values(s: Array, t: Array) -> Array:
        x, y = _onto_square(_onto_disk(2 * t - 1, 2 * s - 1) * np.exp(-1j * angle))
        return field.at((y + 1) / 2, (x + 1) / 2)

    return Field.sampled(field.cell, values, (max(field.resolution), max(field.resolution)))


def _onto_disk(x: Array, y: Array) -> Array:
    """A map from [−1, 1]² that is smooth inside. It takes the lines of the square to ellipses."""
    return x * np.sqrt(1 - y**2 / 2) + 1j * y * np.sqrt(1 - x**2 / 2)


def _onto_square(z: Array) -> tuple[Array, Array]:
    """Its inverse."""

    def solved(own: Array, difference_of_squares: Array) -> Array:
        middle, spread = 2 + difference_of_squares, math.sqrt(8) * own
        return (np.sqrt(abs(middle + spread)) - np.sqrt(abs(middle - spread))) / 2

    return solved(z.real, (z**2).real), solved(z.imag, -(z**2).real)
