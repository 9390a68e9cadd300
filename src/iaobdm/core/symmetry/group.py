"""The symmetry group: turns and mirrors of the cell, each perhaps with a change of the sign of u, and shifts of u."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array
from ..axes.absent import Sphere
from ..axes.axis import Move
from ..fields.cell import Cell
from ..fields.elements import NEGATION, GroupElement
from ..fields.field import Field
from ..precision import SOLVED
from ..units import Units


class Alignment(NamedTuple):
    """An element, and the distance from its image of one function to another."""

    distance: float
    element: GroupElement


@dataclass(frozen=True)
class Group:
    """The symmetries of a problem.

    Attributes
    ----------
    elements
        All of them but for shifts of u. If the group is `continuous`, each stands for itself followed by any turn.
    units
        Those of the problem, in which two constants are compared.
    centre
        The c of the reflection u → 2c − u.
    period
        The p of the shifts u → u + p, if those are symmetries.
    tilts
        Whether a solid of revolution may be turned about every other axis too, as a ball may. The cell holds none of
        those images. But two functions of the cell that such a turn relates are related by one of the `elements` too.
    """

    cell: Cell
    elements: tuple[GroupElement, ...]
    units: Units
    continuous: bool = False
    centre: float = 0.0
    period: float | None = None
    tilts: bool = False

    def __contains__(self, element: GroupElement) -> bool:
        return any(element.is_like(own, up_to_a_turn=self.continuous) for own in self.elements)

    def is_larger_than(self, subgroup: "Group") -> bool:
        """Whether it has a turn or a mirror that one of its subgroups lacks."""
        return (self.continuous, len(self.elements)) != (subgroup.continuous, len(subgroup.elements))

    @property
    def changes_sign(self) -> bool:
        """Whether some element reflects u."""
        return any(element.sign < 0 for element in self.elements)

    @property
    def has_negation(self) -> bool:
        """Whether u may be reflected with no turn or mirror."""
        return NEGATION in self.elements

    @property
    def breaks_turns(self) -> bool:
        """Whether the cell can be turned by any angle, and the problem cannot."""
        return self.cell.across.is_periodic and not self.continuous

    def __str__(self) -> str:
        unflipped = [element for element in self.elements if not element.flip]
        if isinstance(self.cell.across, Sphere):
            parts = [f"O({self.cell.across.dimension}), radial solutions only"]
        elif self.cell.poles:
            axial = "O(2) with the mirror in z" if any(element.mirror for element in unflipped) else "O(2)"
            parts = [f"{'O(3)' if self.tilts else axial}, axisymmetric solutions only"]
        elif self.continuous:
            parts = ["O(2)"]
        else:
            turns = len({round(element.angle, 8) for element in unflipped if not element.mirror})
            parts = [f"D{turns}" if any(element.mirror for element in unflipped) else f"C{turns}"]
        if len(unflipped) < len(self.elements):
            has_plain_flip = GroupElement(0.0, flip=True) in self.elements
            parts.append("the mirror in y" if has_plain_flip else "the mirror in y together with a further move")
        if self.changes_sign:
            reflection = f"u -> {2 * self.centre:g} - u" if self.centre else "u -> -u"
            parts.append(reflection if self.has_negation else f"{reflection} together with some of its moves")
        if self.period:
            parts.append(f"u -> u + {self.period:.6g}")
        return "; ".join(parts)

    def image(self, field: Field, element: GroupElement, near: float | None = None) -> Field:
        """The image of a solution, shifted by whole periods so that its mean is closest to `near`, or to its own."""
        mean = self._mean_of_image(field.mean, element.sign, field.mean if near is None else near)
        return field.mapped(element).with_mean(mean)

    def _mean_of_image(self, mean: float, sign: int, near: float) -> float:
        if sign < 0:
            mean = 2 * self.centre - mean
        if self.period:  # a mean that is half a period from its target always goes upwards, despite its error
            mean += self.period * math.floor((near - mean) / self.period + 1 / 2 + SOLVED)
        return mean

    def alignments(self, field: Field, target: Field) -> list[Alignment]:
        """The distance from each image of `field` to `target`. Of a continuous group, each local minimum is listed."""
        return [
            Alignment(distance, element if angle == element.angle else GroupElement(angle, *element[1:]))
            for distance, element, angle in self._distances(field, target)
        ]

    def _distances(self, field: Field, target: Field) -> Iterator[tuple[float, GroupElement, float]]:
        """Those, each with an element and the angle that it is turned to.

        No image is formed. Apart from the means, ‖g·u − v‖² = ‖u‖² + ‖v‖² − 2·(g·u, v).
        """
        gap_of_means = {sign: self._mean_of_image(field.mean, sign, target.mean) - target.mean for sign in (1, -1)}
        squares = field.variation * field.variation + target.variation * target.variation
        for twice_product, element, angle in self._overlaps(field, target):
            gap = gap_of_means[element.sign]
            yield math.sqrt(max(squares - twice_product + gap * gap, 0.0)), element, angle

    def _overlaps(self, field: Field, target: Field) -> list[tuple[float, GroupElement, float]]:
        """Twice the covariance of each image of `field` with `target`, and the element and the angle that give it."""
        if self.continuous or target.cell.across.dtype is complex:
            return self._overlaps_of_waves(field, target.as_waves())
        varying_part = target - target.mean
        unsigned = [element._replace(sign=1) for element in self.elements]
        values = {each: 2 * field.mapped(each).dot(varying_part) for each in set(unsigned)}
        return [(g.sign * values[each], g, g.angle) for g, each in zip(self.elements, unsigned, strict=True)]

    def _overlaps_of_waves(self, field: Field, target: Field) -> list[tuple[float, GroupElement, float]]:
        """The same for a Fourier series in t, which a continuous group may turn by any angle."""
        series = flipped = np.ascontiguousarray(field.on(target.cell).coefficients, complex)
        if self._has_flip:
            flipped = np.ascontiguousarray(target.cell.along.image(series.T, Move(reverses=True)).T)
        of_target = np.ascontiguousarray(target.coefficients, complex)
        cosines, sines, values = kernels.overlaps(series, flipped, of_target, self._as_table)
        if self.continuous and cosines.shape[1] > 1:
            maxima = kernels.local_maxima(cosines, sines).tolist()
            return [(value, self.elements[int(k)], angle) for k, angle, value in maxima]
        return [(value, each, each.angle) for value, each in zip(values.tolist(), self.elements, strict=True)]

    @cached_property
    def _has_flip(self) -> bool:
        return any(element.flip for element in self.elements)

    @cached_property
    def _as_table(self) -> Array:
        return np.array(self.elements, float)

    def distance(self, first: Field, second: Field) -> float:
        """The distance between two orbits, in the root mean square."""
        return min(distance for distance, _, _ in self._distances(first, second))

    def nearest_image(self, field: Field, target: Field) -> Field:
        best = min(self.alignments(field, target), key=lambda each: each.distance)
        return self.image(field, best.element, target.mean)
