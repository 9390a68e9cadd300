"""The moves of a group that bring one function closest to another."""

import math

import numpy as np

from .. import kernels
from ..domains.cell import Move
from ..fields.field import Field
from .detection import Group


def moved_mean(mean: float, sign: int, group: Group, near: float) -> float:
    """The mean of an image, after the shift by whole periods that brings it closest to `near`."""
    mean = mean if sign > 0 else 2 * group.centre - mean
    return mean + group.period * math.floor((near - mean) / group.period + 0.5 + 1e-9) if group.period else mean


def alignments(group: Group, field: Field, target: Field, within: float = math.inf) -> list[tuple[float, Move]]:
    """Every move that brings `field` locally closest to `target` and `within` that distance, with the distance."""
    if field.cell.periodic:
        first, second = np.ascontiguousarray(field.coefficients), np.ascontiguousarray(target.coefficients)
        products, which, angles = kernels.overlaps(first, second, group.table, group.continuous)
    else:
        which, angles, target_part = np.arange(len(group.moves)), group.table[:, 0], target - target.mean
        plain = {
            move[:2]: 2 * field.moved(move._replace(sign=1)).dot(target_part)
            for move in group.moves
            if move.sign > 0 or not group.flips
        }
        products = np.array([move.sign * plain[move[:2]] for move in group.moves])
    means = {sign: moved_mean(field.mean, sign, group, target.mean) - target.mean for sign in (1, -1)}
    total = field.variation * field.variation + target.variation * target.variation
    found = []
    for product, k, angle in zip(products.tolist(), which.tolist(), angles.tolist(), strict=True):
        _, mirror, sign = group.moves[k]
        distance = math.sqrt(max(total - product + means[sign] * means[sign], 0.0))
        if distance <= within or within == math.inf:
            found.append((distance, Move(angle, mirror, sign)))
    return found
