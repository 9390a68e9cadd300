"""J″/diffusion = −Δ − f′(u)/diffusion at a function, on one block of the whole space.

Where f has a kink in u, f′ jumps along a curve that the grid does not follow. Sampled point by point, it would make
each eigenvalue a staircase along a branch, with no zero. So at the points beside that curve, f′ is averaged over the
values that u takes between each point and its neighbours.
"""

import numpy as np

from ...errors import SolveError
from ..arrays import Array
from ..discretisation.operator import Operator
from ..discretisation.space import Space
from ..fields.field import Field
from ..problem import Problem
from ..solvers.linear import Form
from ..work import WorkCounter

_OUTSIDE_THE_WELL = 1e-3  # the weight there, so that no function is multiplied away altogether


class Hessian:
    """If the solution has `free_turns`, their zero eigenvalue is moved to 1, out of the way.

    Attributes
    ----------
    slopes
        f′ on the grid.
    """

    def __init__(
        self, problem: Problem, field: Field, space: Space, free_turns: int, counter: WorkCounter | None
    ) -> None:
        self.operator = Operator(problem, space, counter)
        space, f = self.operator.space, self.operator.f
        u = self._values = field.on_grid(space.s, space.t[:, 0])
        self.slopes = f.derivative(u)
        if not np.isfinite(self.slopes).all():
            raise SolveError("f′ is infinite at a value that this solution takes, so it has no Morse index")
        self._reach = self._reach_over_kinks()
        if self._reach is not None:
            # The mean lies between the slopes themselves, unless f jumps. The equation's Jacobian lacks that term too.
            sampled = np.array([f.derivative(u - self._reach), self.slopes, f.derivative(u + self._reach)])
            self.slopes = self._quotient(0, self.slopes).clip(np.nanmin(sampled, axis=0), np.nanmax(sampled, axis=0))
        self.apply = self.operator.schrodinger(self.slopes)
        may_hold_turn = free_turns and space.harmonic == space.cell.across.harmonic_of_turns
        if may_hold_turn and (turn := space.direction_of(field.by_t())) is not None:
            self.apply = self.apply.held([turn])

    def _reach_over_kinks(self) -> Array | None:
        """Half of the change of u across each point of the grid, where that passes a kink, and elsewhere 0."""
        u, f, space = self._values, self.operator.f, self.operator.space
        if not f.formula.kinks:
            return None
        reach, inside = np.zeros(u.shape), (slice(space.across.grid.interior), slice(space.along.grid.interior))
        for axis in np.flatnonzero(np.array(u[inside].shape) > 1):
            reach[inside] += abs(np.gradient(u[inside], axis=int(axis))) / 2
        arguments = [kink.of_u(f.values) for kink in f.formula.kinks]
        passes = np.any([argument(u - reach) * argument(u + reach) < 0 for argument in arguments], axis=0)
        return np.where(passes, reach, 0.0) if passes.any() else None

    @np.errstate(all="ignore")
    def _quotient(self, order: int, elsewhere: Array) -> Array:
        """The difference quotient of a derivative of f, where that is taken across a kink."""
        u, f, reach = self._values, self.operator.f, self._reach
        if reach is None:
            return elsewhere
        quotient = (f.derivative(u + reach, order) - f.derivative(u - reach, order)) / (2 * reach)
        return np.where(np.isfinite(quotient), quotient, elsewhere)

    @property
    def curvatures(self) -> Array:
        """The derivative of the `slopes` by u, which is f″ away from kinks."""
        return self._quotient(1, self.operator.f.derivative(self._values, 2))

    @property
    def into_the_well(self) -> Form:
        """A map that draws any vector towards the low eigenvectors: they are smooth, and lie where f′ is large."""
        middle = self.slopes.size // 2
        excess = self.slopes - np.partition(self.slopes.ravel(), middle)[middle]
        largest = abs(excess).max()
        return self.operator.mass(np.maximum(excess / largest, 0) + _OUTSIDE_THE_WELL if largest else 1.0)
