"""A function turned by any angle, as a start. A pattern often has solutions in several orientations."""

import math

import numpy as np

from ..arrays import Array
from ..fields.field import Field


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
