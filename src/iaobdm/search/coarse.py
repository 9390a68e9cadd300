"""The coarse spaces in which starts are solved, one for each isotropy subgroup.

Most starts lead to a known orbit or to none, so these are as small as they can be while their roots still refine to
true solutions. They grow with what has been found, so that solutions a little sharper than the known ones fit too.
"""

import math
from collections.abc import Iterable

import numpy as np

from ..core.arrays import Array
from ..core.axes.axis import LEAST_RISE
from ..core.discretisation.ladder import Ladder
from ..core.discretisation.operator import Operator
from ..core.discretisation.preconditioner import background_decay
from ..core.discretisation.spaces import make_eigenspace, make_space
from ..core.fields.cell import Resolution
from ..core.fields.field import Field, larger
from ..core.problem import Problem
from ..core.solutions.laplace import eigenpairs
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import TRIVIAL, Isotropy
from ..core.work import WorkCounter
from .projected import HEIGHTS

_PLACES, _CONSTANTS = 12, 3  # where f′ is sampled for the first spaces
_LARGEST = (72, 48)  # beyond it, a start would cost as much as a refinement
_LEFT_OUT = 2e-3  # the fraction of a known solution's squared gradient that may lie beyond the spaces
# That error varies with the place of a peak, and so pushes it. Against a soft mode, it can push a root out of
# existence.
_LEFT_OUT_IF_SOFT = 1e-3

_FUNCTIONS_ON_A_LINE = 96  # those of one variable cost little, and get enough to hold a sharp peak

# A solution's height is about three times its root mean square. Scalar searches look from far below the lowest known
# height to well above the highest.
_HEIGHT_OVER_SIZE, _BELOW, _ABOVE, _HEIGHT_COUNT = 3, 30, 10, 16

_EIGENFUNCTIONS, _EIGENFUNCTIONS_ON_A_LINE, _ROUGH_RESIDUAL = 10, 16, 3e-2  # they are only shapes for starts
_ROUGH_MODES, _ROUGH_DEGREE, _ROUGH_DEGREE_ON_A_LINE = 8, 9, 64  # which hold that many


