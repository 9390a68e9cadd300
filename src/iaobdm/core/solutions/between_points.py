"""What f, the diffusion and the boundary data do on a solution between the points of the gate's grid."""

from functools import cached_property, partial

import numpy as np

from ..arrays import Array
from ..fields.field import Field
from ..formulas.features import Points, hidden_feature, zooms
from ..formulas.formula import Formula, Values, coordinates
from ..problem import Problem
from .defect import Defect

_FRACTIONS = (np.arange(48) + 1 / 2) / 48  # of the range of u, from which the zooms on an f of u alone start


def _within_range(fractions: Array, no_t: Array) -> tuple[Array, Array]:
    return 1 - abs(1 - abs(fractions)), no_t


class BetweenPoints:
    """The zooms of formulas/features.py, for one function. They start from the grid of its `defect`.

    An f of u alone is searched along the range of u, which is much quicker than searching the domain. Its points (s, t)
    then stand for the fraction s of that range.
    """

    def __init__(self, problem: Problem, field: Field) -> None:
        self.problem, self.field, self.defect = problem, field, Defect(problem, field)

    def _values(self, formula: Formula, position: Array, u: Array | None) -> Values:
        return {**self.problem.parameters, **coordinates(position, formula.names), "u": u}

    def _in_cell(self, formula: Formula, s: Array, t: Array) -> Values:
        u = self.field.at(s, t) if "u" in formula.names else None
        return self._values(formula, self.problem.domain.position(s, t), u)

    def _for_f(self, s: Array, t: Array) -> Values:
        if self.problem.f_depends_on_position:
            return self._in_cell(self.problem.formula, s, t)
        low, high = self._range_of_u
        return {**self.problem.parameters, "u": low + (high - low) * s}

    @cached_property
    def _range_of_u(self) -> tuple[float, float]:
        """On a grid that includes the boundary, which that of the defect does not."""
        values = self.field.on_fine_grid()[2]
        return float(values.min()), float(values.max())

    @cached_property
    def _on_grid(self) -> Values:
        return self._values(self.problem.formula, self.defect.position, self.defect.u)

    @cached_property
    def _zooms_of_f(self) -> Points | None:
        formula, defect = self.problem.formula, self.defect
        if self.problem.f_depends_on_position:
            return zooms(formula, self._for_f, defect.s, defect.t, self._on_grid, self.field.cell.folded)
        if not formula.switches:
            return None
        no_t = np.zeros(1)
        return zooms(formula, self._for_f, _FRACTIONS, no_t, self._for_f(_FRACTIONS, no_t), folded=_within_range)

    def _position_and_u(self, points: Points) -> tuple[Array, Array]:
        if self.problem.f_depends_on_position:
            return self.problem.domain.position(*points).ravel(), self.field.at(*points).ravel()
        u = np.ravel(self._for_f(*points)["u"])
        on_grid = self.defect.u.ravel()
        order = on_grid.argsort()
        nearest = order[np.minimum(on_grid[order].searchsorted(u), len(order) - 1)]
        return self.defect.position.ravel()[nearest], u

    def samples(self) -> tuple[Array, Array]:
        """The positions and the values of u: on the grid, and in each narrow feature of f."""
        position, u = self.defect.position.ravel(), self.defect.u.ravel()
        if self._zooms_of_f is None:
            return position, u
        further_position, further_u = self._position_and_u(self._zooms_of_f)
        return np.append(position, further_position), np.append(u, further_u)

    @cached_property
    def _zooms_of_diffusion(self) -> Points | None:
        formula, (s, t) = self.problem.coefficient.formula, (self.defect.s, self.defect.t)
        values_at = partial(self._in_cell, formula)
        return zooms(formula, values_at, s, t, values_at(s, t[:, None]), self.field.cell.folded)

    def samples_of_diffusion(self) -> Array:
        """The positions on the grid, and in each of its narrow features."""
        points = self._zooms_of_diffusion
        return np.append(self.defect.position, self.problem.domain.position(*points) if points else [])

    @cached_property
    def hidden(self) -> complex | None:
        """The position of a feature that the grid misses, if there is one."""
        f, diffusion = self.problem.formula, self.problem.coefficient
        if points := self._zooms_of_f:
            # Where f vanishes with u, its feature still shows in f′, and so in the Morse index.
            for formula in (f, f.derivative("u")) if self.field.is_constant else (f,):
                if place := hidden_feature(formula, self._on_grid, points, self._for_f):
                    return complex(self._position_and_u(place)[0][0])
        if diffusion.varies and (points := self._zooms_of_diffusion):
            on_grid = self._values(diffusion.formula, self.defect.position, None)
            for formula in (diffusion.formula, diffusion.reciprocal):
                if place := hidden_feature(formula, on_grid, points, partial(self._in_cell, formula)):
                    return complex(self.problem.domain.position(*place))
        return self._hidden_on_boundary()

    def _hidden_on_boundary(self) -> complex | None:
        cell, conditions = self.field.cell, self.problem.conditions
        if cell.variables == 1 or not conditions.depend_on_position:
            return None
        for side, condition in conditions:
            s, t = side.lines(self.defect.t if side.axis else self.defect.s)
            for formula in (condition.datum, condition.robin):
                values_at = partial(self._in_cell, formula)
                on_side = values_at(s, t[:, None])
                points = zooms(formula, values_at, s, t, on_side, cell.folded)
                if points and (place := hidden_feature(formula, on_side, points, values_at)):
                    return complex(self.problem.domain.position(*place))
        return None
