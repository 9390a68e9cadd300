"""The coarse spaces in which starts are tried, one for each symmetry class."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from ..discretisation.operator import Operator
from ..discretisation.spaces import background_decay, make_space
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..solutions.laplace import eigenpairs
from ..solutions.solution import Solution
from ..symmetry.isotropy import Isotropy
from ..work import WorkCounter
from .projected import HEIGHTS

_LARGEST = (72, 48)
_ON_A_LINE = 96  # the degree for functions of s alone. It costs little there, and holds a sharp peak.
_SHAPES = 10
_UNRESOLVED = 2e-3  # the share of ∫|∇u|² of a known solution that the spaces may leave out


class CoarseSpaces:
    """They grow with what has been found, so that solutions a little sharper than the known ones fit too."""

    def __init__(self, problem: Problem, constants: Iterable[float], limit: Resolution, counter: WorkCounter) -> None:
        self.problem, self.limit, self.counter, domain = problem, limit, counter, problem.domain
        self.decay = background_decay(problem, Field.constant(domain.cell, 0.0))
        s, t = domain.cell.scattered(12)
        position, along, across = domain.frame(s, t)
        slopes = abs(problem.nonlinearity(position).derivative(np.array([*constants, 0.0])[:3, None] + 0 * s))
        # The wave number of the equation, linearised about its constants.
        wave_number = float(np.sqrt(np.median(np.nan_to_num(slopes, posinf=0), axis=1).max() / problem.diffusion))
        in_s, in_t = (min(wave_number * abs(part).max(), 1e3) for part in (along, across))
        self.resolution = (0, 0)
        self.heights = HEIGHTS  # the values of max|u| among which scalar searches look
        self._operators: dict[Isotropy, Operator] = {}
        self._modes: dict[Isotropy, list[Field]] = {}
        self._shapes: dict[Isotropy, Array] = {}
        if domain.cell.periodic:
            self._grow((int(max(12 + 2 * domain.harmonics, 2 * in_t + 4)), int(max(12, in_s + 6))))
        else:
            stretch = domain.proportions.stretch if domain.cell.planar else 1.0
            self._grow(
                (int(max(14 * max(stretch, 1) ** 0.5, in_t + 6)), int(max(14 / min(stretch, 1) ** 0.5, in_s + 6)))
            )

    def _grow(self, wanted: Resolution) -> None:
        modes, degree = (min(max(wanted[k], self.resolution[k]), _LARGEST[k], self.limit[k]) for k in (0, 1))
        if (modes, degree) != self.resolution:
            self.resolution = modes, degree
            self._operators.clear()
            self._shapes.clear()

    def accommodate(self, solutions: Iterable[Solution]) -> None:
        varying = [solution for solution in solutions if not solution.is_constant]
        if varying:
            needs = np.array([u.field.sufficient_resolution(_UNRESOLVED) for u in varying]).max(axis=0)
            self._grow((int(needs[0] + 3) // 4 * 4, int(needs[1] + 1) // 2 * 2))
            heights = [3 * u.field.size for u in varying]
            self.heights = np.geomspace(min(heights) / 30, max(heights) * 10, 16)

    def resolution_for(self, symmetry: Isotropy) -> Resolution:
        cell = self.problem.domain.cell
        if not (cell.planar and symmetry.order):
            return 0, min(max(min(_ON_A_LINE, 240 // max(cell.pole, 1)), 2 * self.resolution[1]), self.limit[1])
        return min(max(self.resolution[0], 2 * symmetry.order), self.limit[0]), self.resolution[1]

    def holds(self, symmetry: Isotropy) -> bool:
        """Whether the limit on the resolution leaves this class any mode."""
        return not symmetry.changes_sign or symmetry.order <= self.limit[0] or not self.problem.domain.cell.periodic

    def operator(self, symmetry: Isotropy) -> Operator:
        if symmetry not in self._operators:
            space = make_space(self.problem, self.resolution_for(symmetry), symmetry, self.decay)
            self._operators[symmetry] = Operator(self.problem, space, self.counter)
        return self._operators[symmetry]

    def shapes(self, symmetry: Isotropy) -> Array:
        """The lowest Laplace eigenfunctions of a class, roughly."""
        if symmetry not in self._modes:
            rough = (max(8, 2 * symmetry.order), 9 if self.problem.domain.cell.planar else 32)
            space = make_space(self.problem, rough, symmetry)
            vectors = eigenpairs(Operator(self.problem, space, self.counter), _SHAPES, 3e-2)[1]
            self._modes[symmetry] = [space.to_field(vector) for vector in vectors]
        if symmetry not in self._shapes:
            space = self.operator(symmetry).space
            self._shapes[symmetry] = np.array([space.from_field(mode) for mode in self._modes[symmetry]])
        return self._shapes[symmetry]
