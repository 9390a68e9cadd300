"""What the operations on a space add to the work that budgets count.

The unit is one application of an operator on a tiny space, which is all overhead. The constants below are rough
timings in that unit. They must stay fixed, since they decide where a search with a given budget stops.
"""

from typing import NamedTuple

import numpy as np

from ..formulas.formula import Formula
from .space import Space

_TRANSFORMS_PER_UNIT = 12_000  # grid points times basis functions in one direction
_POINTS_PER_UNIT, _CALL = 2500, 0.3  # for each operation of f
_EVALUATIONS_FOR_V = 32  # at most: the first two Gauss rules that V is tried with
EVALUATIONS_FOR_JACOBIAN = 2  # f′ is about twice as long as f


class Costs(NamedTuple):
    application: float  # of F or of F′, without f
    evaluation: float  # of f on the grid
    products_per_point: float  # the multiplications of one application, for each point of the grid
    evaluations_for_potential: float


def costs_of(space: Space, formula: Formula) -> Costs:
    points, functions = space.weights.size, sum(space.diagonal.shape)
    gauss_points = formula.degree // 2 + 1 if formula.degree < np.inf else np.inf
    return Costs(
        application=1 + points * functions / _TRANSFORMS_PER_UNIT,
        evaluation=formula.cost * (_CALL + points / _POINTS_PER_UNIT),
        products_per_point=4 * functions / 3,  # two transforms, on a grid with 3/2 points to each function
        evaluations_for_potential=min(gauss_points, _EVALUATIONS_FOR_V),
    )
