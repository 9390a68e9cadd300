"""The coarse spaces in which starts are tried, one for each symmetry class."""

import numpy as np

from ..arrays import Array
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import Operator, background_decay, make_space
from ..discretisation.series import Resolution
from ..problem.problem import Problem
from ..solvers.accuracy import sufficient_resolution
from ..solvers.laplace import eigenpairs
from ..solvers.solution import Solution
from .constants import HEIGHTS

_LARGEST = (72, 48)
_SHAPES = 10


class CoarseSpaces:
    """They grow with what has been found, so that solutions a little sharper than the known ones fit too."""

    def __init__(self, problem: Problem, constants: list[Solution], limit: Resolution) -> None:
        self.problem, self.limit = problem, limit
        self.decay = background_decay(problem, np.zeros((1, 1)))
        slopes = [abs(problem.nonlinearity(0.5 + 0j).derivative(u.coefficients[0, :1].real)[0]) for u in constants[:3]]
        # The wave number of the equation, linearised about its constants.
        self.wave_number = float(np.sqrt(np.nan_to_num(max(slopes, default=0.0)) / problem.diffusion))
        reach = self.wave_number * abs(problem.domain.outline()).max()
        self.resolution = (0, 0)
        self.heights = HEIGHTS  # the values of max|u| among which scalar searches look
        self._operators: dict[SymmetryClass, Operator] = {}
        self._shapes: dict[SymmetryClass, list[Array]] = {}
        self._grow((int(max(12 + 2 * problem.domain.harmonics, 2 * reach + 4)), int(max(12, reach + 6))))

    def _grow(self, wanted: Resolution) -> None:
        modes, degree = (min(max(wanted[k], self.resolution[k]), _LARGEST[k], self.limit[k]) for k in (0, 1))
        if (modes, degree) != self.resolution:
            self.resolution = modes, degree
            self._operators.clear()

    def accommodate(self, solutions: list[Solution]) -> None:
        varying = [solution.coefficients for solution in solutions if not solution.is_constant]
        if varying:
            needs = np.array([sufficient_resolution(series, 2e-3) for series in varying]).max(axis=0)
            self._grow((int(needs[0] + 3) // 4 * 4, int(needs[1] + 1) // 2 * 2))
            heights = [abs(series).sum() for series in varying]
            self.heights = np.geomspace(min(heights) / 100, max(heights) * 10, 20)

    def _modes(self, symmetry: SymmetryClass) -> int:
        return min(max(self.resolution[0], 2 * symmetry.order), self.limit[0])

    def holds(self, symmetry: SymmetryClass) -> bool:
        """Whether the limit on the resolution leaves this class any mode."""
        return symmetry in self._operators or len(symmetry.modes(self._modes(symmetry))[0]) > 0

    def operator(self, symmetry: SymmetryClass) -> Operator:
        if symmetry not in self._operators:
            space = make_space(self.problem, (self._modes(symmetry), self.resolution[1]), symmetry, self.decay)
            self._operators[symmetry] = Operator(self.problem, space)
        return self._operators[symmetry]

    def shapes(self, symmetry: SymmetryClass) -> Array:
        """The lowest Laplace eigenfunctions of a class, roughly."""
        if symmetry not in self._shapes:
            space = make_space(self.problem, (max(8, 2 * symmetry.order), 9), symmetry)
            vectors = eigenpairs(Operator(self.problem, space), _SHAPES, 1e-2)[1]
            self._shapes[symmetry] = [space.to_series(vector) for vector in vectors]
        space = self.operator(symmetry).space
        return np.array([space.from_series(series) for series in self._shapes[symmetry]])