class CoarseSpaces:
    """`heights` are the values of max|u − origin| among which scalar searches look."""

    def __init__(self, problem: Problem, constants: Iterable[float], limit: Resolution, counter: WorkCounter) -> None:
        self.problem, self.limit, self.counter = problem, limit, counter
        self.decay = background_decay(problem, problem.units.flat(problem.domain.cell))
        self.resolution, self.heights = (0, 0), problem.units.times(HEIGHTS)
        self._resolutions: dict[Isotropy, Resolution] = {}
        self._operators: dict[Isotropy, Operator] = {}
        self._eigenfunctions: dict[Isotropy, list[Field]] = {}
        self._their_coordinates: dict[Isotropy, Array] = {}
        self._coordinates: dict[tuple[Field, Isotropy], Array] = {}
        self._grow(_first_resolution(problem, constants))

    def _grow(self, wanted: Resolution) -> None:
        ladder = Ladder(self.problem, TRIVIAL)
        largest = larger(ladder.like(_LARGEST), ladder.for_data())
        modes, degree = (min(max(wanted[k], self.resolution[k]), largest[k], self.limit[k]) for k in (0, 1))
        if (modes, degree) != self.resolution:
            self.resolution = modes, degree
            self._resolutions.clear()
            self._operators.clear()
            self._their_coordinates.clear()
            self._coordinates.clear()

    def accommodate(self, solutions: Iterable[Solution], has_soft_modes: bool = False) -> None:
        left_out = _LEFT_OUT_IF_SOFT if has_soft_modes else _LEFT_OUT
        fields = [solution.field for solution in solutions if not solution.is_constant]
        if fields:
            modes, degree = np.max([field.sufficient_resolution(left_out) for field in fields], axis=0)
            self._grow((math.ceil(modes / LEAST_RISE) * LEAST_RISE, int(degree)))  # so that they are seldom rebuilt
            heights = [_HEIGHT_OVER_SIZE * self.problem.units.departure(field).size for field in fields]
            self.heights = np.geomspace(min(heights) / _BELOW, max(heights) * _ABOVE, _HEIGHT_COUNT)

    def resolution_for(self, isotropy: Isotropy) -> Resolution:
        if isotropy not in self._resolutions:
            self._resolutions[isotropy] = self._fitted_to(isotropy)
        return self._resolutions[isotropy]

    def _fitted_to(self, isotropy: Isotropy) -> Resolution:
        ladder, (modes, degree) = Ladder(self.problem, isotropy, self.limit), self.resolution
        wanted = ladder.fitted((max(modes, 2 * isotropy.order), degree))
        if 0 not in wanted:
            return ladder.limited(wanted)
        on_a_line = ladder.like([_FUNCTIONS_ON_A_LINE // axis.functions_per_term for axis in ladder.cell.axes])
        doubled = 2 * np.array(wanted) - ladder.like((0, 0))
        return ladder.limited(larger(on_a_line, doubled.tolist()))

    def has_room_for(self, isotropy: Isotropy) -> bool:
        """Whether `max_resolution` leaves the subspace any function but the constants, which are not searched for."""
        resolution = self.resolution_for(isotropy)
        return any(resolution) and make_space(self.problem, resolution, isotropy, self.decay).size > 0

    def operator(self, isotropy: Isotropy) -> Operator:
        if isotropy not in self._operators:
            space = make_space(self.problem, self.resolution_for(isotropy), isotropy, self.decay)
            self._operators[isotropy] = Operator(self.problem, space, self.counter)
        return self._operators[isotropy]

    def coordinates(self, field: Field, isotropy: Isotropy) -> Array:
        """Those of a function from which many starts are made."""
        if (field, isotropy) not in self._coordinates:
            self._coordinates[field, isotropy] = self.operator(isotropy).coordinates(field)
        return self._coordinates[field, isotropy]

    def eigenfunctions(self, isotropy: Isotropy) -> Array:
        """The coordinates of the lowest Laplace eigenfunctions in a subspace, roughly."""
        if isotropy not in self._eigenfunctions:
            ladder = Ladder(self.problem, isotropy)
            resolution, count = ladder.like((max(_ROUGH_MODES, 2 * isotropy.order), _ROUGH_DEGREE)), _EIGENFUNCTIONS
            if self.problem.domain.cell.variables == 1:
                resolution = self.resolution_for(isotropy)[0], ladder.like((0, _ROUGH_DEGREE_ON_A_LINE))[1]
                count = _EIGENFUNCTIONS_ON_A_LINE
            space = make_eigenspace(self.problem, resolution, isotropy)
            _, vectors = eigenpairs(Operator(self.problem, space, self.counter), count, _ROUGH_RESIDUAL)
            self._eigenfunctions[isotropy] = [space.to_field(vector) for vector in vectors]
        if isotropy not in self._their_coordinates:
            space = self.operator(isotropy).space
            self._their_coordinates[isotropy] = np.array(list(map(space.from_field, self._eigenfunctions[isotropy])))
        return self._their_coordinates[isotropy]


def _first_resolution(problem: Problem, constants: Iterable[float]) -> Resolution:
    """One that just holds the shapes for starts, and the waves of the equation about its constants.

    Spikes and layers have the length of those waves, whether the constant is stable or not. The ladder's first rung has
    terms to spare, so that the signs of eigenvalues are sure. A root that only has to be recognised needs a rise less.
    """
    position = problem.domain.position(*problem.domain.cell.scattered(_PLACES))
    levels = np.array([*constants, problem.units.value(0.0)])[:_CONSTANTS, None] + np.zeros(_PLACES)
    slopes = np.nan_to_num(abs(problem.nonlinearity(position).derivative(levels)), posinf=0)
    wave_number = float(np.sqrt(np.median(slopes / problem.coefficient.at(position), axis=1).max()))
    ladder = Ladder(problem, TRIVIAL)
    sure = larger(ladder.for_waves(lambda s, t: wave_number), ladder.for_eigenfunctions(_EIGENFUNCTIONS))
    return ladder.fitted([n - LEAST_RISE for n in sure])
