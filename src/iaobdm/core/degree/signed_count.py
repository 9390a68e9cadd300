"""The signed count: the sum of (−1)^(Morse index) over solutions, in the fixed-point subspace of each subgroup.

A solution that is not degenerate has the local degree (−1)^(Morse index), and the local degrees add up to the degree of
the equation (Leray and Schauder, 1934). The same holds within the fixed-point subspace Fix(H) of each subgroup H. A
catalogue lists orbits, so we need what the copies g·u of one solution u add to that sum:

1. g·u lies in Fix(H) if and only if K = g⁻¹·H·g keeps u.
2. Its Morse index within Fix(H) is then the dimension of Fix(K) within E, the span of the unstable modes of u.
3. That dimension is the mean, over the elements of K, of their trace on E. This is the trace formula in Golubitsky,
   Stewart and Schaeffer, chapter XIII.
4. As g runs through the group, each copy appears once for each element that keeps u.

On the disk, the turned copies of a solution that is not radial form a circle. A circle adds nothing, since its Euler
characteristic is zero. But if H has a mirror, Fix(H) holds only the few copies that have that mirror line, and those
count as above. A periodic interval and a cylinder are alike, with shifts along x for turns.

In a ball or a spheroid, all this takes place among the radial or the axisymmetric functions, which are such a subspace.
"""

from collections.abc import Sequence

import numpy as np

from ...errors import SolveError
from ..fields.elements import GroupElement
from ..fields.field import Field, inner_products
from ..solutions.solution import Solution
from ..solutions.spectrum import Spectrum, null_level
from ..symmetry.group import Group
from ..symmetry.isotropy import Isotropy
from ..symmetry.subgroups import HIGHEST_ORDER, highest_order_in, isotropy_of, isotropy_subgroups, stabiliser


class CountedOrbit:
    """What the copies of one solution add to the signed counts. SolveError if its Morse index is not sure."""

    def __init__(self, group: Group, solution: Solution, spectrum: Spectrum) -> None:
        self.group, self.isotropy = group, isotropy_of(group, solution.field)
        self.stabiliser = stabiliser(group, solution.field)
        self.unstable_modes = _unstable_modes(solution, spectrum)
        self.unstable_span = _InvariantSpan(self.unstable_modes)  # E
        self._contributions: dict[Isotropy, int] = {}

    def contribution(self, subgroup: Isotropy) -> int:
        """The sum over its copies in the fixed-point subspace of a subgroup H."""
        if subgroup not in self._contributions:
            total = 0
            for g in self._placings(subgroup):
                conjugate = [h.seen_from(g) for h in self._elements_of(subgroup)]  # K
                if all(k in self.stabiliser for k in conjugate):  # step 1
                    total += (-1) ** self.unstable_span.fixed_dimension(conjugate)  # steps 2 and 3
            self._contributions[subgroup] = round(total / len(self.stabiliser.elements))  # step 4
        return self._contributions[subgroup]

    def _placings(self, subgroup: Isotropy) -> Sequence[GroupElement]:
        """The g for which g·u may lie in the subspace."""
        group = self.group
        if subgroup.changes_sign and group.period:
            half_periods = round(2 * (self.stabiliser.centre - subgroup.offset) / group.period)
            if half_periods % 2:  # no shift by whole periods brings u to change its sign about the subgroup's offset
                return []
        if not self.isotropy.turns_freely(group):
            return group.elements
        if subgroup.is_radial or not subgroup.mirrors or self.isotropy.order % subgroup.order:
            return []
        lines = self.isotropy.mirror_lines
        return [element.after_turning_back(line) for element in group.elements for line in lines]

    def _elements_of(self, subgroup: Isotropy) -> Sequence[GroupElement]:
        """For the subgroup of all turns, a finite one stands in: of an order so high that it keeps no mode of E."""
        if not subgroup.is_radial:
            return subgroup.elements
        order = 1 + max((mode.resolution[0] for mode in self.unstable_modes), default=0)
        return subgroup.with_finite_order(order).elements

    @property
    def highest_order(self) -> int:
        """That of its own turns. For a radial solution, that of the branches that may have left it on the way here."""
        if self.isotropy.is_radial:
            return max(map(highest_order_in, self.unstable_modes), default=0)
        return self.isotropy.order


def _unstable_modes(solution: Solution, spectrum: Spectrum) -> list[Field]:
    null = null_level(solution.error_estimate)
    if solution.measures.morse_index is None:
        solution.count_eigenvalues(spectrum)  # while it is at hand
    if any((abs(block.values) <= null).any() for block in spectrum.solvable_blocks):
        raise SolveError(f"the solution with J = {solution.energy:.6g} is degenerate")
    return [block.modes[k] for block in spectrum.solvable_blocks for k in np.flatnonzero(block.values < -null)]


def signed_count(orbits: Sequence[CountedOrbit], subgroup: Isotropy) -> int:
    return sum(orbit.contribution(subgroup) for orbit in orbits)


def subgroups_to_count(group: Group, orbits: Sequence[CountedOrbit]) -> list[Isotropy]:
    """Up to one order more than these orbits suggest. All higher ones would hold the same radial solutions."""
    highest = max((orbit.highest_order for orbit in orbits), default=0)
    return isotropy_subgroups(group, min(highest + 1, HIGHEST_ORDER))


class _InvariantSpan:
    """The span of some independent functions, which the elements that it is asked about must map onto itself."""

    def __init__(self, functions: Sequence[Field]) -> None:
        self.functions = functions
        self._inverse_gram = np.linalg.inv(inner_products(functions, functions))
        self._traces: dict[GroupElement, float] = {}

    def trace(self, element: GroupElement) -> float:
        unsigned = element._replace(sign=1)
        if unsigned.key not in self._traces:
            images = [function.mapped(unsigned) for function in self.functions]
            self._traces[unsigned.key] = float(np.vdot(self._inverse_gram, inner_products(self.functions, images)))
        return element.sign * self._traces[unsigned.key]

    def fixed_dimension(self, subgroup: Sequence[GroupElement]) -> int:
        """The mean of a subgroup's elements projects on the part that it keeps, and that has its rank as its trace."""
        return round(sum(map(self.trace, subgroup)) / len(subgroup))
