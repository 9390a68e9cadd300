"""The moves of a group that bring one function closest to another."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..problem.symmetry import Group
from . import kernel
from .field import Field


def moved_mean(mean: float, sign: int, group: Group, near: float) -> float:
    """The mean of an image, after the shift by whole periods that brings it closest to `near`."""
    mean = mean if sign > 0 else 2 * group.centre - mean
    return mean + group.period * math.floor((near - mean) / group.period + 0.5 + 1e-9) if group.period else mean


def align(group: Group, field: Field, target: Field) -> tuple[Array, Array, Array]:
    """For each move that is locally best: the distance that is left, its place in the group's list, and its angle."""
    which, angles = np.arange(len(group.moves)), np.array([move.angle for move in group.moves])
    if field.cell.periodic:  # every turn at once, from the overlap in each mode
        first, second = (
            field.truncated(target.resolution).coefficients,
            target.truncated(field.resolution).coefficients.copy(),
        )
        second[0, 0] = 0
        plain, mirrored = np.vecdot(second, first), np.vecdot(second, first.conj())
        overlaps = np.array([move.sign * (mirrored if move.mirror else plain) for move in group.moves])
        overlaps[:, 0] *= 2
        if group.continuous and len(first) > 1:
            which, angles = kernel.peaks(overlaps)
        products = np.vecdot(np.exp(angles[:, None] * _rates(len(first))), overlaps[which]).real
    else:
        target_part = target - target.mean
        plain = {
            move[:2]: 2 * field.moved(move._replace(sign=1)).dot(target_part)
            for move in group.moves
            if move.sign > 0 or not group.flips
        }
        products = np.array([move.sign * plain[move[:2]] for move in group.moves])
    gaps = np.array([moved_mean(field.mean, move.sign, group, target.mean) - target.mean for move in group.moves])
    squares = field.variation * field.variation + target.variation * target.variation - products + gaps[which] ** 2
    return np.sqrt(np.maximum(squares, 0.0)), which, angles


@lru_cache(maxsize=128)
def _rates(count: int) -> Array:
    return 1j * np.arange(count)
